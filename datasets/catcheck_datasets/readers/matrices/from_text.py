"""Matrices in text: a table, code in Python, MATLAB, C or LaTeX, or a copy from a page.

`lines.py` finds the numbers on each line. Here, neighbouring lines with equally many numbers form a
block, `layouts.py` says how the matrices lie in it, and each gets the name above or beside it.
"""

import dataclasses
import itertools
import re
import statistics
from collections.abc import Iterator

import numpy as np

from catcheck_datasets.errors import InputError, fault
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.readers.formats.delimited import split_cells
from catcheck_datasets.readers.matrices import layouts
from catcheck_datasets.readers.matrices.finished import (
    padded_matrices,
    require_no_glsl_braces,
    with_glsl_as_rows,
)
from catcheck_datasets.readers.matrices.headings import (
    axis_order,
    entry_order,
    heading_cells,
    in_heading_order,
)
from catcheck_datasets.readers.matrices.layouts import Block, Layout
from catcheck_datasets.readers.matrices.lines import Line, read_lines
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.remarks import reads_as_note

_ENTRY_NUMBERS = [11, 12, 13, 21, 22, 23, 31, 32, 33]


def text_matrices(text: str, source: object, finished: bool) -> NamedMatrices:
    """Every matrix in the text, with its name if it has one. Numbers left over are an error."""
    if finished:
        text = with_glsl_as_rows(text, source)
    require_no_glsl_braces(text, source)
    lines = read_lines(text, source)
    if finished and (padded := padded_matrices(lines, source)):
        return padded
    return _matrices_in_lines(lines, source)


def _matrices_in_lines(lines: list[Line], source: object) -> NamedMatrices:
    lines = _without_numbered_heading(lines)
    _require_no_empty_row(lines, source)
    found: NamedMatrices = []
    unfinished: list[Block] = []  # numbers that run on over lines of any length
    for block in _blocks(lines):
        _require_rows_are_responses(block, source)
        if not unfinished and (layout := layouts.choose_layout(block, source)):
            _require_no_holes(block, layout, source)
            found += zip(_names(block, layout), layouts.arranged(block, layout), strict=True)
            continue
        for row in block.rows:
            unfinished.append(dataclasses.replace(block, rows=[row]))
            rows = [each.rows[0] for each in unfinished]
            values = np.array([value for each in rows for value in each.values])
            if len(values) % 9 == 0:
                name = _name_of_square([each.label for each in rows]) or _title(unfinished[0])
                matrices = in_heading_order(values, block.heading).reshape(-1, 3, 3)
                found += [(name, matrix) for matrix in matrices]
                unfinished = []
            elif len(values) > 9 or (row.words and len(values) % 3):
                raise _count_error(rows, lines, source)
    if unfinished or not found:
        raise _count_error([each.rows[0] for each in unfinished], lines, source)
    return found


def _blocks(lines: list[Line]) -> Iterator[Block]:
    above: list[Line] = []
    heading: list[str] = []
    lines = [line for line in lines if not line.is_comment or line.label or _is_heading(line)]
    for width, group in itertools.groupby(lines, key=lambda line: len(line.values)):
        if width:
            yield Block(_without_index(list(group), bool(above)), above, heading)
            above = []
            continue
        above = list(group)
        for cells in (heading_cells(line.text) for line in above):
            if entry_order(cells) or axis_order(cells):
                heading = cells


def _is_heading(comment: Line) -> bool:
    """Whether a comment is a heading of columns, as NumPy's savetxt writes it."""
    cells = heading_cells(comment.text)
    is_list_of_names = len(cells) > 1 and all(re.fullmatch(r"[^\W\d]\S*", cell) for cell in cells)
    has_delimiter = bool(re.search(r"\S[\t;,]\S", comment.text))
    names_columns = entry_order(cells) or axis_order(cells)
    return bool(names_columns) or (is_list_of_names and has_delimiter)


def _without_numbered_heading(lines: list[Line]) -> list[Line]:
    """Leave out a first line that only numbers the columns: 0, 1, 2 … or 11, 12 … 33."""
    numeric = [line for line in lines if line.values]
    if len(numeric) < 2:
        return lines
    first, *rest = numeric
    width = len(first.values)
    is_heading = (
        first.values in (list(range(max(width, 2))), _ENTRY_NUMBERS)
        and all(len(line.values) in (width, width + 1) for line in rest)
        and len(rest) * width % 9 == 0
    )
    return [line for line in lines if line is not first] if is_heading else lines


def _without_index(rows: list[Line], is_headed: bool) -> list[Line]:
    """The rows without a first column that only numbers them."""
    firsts, height = [row.values[0] for row in rows], len(rows)
    counts = [
        [start + k % period for k in range(height)] for start in (0, 1) for period in (3, height)
    ]
    width_left = len(rows[0].values) - 1
    is_index = firsts in [*counts, _ENTRY_NUMBERS] and (height > 1 or is_headed)
    if not (is_index and width_left and layouts.possible_layouts(height, width_left)):
        return rows
    if firsts[:9] == [1, 2, 3] * 3 and width_left % 3:  # they count the rows of squares
        return rows
    return [
        dataclasses.replace(row, values=row.values[1:], places=row.places[1:], is_numbered=True)
        for row in rows
    ]


def _title(block: Block) -> str:
    """The nearest text above the block that is not a heading of its columns."""

    def is_heading(line: Line) -> bool:
        cells, delimiter = heading_cells(line.text), block.rows[0].delimiter
        has_name_for_each = bool(delimiter) and delimiter in line.text and len(cells) >= block.width
        return cells == block.heading or has_name_for_each

    titles = [line for line in block.above if not is_heading(line)]
    return titles[-1].label if titles else ""


def _names(block: Block, layout: Layout) -> list[str]:
    """A name for each matrix, in the order of `layouts.arranged`."""
    if layout is Layout.ROWS:
        titles = [_title(block)] + [""] * (len(block.rows) - 1)
        names = [label or title for label, title in zip(block.labels, titles, strict=True)]
        return [name for name in names for _ in range(block.width // 9)]
    if layout is Layout.COLUMNS:
        if block.width == 1:
            own = "" if entry_order(block.labels) else _name_of_square(block.labels)
            is_table = any(row.label or row.is_numbered for row in block.rows)
            above = layouts.names_above(block, 1) if is_table else []
            return [own or (above[0] if above else _title(block))]
        return layouts.names_above(block, block.width) or [""] * block.width
    count = block.width // 3
    above = [_title(block)] if count == 1 else layouts.names_above(block, count) or [""] * count
    return [
        _name_of_square(_labels_of_square(block.rows[top : top + 3], square))
        or (above[square] if top == 0 else "")
        for top in range(0, len(block.rows), 3)
        for square in range(count)
    ]


def _labels_of_square(rows: list[Line], square: int) -> list[str]:
    """What stands to the left of one of several matrices that are side by side."""
    if square == 0:
        return [row.label for row in rows]
    cells = [row.cells[row.places[3 * square] - 1] if row.cells else "" for row in rows]
    return ["" if is_number(cell) else cell for cell in cells]


def _name_of_square(labels: list[str]) -> str:
    """The first row's label. If each row has its own, as "A red", "A green" …, what they share."""
    if not all(labels) or len(set(labels)) == 1:
        return labels[0]
    columns_of_words = zip(*(label.split() for label in labels), strict=False)
    shared = itertools.takewhile(lambda words: len(set(words)) == 1, columns_of_words)
    name = " ".join(words[0] for words in shared)
    return "" if name.lower() == "row" else name


def _require_rows_are_responses(block: Block, source: object) -> None:
    if [label.upper() for label in block.labels[:3]] == ["X", "Y", "Z"]:
        cause = "its rows are X, Y and Z. They must be the responses, with X, Y and Z as columns."
        raise fault(source, block.rows[0].number, cause)


def _require_no_holes(block: Block, layout: Layout, source: object) -> None:
    """Refuse an empty cell that would move the numbers after it into another matrix."""
    if layout is Layout.ROWS or (layout is Layout.SQUARES and block.width == 3):
        return
    first = block.rows[0]
    for row in block.rows:
        if row.places and first.places and row.places != first.places and row.delimiter != "\t":
            raise fault(source, row.number, "a value is missing, or stands in another column.")
    if first.places and block.above:
        heading = block.above[-1]
        names = split_cells(heading.text, first.delimiter)
        size = 1 if layout is Layout.COLUMNS else 3
        filled = {place for row in block.rows for place, cell in enumerate(row.cells) if cell}
        for place, name in enumerate(names):
            is_empty = filled.isdisjoint(range(place, place + size + (size > 1)))
            if name and place > first.places[0] and is_empty and not reads_as_note(name):
                raise fault(source, heading.number, f"the matrix '{name:.40}' has no values.")


def _require_no_empty_row(lines: list[Line], source: object) -> None:
    """Refuse a name with nine empty cells, in a table that has a matrix in each row."""
    for before, line, after in zip(lines, lines[1:], [*lines[2:], None], strict=False):
        is_in_table = before.number + 1 == line.number and (
            (before.label and len(before.values) >= 9) or entry_order(heading_cells(before.text))
        )
        is_title = after and after.values and (len(after.values) < 9 or not after.label)
        is_empty = not line.values and not line.is_comment and re.search(r"[\t;,]{9}", line.text)
        if is_in_table and is_empty and not is_title and not reads_as_note(line.label):
            raise fault(source, line.number, f"the matrix '{line.label:.40}' has no values.")


def _short_row_hint(lines: list[Line]) -> str:
    """A hint at the first line that has fewer numbers than most, if there is one."""
    rows = [line for line in lines if line.values]
    usual = max(statistics.multimode(len(row.values) for row in rows), default=0)
    for row in rows:
        if len(row.values) < usual:
            return f" Line {row.number} has {len(row.values)} of {usual}: is a value missing?"
    return ""


def _count_error(rows: list[Line], lines: list[Line], source: object) -> InputError:
    count = sum(len(row.values) for row in rows)
    cause = f"a matrix needs nine numbers, 3 × 3, and this has {count}."
    if rows and rows[-1].words:
        cause += f" '{rows[-1].words[-1][:40]}' is not a number."
    else:
        cause += _short_row_hint(lines)
    return fault(source, rows[0].number if rows and len(lines) > 1 else None, cause)
