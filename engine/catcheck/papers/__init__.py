"""`catcheck.reproduce`: the tables and figures of four source texts, with a module for each."""
