"""`catcheck.failures`: the colours that fail, one by one."""
