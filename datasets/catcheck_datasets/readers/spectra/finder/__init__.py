"""Find the spectra in the sheets of any format. Start at `search.py`.

    down a column                   along a row
    nm   warm  cool                 name  380  390  400
    380  0.1   0.7                  warm  0.1  0.2  0.3
    390  0.2   0.6                  cool  0.7  0.6  0.5

`layout*.py` find such tables, and `columns.py` and `rows.py` take the spectra from them. `notes.py`
reads their quantity and unit, and `selection.py` sets aside the series that are no spectra.
"""
