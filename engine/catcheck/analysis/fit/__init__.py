"""`catcheck.fit`: the most accurate matrix that meets some requirements."""
