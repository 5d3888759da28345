"""Write a table to a file."""
