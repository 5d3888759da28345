"""Find the spectra in the sheets of any format, whether they run down or across.

    down a column                   along a row
    nm   warm  cool                 name  380  390  400
    380  0.1   0.7                  warm  0.1  0.2  0.3
    390  0.2   0.6                  cool  0.7  0.6  0.5

`search.py` takes a sheet through these steps:

1. `locating.py` finds the wavelengths, and the rows that belong to them.
2. `tables.py` turns those rows into a list of series: one for each column, or one for each row.
3. `extraction.py` takes the wavelengths, values and names from the series, once
   `settings.py` has left out the points that are settings.
4. `statements.py` reads their quantity and unit from the headings and notes.
5. `selection.py` sets aside the series that are no spectra of their own.
"""
