"""Headings and labels that name a matrix's entries, as m11 … m33, or its columns, as X, Y, Z."""

import re
from dataclasses import dataclass, field

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers.formats.delimited import split_cells

# m12, a_{12} or M[1][2], but not CAT02
_ENTRY = re.compile(r"(?i:(?!.*ca[tm]))[^\W\d]{1,8}[\[({]{0,2}([0-3])[\W_]{0,2}([0-3])[\])}]?")
_ENTRY_BY_LETTERS = re.compile(r"([RGBLMS])[_ ]?([XYZ])", re.IGNORECASE)  # R_Y
_PLACE_OF_LETTER = dict(zip("RGBLMSXYZ", "123123123", strict=True))
_AXIS = re.compile(r"(?:.*[\s_.])?([XYZ])(?:[._]?\d+)?", re.IGNORECASE)  # X, A_X, or pandas' X.1
# A column that would change the matrix must not be passed over.
_TERM_HEADING = re.compile(r"scal|factor|divisor|multiplier|offset|^[^\W\d]_?[1-4]4$", re.I)


def heading_cells(text: str) -> list[str]:
    """The filled cells of a heading, or its words if nothing parts it into cells."""
    for delimiter in "\t;,|":
        if delimiter in text:
            return [cell for cell in split_cells(text, delimiter) if cell]
    return split_cells(text, " ")


def entry_key(word: str) -> str:
    """Row and column of the entry that a word names, as "12" for m12. Otherwise empty."""
    if digits := _ENTRY.fullmatch(word):
        return digits[1] + digits[2]
    if letters := _ENTRY_BY_LETTERS.fullmatch(word):
        return "".join(_PLACE_OF_LETTER[letter.upper()] for letter in letters.groups())
    return ""


def entry_order(cells: list[str]) -> list[int] | None:
    """Where m11, m12 … m33 stand among the entries that the cells name, if they name all nine."""
    keys = [key for key in map(entry_key, cells) if key]
    return np.argsort(keys).tolist() if len(keys) == len(set(keys)) == 9 else None


def axis_order(cells: list[str]) -> list[int] | None:
    """Where X, Y and Z stand in each three columns, if the cells are such a heading."""
    axes = [match[1].upper() for match in map(_AXIS.fullmatch, cells) if match]
    triples = [axes[start : start + 3] for start in range(0, len(axes), 3)]
    if not axes or any(sorted(triple) != ["X", "Y", "Z"] for triple in triples):
        return None
    if len(cells) - len(axes) > len(triples) + 1:  # a sentence
        return None
    return [
        3 * count + triple.index(axis) for count, triple in enumerate(triples) for axis in "XYZ"
    ]


def in_heading_order(values: Floats, heading: list[str]) -> Floats:
    """The values, with the columns that a heading names put in their usual order."""
    order = entry_order(heading) or axis_order(heading)
    if not order or values.size % len(order):
        return values
    return values.reshape(-1, len(order))[:, order].reshape(values.shape)


@dataclass
class Columns:
    """A table's heading that says which columns hold the entries."""

    delimiter: str
    headings: list[str]
    places: list[int]  # of the entries
    reported: set[int] = field(default_factory=set)  # other columns, once the user is told


def named_columns(text: str) -> Columns | None:
    """The line as a heading with m11 … m33, or with X, Y, Z and more columns after them."""
    delimiter = next((each for each in "\t;,|" if each in text), " ")
    cells = split_cells(text.lstrip("#% "), delimiter)
    entries = [place for place, cell in enumerate(cells) if entry_key(cell)]
    axes = [place for place, cell in enumerate(cells) if cell in ("X", "Y", "Z")]
    if any(map(_TERM_HEADING.search, cells)):
        return None
    if len(entries) == 9:
        return Columns(delimiter, cells, entries)
    has_more = len(axes) == 3 and axes[-1] < len(cells) - 1 < axes[-1] + 3
    return Columns(delimiter, cells, axes) if has_more else None
