"""Matrices from files, typed text and DataFrames. Start at `reading.py`."""
