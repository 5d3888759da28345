"""What a report opens with: whether each transform passes, how much fails, and what to use."""
