"""`catcheck.limits`: the MacAdam limits of a light."""
