"""Readers for users' files. Each gives a result or an `InputError`, and knows files by content.

They are many, so a run imports the large ones only in the function that reads a file.
"""
