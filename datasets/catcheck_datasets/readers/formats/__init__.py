"""One module for each kind of file. Each gives sheets: rows of cells, with their notes."""
