"""`catcheck.reproduce`: the four source texts computed afresh, with one file for each."""
