"""Words, tables and progress bars, which every layer above may use."""
