"""A study: its plan, the tasks that compute it, and what they find."""
