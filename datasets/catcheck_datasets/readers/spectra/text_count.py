"""Count the spectra of a large text file without splitting it all into cells.

The layout is found in a thinned copy of the text. Then the lines, or the cells of one line, are
counted. The count errs on the low side; the finder makes the exact one.
"""

import itertools
import re
from collections.abc import Iterator

from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.formats.delimited import text_sheet
from catcheck_datasets.readers.formats.reading import delimited_text
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.opening import with_plain_line_ends
from catcheck_datasets.readers.sheet import column_cells
from catcheck_datasets.readers.spectra.finder.locating import Location, find_layouts

SAMPLE = 150  # a thinned copy keeps this many lines or cells at the start, and as many of the rest


def count_spectra(data: bytes, source: object, enough: int) -> int:
    """How many spectra a file's content holds at least. Counting may stop at `enough`.

    It is 0 for a file that is not delimited text, or is too small to hold that many.
    """
    if len(data) < 4 * enough:
        return 0
    if (text := delimited_text(data, source)) is None:
        return 0
    text = with_plain_line_ends(text)
    lines = _thinned(text, "\n")
    delimiter = text_sheet("\n".join(line[:400] for line in lines), "").delimiter
    sample = "\n".join(delimiter.join(_thinned(line, delimiter))[:20_000] for line in lines)
    layouts = find_layouts(text_sheet(sample, ""))
    if len(layouts) != 1:
        return 0
    first, *others = layouts[0]
    if not (first.is_dense or first.is_labelled or first.is_in_nanometres):
        return 0
    first_line = lines[first.rows[0].line - 1]
    if first.across:
        # Where there are several rows of wavelengths, each spectrum may have its own.
        count = _count(_rows_of_values(text, delimiter, text.find(first_line)), 2 * enough + 1)
        return count // 2 if others else count - 1
    columns = _count_columns(first_line, delimiter, first, enough)
    return max(columns, _count(_repeats_of_first_wavelength(text, delimiter, first), enough))


def _count(items: Iterator[object], enough: int) -> int:
    """How many items there are, counting no further than `enough`."""
    return sum(1 for _ in itertools.islice(items, enough))


def _thinned(text: str, separator: str) -> list[str]:
    """The first pieces of a text between separators, and an evenly spread choice of the rest."""
    *pieces, rest = text.split(separator, SAMPLE)
    end = -1
    for offset in range(0, len(rest), len(rest) // SAMPLE + 1):
        if offset > end:
            start = rest.rfind(separator, 0, offset) + 1
            end = rest.find(separator, offset)
            end = len(rest) if end < 0 else end
            pieces.append(rest[start:end])
    return pieces


def _rows_of_values(text: str, delimiter: str, start: int) -> Iterator[object]:
    """A match for each line from `start` on that is no comment, and has three numbers in a row."""
    mark = re.escape(delimiter)
    number = rf""" {{0,80}}+"?[-+]?[\d.][^{mark}\n]*+"""
    row = re.compile(rf"^(?!#\D|%|//).{{0,400}}?(?:{mark}{number}){{3}}.*", re.MULTILINE)
    return row.finditer(text, start)


def _count_columns(line: str, delimiter: str, table: Location, enough: int) -> int:
    """How many spectra have a value in this line of a table that runs down."""
    cells = line.split(None if delimiter == " " else delimiter, 2 * enough + SAMPLE)
    count = sum(is_number(cell.strip(' "%')) for cell in cells[table.axis :])
    for column in range(table.axis + 1, table.axis + 5):
        values = wavelengths.values_of(column_cells(table.rows, column))
        if wavelengths.unit_of(values) and wavelengths.is_ordered(values):
            return count // 2  # each spectrum may have wavelengths of its own
    return count - 1


def _repeats_of_first_wavelength(text: str, delimiter: str, table: Location) -> Iterator[object]:
    """A match for each spectrum of a long table, or of tables that stand beneath each other."""
    mark, first = re.escape(delimiter), re.escape(table.rows[0].cell(table.axis))
    cell = r" *+[^ \n]++ " if delimiter == " " else rf"[^{mark}\n]*+{mark}"
    return re.finditer(rf"""\n(?:{cell}){{{table.axis}}} *+"?{first}"?{mark}""", text)
