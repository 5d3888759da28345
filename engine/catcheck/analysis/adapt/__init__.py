"""`catcheck.adapt`: one colour, an array or a whole chart, through every stage."""
