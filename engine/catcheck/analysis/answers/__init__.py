"""What a report computes beyond the counts: how much fails, and how much that shows."""
