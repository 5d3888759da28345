"""How every result shows itself in Python: at a prompt, in a notebook and in pandas."""

import dataclasses
import html
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from catcheck.text.table_views import as_html
from catcheck.text.tables import Table
from catcheck.text.wording import printable

if TYPE_CHECKING:
    import pandas

MOST_ROWS = 30
MOST_CAUTIONS = 8
LONGEST_ANSWER = 300  # characters in a `repr`

# It sets no colour of text or paper, so that it suits a light theme and a dark one.
_STYLE = (
    "<style>.catcheck p{max-width:55em;margin:.5em 0}.catcheck h3{font-size:1em;margin:1em 0 0}"
    ".catcheck .scroll{overflow-x:auto}.catcheck table{border-collapse:collapse;margin:.5em 0}"
    ".catcheck th,.catcheck td{padding:.25em .7em;text-align:right}"
    ".catcheck th.words,.catcheck td.words{text-align:left}.catcheck .note{font-size:.9em}"
    ".catcheck td:not(.words){white-space:nowrap}"
    ".catcheck .caution{border-left:3px solid #d98e04;padding-left:.6em}</style>"
)


class Presented(ABC):
    """A result gives its answer, a table for people and a tidy table. Its views follow."""

    def __init_subclass__(cls) -> None:
        # `dataclass` would write a repr of every field, unless the class has one of its own.
        cls.__repr__ = Presented.__repr__  # type: ignore[method-assign]

    @abstractmethod
    def _answer(self) -> str:
        """A sentence or two."""

    @abstractmethod
    def _tidy(self) -> Table:
        """A row for each observation, with one value in each cell."""

    def _table(self) -> Table:
        """What people see under the answer. Only its first rows are shown."""
        return self._tidy()

    def _cautions(self) -> list[str]:
        """Sentences without which the answer could mislead."""
        return []

    def to_pandas(self) -> "pandas.DataFrame":
        """Tidy rows, with values that are not rounded."""
        return self._tidy().to_pandas()

    def __repr__(self) -> str:
        text = printable(" ".join([self._answer(), *self._cautions()]))
        if len(text) > LONGEST_ANSWER:
            text = text[:LONGEST_ANSWER].rsplit(" ", 1)[0] + " …"
        return f"<catcheck.{type(self).__name__}: {text.removesuffix('.')}>"

    def _repr_html_(self) -> str:
        def escaped(text: str) -> str:
            return html.escape(printable(text))

        cautions, table = self._cautions(), self._table()
        if (more := len(cautions) - MOST_CAUTIONS) > 0:
            cautions = [*cautions[:MOST_CAUTIONS], f"And {more:,} more; to_dict() has them all."]
        parts = [
            # The last two classes keep a notebook from typesetting a name that has dollar signs.
            f'<div class="catcheck tex2jax_ignore mathjax_ignore">{_STYLE}',
            f"<p><strong>{escaped(self._answer())}</strong></p>",
            *(f'<p class="caution">{escaped(caution)}</p>' for caution in cautions),
            as_html(_first_rows(table)) if len(table) else "",
            "</div>",
        ]
        return "\n".join(parts)


def _first_rows(table: Table) -> Table:
    if len(table) <= MOST_ROWS:
        return table
    note = f"The first {MOST_ROWS} of {len(table):,} rows. to_pandas() has all the data."
    return dataclasses.replace(table.rows(slice(MOST_ROWS)), notes=[note, *table.notes])
