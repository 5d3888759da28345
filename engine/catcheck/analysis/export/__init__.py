"""`catcheck.export`: a transform as code, checked at the precision at which it is written."""
