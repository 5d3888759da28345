"""Readers for users' files. Each gives a result or an `InputError`, and knows files by content."""
