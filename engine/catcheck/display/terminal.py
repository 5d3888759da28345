"""The terminal's view of a summary. Nothing here reads markup, so users' names stay text."""

import re
import shutil
import sys
from collections.abc import Iterator
from typing import Any

from catcheck.text.summary import Summarised, Text
from catcheck.text.tables import Table
from catcheck.text.wording import printable

WIDEST = 100
# A command in backticks is one word, so that it can be copied. So is a short remark in brackets.
_WORD = re.compile(r"(?:`[^`]*`|\([^()]{1,20}\)|[^ ])+")


def _print(drawing: Any, **options: Any) -> None:
    """Print a text or a Rich table on standard output, with no markup and no cut to its width."""
    from rich.console import Console  # --json and --help need not wait for Rich

    # So wide that no number is ever cut short to fit.
    Console(width=10_000, markup=False, emoji=False, highlight=False).print(drawing, **options)


def _wrapped(text: str) -> Iterator[str]:
    """Yield a paragraph's lines. Those of an item that starts with "- " are indented under it."""
    width = min(shutil.get_terminal_size().columns, WIDEST) if sys.stdout.isatty() else WIDEST
    start, end, indent = 0, 0, ""
    for word in _WORD.finditer(text):
        if len(indent) + word.end() - start > width and end > start:
            yield indent + text[start:end]
            start, indent = word.start(), "  " if text.startswith("- ") else ""
        end = word.end()
    yield indent + text[start:]


def say(text: str = "", style: str = "") -> None:
    """Print a paragraph, wrapped at 100 columns or at the terminal's width."""
    _print("\n".join(_wrapped(printable(text))), style=style or None, soft_wrap=True)


def say_verbatim(line: str, style: str = "") -> None:
    """Print a line to copy, which is never wrapped."""
    _print(printable(line), style=style or None, soft_wrap=True)


def suggest(purpose: str, command: str) -> None:
    """End a screen with the command to run next, and what it is for."""
    say()
    say(f"Next, {purpose}:")
    say_verbatim(f"  {command}", "cyan")


def show(result: Summarised, details: bool) -> None:
    """Print a result's summary. If a gate was set, its verdict comes first."""
    summary = result._summary(details)
    for line in filter(None, [result._gate_line(), summary.answer]):
        say(line, "bold")
    for sentence in (*summary.findings, *summary.conditions):
        say(sentence)
    parts = [part for part in summary.tables if isinstance(part, Text) or part.columns]
    for part in parts:
        say()
        if isinstance(part, Text):
            _show_text(part)
        else:
            show_table(part)
    if parts and (summary.cautions or summary.notes):
        say()
    for caution in summary.cautions:
        say(caution, "yellow")
    for note in summary.notes:
        say(note)


def _show_text(text: Text) -> None:
    """Print a title, its paragraphs, and then the lines to copy."""
    if text.title:
        say(text.title, "bold")
    for paragraph in text.paragraphs:
        say(paragraph)
    for line in text.verbatim:
        say_verbatim(line)


def show_table(table: Table) -> None:
    """Print a table's title, caption, rows and notes. No number is cut short to fit."""
    import rich.table
    from rich import box
    from rich.text import Text as Cell

    if table.title:
        say(table.title, "bold")
    if table.caption:
        say(table.caption)
    columns = table.shown()
    grid = rich.table.Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for column in columns:
        title = "\n".join(map(printable, column.heading.split("\n")))
        grid.add_column(Cell(title), justify="left" if column.is_words else "right")
    for row in zip(*(column.texts for column in columns), strict=True):
        grid.add_row(*(Cell(printable(cell)) for cell in row))
    _print(grid)
    for note in table.notes:
        say(note, "dim")
