"""A study: its options, its plan, and what it finds."""
