"""A module for each file format, which reads it as sheets. `reading.py` picks the module."""
