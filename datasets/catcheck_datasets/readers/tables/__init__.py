"""Colours, corresponding colours and counts, from tables whose heading names their columns."""
