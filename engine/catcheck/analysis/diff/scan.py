"""One pass over the colours of a comparison, which never holds them all.

It gives a row of statistics for each light and set, the worst colours, and the text of a CSV file.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.diff.pairs import Pairs, TransformPair
from catcheck.model.colour_sets.base import Chunk, ColourSet, Runs
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.study.plan import Plan
from catcheck.text.progress import progress_bar
from catcheck.text.table_views import csv_chunks
from catcheck.text.tables import Table
from catcheck_datasets.arrays import Floats, Integers

PERCENTILE = 95
NEGLIGIBLE = 1e-9  # a ΔE that is only the rounding of the arithmetic
TEXT_COLUMNS = ("illuminant", "colours", "name")
NUMBER_COLUMNS = (
    *(f"{stage}{axis}" for stage in ("", "first_", "second_") for axis in "XYZ"),
    *("delta_E", "delta_L", "delta_C", "delta_H"),
)
_ROWS_AT_ONCE = 2048  # as Python's objects they take far more room than as arrays


class Picked(NamedTuple):
    """Some colours of one set under one light. White has Y = 1."""

    light: int
    colours: ColourSet
    indices: Integers  # in the set
    runs: Runs | None
    xyz: Floats
    first: Floats
    second: Floats
    delta_e: Floats
    terms: Floats  # (colours, 3)


def pick(pairs: Pairs, indices: Integers, runs: Runs | None = None) -> Picked:
    """The colours at these indices of a chunk, with their results and differences.

    `runs` are the wavelength runs of the whole chunk, if the caller has found them already.
    """
    if runs is None and pairs.chunk.find_runs:
        runs = pairs.chunk.find_runs()
    return Picked(
        pairs.light,
        pairs.colours,
        pairs.start + indices,
        runs and Runs._make(each[indices] for each in runs),
        pairs.chunk.xyz[indices],
        pairs.first.at(indices),
        pairs.second.at(indices),
        pairs.delta_e[indices],
        pairs.terms[:, indices].T,
    )


class ChunkSummary(NamedTuple):
    """What one chunk adds to the statistics of its light and set."""

    pairs: Pairs
    sums: Floats  # of ΔE, and of the squares of its three terms
    counts: Integers  # of all colours, those over 1, those over the limit, and those not finite
    worst: Picked  # from the largest down; of equal ones, the first come first


def summarise(pairs: Pairs, limit: float, top: int) -> ChunkSummary:
    """Reduce a compared chunk to its sums, its counts and its `top` worst colours.

    The sums are of ΔE00 and of the squares of its three terms. The counts are of all colours, and
    of those whose ΔE00 is over 1, over `limit` and infinite.
    """
    delta_e = pairs.delta_e
    with np.errstate(over="ignore"):
        sums = [delta_e.sum(), *(np.square(term).sum() for term in pairs.terms)]
    flags = delta_e > 1, delta_e > limit, delta_e == np.inf
    counts = [len(delta_e), *map(np.count_nonzero, flags)]
    return ChunkSummary(
        pairs, np.array(sums), np.array(counts), pick(pairs, _worst_indices(pairs, top))
    )


def _worst_indices(pairs: Pairs, top: int) -> Integers:
    """The indices of a chunk's `top` worst colours, from the largest ΔE down.

    A colour that fills many pixels counts once, so the search widens until it has enough.
    """
    delta_e, count = pairs.delta_e, top
    while True:
        count = min(count, len(delta_e))
        indices = np.flatnonzero(delta_e >= np.partition(delta_e, -count)[-count])
        indices = indices[np.argsort(-delta_e[indices], kind="stable")]
        xyz = pairs.chunk.xyz[indices]
        different = indices[np.append(True, (xyz[1:] != xyz[:-1]).any(axis=1))]
        if len(different) >= top or len(indices) == len(delta_e):
            return different[:top]
        count = 16 * len(indices)


class UpperTail:
    """Keeps enough of the largest of up to `maximum_count` values for an exact `PERCENTILE`."""

    def __init__(self, maximum_count: float) -> None:
        self._capacity = maximum_count * (100 - PERCENTILE) / 100 + 3
        self._kept: list[Floats] = []
        self._held, self._seen, self._cutoff = 0, 0, -np.inf

    def add(self, values: Floats) -> None:
        """Count these values, and keep those that could lie in the tail."""
        self._kept.append(values.compress(values > self._cutoff))
        self._held += len(self._kept[-1])
        self._seen += len(values)
        if self._held > 2 * self._capacity:
            largest = self._largest(int(self._capacity))
            self._kept, self._held, self._cutoff = [largest], len(largest), largest[0]

    def _largest(self, count: int) -> Floats:
        """The `count` largest values. The least of them comes first, and the rest in no order."""
        values = np.concatenate(self._kept)
        values.partition(-count)
        return values[-count:]

    def percentile(self) -> float:
        """The percentile of all values added, interpolated linearly as by NumPy's default."""
        fraction, index = math.modf((self._seen - 1) * (PERCENTILE / 100))
        largest = self._largest(self._seen - int(index))
        below, above = largest[0], largest[1:].min() if len(largest) > 1 else largest[0]
        return float(below + fraction * (above - below))


class Tally:
    """The running totals of one set under one light.

    Chunks are added in order, so no sum depends on the number of threads.
    """

    def __init__(self, maximum_count: float) -> None:
        self.sums, self.counts = np.zeros(4), np.zeros(4, np.int64)
        self.tail = UpperTail(maximum_count)
        self.worst: Picked | None = None

    def add(self, part: ChunkSummary) -> None:
        """Add the next chunk's sums, counts and largest ΔE, and keep the worst colour so far."""
        self.sums += part.sums
        self.counts += part.counts
        self.tail.add(part.pairs.delta_e)
        if self.worst is None or part.worst.delta_e[0] > self.worst.delta_e[0]:
            self.worst = part.worst


class ComparedColour(TypedDict):
    """One colour's `XYZ` under its light and its two results, all with white at Y = 100.

    `colours` is the name of its set. `delta_E` is CIEDE2000, and the other three are its weighted
    terms for lightness, chroma and hue, as `second` less `first`.
    """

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
    """Gives the compared colours of one plan their names, one by one or as CSV."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._names_in = functools.cache(lambda colours: colours.colour_names())

    def _name(self, picked: Picked, row: int) -> str:
        """A colour's band of wavelengths, or its name, or else its number in the set from 1."""
        if picked.runs:
            start, end, is_complement = (each[row] for each in picked.runs)
            band = f"{start:g}-{end:g} nm"
            return f"all but {band}" if is_complement else band
        names, index = self._names_in(picked.colours), int(picked.indices[row])
        return str(names[index] if len(names) else index + 1)

    def colour(self, picked: Picked, row: int) -> ComparedColour:
        """The record of one of the picked colours, by its index, with white at Y = 100."""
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
        """The text of a CSV file with a row for each colour, in pieces."""
        plan = self._plan
        names = [*plan.lighting.names, *(colours.name for colours in plan.colour_sets)]
        named = [each for each in plan.colour_sets if not isinstance(each, ArrayColours)]
        names += [name for colours in named for name in self._names_in(colours)]
        no_rows = _table([[]] * len(TEXT_COLUMNS), [[]] * len(NUMBER_COLUMNS))  # for the headings
        tables = itertools.chain([no_rows], (t for pairs in chunks for t in self._tables(pairs)))
        return csv_chunks(tables, rounded=True, names=names)

    def _tables(self, pairs: Pairs) -> Iterator[Table]:
        """The CSV rows of one chunk, in tables of at most `_ROWS_AT_ONCE` rows."""
        runs = pairs.chunk.find_runs() if pairs.chunk.find_runs else None
        labels = self._plan.lighting.lights[pairs.light].name, pairs.colours.name
        for start in range(0, len(pairs.delta_e), _ROWS_AT_ONCE):
            indices = np.arange(start, min(start + _ROWS_AT_ONCE, len(pairs.delta_e)))
            picked = pick(pairs, indices, runs)
            names = [self._name(picked, row) for row in range(len(indices))]
            xyz = 100 * np.hstack([picked.xyz, picked.first, picked.second])
            numbers = [*xyz.T, picked.delta_e, *picked.terms.T]
            yield _table([*([label] * len(indices) for label in labels), names], numbers)


def _table(texts: Iterable[object], numbers: Iterable[object]) -> Table:
    """A table from the values of each of `TEXT_COLUMNS` and of each of `NUMBER_COLUMNS`."""
    arrays = [*(np.array(each, object) for each in texts), *(np.array(n, float) for n in numbers)]
    return Table.from_arrays(dict(zip(TEXT_COLUMNS + NUMBER_COLUMNS, arrays, strict=True)), ".10g")


class Row(TypedDict):
    """The statistics of CIEDE2000 for one set under one light.

    `white` is the difference for the light's own white. The three percentages are shares of the
    summed squares of the formula's terms. They, `mean`, `p95` and `largest` are None if the set is
    empty or a result is not finite.
    """

    illuminant: str
    colours: str
    tested: int
    mean: float | None
    p95: float | None
    largest: float | None
    over_1: int
    over_limit: int | None
    non_finite_output: int
    white: float | None
    lightness_percent: float | None
    chroma_percent: float | None
    hue_percent: float | None
    worst: ComparedColour | None


class Scan:
    """One pass over all lights and sets. Exhaust `chunks`, and then ask for `rows` and `worst`."""

    def __init__(self, transform_pair: TransformPair, limit: float | None, top: int) -> None:
        self.table = ColourTable(transform_pair.plan)
        self._transform_pair, self._limit, self._top = transform_pair, limit, top
        self._rows: dict[tuple[int, ColourSet], Row] = {}
        self._worst: dict[object, tuple[float, Picked, int]] = {}  # by light, set and XYZ

    def chunks(self, progress: bool) -> Iterator[Pairs]:
        """Compare each chunk and add it to the statistics. It is yielded for a caller to write."""
        plan, lights = self._transform_pair.plan, self._transform_pair.defined_lights
        limit = math.inf if self._limit is None else self._limit
        summary = functools.partial(summarise, limit=limit, top=max(self._top, 1))
        parts = self._transform_pair.stream(summary, lights, plan.colour_sets)
        total = len(lights) * sum(colours.size(plan.sampling) for colours in plan.colour_sets)
        with progress_bar(progress, total, "colours") as advance:
            for (light, colours), group in itertools.groupby(parts, lambda part: part.pairs[:2]):
                # The size of a set with planes is only an estimate.
                tally = Tally(math.inf if colours.has_planes else colours.size(plan.sampling))
                for part in group:
                    tally.add(part)
                    self._keep_worst(part.worst)
                    advance(len(part.pairs.delta_e))
                    yield part.pairs
                self._rows[light, colours] = self._row(light, colours, tally)

    def rows(self) -> list[Row]:
        """A row for each set under each light for which both results are defined."""
        return [
            self._rows.get((light, colours)) or self._row(light, colours, Tally(0))
            for light in self._transform_pair.defined_lights
            for colours in self._transform_pair.plan.colour_sets
        ]

    def worst(self) -> list[ComparedColour]:
        """The `top` colours that differ most, from the largest ΔE down."""
        return [self.table.colour(picked, row) for _, picked, row in self._worst.values()]

    def _keep_worst(self, picked: Picked) -> None:
        """Merge a chunk's worst colours with those so far, without repeating a colour."""
        for row, value in enumerate(picked.delta_e.tolist()):
            colour = picked.light, picked.colours, picked.xyz[row].tobytes()
            self._worst.setdefault(colour, (value, picked, row))
        ranked = sorted(self._worst.items(), key=lambda item: -item[1][0])
        self._worst = dict(ranked[: self._top])

    def _row(self, light: int, colours: ColourSet, tally: Tally) -> Row:
        """The `Row` of CIEDE2000 statistics for one set under one light, from its totals.

        `light` is an index in the plan. An empty tally gives a row with nothing tested.
        """
        tested, over_1, over_limit, not_finite = tally.counts.tolist()
        total, *squares = tally.sums.tolist()
        worst = None if tally.worst is None else self.table.colour(tally.worst, 0)
        largest = worst["delta_E"] if worst and not not_finite else None
        lightness, chroma, hue = (
            100 * square / sum(squares) if (largest or 0) > NEGLIGIBLE else None
            for square in squares
        )
        whites = Chunk(self._transform_pair.plan.lighting.whites[light, None])
        white = float(self._transform_pair.pairs(light, colours, 0, whites).delta_e[0])
        return {
            "illuminant": self._transform_pair.plan.lighting.lights[light].name,
            "colours": colours.name,
            "tested": tested,
            "mean": None if largest is None else total / tested,
            "p95": None if largest is None else tally.tail.percentile(),
            "largest": largest,
            "over_1": over_1,
            "over_limit": None if self._limit is None else over_limit,
            "non_finite_output": not_finite,
            "white": white if math.isfinite(white) else None,
            "lightness_percent": lightness,
            "chroma_percent": chroma,
            "hue_percent": hue,
            "worst": worst,
        }
