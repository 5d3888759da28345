"""Read text whose cells are separated by tabs, semicolons, commas, bars or spaces."""

import contextlib
import csv
import re

from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.opening import require_text_size, split_lines
from catcheck_datasets.readers.remarks import starts_with_hash_name
from catcheck_datasets.readers.sheet import Row, Sheet, trimmed
from catcheck_datasets.readers.wavelengths import VALUE_UNIT, number_part

DELIMITERS = ("\t", ";", ",", "|", " ")  # in order of preference, where two fit alike
SAMPLED_LINES = 30  # about as many, spread over the file, decide on the delimiter
MAXIMUM_LINES_IN_A_CELL = 10
SEARCHED_LENGTH = 2000  # characters of a line in which an open quote or a comment is looked for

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
    require_text_size(text, source)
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
    """Split one line of text into a `Row`, or give None if it has no cell.

    `number` is the line's number in the file, from 1.
    """
    is_comment = False
    if "#" in line or "%" in line or "//" in line:
        line, is_comment = _without_comment_mark(line, delimiter)
    cells = split_cells(line, delimiter)
    is_padded = line.rstrip(" ").endswith((delimiter, "\t"))
    return Row(number, cells, is_comment, is_padded) if cells else None


def split_cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, without their quotes, their outer spaces, and the empty ones at the end."""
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
    """Move each quoted cell with line breaks onto its first line, and leave its others empty."""
    for first, line in enumerate(lines):
        last, quotes, tail = first, line.count('"'), line[-SEARCHED_LENGTH:]
        while quotes % 2 and _OPEN_QUOTE.search(tail):
            following = lines[last + 1 : last + MAXIMUM_LINES_IN_A_CELL]
            count = _lines_to_closing_quote(following)
            if not count:
                break
            added = " ".join(following[:count])
            last, quotes = last + count, quotes + added.count('"')
            tail = f" {added}"[-SEARCHED_LENGTH:]
        if last > first:
            lines[first : last + 1] = [" ".join(lines[first : last + 1]), *[""] * (last - first)]


def _lines_to_closing_quote(lines: list[str]) -> int:
    """How many more lines a quoted cell takes. 0 for a stray quote, which must swallow no row."""
    for count, line in enumerate(lines, start=1):
        if '"' in line.replace('""', ""):
            return count if _CLOSING_QUOTE.match(line[:SEARCHED_LENGTH]) else 0
        if _ROW_OF_NUMBERS.fullmatch(line[:100]):
            break
    return 0


def _find_delimiter(lines: list[str], text: str) -> str:
    """The delimiter that splits a sample of the lines into most numbers."""
    filled = list(filter(str.strip, lines))
    present = [delimiter for delimiter in DELIMITERS if delimiter in text]
    if len(present) < 2:
        return (present or DELIMITERS)[0]
    # A short table under many notes needs a closer look than a long one.
    for count in (SAMPLED_LINES, 5 * SAMPLED_LINES):
        sample = [line[:400] for line in filled[:: max(1, len(filled) // count)]]
        scores = {delimiter: _delimiter_score(sample, delimiter) for delimiter in present}
        if " " in scores:  # it also finds the numbers in titles, so it has to win clearly
            scores[" "] = scores[" "] * 2 // 3
        if max(scores.values()) >= 1.2 * len(sample):
            break
    return max(scores, key=scores.__getitem__)


def _delimiter_score(lines: list[str], delimiter: str) -> int:
    """A delimiter's score: the numbers that it gives, less the cells of numbers run together."""
    score = 0
    for line in lines:
        cells = split_cells(line, delimiter)
        if len(cells) > 1:
            others = [c for c in cells if not (is_number(c) or is_number(number_part(c)))]
            fused = sum(bool(_FUSED_NUMBERS.search(cell)) for cell in others)
            score += max(len(cells) - len(others) - 2 * fused, 0)
    return score


def _without_comment_mark(line: str, delimiter: str) -> tuple[str, bool]:
    """The line without its comment mark or trailing comment, and whether it is a comment."""
    mark = _COMMENT.match(line)
    if mark and not starts_with_hash_name(split_cells(line, delimiter)):
        return line[mark.end() :], True
    comment = _TRAILING_COMMENT.search(line, max(len(line) - SEARCHED_LENGTH, 0))
    return line[: comment.start()] if comment else line, False


def _regroup_aligned_headings(rows: list[Row], lines: list[str]) -> None:
    """Split a heading again, at its wide gaps, if that gives a cell for each column beneath it.

    Over columns that are aligned with spaces, "Lamp 1" is one name.
    """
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
