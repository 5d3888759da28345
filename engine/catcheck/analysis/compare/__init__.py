"""`catcheck.compare`: accuracy and robustness in one ranking."""
