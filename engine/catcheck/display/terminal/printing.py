"""Text and tables on the terminal. Nothing here reads markup, so users' names stay text.

A screen has its `answer` first, then a table or two, then whatever it must `warn` of, and last
the command to `suggest`. `--details` may add to it, but a warning never waits for that.
"""

import dataclasses
import itertools
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from catcheck.text.presenting import Presented
from catcheck.text.tables import Table, is_missing
from catcheck.text.wording import printable

if TYPE_CHECKING:
    from catcheck.study.advice import Advice

WIDEST = 100
# A command in backticks is one word, so that it can be copied. So is a short remark in brackets.
_WORD = re.compile(r"(?:`[^`]*`|\([^()]{1,20}\)|[^ ])+")


def _print(drawing: Any, **options: Any) -> None:
    from rich.console import Console  # --json and --help need not wait for Rich

    # So wide that no number is ever cut short to fit.
    Console(width=10_000, markup=False, emoji=False, highlight=False).print(drawing, **options)


def _wrapped(text: str) -> Iterator[str]:
    width = min(shutil.get_terminal_size().columns, WIDEST) if sys.stdout.isatty() else WIDEST
    start, end, indent = 0, 0, ""
    for word in _WORD.finditer(text):
        if len(indent) + word.end() - start > width and end > start:
            yield indent + text[start:end]
            start, indent = word.start(), "  " * text.startswith("- ")
        end = word.end()
    yield indent + text[start:]


def say(text: str = "", style: str = "") -> None:
    """A paragraph, wrapped at 100 columns or at the terminal's width."""
    _print("\n".join(_wrapped(printable(text))), style=style or None, soft_wrap=True)


def say_verbatim(line: str, style: str = "") -> None:
    """A line to copy, which is never wrapped."""
    _print(printable(line), style=style or None, soft_wrap=True)


def answer(text: str) -> None:
    say(text, "bold")


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        say(note, "yellow")


def suggest(purpose: str, command: str) -> None:
    say()
    say(f"Next, {purpose}:")
    say_verbatim(f"  {command}", "cyan")


def show_advice(advice: "Advice | None", transforms: int = 1) -> None:
    """The cures for a study of so many transforms, if it has any advice."""
    if advice and transforms > 1:
        say(f"For {advice.replaced.name}, the first that does not pass:")
    for sentence in advice.sentences() if advice else ():
        say(sentence)


def heading(text: str) -> None:
    say()
    say(text, "bold")


def without(table: Table, keys: Iterable[str]) -> Table:
    """The table without these columns."""
    dropped = set(keys)
    return table.select(column.key for column in table.columns if column.key not in dropped)


def uniform(table: Table, *keys: str) -> list[str]:
    """Those of these columns that have the same value in every row."""
    values = {column.key: each for column, each in zip(table.columns, table.values, strict=True)}
    return [key for key in keys if key in values and len(set(values[key])) <= 1]


def show_result(result: Presented) -> None:
    """The screen of a result that needs no more than a notebook shows of it."""
    answer(result._answer())
    table = result._table()
    is_empty = (all(map(is_missing, values)) for values in table.values)
    show_grid(without(table, [c.key for c in itertools.compress(table.columns, is_empty)]))
    warn(result._cautions())


def show_grid(table: Table) -> None:
    """A table's rows and notes after an empty line, for a screen whose answer is its title."""
    say()
    show_table(dataclasses.replace(table, title="", caption=""))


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
    _print(grid)
    for note in table.notes:
        say(note, "dim")
