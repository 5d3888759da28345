"""`catcheck.inspect`: why a matrix fails, and what is safe."""
