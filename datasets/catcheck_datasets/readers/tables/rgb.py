"""Tables of linear R, G, B, from a file or a DataFrame."""

import re
import warnings
from pathlib import Path

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, fault, warn
from catcheck_datasets.readers.formats.data_frames import DataFrame, frame_columns
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.headings import name_and_unit
from catcheck_datasets.readers.tables.bulk import read_numbers
from catcheck_datasets.readers.tables.headed import (
    Columns,
    TableKind,
    headings_of_kind,
)

LEAST_CODE = 20  # whole numbers that reach this are code values or percentages
BRIGHTEST_UNREMARKED = 2  # times the white

_WORDS_AROUND_CHANNEL = re.compile(r"s?rgb|lin(?:ear)?|channel|values?|[-_.\s]")
_CHANNELS = {"red": "r", "green": "g", "blue": "b"}
_OF_SPECTRA = re.compile(r"wavel|lambda|λ|(?<![a-z])nm(?![a-z])|^spec\w*\d{3}", re.IGNORECASE)
_NOT_LINEAR = re.compile(r"%|percent|100|255|bit|encoded|gamma|non.?lin|['′]", re.IGNORECASE)
_REMEDY = "R, G, B must be linear, with white at 1: divide by the full scale, and undo any curve."


def _find_columns(cells: list[str]) -> Columns | None:
    if any(map(_OF_SPECTRA.search, cells)):  # such as the spectra of a red, a green and a blue lamp
        return None
    words = [_WORDS_AROUND_CHANNEL.sub("", name_and_unit(cell)[0].lower()) for cell in cells]
    names = [_CHANNELS.get(word, word.rstrip("'′")) for word in words]
    if any(names.count(letter) != 1 for letter in "rgb"):
        return None
    return Columns(tuple("RGB"), [names.index(letter) for letter in "rgb"])


RGB = TableKind("colour", "R,G,B", _find_columns)


def holds_rgb(given: Path | DataFrame) -> bool:
    if not isinstance(given, Path):
        return bool(_find_columns([heading for heading, _ in frame_columns(given)]))
    try:
        with warnings.catch_warnings(action="ignore"):
            return bool(headings_of_kind(read_sheets(given), RGB))
    except InputError:
        return False


def read_rgb(given: Path | DataFrame) -> Floats:
    table = read_numbers(given, RGB)
    table.require_colour_sized_values()
    for heading in (table.heading.cells[place] for place in table.columns.places):
        if _NOT_LINEAR.search(heading):
            raise fault(table.source, table.heading.line, f"it says '{heading:.40}'. {_REMEDY}")
    largest, row = table.values.max(), int(table.values.max(axis=1).argmax())
    if largest >= LEAST_CODE and (table.values % 1 == 0).all():
        cause = f"whole numbers up to {largest:g} look like code values (0 to 255) or percentages."
        raise table.fault_in(row, f"{cause} {_REMEDY}")
    if largest > BRIGHTEST_UNREMARKED:
        warn(
            f"{table.source}, line {table.lines[row]}: {largest:g} is taken as linear, and so as "
            f"{largest:g} times the white. Convert values from 0 to 255, or in percent."
        )
    return table.values
