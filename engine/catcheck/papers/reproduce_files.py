"""The page's figures as PDF, and its tables as CSV."""

import csv
import io
import re
from collections.abc import Iterator

from catcheck.papers.chapter import Chapter
from catcheck.text.tables import Section
from catcheck.text.wording import utf8_mark

_GROUPED_NUMBER = re.compile(r"\d{1,3}(,\d{3})+")
_WITH_PUBLISHED = re.compile(r"([\d.]+) \(([\d.]+)\)")  # such as "7.27 (7.23)"


def chapter_files(chapter: Chapter) -> Iterator[tuple[str, bytes | str]]:
    """The name and content of each file."""
    for name, drawing in chapter.drawings.items():
        yield f"{chapter.key}-{name}.pdf", drawing.pdf
    for name, section in chapter.tables.items():
        if section.rows:
            yield f"{chapter.key}-{name}.csv", _as_csv(section)


def _as_csv(section: Section) -> str:
    """With one plain number in each cell, so that a program can read it."""
    columns: list[list[str]] = []
    for title, *cells in zip(section.columns, *section.rows, strict=True):
        title = " ".join(title.split()) or "quantity"
        pairs = [match for cell in cells if (match := _WITH_PUBLISHED.fullmatch(cell))]
        if len(pairs) == len(cells):
            columns.append([title, *(pair[1] for pair in pairs)])
            columns.append([f"{title} published", *(pair[2] for pair in pairs)])
        else:
            columns.append([title, *map(_plain, cells)])
    text = io.StringIO()
    csv.writer(text).writerows(zip(*columns, strict=True))
    content = text.getvalue()
    return utf8_mark(content) + content


def _plain(cell: str) -> str:
    if cell == "-":
        return ""
    return cell.replace(",", "") if _GROUPED_NUMBER.fullmatch(cell) else cell
