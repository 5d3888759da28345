"""Text whose cells are parted by tabs, semicolons, commas, bars or spaces."""

import contextlib
import csv
import re

from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.opening import split_lines
from catcheck_datasets.readers.remarks import starts_with_hash_name
from catcheck_datasets.readers.sheet import Row, Sheet, trimmed
from catcheck_datasets.readers.wavelengths import VALUE_UNIT, number_part

DELIMITERS = ("\t", ";", ",", "|", " ")  # in order of preference, where two fit alike
SAMPLED_LINES = 30  # and up to twice as many decide on the delimiter
MOST_LINES_IN_A_CELL = 10

_COMMENT = re.compile(r'\s*"?(#|%|//)')
_TRAILING_COMMENT = re.compile(r"(?<=\d)[ \t]+#\s[^,;\t]*$")
_FUSED_NUMBERS = re.compile(r"\d.*[;\t|]|[;\t|].*\d|^(?=.*\d)(?:[-+.,\s\deE]|nm)+$")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SPACE_BEFORE_UNIT = re.compile(
    rf"(?<=\d) (?=[\[(]?(?:nm|[µμu]m)\b|{VALUE_UNIT} +[-+.\d])", re.IGNORECASE
)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*$')
_CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*"(?:[,;\t|]|$)')
_ROW_OF_NUMBERS = re.compile(r"[-+.,;|\s\deE]+\d\s*")


def text_sheet(text: str, source: object) -> Sheet:
    """A row for each line that is not empty, split at the delimiter that gives most numbers."""
    lines = split_lines(text)
    if '"' in text:
        _join_quoted_lines(lines)
    delimiter = _find_delimiter(lines, text)
    is_bare = re.compile(rf"[-+.,0-9eE{re.escape(delimiter)}]*[0-9]").fullmatch
    separator = None if delimiter == " " else delimiter
    rows = []
    for number, line in enumerate(lines, start=1):
        if is_bare(line):  # nearly every line is, and needs none of the care that others do
            rows.append(Row._make((number, line.split(separator), False, False)))
        elif row := _row(number, line, delimiter):
            rows.append(row)
    if delimiter == " ":
        _regroup_aligned_headings(rows, lines)
    return Sheet(str(source), rows, delimiter)


def _row(number: int, line: str, delimiter: str) -> Row | None:
    is_comment = False
    if "#" in line or "%" in line or "//" in line:
        line, is_comment = _without_comment_mark(line, delimiter)
    cells = split_cells(line, delimiter)
    is_padded = line.rstrip(" ").endswith((delimiter, "\t"))
    return Row(number, cells, is_comment, is_padded) if cells else None


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        if "m" in line or "M" in line or "(" in line or "[" in line:
            line = _SPACE_BEFORE_UNIT.sub("", line)
        if '"' not in line:
            return line.split()
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    cells = line.split(delimiter)
    if '"' in line:
        with contextlib.suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return trimmed(list(map(str.strip, cells)))


def _join_quoted_lines(lines: list[str]) -> None:
    """Put a quoted cell with line breaks on one line. Empty lines keep the numbering."""
    for start in range(len(lines)):
        end = start
        while lines[start].count('"') % 2 and _OPEN_QUOTE.search(lines[start][-2000:]):
            following = lines[end + 1 : end + MOST_LINES_IN_A_CELL]
            count = _lines_to_closing_quote(following)
            if not count:
                break
            lines[start] = " ".join([lines[start], *following[:count]])
            lines[end + 1 : end + 1 + count] = [""] * count
            end += count


def _lines_to_closing_quote(lines: list[str]) -> int:
    """How many more lines a quoted cell takes. 0 for a stray quote, which must swallow no row."""
    for count, line in enumerate(lines, start=1):
        if '"' in line.replace('""', ""):
            return count if _CLOSING_QUOTE.match(line[:2000]) else 0
        if _ROW_OF_NUMBERS.fullmatch(line[:100]):
            break
    return 0


def _find_delimiter(lines: list[str], text: str) -> str:
    filled = list(filter(str.strip, lines))
    present = [delimiter for delimiter in DELIMITERS if delimiter in text]
    if len(present) < 2:
        return (present or DELIMITERS)[0]
    # A short table under many notes needs a closer look than a long one.
    for count in (SAMPLED_LINES, 5 * SAMPLED_LINES):
        sample = [line[:400] for line in filled[:: max(1, len(filled) // count)]]
        fits = {delimiter: _fit(sample, delimiter) for delimiter in present}
        if " " in fits:  # it also finds the numbers in titles, so it has to win clearly
            fits[" "] = fits[" "] * 2 // 3
        if max(fits.values()) >= 1.2 * len(sample):
            break
    return max(fits, key=fits.__getitem__)


def _fit(lines: list[str], delimiter: str) -> int:
    """Numbers count for a delimiter, and cells that look like numbers run together against it."""
    score = 0
    for line in lines:
        cells = split_cells(line, delimiter)
        if len(cells) > 1:
            others = [c for c in cells if not (is_number(c) or is_number(number_part(c)))]
            fused = sum(bool(_FUSED_NUMBERS.search(cell)) for cell in others)
            score += max(len(cells) - len(others) - 2 * fused, 0)
    return score


def _without_comment_mark(line: str, delimiter: str) -> tuple[str, bool]:
    """The line's text, and whether it is a comment."""
    mark = _COMMENT.match(line)
    if mark and not starts_with_hash_name(split_cells(line, delimiter)):
        return line[mark.end() :], True
    return _TRAILING_COMMENT.sub("", line), False


def _regroup_aligned_headings(rows: list[Row], lines: list[str]) -> None:
    """Over columns parted by spaces, a heading's own words have only one space between them."""
    width = 0
    for index in reversed(range(len(rows))):
        row = rows[index]
        if len(row.cells) == width:
            continue
        if is_number(row.cells[-1]):
            width = len(row.cells)
        elif 1 < width < len(row.cells):
            cells = re.split(r"\s{2,}|\t", lines[row.line - 1].strip().lstrip("#%/ "))
            if len(cells) == width and not any(map(is_number, cells)):
                rows[index] = row._replace(cells=[cell.strip('"') for cell in cells])
