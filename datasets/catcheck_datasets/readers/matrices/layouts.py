"""How matrices lie in a block of numbers: a row each, 3 × 3 side by side, or a column each.

The block's shape says which layouts are possible. Its labels and its values say which is meant.
"""

import enum
import itertools
import re
from dataclasses import dataclass

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault, warn
from catcheck_datasets.readers.formats.delimited import split_cells
from catcheck_datasets.readers.matrices.headings import (
    axis_order,
    entry_order,
    heading_cells,
    in_heading_order,
)
from catcheck_datasets.readers.matrices.lines import Line

_RESPONSE = re.compile(
    r"(?:[RGBLMSργβ]|red|green|blue|long|medium|short|rho|gamma|beta|(?:row|r)[ _]?[0-3])['′]?",  # noqa: RUF001
    re.IGNORECASE,
)
_HOW_TO_SETTLE = (
    "Label the entries m11 … m33, or give each matrix as three rows of three under its own name."
)


class Layout(enum.Enum):
    ROWS = "a matrix in each row"
    SQUARES = "matrices of three rows"
    COLUMNS = "a matrix in each column"


@dataclass(frozen=True)
class Block:
    """Neighbouring lines with equally many numbers."""

    rows: list[Line]
    above: list[Line]  # the titles and headings since the last numbers
    heading: list[str]  # the cells of the last heading of X, Y, Z or m11 … m33, however far up

    @property
    def width(self) -> int:
        return len(self.rows[0].values)

    @property
    def labels(self) -> list[str]:
        return [row.label for row in self.rows]


def possible_layouts(height: int, width: int) -> list[Layout]:
    """The layouts that fit a shape, the most usual first."""
    fits = {
        Layout.ROWS: width % 9 == 0,
        Layout.SQUARES: height % 3 == 0 and width % 3 == 0,
        Layout.COLUMNS: height == 9,
    }
    return [layout for layout in Layout if fits[layout]]


def arranged(block: Block, layout: Layout) -> Floats:
    """The block's matrices, shape (n, 3, 3), in reading order."""
    values = np.array([row.values for row in block.rows])
    if layout is Layout.COLUMNS:
        return values[entry_order(block.labels) or slice(None)].T.reshape(-1, 3, 3)
    values = in_heading_order(values, block.heading)
    if layout is Layout.SQUARES:
        values = values.reshape(-1, 3, block.width // 3, 3).swapaxes(1, 2)
    return values.reshape(-1, 3, 3)


def choose_layout(block: Block, source: object) -> Layout | None:
    """The block's layout, or None if none fits and its numbers can only be taken in turn."""
    possible = possible_layouts(len(block.rows), block.width)
    if entry_order(block.labels) and Layout.COLUMNS in possible:
        return Layout.COLUMNS
    if entry_order(block.heading):
        return Layout.ROWS if Layout.ROWS in possible else None
    if not possible:
        return None
    hinted = _hinted_layouts(block)
    if _is_usual(block, possible[0]) and len(possible) == 1 and hinted <= {possible[0]}:
        return possible[0]
    likely = [layout for layout in possible if look_like_cone_matrices(arranged(block, layout))]
    chosen = [layout for layout in likely or possible if layout in hinted] or likely
    if not chosen and Layout.SQUARES in hinted and len(block.rows) % 3:
        cause = "matrices that stand side by side need three full rows. Is a value missing?"
        raise fault(source, block.rows[0].number, cause)
    if len(chosen) != 1:
        options = " or ".join(layout.value for layout in Layout if layout in {*possible, *hinted})
        cause = f"the layout is ambiguous: these {len(block.rows)} × {block.width} numbers may be"
        raise fault(source, block.rows[0].number, f"{cause} {options}. {_HOW_TO_SETTLE}")
    (layout,) = chosen
    if len(possible) > 1 and layout not in (hinted or possible[:1]):
        where = f"{source}, line {block.rows[0].number}"
        warn(f"{where}: going by their values, the numbers are {layout.value}. {_HOW_TO_SETTLE}")
    return layout


def _is_usual(block: Block, layout: Layout) -> bool:
    """Whether the layout just takes the numbers in the order in which they are written."""
    return layout is Layout.ROWS or block.width == (3 if layout is Layout.SQUARES else 1)


def look_like_cone_matrices(matrices: Floats) -> bool:
    """Whether, in most, the first row weighs X over Z, the second Y most and the third Z most.

    All published matrices do. In a wrong layout, the rows of a matrix are alike instead.
    """
    red, green, blue = matrices.swapaxes(0, 1)
    are_like = (red[:, 0] > red[:, 2]) & (green.argmax(axis=1) == 1) & (blue.argmax(axis=1) == 2)
    return bool(are_like.mean() > 0.5)


def _hinted_layouts(block: Block) -> set[Layout]:
    """The layouts that the labels, the headings, the gaps or the brackets speak for."""
    hints = {
        Layout.ROWS: block.width % 9 == 0 and (_is_each_row_named(block) or _has_brackets(block)),
        Layout.SQUARES: _looks_like_squares(block),
        Layout.COLUMNS: _looks_like_columns(block),
    }
    return {layout for layout, is_hinted in hints.items() if is_hinted}


def _looks_like_squares(block: Block) -> bool:
    height, width = len(block.rows), block.width
    if height % 3:  # then these signs say that a row is missing
        return not _is_each_row_named(block) and (_has_response_labels(block) or _has_gaps(block))
    if _has_response_labels(block) or _has_gaps(block) or _is_named_in_threes(block):
        return True
    if width == 3:
        return _has_brackets(block) or bool(block.heading)
    return len(axis_order(block.heading) or []) == width or bool(names_above(block, width // 3))


def _looks_like_columns(block: Block) -> bool:
    if len(block.rows) != 9 or not names_above(block, block.width):
        return False
    # Any heading of three columns has three names, so that alone says too little.
    return block.width != 3 or look_like_cone_matrices(arranged(block, Layout.COLUMNS))


def _has_response_labels(block: Block) -> bool:
    return len(block.rows) > 1 and all(map(_RESPONSE.fullmatch, block.labels))


def _is_each_row_named(block: Block) -> bool:
    are_distinct = all(block.labels) and len(set(block.labels)) == len(block.rows)
    return are_distinct and not _has_response_labels(block)


def _has_brackets(block: Block) -> bool:
    return any(re.search(r"[\[\]{}]", row.text) for row in block.rows if not row.cells)


def _has_gaps(block: Block) -> bool:
    """Whether a cell parts every three columns, or an empty line every three rows."""

    def part_threes(places: list[int]) -> bool:
        steps = np.diff(places)
        return len(places) > 3 and bool((steps[2::3] > 1).all() and steps[0] == steps[1] == 1)

    return part_threes(block.rows[0].places) or part_threes([row.number for row in block.rows])


def _is_named_in_threes(block: Block) -> bool:
    """Whether the first of every three rows has a name, which the other two repeat or leave out."""
    labels = block.labels
    triples = [labels[start : start + 3] for start in range(0, len(labels), 3)]
    return all(first and {second, third} <= {first, ""} for first, second, third in triples)


def names_above(block: Block, count: int) -> list[str]:
    """The nearest heading that has a name for each of `count` matrices. Empty if there is none."""
    for line in reversed(block.above[-3:]):
        cells = heading_cells(line.text)
        is_prose = line.is_comment and not re.search("[\t;,|]", line.text)
        if is_prose or entry_order(cells) or not any(map(str.isalnum, line.text)):
            continue
        if count == block.width and (names := _cells_over_values(block, line)):
            return names
        if axis_order(cells):  # "A X, A Y, A Z, B X …" still names A and B
            cells = [re.sub(r"(?i)(?:^|[\s_.])[XYZ](?:[._]?\d+)?$", "", cell) for cell in cells]
        for names in (cells, re.split(r"\s{2,}", line.text.strip())):
            if names := _without_corner(block, line, [name for name in names if name], count):
                return names
    return []


def _cells_over_values(block: Block, line: Line) -> list[str]:
    """The heading's cell over each column of values, if each has its own."""
    first = block.rows[0]
    cells = split_cells(line.text, first.delimiter) if first.delimiter else []
    names = [cells[place] for place in first.places if place < len(cells)]
    return names if all(names) and len(set(names)) == block.width else []


def _without_corner(block: Block, line: Line, names: list[str], count: int) -> list[str]:
    """The names, if there are `count` of them but for repeats and a heading over the labels."""
    first = block.rows[0]
    starts_with_value = not first.is_numbered and re.match(r"[ \[]*[-+−]?\.?\d", first.text)
    starts_empty = bool(first.delimiter) and line.text.lstrip(" ").startswith(first.delimiter)
    for each in (names, [name for name, _ in itertools.groupby(names)]):
        if len(each) == count:
            return each
        if len(each) == count + 1 and not (starts_with_value or starts_empty):
            return each[1:]
    return []
