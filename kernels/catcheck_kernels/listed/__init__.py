"""Colours that are given as a list, of shape (3, n): take them in, test them and adapt them."""
