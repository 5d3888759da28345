"""Text and tables on the terminal. Nothing here reads markup, so users' names stay text."""

import shutil
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from catcheck.text.tables import Section


def printable(text: str) -> str:
    """The text, with characters that would steer a terminal spelled out."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in text
    )


def _print(drawing: Any, width: int, **options: Any) -> None:
    from rich.console import Console  # --json and --help need not wait for Rich

    Console(width=width, markup=False, emoji=False, highlight=False).print(drawing, **options)


def say(text: str = "", style: str = "") -> None:
    """A paragraph. Only a terminal gets it wrapped: a pipe or a log keeps one line."""
    width = min(shutil.get_terminal_size().columns, 100)
    _print(printable(text), width, style=style or None, soft_wrap=not sys.stdout.isatty())


def heading(text: str) -> None:
    say()
    say(text, "bold")


def table(
    columns: Sequence[str], rows: Iterable[Sequence[str]], left: Iterable[int] = (0,)
) -> None:
    """A table whose `left` columns hold words and whose others hold numbers."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for index, title in enumerate(columns):
        title = "\n".join(printable(line) for line in title.split("\n"))
        grid.add_column(Text(title), justify="left" if index in left else "right")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    _print(grid, 10_000)  # never cut a number short to fit


def show_section(section: Section) -> None:
    heading(section.title)
    if section.text:
        say(section.text)
    table(section.columns, section.rows, section.left)
    for note in section.notes:
        say(note, "dim")
