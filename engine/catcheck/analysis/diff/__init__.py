"""`catcheck.diff`: how far apart two transforms put the same colours."""
