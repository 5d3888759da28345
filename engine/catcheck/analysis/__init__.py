"""Questions about one matrix or one light, answered without a sweep."""
