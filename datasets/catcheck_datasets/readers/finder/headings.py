"""A table's headings: which rows they are, which columns hold spectra, and their names."""

import re
from collections.abc import Sequence

from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheets import Row
from catcheck_datasets.readers.wavelengths import names_other_axis, names_wavelength

_NAME_KEYS = ("name", "names", "title", "label", "sample", "id", "index")
_GENERIC = re.compile(
    r"\W*(?:rel(?:ative)?|spectral|normali[sz]ed|dataset|\W|_)*"
    r"(?:values?|power|intensity|(?:ir)?radiance|energy|flux|spd|spectrum|counts|data|ee|le|[pvy])"
    r"(?:\s*[\[(].*)?|[\[(].*|\W*",
    re.IGNORECASE,
)
_NOT_SPECTRA = re.compile(
    r"(?:notes?|comments?|remarks?|index|id|unnamed: 0|uncertainty|error|std(?:ev)?|sd|dark)"
    r"\W*(?:[\[(].*)?",
    re.IGNORECASE,
)
_QUANTITY = re.compile(r"[-+]?\d[\d.,]* ?[^\d.,]")  # such as 153 umol/m2/s
_OCEAN_COLUMNS = (["W", "D", "S", "P"], ["W", "D", "R", "S", "P"])  # only P is the spectrum


def heading_rows(above: Sequence[Row], axis: int, last_column: int, spaced: bool) -> list[Row]:
    """The rows just above a table that have a cell for its columns, nearest first."""
    above = [_regrouped(row) for row in above[-1:]] if spaced else list(above[-8:])
    if (
        above
        and axis
        and len(above[-1].cells) == last_column
        and not names_wavelength(above[-1].cell(axis))
    ):
        above[-1] = above[-1]._replace(cells=["", *above[-1].cells])  # R's index has no heading
    if spaced:  # split at spaces, a title can have any number of cells
        return [row for row in above if len(row.cells) == last_column + 1]
    rows = [row for row in reversed(above) if len(row.cells) > axis + 1 or axis == last_column]
    if last_column - axis > 1:
        return [row for row in rows if len(row.cells) > axis + 2 or row is above[-1]]
    # Over a single spectrum, a row of a key and a value looks just like a heading.
    nearest = [row for row in rows[:2] if row.line >= above[-1].line - 1]
    return [
        row
        for row in nearest
        if names_wavelength(row.cell(axis))
        or (
            row is above[-1] and not is_number(row.cells[-1]) and not _QUANTITY.match(row.cells[-1])
        )
    ]


def _regrouped(row: Row) -> Row:
    """Join a unit in brackets to the word before it."""
    return row._replace(cells=re.split(r"\0(?![\[(])", "\0".join(row.cells))) if row.cells else row


def column_headings(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cell(column).replace("\0", " ") for row in rows if row.cell(column)]


def is_spectrum_column(rows: Sequence[Row], column: int) -> bool:
    heading = "".join(column_headings(rows[:1], column))[:80]
    if (
        rows
        and len(rows[0].cells) < 12
        and [cell for cell in rows[0].cells if cell] in _OCEAN_COLUMNS
    ):
        return heading == "P"
    if heading.lower() == "reference":  # a lamp's name, unless it stands with raw counts
        return not has_raw_counts(rows)
    return not (_NOT_SPECTRA.fullmatch(heading) or names_other_axis(heading))


def has_raw_counts(rows: Sequence[Row]) -> bool:
    return any(cell.lower() == "dark" for row in rows[:1] for cell in row.cells)


def names(rows: Sequence[Row], columns: Sequence[int]) -> list[str]:
    """From the row keyed as the names, or else the nearest that tells the columns apart."""

    def rank(row: Row) -> tuple[bool, int]:
        key, cells = row.cell(0).lower(), [row.cell(column) for column in columns]
        place = _NAME_KEYS.index(key) if key in _NAME_KEYS else len(_NAME_KEYS)
        return len(set(cells)) < len(cells), place

    usable = [
        row
        for row in rows
        if any(row.cell(c) and not _GENERIC.fullmatch(row.cell(c)[:60]) for c in columns)
        and (row is rows[0] or all(row.cell(column) for column in columns))
    ]
    best = min(usable, key=rank, default=Row(0, []))
    return [best.cell(column).replace("\0", " ") for column in columns]
