"""The results of the four source texts, computed afresh: one module for each."""
