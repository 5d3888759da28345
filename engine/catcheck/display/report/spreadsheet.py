"""Tidy rows as CSV."""

import csv
import io
from collections.abc import Iterator

import numpy as np

from catcheck.study.results import Results
from catcheck.study.tidy import tidy_columns

ROWS_AT_ONCE = 200_000


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. An apostrophe marks it as text."""
    return f"'{name}" if name.lstrip()[:1] in tuple("=+-@") else name


def csv_chunks(results: Results, planes: bool) -> Iterator[str]:
    plan = results._plan
    names = [*plan.lighting.names, *plan.matrices.names, *plan.options["colours"]]
    if not "".join(names).isascii():
        yield "\ufeff"  # without this mark, Excel does not read UTF-8
    safe = {name: _as_text(name) for name in names}
    per_light = len(plan.matrices) * len(plan.checks) * (len(plan.lightness) if planes else 1)
    lights = max(1, ROWS_AT_ONCE // per_light)
    for begin in range(0, len(results.done), lights):
        columns = tidy_columns(
            plan, results.arrays, results.done, planes, slice(begin, begin + lights)
        )
        cells = [
            [safe.get(cell, cell) for cell in values]
            if values.dtype == object
            else _numbers(values)
            for values in columns.values()
        ]
        text = io.StringIO()
        csv.writer(text).writerows([*([] if begin else [columns]), *zip(*cells, strict=True)])
        yield text.getvalue()


def _numbers(values: np.ndarray) -> list[str]:
    return ["" if value != value else f"{value:.15g}" for value in values.tolist()]
