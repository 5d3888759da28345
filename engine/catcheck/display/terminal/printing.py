"""Text and tables on the terminal. Nothing here reads markup, so users' names stay text."""

import shutil
import sys
from typing import Any

from catcheck.text.tables import Table
from catcheck.text.wording import printable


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


def show_table(table: Table) -> None:
    import rich.table
    from rich import box
    from rich.text import Text

    if table.title:
        heading(table.title)
    if table.caption:
        say(table.caption)
    columns = table.shown()
    grid = rich.table.Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for column in columns:
        title = "\n".join(map(printable, column.heading.split("\n")))
        grid.add_column(Text(title), justify="left" if column.is_words else "right")
    for row in zip(*(column.texts for column in columns), strict=True):
        grid.add_row(*(Text(printable(cell)) for cell in row))
    _print(grid, 10_000)  # never cut a number short to fit
    for note in table.notes:
        say(note, "dim")
