"""Compared colours by name: one by one, and as CSV. Here white has Y = 100."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import TypedDict

import numpy as np

from catcheck.analysis.diff.pairs import Pairs
from catcheck.analysis.diff.tally import Picked, pick
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.study.plan import Plan
from catcheck.text.table_views import csv_chunks
from catcheck.text.tables import Table

TEXT_COLUMNS = ("illuminant", "colours", "name")
NUMBER_COLUMNS = (
    *(f"{stage}{axis}" for stage in ("", "first_", "second_") for axis in "XYZ"),
    *("delta_E", "delta_L", "delta_C", "delta_H"),
)
_ROWS_AT_ONCE = 2048  # as Python's objects they take far more room than as arrays


class ComparedColour(TypedDict):
    illuminant: str
    colours: str
    name: str
    XYZ: list[float]
    first: list[float]
    second: list[float]
    delta_E: float  # infinite if a result is not finite
    delta_L: float
    delta_C: float
    delta_H: float


class ColourTable:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._names_in = functools.cache(lambda colours: colours.colour_names())

    def _name(self, picked: Picked, row: int) -> str:
        if picked.runs:
            start, end, is_complement = (each[row] for each in picked.runs)
            return f"{'all but ' * bool(is_complement)}{start:g}-{end:g} nm"
        names, number = self._names_in(picked.colours), int(picked.numbers[row])
        return str(names[number] if len(names) else number + 1)

    def colour(self, picked: Picked, row: int) -> ComparedColour:
        lightness, chroma, hue = picked.terms[row].tolist()
        return {
            "illuminant": self._plan.lighting.lights[picked.light].name,
            "colours": picked.colours.name,
            "name": self._name(picked, row),
            "XYZ": (100 * picked.xyz[row]).tolist(),
            "first": (100 * picked.first[row]).tolist(),
            "second": (100 * picked.second[row]).tolist(),
            "delta_E": float(picked.delta_e[row]),
            "delta_L": lightness,
            "delta_C": chroma,
            "delta_H": hue,
        }

    def csv_chunks(self, chunks: Iterable[Pairs]) -> Iterator[str]:
        plan = self._plan
        names = [*plan.lighting.names, *(colours.name for colours in plan.colour_sets)]
        named = [each for each in plan.colour_sets if not isinstance(each, ArrayColours)]
        names += [name for colours in named for name in self._names_in(colours)]
        no_rows = _table([[]] * len(TEXT_COLUMNS), [[]] * len(NUMBER_COLUMNS))  # for the headings
        tables = itertools.chain([no_rows], (t for pairs in chunks for t in self._tables(pairs)))
        return csv_chunks(tables, rounded=True, names=names)

    def _tables(self, pairs: Pairs) -> Iterator[Table]:
        runs = pairs.chunk.find_runs() if pairs.chunk.find_runs else None
        labels = self._plan.lighting.lights[pairs.light].name, pairs.colours.name
        for begin in range(0, len(pairs.delta_e), _ROWS_AT_ONCE):
            places = np.arange(begin, min(begin + _ROWS_AT_ONCE, len(pairs.delta_e)))
            picked = pick(pairs, places, runs)
            names = [self._name(picked, row) for row in range(len(places))]
            xyz = 100 * np.hstack([picked.xyz, picked.first, picked.second])
            numbers = [*xyz.T, picked.delta_e, *picked.terms.T]
            yield _table([*([label] * len(places) for label in labels), names], numbers)


def _table(texts: Iterable[object], numbers: Iterable[object]) -> Table:
    arrays = [*(np.array(each, object) for each in texts), *(np.array(n, float) for n in numbers)]
    return Table.from_arrays(dict(zip(TEXT_COLUMNS + NUMBER_COLUMNS, arrays, strict=True)), ".10g")
