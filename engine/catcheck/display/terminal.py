"""Text and tables on the terminal. Nothing here reads markup, so users' names stay text.

A screen has its `answer` first, then a table or two, then whatever it must `warn` of, and last
the command to `suggest`. `--details` may add to it, but a warning never waits for that.
"""

import dataclasses
import itertools
import pkgutil
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from catcheck.text.summary import Summarised, Text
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
    return table.without(keys)


def uniform(table: Table, *keys: str) -> list[str]:
    return table.uniform(*keys)


def show(result: Summarised, details: bool) -> None:
    """Print a result's summary. If a gate was set, its verdict comes first."""
    if line := result._gate_line():
        answer(line)
    if own_screen := _own_screen(result):
        own_screen(result, details)
        return
    summary = result._summary(details)
    answer(summary.answer)
    for sentence in (*summary.findings, *summary.conditions):
        say(sentence)
    for part in summary.tables:
        if isinstance(part, Text):
            _show_text(part)
        elif part.columns:
            if not part.title:
                say()
            show_table(part)
    warn(summary.cautions)
    for note in summary.notes:
        say(note)


def _own_screen(result: Summarised) -> Any:
    """The screen of a result that has no summary of its own."""
    if type(result)._summary is not Summarised._summary:
        return None
    name = _OWN_SCREENS.get(type(result).__name__)
    return name and pkgutil.resolve_name(f"catcheck.display.screens.{name}")


_OWN_SCREENS = {
    "Results": "run:show_results",
    "Failures": "failures:show_failures",
    "Inspection": "inspect:show_inspection",
    "Adaptation": "adapt:show_adaptation",
    "Identification": "identify:show_identification",
    "Identifications": "identify:show_identifications",
    "Proof": "export:show_proof",
    "Difference": "diff:show_difference",
    "Export": "export:show_export",
    "Accuracy": "accuracy:show_accuracy",
    "Comparison": "accuracy:show_comparison",
    "Fit": "accuracy:show_fit",
    "Lights": "limits:show_lights",
    "SolidAnswers": "limits:show_answers",
    "SpectrumLocus": "limits:show_locus",
}


def _show_text(text: Text) -> None:
    say()
    if text.title:
        say(text.title, "bold")
    for paragraph in text.paragraphs:
        say(paragraph)
    for line in text.verbatim:
        say_verbatim(line)


def show_result(result: Summarised) -> None:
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
    from rich.text import Text as Cell

    if table.title:
        heading(table.title)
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
