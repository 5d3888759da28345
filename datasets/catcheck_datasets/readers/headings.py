"""What the text around a table says: names, units, chromaticity, and instruments' dialects."""

import re
from collections.abc import Sequence

from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.sheets import Row
from catcheck_datasets.readers.wavelengths import names_wavelength

_PHOTON_UNIT = (
    r"(?:[µμunm]|micro|\b)mol(?:e?s?\b|m|_)|[µμu]E\W+[ms]|photons?\s*(?:/|per\b|c?m\W|s\W)"
)
_PHOTON_HEADING = re.compile(
    rf"{_PHOTON_UNIT}|photon(?:s|\b|_)(?! systems)|quanta|(?<![a-z])p?pfd|^s\.q\.irrad",
    re.IGNORECASE,
)
# Higher up, a photon unit may belong to a total such as PPFD, so it must be per nanometre.
_PHOTON_NOTE = re.compile(
    rf"\(QNTM\)|(?:{_PHOTON_UNIT})\D{{0,9}}(?:\d\D{{0,9}}){{0,3}}nm|spectral photon"
    rf"|\b(?:units?|quantity)\b.{{0,20}}(?:{_PHOTON_UNIT}|photon|quanta)|photon units",
    re.IGNORECASE,
)
_ENERGY = re.compile(r"(?<![A-Za-z])[µμum]?W\W{1,4}(?:sqm|c?m|sr|nm)|^s\.e\.irrad")
_NAME_KEYS = ("name", "names", "title", "label", "sample", "id", "index")
_GENERIC = re.compile(
    r"\W*(?:rel(?:ative)?|spectral|normali[sz]ed|dataset|\W|_)*"
    r"(?:values?|power|intensity|(?:ir)?radiance|energy|flux|spd|spectrum|counts|data|ee|le|[pvy])"
    r"(?:\s*[\[(].*)?|[\[(].*|\W*",
    re.IGNORECASE,
)
_NOT_SPECTRA = re.compile(
    r"(?:notes?|comments?|remarks?|pixel|index|unnamed: 0|uncertainty|std(?:ev)?|sd)", re.IGNORECASE
)
_OCEAN_COLUMNS = (["W", "D", "S", "P"], ["W", "D", "R", "S", "P"])  # only P is the spectrum


def heading_rows(above: Sequence[Row], axis: int, last_column: int, spaced: bool) -> list[Row]:
    """The rows just above a table that have a cell for its columns, nearest first."""
    rows = [row for row in reversed(above[-8:]) if len(row.cells) > axis + 1 or axis == last_column]
    if spaced:  # split at spaces, a title can have any number of cells
        rows = [_regrouped(row) for row in above[-1:]]
        return [row for row in rows if len(row.cells) == last_column + 1]
    if last_column - axis > 1:
        return [row for row in rows if len(row.cells) > axis + 2 or row is above[-1]]
    # Over a single spectrum, a row of a key and a value looks just like a heading.
    nearest = [row for row in rows[:2] if row.line >= above[-1].line - 1]
    return [
        row
        for row in nearest
        if names_wavelength(row.cell(axis)) or (row is above[-1] and not is_number(row.cells[-1]))
    ]


def _regrouped(row: Row) -> Row:
    """Join a unit in brackets to the word before it."""
    return row._replace(cells=re.split(r"\0(?![\[(])", "\0".join(row.cells))) if row.cells else row


def column_headings(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cell(column).replace("\0", " ") for row in rows if row.cell(column)]


def is_spectrum_column(rows: Sequence[Row], column: int) -> bool:
    if rows and rows[0].cells in _OCEAN_COLUMNS:
        return rows[0].cell(column) == "P"
    return not any(_NOT_SPECTRA.fullmatch(cell) for cell in column_headings(rows[:1], column))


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


def states_photons(headings: Sequence[str]) -> bool | None:
    """Whether a column's headings say photons (True) or energy (False)."""
    for heading in headings:
        if _PHOTON_HEADING.search(heading[:200]):
            return True
        if _ENERGY.search(heading[:200]):
            return False
    return None


def notes_state_photons(above: Sequence[Row]) -> bool | None:
    """The same from the lines above a table; the nearest decides."""
    for row in reversed(above):
        text = " ".join(row.cells[:12])[:300]
        if _PHOTON_NOTE.search(text):
            return True
        if _ENERGY.search(text) and "nm" in text:
            return False
    return None


def stated_chromaticities(rows: Sequence[Row], count: int) -> list[tuple[float, float]] | None:
    """The x, y of each of `count` spectra, if the rows state them."""
    found: dict[str, list[float]] = {}
    for row in rows:
        text = "\t".join(row.cells[: count + 6])
        for match in re.finditer(r"(?<![\w'′*(-])([xy])\s*[\t=:]\s*((?:0?[.,]\d+\t?)+)", text):
            values = [to_number(cell) or 0.0 for cell in match[2].split()]
            if len(values) == count and not re.search(
                r"delta|[Δ⊿]|1964|10", text[: match.start()][-12:]
            ):
                found.setdefault(match[1], values)
    return list(zip(found["x"], found["y"], strict=True)) if len(found) == 2 else None
