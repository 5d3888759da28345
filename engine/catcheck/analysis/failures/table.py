"""Batches of failing colours as the columns of a table, and as CSV."""

import functools
import itertools
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from catcheck.analysis.failures.search import Batch
from catcheck.geometry import spaces
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.study.measures import Arrays
from catcheck.study.plan import Plan
from catcheck.text.table_views import csv_chunks
from catcheck.text.tables import Table

TEXT_COLUMNS = ("illuminant", "matrix", "check", "colours", "name", "channel")
COLUMNS = (
    *("illuminant", "matrix", "check", "colours", "name", "start_nm", "end_nm", "type"),
    *("X", "Y", "Z", "L", "a", "b", "channel", "value", "delta_E"),
    *("adapted_X", "adapted_Y", "adapted_Z"),
)


class FailureTable:
    """Turns the batches of one plan into `COLUMNS`.

    XYZ has white at Y = 100, and CIELAB is that of the colour under its own light. A number that
    does not apply is NaN, as are CIELAB and `delta_E` for a set whose scale is not known.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._names_in = functools.cache(lambda colours: colours.colour_names())

    def columns(self, batch: Batch) -> Arrays:
        """An array for each of `COLUMNS`, with an entry for each colour of the batch."""
        plan, count = self._plan, len(batch.values)
        transform, check = plan.transforms[batch.matrix], plan.checks[batch.check]
        conditions = plan.conditions(batch.light)
        names, blank = self._names_in(batch.colours), np.full(count, np.nan)
        before, after, white = check.clipping(transform, conditions, batch.xyz)
        light = plan.lighting.lights[batch.light]
        labels = light.name, transform.name, check.name, batch.colours.name
        lab = spaces.convert(100 * batch.xyz, conditions.white, "Lab").T
        difference = spaces.difference(100 * before, 100 * after, white, "ciede2000")
        if not batch.colours.is_scale_known:
            lab, difference = np.array([blank, blank, blank]), blank
        values = [
            *(_repeated(label, count) for label in labels),
            np.array([names[k] for k in batch.indices.tolist()], object)
            if len(names)
            else _repeated("", count),
            *((batch.runs.start_nm, batch.runs.end_nm) if batch.runs else (blank, blank)),
            1.0 + batch.runs.complement if batch.runs else blank,
            *(100 * batch.xyz.T),
            *lab,
            batch.channels.astype(object),
            batch.values,
            difference,
            *(100 * transform.adapt(batch.xyz, check.own_conditions(conditions)).T),
        ]
        return dict(zip(COLUMNS, values, strict=True))

    def joined(self, batches: Iterable[Batch]) -> Arrays:
        """The columns of several batches, end to end. With no batch they are empty."""
        parts = list(map(self.columns, batches))
        return {
            name: np.concatenate(
                [np.empty(0, object if name in TEXT_COLUMNS else float), *(p[name] for p in parts)]
            )
            for name in COLUMNS
        }

    def csv_chunks(self, batches: Iterable[Batch]) -> Iterator[str]:
        """The text of the CSV file, in pieces. Only one batch is in memory at a time."""
        plan = self._plan
        names = [*plan.lighting.names, *plan.transforms.names, *plan.options["colours"]]
        named = [each for each in plan.colour_sets if not isinstance(each, ArrayColours)]
        names += [name for colours in named for name in self._names_in(colours)]
        no_rows = self.joined([])  # so that a file with no failure still has its headings
        tables = map(as_table, itertools.chain([no_rows], map(self.columns, batches)))
        return csv_chunks(tables, rounded=True, names=names)


def _repeated(text: str, count: int) -> NDArray[np.object_]:
    """An array of `count` times the same text, which is stored only once."""
    return np.broadcast_to(np.array(text, object), count)


def as_table(columns: Arrays) -> Table:
    """A `FailureTable`'s columns as a table whose numbers have ten significant digits."""
    return Table.from_arrays(columns, ".10g", counts=["type"])
