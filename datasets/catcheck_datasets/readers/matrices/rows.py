"""Tell a table's rows of entries from its headings and notes, and refuse what is none of them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from catcheck_datasets.errors import InputError, fault, notice, warn
from catcheck_datasets.readers.headings import LONGEST_HEADING, find_headings
from catcheck_datasets.readers.numbers import to_entry
from catcheck_datasets.readers.remarks import skips_total_row
from catcheck_datasets.readers.sheet import Row, Sheet

NO_CODE = (
    "Code that computes with the matrix, or fills it by columns, is not read. "
    "Give its rows as numbers."
)
CHANNELS = ("xyz", "rgb", "lms")

# m12, a_{12}, M(1,2) or M[1][2], but not CAT02
_ENTRY = re.compile(r"(?i:(?!.*ca[tm]))[^\W\d]{1,8}[\[({]{0,2}([0-3])[\W_]{0,2}([0-3])[\])}]?")
_ENTRY_BY_LETTERS = re.compile(r"([RGBLMS])[_ ]?([XYZ])", re.IGNORECASE)  # R_Y
_INDEX_OF_LETTER = dict(zip("RGBLMSXYZ", "123123123", strict=True))
AXIS = re.compile(r"(?:^|[\s_.$])([XYZ])(?:[._]?\d+)?\$?$", re.IGNORECASE)  # X, A_X, or pandas' X.1
_NAME_HEADING = re.compile(r"name|label|title|matrix|transform", re.IGNORECASE)
# A column that would change the matrix must not be passed over.
_TERM_HEADING = re.compile(r"scal|factor|divisor|multiplier|offset|^[^\W\d]_?[1-4]4$", re.I)

# Words and signs that say that the numbers are not yet the matrix, wherever they stand.
_CHANGES_MATRIX = re.compile(
    r"""
      ⁻¹ | [ᵀ⊤†]
    | (?<![\w/])[×x*/÷]\s*+(?:10++|1(?:\.0*+)?e[-+]?\d++)(?![\d/])      # × 10^-4
    | \b(?:multipl|divid|scal)\w*+\s(?:\w++\s){0,4}by\s++\.?\d          # divided by 256
    | \b(?:scale|scaling|factor|multiplier|divisor)\s*+[=:,]\s*+\.?\d
    """,  # noqa: RUF001
    re.VERBOSE | re.IGNORECASE,
)
# Prose has none of the signs of code, but for these uses.
_SIGNS_IN_PROSE = re.compile(
    r"""
      \[[\w\ .,/-]++\]\(https?://\S+ | (?<!\S)\*[^\W\d][\w\ -]*+\*(?!\w)  # Markdown
    | \bL\*\ ?[aCu]\*\ ?[bhv]\*? | /\ ?\d++\ ?°                         # L*a*b*, or A/2°
    | https?://\S+ | \b[A-Z]:\\\S+ | @\w++\.[a-z]{2} | [-=]> | \*\*(?=[^\W\d]|:?$)
    | _\{[\w\ ,-]++\}                                                   # a subscript
    | (?<!\S)\[\w[\w\ .,/-]*+\]                                         # a citation or a unit
    | (?<=\w)\ ?=\ ?(?: -?\d[\d.]*+(?=\ [^\W\d]{2}) | (?:-?[\d.]++|\w++)(?=$|[,;)]) )  # D = 0.8
    | (?<=[\w\ ])=$                                                     # as MATLAB prints a name
    """,
    re.VERBOSE,
)
_SIGNS_OF_CODE = re.compile(
    r"""
      [=*@^\\{}\[\]<>] | \w\( | (?<![\d\s])\s*+/\s*+\d | ^[./)]\s*+\w | ^\)
    | \w\.(?:[TI]|transpose|inverse)\b(?!\.) | ^(?:T|\w++\.?['′’]);?$       # M.T, T or M'
    """,
    re.VERBOSE,
)


@dataclass
class Heading:
    """A row that names the entries, as m11 … m33, or the columns, as X, Y, Z."""

    cells: list[str]
    order: list[int]  # where m11, m12 … or X, Y, Z stand among a row's values
    names_entries: bool
    columns: list[int]  # of the entries, if the other columns can be passed over
    reported: set[int] = field(default_factory=set)  # other columns, once the user is told


class Line(NamedTuple):
    """A row of a table. One without values is a heading or a note."""

    row: Row
    values: Sequence[float] = ()
    columns: Sequence[int] = ()  # the cell of each value
    label: str = ""
    heading: Heading | None = None  # the last one so far
    is_heading: bool = False


def read_lines(sheet: Sheet) -> list[Line]:
    """The sheet's rows as `Line`s, each with its values, its label and the heading above it.

    Totals are left out, and so are comments that neither head nor name anything.
    """
    headings = {found.position: found.meaning for found in find_headings([sheet], _as_heading)}
    lines, heading = [], None
    for position, row in enumerate(sheet.rows):
        if position in headings:
            heading = headings[position]
            require_no_change(row.cells, sheet.source, row.line)
            lines.append(Line(row, heading=heading, is_heading=True))
        elif row.comment:
            lines.append(Line(row))
        else:
            line = _read_line(row, heading, sheet.source)
            if 0 < sum(map(math.isnan, line.values)) < len(line.values):
                raise fault(sheet.source, row.line, "a value is missing: 'nan' is not finite.")
            if not (line.label and skips_total_row(line.label, sheet.source, row.line)):
                lines.append(line)
    widths = {len(line.values) for line in lines}
    for line in lines:
        if line.row.comment:
            warn_of_commented_row(line.row, widths, sheet.source)
    return [line for line in lines if not line.row.comment or line.is_heading or _has_names(line)]


def holds_entries(cells: Sequence[str], values: Sequence[float | None]) -> bool:
    """Whether cells with these values are a row of entries, and not a title such as "Table 2"."""
    kinds = "".join(  # w for a word, i for an integer, and f for any other number
        "w" if value is None else "i" if cell.lstrip("-").isdecimal() else "f"
        for cell, value in zip(cells, values, strict=True)
        if cell
    )
    if not kinds.strip("w"):
        return False
    if "w" not in kinds or re.search("[if]{3}|^[if]w?[if]", kinds) or entry_key(cells[0]):
        return True
    count = len(kinds) - kinds.count("w")
    is_damaged_row = count == 2 and len(cells[0]) == 1  # as R, n/a, 0.4, -0.1
    is_sentence = kinds[0] == "w" and kinds.count("w") > 1 and count < 3 and not is_damaged_row
    return "f" in kinds and not is_sentence


def entry_key(word: str) -> str:
    """Row and column of the entry that a word names, as "12" for m12. Otherwise empty."""
    word = word[:LONGEST_HEADING].strip("$")
    if digits := _ENTRY.fullmatch(word):
        return digits[1] + digits[2]
    if letters := _ENTRY_BY_LETTERS.fullmatch(word):
        return "".join(_INDEX_OF_LETTER[letter.upper()] for letter in letters.groups())
    return ""


def entry_order(cells: Sequence[str]) -> list[int]:
    """The indices that put the entries named in `cells` in the order m11, m12 … m33.

    Cells that name no entry are not counted. The list is empty unless nine distinct entries are
    named.
    """
    keys = [key for key in map(entry_key, cells) if key]
    return np.argsort(keys).tolist() if len(keys) == len(set(keys)) == 9 else []


def channel(variable: str) -> str:
    """A variable's channel: "r" from R, red, r_in, inR or c.r; "0" from v[0]. Empty if unknown."""
    parts = map(str.lower, re.findall(r"[A-Z]?[a-z]+|[A-Z]|(?<=\[)\d", variable[:80]))
    known = [part for part in parts if re.fullmatch(r"[xyzrgblms\d]|red|green|blue", part)]
    return known[-1][0] if known else ""


def require_channel_order(labels: Sequence[str], source: object, line: int) -> None:
    """Refuse a finished matrix's three rows or columns, if their labels are such as B, G, R."""
    channels = "".join(map(channel, labels))
    if len(labels) == 3 and any(channels != each and {*channels} == {*each} for each in CHANNELS):
        cause = "a finished matrix's rows and columns must come in the order R, G, B or X, Y, Z."
        raise fault(source, line, cause)


def not_understood(text: str, source: object, line: int) -> InputError:
    """The error for code that is none of the known forms."""
    start = " ".join(text[:200].split())
    cause = f"'{start:.40}' is not understood. {NO_CODE} Put # before a note that looks like code."
    return fault(source, line, cause)


def require_prose(text: str, source: object, line: int) -> None:
    """Refuse a note that looks like code or speaks of a factor, as it may change the matrix."""
    require_no_change([text], source, line)
    if _SIGNS_OF_CODE.search(_SIGNS_IN_PROSE.sub(" ", text)):
        raise not_understood(text, source, line)


def require_no_change(cells: Sequence[str], source: object, line: int) -> None:
    """Refuse a sign for the inverse or the transpose, or a factor."""
    for cell in cells:
        if _CHANGES_MATRIX.search(cell):
            raise not_understood(cell, source, line)


def require_no_divisor(
    cells: list[str], values: Sequence[float], source: object, line: int
) -> None:
    """Refuse entries such as 26 3 227/256, where the whole row may be divided."""
    if "/" not in cells[-1] or any("/" in cell for cell in cells[:-1]):
        return
    if any(value.is_integer() and abs(value) > 1 for value in values[:-1]):
        cause = f"the divisor in '{cells[-1]:.40}' may be meant for the whole row."
        raise fault(source, line, f"{cause} Write every entry as a fraction or a decimal.")


def warn_of_commented_row(row: Row, widths: set[int], source: object) -> None:
    """Warn of a comment with a matrix's numbers, or with as many as the rows have (`widths`)."""
    words = re.findall(r"[-+]?\d++,\d++(?![.,])|[^\s,;&|\[\](){}]+", " ".join(row.cells))
    count = sum(to_entry(word) is not None for word in words)
    if count >= 9 or (count > 1 and count in widths and 2 * count > len(words)):
        warn(f"{source}, line {row.line}: the row is taken for a comment, and not read.")


def _has_names(comment: Line) -> bool:
    """Whether a comment is one name, or one for each column as NumPy's savetxt writes them."""
    cells = [cell for cell in comment.row.cells if cell]
    are_words = all(re.fullmatch(r"\S*[^\W\d_]\S*", cell[:LONGEST_HEADING]) for cell in cells)
    return bool(cells) and are_words


def _as_heading(cells: list[str]) -> Heading | None:
    """The cells, or else their words, as a heading of m11 … m33 or X, Y, Z. None if neither."""
    if sum(to_entry(cell) is not None for cell in cells[-3:]) > 1:
        return None
    for names in (cells, " ".join(cells).split()):
        order = entry_order(names)
        names_entries = bool(order)
        if names_entries:
            columns = [column for column, name in enumerate(names) if entry_key(name)]
        elif order := _axis_order([name for name in names if name]):
            columns = [column for column, name in enumerate(names) if name in ("X", "Y", "Z")]
            if len(order) != 3 or len(columns) != 3 or columns[0] == len(names) - 3:
                columns = []
        else:
            continue
        has_terms = any(map(_TERM_HEADING.search, names))
        return Heading(names, order, names_entries, [] if has_terms else columns)
    return None


def _axis_order(cells: list[str]) -> list[int]:
    """Where X, Y and Z stand in each three columns. Empty if the cells are no such heading."""
    matches = (AXIS.search(cell[-LONGEST_HEADING:]) for cell in cells)
    axes = [match[1].upper() for match in matches if match]
    triples = [axes[start : start + 3] for start in range(0, len(axes), 3)]
    is_sentence = len(cells) - len(axes) > len(triples) + 2
    if is_sentence or any(sorted(triple) != ["X", "Y", "Z"] for triple in triples):
        return []
    return [3 * k + triple.index(axis) for k, triple in enumerate(triples) for axis in "XYZ"]


def _read_line(row: Row, heading: Heading | None, source: object) -> Line:
    """A row as entries with a label, or as a note. A row that is neither is refused."""
    cells = row.cells
    parsed = list(map(to_entry, cells))
    if heading and heading.columns and (line := _under_heading(row, parsed, heading, source)):
        return line
    values = [value for value in parsed if value is not None]
    if len(values) == len(cells):
        require_no_divisor(cells, values, source, row.line)
        return Line(row, values, range(len(cells)), "", heading)
    if not holds_entries(cells, parsed):
        require_prose(", ".join(filter(None, cells)), source, row.line)
        return Line(row, heading=heading)
    columns = [column for column, value in enumerate(parsed) if value is not None]
    require_no_divisor([cells[column] for column in columns], values, source, row.line)
    return Line(row, values, columns, _label(row, parsed, len(values), source), heading)


def _label(row: Row, parsed: list[float | None], count: int, source: object) -> str:
    """The text before the row's `count` values, or else after them.

    Text may also follow a row's number, or stand between matrices. Anywhere else it is an error.
    """
    before, after, values_seen = [], [], 0
    for cell, value in zip(row.cells, parsed, strict=True):
        if value is not None:
            values_seen += 1
        elif cell:
            require_no_change([cell], source, row.line)
            if re.fullmatch(r"\(\d*[.,]\d+\)", cell):
                raise fault(source, row.line, f"'{cell}' may be negative. Write it with its sign.")
            is_unbalanced = sum(map(cell.count, "([{")) != sum(map(cell.count, ")]}"))
            # Beside a whole matrix, a name may hold anything but the start or the end of a call.
            if is_unbalanced and (count != 9 or re.search(r"[(\[{]$|^[)\]}]", cell)):
                raise not_understood(cell, source, row.line)
            follows_index = values_seen == 1 and (count % 3 == 1 or bool(entry_key(cell)))
            is_misplaced = values_seen % 3 and values_seen != count and not follows_index
            is_damaged = re.match(r"[-+−]\s*(?:$|\.?\d)|#[A-Z/0]+[!?]$|#N/A|\d*\.\d+\S?$", cell)
            if is_misplaced or (is_damaged and not values_seen == count == 9):
                cause = f"a matrix needs nine numbers, and '{cell:.40}' is not a number."
                raise fault(source, row.line, cause)
            if values_seen == count:
                after.append(cell)
            elif values_seen == 0 or follows_index:
                before.append(cell)
    return " ".join(before or after[:1])


def _under_heading(
    row: Row, parsed: list[float | None], heading: Heading, source: object
) -> Line | None:
    """The row's entries, taken from the heading's columns. None if it does not line up with them.

    The other cells of a row that lines up may hold names, or numbers that are no entries.
    """
    cells, columns = row.cells, heading.columns
    if not columns[-1] < len(cells) <= len(heading.cells):
        return None
    others = [column for column, cell in enumerate(cells) if cell and column not in columns]
    if holes := [column for column in columns if parsed[column] is None]:
        may_be_filled = any(parsed[column] is not None for column in others)
        if 2 * len(holes) < len(columns) and (may_be_filled or len(cells) == len(heading.cells)):
            name, cell = heading.cells[holes[0]], cells[holes[0]]
            raise fault(source, row.line, f"{name} needs a number, not '{cell:.40}'.")
        return None
    if len(cells) < len(heading.cells) and not row.padded:  # any of its cells may be the lost one
        return None
    require_no_change([cells[column] for column in others], source, row.line)
    names = []
    for column in others:
        title = heading.cells[column]
        if parsed[column] is None or _NAME_HEADING.fullmatch(title):
            names.append(column)
        elif not title and column:  # a value too many, where the first would be the row's number
            return None
        elif title and column not in heading.reported:
            heading.reported.add(column)
            notice(f"{source}: the column '{title:.40}' is no part of a matrix.")
    names = [column for column in names if column < columns[0]] or names[:1]
    values = [parsed[column] or 0.0 for column in columns]
    return Line(row, values, columns, " ".join(cells[column] for column in names), heading)
