"""A module for each format of file. `reading.py` picks one, and each gives sheets."""
