"""The one kind of table. Its cells hold values, and only a view turns them into text.

The views for files and pages are in `table_views.py`, and the terminal's in `display/terminal.py`.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

COUNT = ",d"  # the format of whole numbers, which pandas gets as integers

Format = str | Callable[[Any], str]  # as for `format`, such as ".2f", or a function
Values = Sequence[Any] | NDArray[Any]


def is_missing(value: object) -> bool:
    """Whether a cell's value is None or NaN."""
    return value is None or (isinstance(value, float) and math.isnan(value))


@dataclass(frozen=True)
class Column:
    """What a column is called, and how people see its values.

    A column with no format holds words, or yes and no. In a column of numbers, a text says why
    there is no number, and is shown as it is.
    """

    key: str  # its name in CSV and pandas
    format: Format = ""
    heading: str | None = None  # its name for people, if that is not the key
    _: KW_ONLY
    missing: str = "-"  # what people see for None or NaN
    joined: str = ""  # such as " of {}": people see the value so, at the end of the cell before it

    def text(self, value: Any) -> str:
        """A cell's value as people see it."""
        if is_missing(value):
            return "" if self.joined else self.missing
        if isinstance(value, str):
            text = value
        elif isinstance(value, bool | np.bool_) and not self.format:
            text = "yes" if value else "no"
        elif isinstance(self.format, str):
            text = format(int(value) if self.format == COUNT else value, self.format)
        else:
            text = self.format(value)
        return self.joined.format(text) if self.joined else text


def coordinates(
    keys: Iterable[str], format: Format, heading: str, missing: str = "-"
) -> list[Column]:
    """A column for each key, which people see as one with commas between, such as x and y."""
    first, *others = keys
    joined = [Column(key, format, joined=", {}") for key in others]
    return [Column(first, format, heading, missing=missing), *joined]


class ShownColumn(NamedTuple):
    """A column as people see it, with those that are joined to it."""

    key: str
    heading: str
    is_words: bool  # words are aligned left, and numbers right
    values: Values
    texts: list[str]


@dataclass(frozen=True, eq=False)
class Table:
    """Values by column, with the title, caption and notes that people see around them."""

    columns: Sequence[Column]
    values: Sequence[Values]  # those of each column
    title: str = ""
    caption: str = ""
    notes: Sequence[str] = ()

    @classmethod
    def from_rows(
        cls,
        columns: Sequence[Column],
        rows: Iterable[Iterable[Any]],
        title: str = "",
        caption: str = "",
        notes: Sequence[str] = (),
    ) -> Self:
        """Make a table from rows, each a sequence in the columns' order or a dict by their keys."""
        ordered = (
            [row[column.key] for column in columns] if isinstance(row, Mapping) else row
            for row in rows
        )
        values = [each[1:] for each in zip(columns, *ordered, strict=True)]
        return cls(columns, values, title, caption, notes)

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, NDArray[Any]], format: str, counts: Collection[str] = ()
    ) -> Self:
        """Make a long table from an array for each column, without copying any.

        Arrays of objects hold words. The others hold numbers in this `format`, or whole numbers if
        their keys are among `counts`.
        """
        columns = [
            Column(key, "" if array.dtype == object else COUNT if key in counts else format)
            for key, array in arrays.items()
        ]
        return cls(columns, list(arrays.values()))

    def __len__(self) -> int:
        return len(self.values[0]) if self.values else 0

    def select(self, keys: Iterable[str]) -> "Table":
        """The table with these columns, in this order."""
        index_of = {column.key: index for index, column in enumerate(self.columns)}
        indices = [index_of[key] for key in keys]
        columns, values = [self.columns[k] for k in indices], [self.values[k] for k in indices]
        return Table(columns, values, self.title, self.caption, self.notes)

    def without(self, keys: Iterable[str]) -> "Table":
        """The table without these columns."""
        dropped = set(keys)
        return self.select(column.key for column in self.columns if column.key not in dropped)

    def uniform(self, *keys: str) -> list[str]:
        """Those of these keys whose column has the same value in every row."""
        values = {column.key: each for column, each in zip(self.columns, self.values, strict=True)}
        return [key for key in keys if key in values and len(set(values[key])) <= 1]

    def rows(self, chosen: slice) -> "Table":
        """The table with only this slice of its rows."""
        return replace(self, values=[each[chosen] for each in self.values])

    def shown(self) -> list[ShownColumn]:
        """The columns with their values formatted and joined, as the views show them."""
        shown: list[ShownColumn] = []
        for column, values in zip(self.columns, self.values, strict=True):
            texts = list(map(column.text, values))
            if column.joined:
                shown[-1].texts[:] = map("".join, zip(shown[-1].texts, texts, strict=True))
            else:
                heading = column.key if column.heading is None else column.heading
                shown.append(ShownColumn(column.key, heading, not column.format, values, texts))
        return shown

    def to_pandas(self) -> "pandas.DataFrame":
        """The values as a DataFrame, not rounded. In a column of numbers, a text is missing."""
        import pandas

        def typed(column: Column, values: Values) -> "pandas.Series[Any]":
            series = pandas.Series(values, name=column.key)
            if column.format:
                series = pandas.to_numeric(series, errors="coerce")
            return series.astype("Int64") if column.format == COUNT else series

        return pandas.concat(list(map(typed, self.columns, self.values)), axis=1)
