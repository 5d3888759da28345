"""`catcheck.identify`: which transform, and which whites, made a matrix, profile or function."""
