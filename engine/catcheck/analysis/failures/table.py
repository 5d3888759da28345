"""A batch of failing colours as the columns of a table, and as CSV."""

import csv
import functools
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from catcheck.analysis.failures.batches import Batch
from catcheck.geometry import spaces
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.study.measures import Arrays
from catcheck.study.plan import Plan
from catcheck.text.wording import as_spreadsheet_text, utf8_mark

TEXT_COLUMNS = ("illuminant", "matrix", "check", "colours", "name", "channel")
COLUMNS = (
    *("illuminant", "matrix", "check", "colours", "name", "start_nm", "end_nm", "type"),
    *("X", "Y", "Z", "L", "a", "b", "channel", "value", "delta_E"),
    *("adapted_X", "adapted_Y", "adapted_Z"),
)
_ROWS_AT_ONCE = 2048  # as Python's objects they take far more room than as arrays


class FailureTable:
    """XYZ has white at Y = 100, and CIELAB is that of the colour under its own light."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._names_in = functools.cache(lambda colours: colours.colour_names())

    def columns(self, batch: Batch) -> Arrays:
        plan, count = self._plan, len(batch.values)
        transform, check = plan.transforms[batch.matrix], plan.checks[batch.check]
        conditions = plan.conditions(batch.light)
        names, blank = self._names_in(batch.colours), np.full(count, np.nan)
        before, after, white = check.clipping(transform, conditions, batch.xyz)
        labels = (
            plan.lighting.lights[batch.light].name,
            transform.name,
            check.name,
            batch.colours.name,
        )
        values = [
            *(np.full(count, label, object) for label in labels),
            np.array([names[k] for k in batch.numbers.tolist()], object)
            if len(names)
            else np.full(count, "", object),
            *((batch.runs.start_nm, batch.runs.end_nm) if batch.runs else (blank, blank)),
            1.0 + batch.runs.complement if batch.runs else blank,
            *(100 * batch.xyz.T),
            *spaces.convert(100 * batch.xyz, conditions.white, "Lab").T,
            batch.channels.astype(object),
            batch.values,
            spaces.difference(100 * before, 100 * after, white, "ciede2000"),
            *(100 * transform.adapt(batch.xyz, check.own_conditions(conditions)).T),
        ]
        return dict(zip(COLUMNS, values, strict=True))

    def joined(self, batches: Iterable[Batch]) -> Arrays:
        parts = list(map(self.columns, batches))
        return {
            name: np.concatenate(
                [np.empty(0, object if name in TEXT_COLUMNS else float), *(p[name] for p in parts)]
            )
            for name in COLUMNS
        }

    def csv_chunks(self, batches: Iterable[Batch]) -> Iterator[str]:
        plan = self._plan
        names = [*plan.lighting.names, *plan.transforms.names, *plan.options["colours"]]
        named = [each for each in plan.colour_sets if not isinstance(each, ArrayColours)]
        names += [name for colours in named for name in self._names_in(colours)]
        yield utf8_mark("".join(names)) + ",".join(COLUMNS) + "\r\n"
        for batch in batches:
            for begin in range(0, len(batch.values), _ROWS_AT_ONCE):
                yield _csv_rows(self.columns(batch.take(slice(begin, begin + _ROWS_AT_ONCE))))


def _csv_rows(columns: Arrays) -> str:
    """One `%` formats a whole row, which is several times as quick as the csv module."""
    formats: list[str] = []
    cells: list[Sequence[Any]] = []
    for values in columns.values():
        if values.dtype == object:
            quoted = {text: _quoted(text) for text in set(values.tolist())}
            formats.append("%s")
            cells.append([quoted[text] for text in values.tolist()])
        elif np.isnan(values).all():
            formats.append("")
        else:
            formats.append("%.10g")
            cells.append(values.tolist())
    row = ",".join(formats) + "\r\n"
    return "".join([row % values for values in zip(*cells, strict=True)])


def _quoted(text: str) -> str:
    cell = io.StringIO()
    csv.writer(cell).writerow([as_spreadsheet_text(text)])
    return cell.getvalue().removesuffix("\r\n") if text else ""
