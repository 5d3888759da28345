"""Observers, lights, matrices and published figures, each with its source. Not a public API."""
