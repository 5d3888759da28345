"""Matrices from files, typed text and DataFrames. Known forms are read, and the rest is refused.

- `reading.py` tells the kinds of file apart, applies the limits, and reads JSON and arrays.
- `text.py` reads the literals and equations in a text, and parts its other lines into cells.
- `rows.py` tells a table's rows of entries from its headings and notes.
- `tables.py` finds how the matrices lie in those rows, and names them.

Throughout, `source` names the input in messages. `finished` says that the matrices are whole
adaptation matrices, ready to apply, and not cone matrices. A finished matrix may be padded to 3 × 4
or 4 × 4, and must have its rows and columns in the usual order.
"""
