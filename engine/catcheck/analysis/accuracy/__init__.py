"""`catcheck.accuracy`: how well matrices predict corresponding colours."""
