"""Colours and corresponding colours, from tables whose heading names their columns."""
