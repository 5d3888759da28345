"""The summary that every result gives of itself, and its views at a prompt and in a notebook.

The terminal's view is `display/terminal.py`, and a report's are in `display/report/`.
"""

import dataclasses
import html
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from catcheck.text.table_views import as_html
from catcheck.text.tables import Table
from catcheck.text.wording import printable

if TYPE_CHECKING:
    import pandas

MAXIMUM_ROWS = 30  # of a table in a notebook
MAXIMUM_CAUTIONS = 8  # likewise
LONGEST_REPR = 300  # characters

# It sets no colour of text or paper, so that it suits a light theme and a dark one.
_STYLE = (
    "<style>.catcheck p{max-width:55em;margin:.5em 0}.catcheck h3{font-size:1em;margin:1em 0 0}"
    ".catcheck .scroll{overflow-x:auto}.catcheck table{border-collapse:collapse;margin:.5em 0}"
    ".catcheck th,.catcheck td{padding:.25em .7em;text-align:right}"
    ".catcheck th.words,.catcheck td.words{text-align:left}.catcheck .note{font-size:.9em}"
    ".catcheck td:not(.words){white-space:nowrap}"
    ".catcheck .caution{border-left:3px solid #d98e04;padding-left:.6em}</style>"
)


class GateVerdict(Protocol):
    """What a summary needs of a `Verdict`, which is defined in a layer above this one."""

    @property
    def passes(self) -> bool: ...

    @property
    def gate_line(self) -> str: ...


class Text(NamedTuple):
    """Paragraphs among a summary's tables, and then lines to copy, such as a matrix."""

    paragraphs: Sequence[str] = ()
    title: str = ""
    verbatim: Sequence[str] = ()  # never wrapped


@dataclass(frozen=True)
class Summary:
    """What a result has to say, in the order in which every view shows it."""

    answer: str  # a sentence or two
    findings: Sequence[str] = ()  # sentences that complete the answer, such as each verdict
    conditions: Sequence[str] = ()  # what was tested
    tables: Sequence[Table | Text] = ()
    cautions: Sequence[str] = ()  # without these, the answer could mislead
    notes: Sequence[str] = ()  # advice, and the files that were written


class Summarised(ABC):
    """The base of every result. It gives a summary and a tidy table, and all its views follow.

    Its methods and fields with an underscore are for catcheck's own modules, and not for users.
    """

    def __init_subclass__(cls) -> None:
        # `dataclass` would write a repr of every field, unless the class has one of its own.
        cls.__repr__ = Summarised.__repr__  # type: ignore[method-assign]

    @abstractmethod
    def to_dict(self) -> Mapping[str, Any]:
        """The object that the command prints with `--json`."""

    @abstractmethod
    def _answer(self) -> str:
        """The summary's answer alone. It must be quick to give, since `repr` uses it."""

    def _cautions(self) -> list[str]:
        """The summary's cautions alone. They must be quick to give, since `repr` uses them."""
        return []

    @abstractmethod
    def _tidy(self) -> Table:
        """The result as a table with a row for each observation, and one value in each cell."""

    def _summary(self, details: bool = False) -> Summary:
        """The result's summary: one screen's worth, or with `details` everything.

        Cautions are always included. Unless a result has its own, the one table is `_tidy`.
        """
        return Summary(self._answer(), tables=[self._tidy()], cautions=self._cautions())

    def _gate_verdict(self) -> GateVerdict | None:
        """The verdict of the gate that the user set, or None if there is no gate."""
        return None

    def _gate_line(self) -> str:
        """The gate's verdict, which starts with PASSED or FAILED. Empty if no gate was set."""
        verdict = self._gate_verdict()
        return "" if verdict is None else verdict.gate_line

    def _is_negative_verdict(self) -> bool:
        """Whether its command ends with exit status 1, as it does when a gate is not passed."""
        verdict = self._gate_verdict()
        return verdict is not None and not verdict.passes

    def _breach_lines(self, details: bool) -> list[str]:
        """Lines for standard error on each limit of a gate that was broken."""
        return []

    def _remarks_beside_json(self) -> list[str]:
        """Lines for standard error, so that the log of a script explains its exit status."""
        verdict = self._gate_line() or (self._answer() if self._is_negative_verdict() else "")
        return [verdict, *self._cautions()] if verdict else []

    def _drawable(self) -> "Summarised | None":
        """The result that `--plot` draws. None if there is nothing to draw."""
        return self

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the result as a DataFrame, with values that are not rounded. It needs pandas."""
        return self._tidy().to_pandas()

    def __repr__(self) -> str:
        text = printable(" ".join([self._gate_line(), self._answer(), *self._cautions()]).strip())
        if len(text) > LONGEST_REPR:
            text = text[:LONGEST_REPR].rsplit(" ", 1)[0] + " …"
        return f"<catcheck.{type(self).__name__}: {text.removesuffix('.')}>"

    def _repr_html_(self) -> str:
        """The summary as HTML, which a notebook shows."""
        summary = self._summary()
        # A notebook has no standard error for the breaches, so they go among the cautions.
        cautions = [*summary.cautions, *self._breach_lines(details=False)]
        return _for_notebook(dataclasses.replace(summary, cautions=cautions), self._gate_line())


@dataclass(frozen=True)
class WrittenFile(Summarised):
    """The result of a function that only writes a file, and returns its path."""

    path: Path

    def to_dict(self) -> dict[str, Any]:
        return {"output": str(self.path)}

    def _answer(self) -> str:
        hint = " (open it in a browser)" if self.path.suffix.lower() == ".html" else ""
        return f"Wrote {self.path}{hint}"

    def _tidy(self) -> Table:
        return Table([], [])


def _for_notebook(summary: Summary, gate_line: str) -> str:
    """A summary as HTML, with long tables and long lists of cautions cut short."""

    def paragraphs(texts: Sequence[str], start: str = "<p>", end: str = "</p>") -> list[str]:
        return [start + html.escape(printable(text)) + end for text in texts if text]

    cautions = list(summary.cautions)
    if (more := len(cautions) - MAXIMUM_CAUTIONS) > 0:
        cautions[MAXIMUM_CAUTIONS:] = [f"And {more:,} more; to_dict() has them all."]
    parts = [
        # The last two classes keep a notebook from typesetting a name that has dollar signs.
        f'<div class="catcheck tex2jax_ignore mathjax_ignore">{_STYLE}',
        *paragraphs([gate_line, summary.answer], "<p><strong>", "</strong></p>"),
        *paragraphs([*summary.findings, *summary.conditions]),
    ]
    for part in summary.tables:
        if isinstance(part, Text):
            parts += paragraphs([part.title], "<h3>", "</h3>") + paragraphs(part.paragraphs)
            if part.verbatim:
                parts += ["<pre>" + "\n".join(paragraphs(part.verbatim, "", "")) + "</pre>"]
        elif part.columns and len(part):
            parts.append(as_html(_first_rows(part)))
    parts += paragraphs(cautions, '<p class="caution">') + paragraphs(summary.notes)
    return "\n".join([*parts, "</div>"])


def _first_rows(table: Table) -> Table:
    """The table cut to `MAXIMUM_ROWS` rows, with a note that says so if any were dropped."""
    if len(table) <= MAXIMUM_ROWS:
        return table
    note = f"Only the first {MAXIMUM_ROWS} rows are shown. to_pandas() has all the data."
    return dataclasses.replace(table.rows(slice(MAXIMUM_ROWS)), notes=[note, *table.notes])
