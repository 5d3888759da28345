"""How matrices lie in a table: a row each, 3 × 3 under or beside each other, or a column each.

Neighbouring rows with equally many values form a block. Its shape says which layouts are possible,
and its labels, gaps and values say which is meant.
"""

import enum
import itertools
import re
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, fault, warn
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.readers.matrices.rows import (
    AXIS,
    Line,
    entry_key,
    entry_order,
    require_channel_order,
)
from catcheck_datasets.readers.remarks import reads_as_note

MAXIMUM_WORDS_IN_NAME = 6  # a longer title is a sentence
ROWS_ARE_XYZ = "its rows are X, Y and Z. They must be the responses, with X, Y and Z as columns."

_RESPONSE = re.compile(
    r"(?:[RGBLMSργβ]|red|green|blue|long|medium|short|rho|gamma|beta|(?:row|r)[ _]?[0-3])['′]?",  # noqa: RUF001
    re.IGNORECASE,
)
_ENTRY_NUMBERS = [11, 12, 13, 21, 22, 23, 31, 32, 33]
_HOW_TO_SETTLE = (
    "Label the entries m11 … m33, or give each matrix as three rows of three under its own name."
)


class Layout(enum.Enum):
    """A way in which matrices can lie in a block. Each value describes it for messages."""

    ROWS = "a matrix in each row"
    SQUARES = "matrices of three rows"
    COLUMNS = "a matrix in each column"


@dataclass
class Block:
    """Neighbouring lines with equally many values."""

    lines: list[Line]
    above: list[Line]  # the notes and headings since the last values

    def __post_init__(self) -> None:
        self.first = self.lines[0]
        self.height, self.width = len(self.lines), len(self.first.values)
        self.labels = [line.label for line in self.lines]

    @cached_property
    def values(self) -> Floats:
        """The block's numbers, of shape (height, width)."""
        return np.array([line.values for line in self.lines])


def table_matrices(lines: list[Line], source: object, finished: bool) -> NamedMatrices:
    """Every matrix in the lines, with its name if it has one. Values left over are an error."""
    lines = _without_numbered_heading(lines)
    _require_no_empty_row(lines, source)
    found: NamedMatrices = []
    pending: list[Line] = []  # values that run on over lines of any length
    for block in _blocks(lines):
        if sorted(label.strip("$").upper() for label in block.labels[:3]) == ["X", "Y", "Z"]:
            raise fault(source, block.first.row.line, ROWS_ARE_XYZ)
        if finished and block.width > 1:
            _require_channel_order(block, source)
        if not pending and finished and (padded := _padded_matrices(block, source)):
            found += padded
        elif not pending and (layout := _choose_layout(block, source)):
            _require_no_holes(block, layout, source)
            found += zip(_names(block, layout), _arranged(block, layout), strict=True)
        else:
            if pending:
                _require_no_interruption(block.above, source)
            for line in block.lines:
                if not pending:
                    above = block.above
                pending.append(line)
                count = sum(len(each.values) for each in pending)
                if count % 9 == 0:
                    found += _run_on_matrices(pending, above, source)
                    pending = []
                elif count > 9:
                    raise _count_error(pending, lines, source)
    if pending:
        raise _count_error(pending, lines, source)
    return found


def without_padding(values: Floats, source: object, line: int | None = None) -> Floats:
    """The 3 × 3 part of a 3 × 4 or 4 × 4 matrix, given row by row.

    The rest must be as in the identity matrix: an offset or a scale is refused.
    """
    rows = values.reshape(-1, 4)
    if rows[:3, 3].any() or rows[3:, :3].any() or (rows[3:, 3] != 1).any():
        cause = (
            f"this {len(rows)} × 4 matrix has an offset or a scale. Its fourth column must be "
            "0, 0, 0, and any fourth row 0, 0, 0, 1."
        )
        raise fault(source, line, cause)
    return rows[:3, :3]


def look_like_cone_matrices(matrices: Floats) -> bool:
    """Whether most of these matrices, of shape (n, 3, 3), have the pattern of a cone matrix.

    The first row must weigh X over Z, the second Y most and the third Z most, as in all published
    matrices. Read in a wrong layout, the rows of a matrix are alike instead.
    """
    red, green, blue = matrices.swapaxes(0, 1)
    are_like = (red[:, 0] > red[:, 2]) & (green.argmax(axis=1) == 1) & (blue.argmax(axis=1) == 2)
    return bool(are_like.mean() > 0.5)


def title(above: list[Line], width: int) -> str:
    """The name that the notes `above` a block give it, or an empty text.

    It comes from the last note with too few cells to be a heading of the block's `width` columns.
    """
    for line in reversed(above):
        if line.values:
            break
        cells = [cell for cell in line.row.cells if cell]
        if not line.is_heading and len(cells) < max(width, 2):
            return as_name(", ".join(cells))
    return ""


def as_name(text: str) -> str:
    """The name in a title: its text up to any colon. Empty for a sentence or a footer's note."""
    name = text.partition(":")[0].strip(" \"'*=;")
    is_sentence = len(name.split()) > MAXIMUM_WORDS_IN_NAME or re.search(r"[(\[{]|[.!?]$", name)
    return "" if is_sentence or reads_as_note(text) else name


def _blocks(lines: list[Line]) -> Iterator[Block]:
    """Group a table's lines into runs with equally many values, each with the notes above it."""
    above: list[Line] = []
    for width, group in itertools.groupby(lines, key=lambda line: len(line.values)):
        run = list(group)
        if width:
            yield Block(_without_index(run, bool(above)), above)
        above = [] if width else run


def _without_numbered_heading(lines: list[Line]) -> list[Line]:
    """Leave out a first row that only numbers the columns: 0, 1, 2 … or 11, 12 … 33."""
    rows = [line for line in lines if line.values]
    width = len(rows[0].values) if rows else 0
    is_heading = (
        width > 1
        and rows[0].values in (list(range(width)), _ENTRY_NUMBERS)
        and all(len(row.values) in (width, width + 1) for row in rows)
        and (len(rows) - 1) * width % 9 == 0
    )
    return [line for line in lines if line is not rows[0]] if is_heading else lines


def _without_index(lines: list[Line], is_headed: bool) -> list[Line]:
    """The lines without a first column that only numbers them."""
    firsts, height, width = [line.values[0] for line in lines], len(lines), len(lines[0].values) - 1
    counts = [[start + k % step for k in range(height)] for start in (0, 1) for step in (3, height)]
    is_index = firsts in [*counts, _ENTRY_NUMBERS] and (height > 1 or is_headed)
    if not (is_index and width and _possible_layouts(height, width)):
        return lines
    if firsts[:9] == [1, 2, 3] * 3 and width % 3:  # they count the rows of squares
        return lines
    return [line._replace(values=line.values[1:], columns=line.columns[1:]) for line in lines]


def _require_channel_order(block: Block, source: object) -> None:
    """Refuse a block of finished matrices with rows or columns in an order such as B, G, R."""
    for top in range(0, block.height, 3):
        require_channel_order(block.labels[top : top + 3], source, block.lines[top].row.line)
    for line in block.above[-1:]:
        if not line.is_heading:  # a heading of X, Y and Z puts its columns in order
            names = " ".join(line.row.cells).split()[-3:]
            require_channel_order(names, source, line.row.line)


def _padded_matrices(block: Block, source: object) -> NamedMatrices:
    """The block's 3 × 4 or 4 × 4 matrix, or those in its rows of 12 or 16. Otherwise none."""
    if block.width == 4 and block.height in (3, 4):
        groups = [(block.first, block.values)]
    elif block.width in (12, 16) and not _has_gaps(block):
        groups = list(zip(block.lines, block.values, strict=True))
    else:
        return []
    name = title(block.above, 4)
    return [(line.label or name, without_padding(v, source, line.row.line)) for line, v in groups]


def _run_on_matrices(lines: list[Line], above: list[Line], source: object) -> NamedMatrices:
    """The matrices of values that are taken in turn, over lines of any length."""
    values = np.concatenate([line.values for line in lines])
    labels = [line.label for line in lines]
    if order := entry_order(labels) if len(values) == 9 else []:
        return [(title(above, 3), values[order].reshape(3, 3))]
    starts = itertools.accumulate((len(line.values) for line in lines), initial=0)
    for line, start in zip(lines, starts, strict=False):
        if line.label and start % 3:
            cause = (
                f"'{line.label:.40}' stands within a matrix, and does not start one of its rows."
            )
            raise fault(source, line.row.line, f"{cause} {_HOW_TO_SETTLE}")
    name = _shared_name(labels) or title(above, 3)
    return [(name, matrix) for matrix in _in_heading_order(values, lines[0]).reshape(-1, 3, 3)]


def _possible_layouts(height: int, width: int) -> list[Layout]:
    """The ways that matrices can lie in `height` rows of `width` numbers, most usual first."""
    fits = {
        Layout.ROWS: width % 9 == 0,
        Layout.SQUARES: height % 3 == 0 and width % 3 == 0,
        Layout.COLUMNS: height == 9,
    }
    return [layout for layout in Layout if fits[layout]]


def _arranged(block: Block, layout: Layout) -> Floats:
    """The block's matrices, shape (n, 3, 3), in reading order."""
    if layout is Layout.COLUMNS:
        return block.values[entry_order(block.labels) or slice(None)].T.reshape(-1, 3, 3)
    values = _in_heading_order(block.values, block.first)
    if layout is Layout.SQUARES:
        values = values.reshape(-1, 3, block.width // 3, 3).swapaxes(1, 2)
    return values.reshape(-1, 3, 3)


def _in_heading_order(values: Floats, line: Line) -> Floats:
    """The values, with the columns that the line's heading names put in their usual order."""
    if not line.heading or values.size % len(line.heading.order):
        return values
    return values.reshape(-1, len(line.heading.order))[:, line.heading.order].reshape(values.shape)


def _choose_layout(block: Block, source: object) -> Layout | None:
    """How matrices lie in a block. None if no layout fits, so its values are taken in turn.

    An ambiguous block is refused. An unusual layout that rests only on the values gets a warning.
    """
    possible, line = _possible_layouts(block.height, block.width), block.first.row.line
    if Layout.COLUMNS in possible and entry_order(block.labels):
        return Layout.COLUMNS
    if possible and block.width == 3 and all(map(entry_key, block.labels)):
        cause = "its rows are labelled as entries, but they are not the nine from m11 to m33."
        raise fault(source, line, cause)
    if block.first.heading and block.first.heading.names_entries:
        return Layout.ROWS if Layout.ROWS in possible else None
    if not possible:
        return None
    if (block.height, block.width) in ((3, 3), (9, 1)):
        return possible[0]
    hinted = _hinted_layouts(block)
    is_as_written = possible == [Layout.ROWS] or (possible == [Layout.SQUARES] and block.width == 3)
    if is_as_written and hinted <= set(possible):
        return possible[0]
    likely = [layout for layout in possible if look_like_cone_matrices(_arranged(block, layout))]
    chosen = [layout for layout in likely or possible if layout in hinted] or likely
    if not chosen and Layout.SQUARES in hinted and block.height % 3:
        cause = "matrices that stand side by side need three full rows. Is a value missing?"
        raise fault(source, line, cause)
    if len(chosen) != 1:
        options = " or ".join(layout.value for layout in Layout if layout in {*possible, *hinted})
        cause = f"the layout is ambiguous: these {block.height} × {block.width} numbers may be"
        raise fault(source, line, f"{cause} {options}. {_HOW_TO_SETTLE}")
    if len(possible) > 1 and chosen[0] not in (hinted or possible[:1]):
        guess = f"going by their values, the numbers are {chosen[0].value}."
        warn(f"{source}, line {line}: {guess} {_HOW_TO_SETTLE}")
    return chosen[0]


def _hinted_layouts(block: Block) -> set[Layout]:
    """The layouts of matrices that a block's labels, headings or gaps speak for."""
    labels, height, width, heading = block.labels, block.height, block.width, block.first.heading
    names_responses = height > 1 and all(map(_RESPONSE.fullmatch, labels))
    names_each_row = all(labels) and len(set(labels)) == height and not names_responses
    if height % 3:  # then these signs say that a row is missing
        names = block.above[-1].row.cells if block.above else []
        is_headed = names[1:3] == ["", ""] and len(names) - names.count("") == width // 3
        has_squares = not names_each_row and (names_responses or is_headed or _has_gaps(block))
    else:
        triples = [labels[start : start + 3] for start in range(0, height, 3)]
        has_squares = (
            names_responses
            or _has_gaps(block)
            or all(first and {*others} <= {first, ""} for first, *others in triples)
            or (heading is not None and len(heading.order) == width)
            or (width != 3 and bool(_names_above(block, width // 3)))
        )
    has_columns = height == 9 and bool(_names_above(block, width))
    if has_columns and width == 3:  # any heading of three columns has three names
        has_columns = look_like_cone_matrices(_arranged(block, Layout.COLUMNS))
    hints = (width % 9 == 0 and names_each_row, has_squares, has_columns)
    return set(itertools.compress(Layout, hints))


def _has_gaps(block: Block) -> bool:
    """Whether a cell parts every three columns, or an empty line every three rows."""

    def part_threes(positions: Sequence[int]) -> bool:
        """Whether the positions start with three neighbours, and skip after every third."""
        steps = np.diff(positions)
        return len(positions) > 3 and bool((steps[2::3] > 1).all() and steps[0] == steps[1] == 1)

    return part_threes(block.first.columns) or part_threes([each.row.line for each in block.lines])


def _names(block: Block, layout: Layout) -> list[str]:
    """A name for each matrix, in the order of `_arranged`. Empty where it has none."""
    own_title = title(block.above, block.width)
    if layout is Layout.ROWS:
        names = [block.first.label or own_title, *block.labels[1:]]
        return [name for name in names for _ in range(block.width // 9)]
    if layout is Layout.COLUMNS:
        if block.width > 1:
            return _names_above(block, block.width) or [""] * block.width
        shared = "" if entry_order(block.labels) else _shared_name(block.labels)
        above = _names_above(block, 1) if block.first.columns[0] else []
        return [shared or (above[0] if above else own_title)]
    count = block.width // 3
    above = [own_title] if count == 1 else _names_above(block, count) or [""] * count
    return [
        _shared_name([_label_of_square(line, square) for line in block.lines[top : top + 3]])
        or (above[square] if top == 0 else "")
        for top in range(0, block.height, 3)
        for square in range(count)
    ]


def _label_of_square(line: Line, square: int) -> str:
    """What stands to the left of one of several matrices that are side by side."""
    if square == 0:
        return line.label
    previous, start = line.columns[3 * square - 1 : 3 * square + 1]
    return " ".join(filter(None, line.row.cells[previous + 1 : start]))


def _shared_name(labels: list[str]) -> str:
    """A matrix's name from the labels of its rows. It may be empty.

    It is the first row's label. If each row has its own, as "A red", "A green" …, it is the words
    that they all start with.
    """
    if not all(labels) or len(set(labels)) == 1:
        return labels[0]
    columns_of_words = zip(*(label.split() for label in labels), strict=False)
    shared = itertools.takewhile(lambda words: len(set(words)) == 1, columns_of_words)
    name = " ".join(words[0] for words in shared)
    return "" if name.lower() == "row" else name


def _names_above(block: Block, count: int) -> list[str]:
    """The nearest note that has a name for each of `count` matrices. Empty if there is none."""
    for line in reversed(block.above[-3:]):
        cells = line.row.cells
        if line.is_heading and line.heading:  # "A X, A Y, A Z, B X …" still names A and B
            if line.heading.names_entries:
                continue
            cells = [AXIS.sub("", cell) for cell in line.heading.cells]
        if not re.search(r"[^\W_]", "".join(cells)):
            continue
        over_values = [cells[column] for column in block.first.columns if column < len(cells)]
        if count == block.width == len(set(over_values) - {""}) and (count > 1 or len(cells) > 1):
            return over_values
        has_corner = block.first.columns[0] > 0 and bool(cells[0])
        filled = [cell for cell in cells if cell]
        unrepeated = [name for name, _ in itertools.groupby(filled)]
        for names in (filled, unrepeated) if len(filled) > 1 else (filled[0].split(), filled):
            if len(names) == count or (has_corner and len(names) == count + 1):
                return names[len(names) - count :]
    return []


def _require_no_holes(block: Block, layout: Layout, source: object) -> None:
    """Refuse an empty cell that would move the values after it into another matrix."""
    size = 1 if layout is Layout.COLUMNS else 3
    if layout is Layout.ROWS or block.width == size:
        return
    if any("" in line.row.cells for line in block.lines):
        for line in block.lines:
            if list(line.columns) != list(block.first.columns):
                cause = "a value is missing, or stands in another column."
                raise fault(source, line.row.line, cause)
    filled = {column for line in block.lines for column, cell in enumerate(line.row.cells) if cell}
    for heading in block.above[-1:]:
        for column, name in enumerate(heading.row.cells):
            is_empty = filled.isdisjoint(range(column, column + (4 if size == 3 else 1)))
            if name and column > block.first.columns[0] and is_empty and not reads_as_note(name):
                raise fault(source, heading.row.line, f"the matrix '{name:.40}' has no values.")


def _require_no_interruption(notes: list[Line], source: object) -> None:
    """Refuse text between the rows of a matrix, but for a name such as "M =" beside them."""
    for row in (line.row for line in notes):
        if not row.comment and not row.cells[-1].endswith("="):
            cause = "this text stands within a matrix, which needs nine numbers. Is a row missing?"
            raise fault(source, row.line, cause)


def _require_no_empty_row(lines: list[Line], source: object) -> None:
    """Refuse a name with empty cells, in a table that has a matrix in each row."""
    for before, line, after in zip(lines, lines[1:], [*lines[2:], None], strict=False):
        if line.values or line.is_heading or line.row.comment or not line.row.padded:
            continue
        follows_heading = before.is_heading and before.heading and before.heading.names_entries
        follows_row = before.label and len(before.values) >= 9
        is_in_table = before.row.line + 1 == line.row.line and (follows_heading or follows_row)
        is_title = after and after.values and (len(after.values) < 9 or not after.label)
        name = " ".join(filter(None, line.row.cells))
        if is_in_table and not is_title and not reads_as_note(name):
            raise fault(source, line.row.line, f"the matrix '{name:.40}' has no values.")


def _count_error(pending: list[Line], lines: list[Line], source: object) -> InputError:
    """The error for values that make no matrix, with a hint at the first line that is short."""
    count = sum(len(line.values) for line in pending)
    cause = f"a matrix needs nine numbers, 3 × 3, and this has {count}."
    usual = max(statistics.multimode(len(line.values) for line in lines if line.values))
    if short := next((line for line in lines if 0 < len(line.values) < usual), None):
        cause += f" Line {short.row.line} has {len(short.values)} of {usual}: is a value missing?"
    return fault(source, pending[0].row.line if len(lines) > 1 else None, cause)
