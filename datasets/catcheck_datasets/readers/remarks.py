"""Tell the rows that hold no data (comments, footers and totals) from those that do."""

import itertools
import operator
import re
from collections.abc import Iterator

from catcheck_datasets.errors import warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheet import Row, Sheet

_NOTE = re.compile(
    r"\W*(?:end(?:$|[ _](?:of|data|file))|eof|notes?\b|comments?\b|remarks?\b|sources?:|page \d"
    r"|(?:generated|exported|created|printed|measured|saved)\b|copyright|all rights|https?:)"
    r"|©|\[?\d+ rows\b|[\W_]+$",
    re.IGNORECASE,
)


def reads_as_note(text: str) -> bool:
    """Whether a text starts as footers do: "End of data", "Exported on …", "Page 2"."""
    return bool(_NOTE.match(text))


def is_named_row(row: Row, previous_line: int) -> bool:
    """Whether a row without numbers is more like a row of the table than like its footer.

    It needs two of three signs: it follows the line before, has several cells, and starts with a
    short name.
    """
    text = " ".join(row.cells)
    signs = (
        row.line == previous_line + 1,
        row.padded or len(row.cells) > 1,
        len(next(filter(None, row.cells)).split()) < 4 and ":" not in text,
    )
    return sum(signs) >= 2 and not reads_as_note(text)


def skips_total_row(label: str, source: object, line: int) -> bool:
    """Whether a label is "Total" or "Sum". If so, the user is warned that its row is left out."""
    found = re.fullmatch(r"(grand )?(total|sum)s?:?", label.strip(), re.IGNORECASE)
    if found:
        warn(f"{source}, line {line}: the row '{label}' is taken for a footer, and not read.")
    return bool(found)


def starts_with_hash_name(cells: list[str]) -> bool:
    """Whether a line that starts with # is a row named like #2 or #fff, and no comment."""
    if re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", cells[0]):  # a spreadsheet's error, to be reported
        return True
    if re.match(r"#\d", cells[0]):
        return len(cells) == 1 or is_number(cells[-1]) or sum(map(is_number, cells)) >= 2
    is_word = re.match(r"#[^\s#]", cells[0]) and not is_number(cells[0][1:])
    return bool(is_word) and len(cells) >= 4 and all(map(is_number, cells[1:4]))


def warn_of_rows_in_comments(sheet: Sheet) -> None:
    """Warn once if comments look like rows of the table, as when a name starts with # or %."""
    if lines := [row.line for row in _commented_out(sheet.rows)]:
        others = f" So are {len(lines) - 1:,} more rows." if len(lines) > 1 else ""
        warn(
            f"{sheet.source}, line {lines[0]}: a full row is taken for a comment, and not "
            f"read.{others} Remove the mark at its start to have it read."
        )


def _commented_out(rows: list[Row]) -> Iterator[Row]:
    """The comments that have numbers wherever a neighbouring row has them."""
    end = 0
    for is_comment, group in itertools.groupby(rows, operator.attrgetter("comment")):
        run = list(group)
        start, end = end, end + len(run)
        if is_comment:
            neighbours = [*rows[max(start - 1, 0) : start], *rows[end : end + 1]]
            for row in run:
                if any(_is_as_full(row, other) for other in neighbours) and not _is_heading(row):
                    yield row


def _is_as_full(comment: Row, other: Row) -> bool:
    """Whether a comment could be a row of data: it has a number wherever the `other` row has."""
    cells = comment.cells[1:] if comment.cells[0] == "#" else comment.cells
    # From the end, because a name of several words may have been split.
    pairs = list(zip(reversed(cells), reversed(other.cells), strict=False))
    matches = [is_number(cell) for cell, value in pairs if is_number(value)]
    extra_cells = len(cells) - len(other.cells)
    return extra_cells >= 0 and len(matches) >= (3 if extra_cells else 2) and all(matches)


def _is_heading(comment: Row) -> bool:
    """Whether a comment is a row of wavelengths, which is how NumPy writes such a heading."""
    return wavelengths.look_like_wavelengths(wavelengths.values_of(comment.cells[1:]))
