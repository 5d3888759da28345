"""Read pandas DataFrames as headings and cells, without importing pandas."""

from collections.abc import Hashable, Iterable
from typing import Protocol, TypeGuard

import numpy as np
from numpy.typing import NDArray

from catcheck_datasets.readers.sheet import Row, Sheet

FRAME_SOURCE = "The DataFrame (whose heading is line 1)"

_MISSING = {"nan", "None", "<NA>", "NaT"}


class DataFrame(Protocol):
    """The part of a pandas DataFrame's interface that the readers rely on."""

    @property
    def columns(self) -> Iterable[Hashable]: ...

    def to_numpy(self) -> NDArray[np.generic]: ...


def is_data_frame(value: object) -> TypeGuard[DataFrame]:
    """Whether a value has the `columns` and `to_numpy` of a DataFrame."""
    return hasattr(type(value), "columns") and hasattr(value, "to_numpy")


def has_headings(frame: DataFrame) -> bool:
    """Whether any column has a name that pandas did not make up."""
    return any(heading for heading, _ in frame_columns(frame))


def frame_columns(frame: DataFrame) -> list[tuple[str, NDArray[np.generic]]]:
    """Each column's heading and values. The index comes first, unless it only numbers the rows."""
    index = getattr(frame, "index", None)
    levels = [] if index is None else map(index.get_level_values, range(index.nlevels))
    labels = [
        (_heading(level.name), np.asarray(level))
        for level in levels
        if level.name is not None or level.dtype.kind not in "iu"
    ]
    return labels + list(zip(map(_heading, frame.columns), frame.to_numpy().T, strict=True))


def frame_sheet(frame: DataFrame) -> Sheet:
    """A DataFrame as a sheet of text cells, with its column names on line 1."""
    columns = [[heading, *map(cell_text, values)] for heading, values in frame_columns(frame)]
    rows = [Row(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 1)]
    return Sheet(FRAME_SOURCE, rows)


def cell_text(value: object) -> str:
    """A DataFrame's value as text. It is empty for a missing value, such as NaN or None."""
    text = str(value).strip()
    return "" if text in _MISSING else text


def _heading(name: object) -> str:
    """A column's name as text. It is empty where pandas made it up: 0, 1, 2 or "Unnamed: 3"."""
    if isinstance(name, tuple):
        return " ".join(filter(None, map(_heading, name)))
    is_made_up = not isinstance(name, str) or name.startswith("Unnamed: ")
    return "" if is_made_up else str(name).strip()
