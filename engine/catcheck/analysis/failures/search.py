"""Find the negative colours of a finished study again: all of them, or just the lowest.

A study keeps only counts and lowest values. These say under which lights and in which sets to look,
and the colours are then made again, a bounded number at a time.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

import catcheck_kernels as kernels
from catcheck.geometry.grid import Sampling
from catcheck.model.colour_sets.base import ColourSet, Runs
from catcheck.model.transforms.base import LinearTransform
from catcheck.model.transforms.function import naming_the_light
from catcheck.study.cell import Cell
from catcheck_datasets.arrays import Flags, Floats, Integers

APART = 0.05  # in u′v′: colours of one matrix and set that lie closer are neighbours
_MAXIMUM_CANDIDATES = 5_000  # that `_Distinct` keeps when it prunes
_ROUNDING = 1e-9  # far more than the study's lowest value can lie above a colour's own


class Batch(NamedTuple):
    """Some colours of one set that fail one test under one light. White has Y = 1."""

    order: int  # light * number of sets + set, which is the order of `negative_batches`
    light: int  # like `matrix` and `check`, an index in the plan
    matrix: int
    check: int
    colours: ColourSet
    indices: Integers  # each colour's index in its set
    xyz: Floats
    runs: Runs | None
    values: Floats  # how far each fails, with white at Y = 100
    channels: NDArray[np.str_]

    def take(self, chosen: Flags | Integers) -> "Batch":
        """The batch with only some of its colours, chosen by a mask or by indices."""
        return self._replace(
            indices=self.indices[chosen],
            xyz=self.xyz[chosen],
            runs=self.runs and Runs._make(each[chosen] for each in self.runs),
            values=self.values[chosen],
            channels=self.channels[chosen],
        )


class Search(Protocol):
    """What `lowest_batches` asks of its caller, to skip colours that cannot be among the lowest."""

    def has_enough_below(self, bound: float) -> bool:
        """Whether all the colours wanted have been found, with values below `bound`."""

    def may_want(self, xyz: Floats, values: Floats) -> Flags:
        """A mask of the colours that could be wanted. `values` is NaN for those that pass."""


def negative_batches(cell: Cell) -> Iterator[Batch]:
    """Yield every negative colour of a cell in batches, light by light and then set by set."""
    for order in range(len(cell.done) * len(cell.plan.colour_sets)):
        yield from _batches_of(cell, order)


def lowest_batches(cell: Cell, search: Search) -> Iterator[Batch]:
    """The colours that a search may want, beginning with the light and set that go lowest.

    The caller adds each batch to the search, and the batches end once that has enough.
    """
    bounds = np.column_stack([_lower_bounds(cell, each) for each in cell.plan.colour_sets]).ravel()
    for order in np.argsort(bounds, kind="stable").tolist():
        if bounds[order] == np.inf or search.has_enough_below(bounds[order]):
            return
        yield from _batches_of(cell, order, search)


def _lower_bounds(cell: Cell, colours: ColourSet) -> Floats:
    """For each light, a value that no failing colour goes below. Infinite if none fails."""
    negative, lowest = cell.negative(colours), cell.lowest(colours)
    assert negative is not None and lowest is not None  # the study has just been run
    bounds = np.where(np.isfinite(lowest), lowest, -np.inf)  # for a model, the study knows of none
    bounds -= _ROUNDING * (1 + np.abs(bounds))
    return bounds.min(axis=(1, 2), where=negative > 0, initial=np.inf)


def _batches_of(cell: Cell, order: int, search: Search | None = None) -> Iterator[Batch]:
    """The negative colours of one light and set: a batch for each chunk and test that has some.

    `order` is as in `Batch`. With a `search`, linear tests give only the colours that it may want.
    """
    plan = cell.plan
    light, set_index = divmod(order, len(plan.colour_sets))
    colours = plan.colour_sets[set_index]
    negative = cell.negative(colours)
    assert negative is not None  # the study has just been run
    if not (tests := np.argwhere(negative[light]).tolist()):
        return
    conditions, seen = cell.conditions(light), 0
    sampling = _planes_with_negatives(cell, light, colours, negative[light])
    for chunk in colours.chunks(plan.lighting.lights[light], sampling):
        runs = chunk.find_runs and chunk.find_runs()
        for matrix, check_index in tests:
            transform, check = plan.transforms[matrix], plan.checks[check_index]
            if check.is_linear and isinstance(transform, LinearTransform):
                rows, threshold = check.rows(transform, conditions), check.threshold(conditions)
                values = kernels.failing_depths(chunk.xyz.T, rows, threshold)
                wanted = search.may_want(chunk.xyz, values) if search else ~np.isnan(values)
                failing = np.flatnonzero(wanted)
                responses = check.responses(transform, conditions, chunk.xyz[failing])
            else:
                with naming_the_light(plan.lighting.lights[light].name):
                    responses = check.responses(transform, conditions, chunk.xyz)
                failing = np.flatnonzero(check.negative(responses, conditions))
                responses = responses[failing]
            if len(failing):
                values, channels = check.depth(responses, conditions)
                yield Batch(
                    order,
                    light,
                    matrix,
                    check_index,
                    colours,
                    indices=seen + failing,
                    xyz=chunk.xyz[failing],
                    runs=runs and Runs._make(each[failing] for each in runs),
                    values=np.where(np.isnan(values), -np.inf, values),  # no result is the worst
                    channels=channels,
                )
        seen += len(chunk.xyz)


def _planes_with_negatives(
    cell: Cell, light: int, colours: ColourSet, negative: Integers
) -> Sampling:
    """The plan's sampling, less any planes of lightness known to have no negative colour."""
    sampling, failed = cell.plan.sampling, cell.failed_by_plane(colours, light)
    # Only `failed` is kept by plane, so planes can be skipped only if it equals `negative`.
    if colours.has_planes and np.array_equal(failed.sum(axis=-1), negative):
        return sampling.on_planes(np.compress(failed.any(axis=(0, 1)), sampling.lightness).tolist())
    return sampling


class Lowest:
    """A `Search` for the `count` lowest colours, and for the `count` lowest that are well apart.

    `deepest` keeps the former and `distinct` the latter. Of equal colours, the first in
    `negative_batches` wins, in whatever order they are added.
    """

    def __init__(self, count: int) -> None:
        self.deepest, self.distinct = _Deepest(count), _Distinct(count)

    def add(self, batch: Batch) -> None:
        """Offer a batch to both lists."""
        self.deepest.add(batch)
        self.distinct.add(batch)

    def has_enough_below(self, bound: float) -> bool:
        return self.deepest.has_enough_below(bound) and self.distinct.has_enough_below(bound)

    def may_want(self, xyz: Floats, values: Floats) -> Flags:
        wanted = values <= self.deepest.cutoff
        wanted[kernels.lowest_by_square(xyz.T, values)[1]] = True
        return wanted


class _Deepest:
    """Keeps the `count` lowest of the colours added. None above `cutoff` can be among them."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._kept: list[Batch] = []
        self.cutoff = np.inf

    def add(self, batch: Batch) -> None:
        """Keep those of a batch's colours that may be among the lowest, and tighten `cutoff`."""
        if self._count and (lower := batch.values <= self.cutoff).any():
            self._kept.append(batch.take(lower))
            if len(self._values()) > 2 * self._count:
                self._kept = self.batches()
                self.cutoff = self._values().max()

    def has_enough_below(self, bound: float) -> bool:
        """Whether at least `count` of the colours kept have values below `bound`."""
        return bool(np.count_nonzero(self._values() < bound) >= self._count)

    def batches(self) -> list[Batch]:
        """The lowest colours so far, in the order of `negative_batches`."""
        self._kept.sort(key=lambda batch: batch.order)
        values = self._values()
        chosen = np.zeros(len(values), bool)
        chosen[np.argsort(values, kind="stable")[: self._count]] = True
        ends = np.cumsum([len(each.values) for each in self._kept])
        parts = zip(self._kept, np.split(chosen, ends), strict=False)
        return [batch.take(part) for batch, part in parts if part.any()]

    def _values(self) -> Floats:
        """The failing values of all the colours kept, in one flat array."""
        return np.concatenate([np.empty(0), *(each.values for each in self._kept)])


def _chromaticity(x: float, y: float, z: float) -> tuple[float, float]:
    """The u′ and v′ of an XYZ, with magnitudes in the denominator so that they stay bounded."""
    total = abs(x) + 15 * abs(y) + 3 * abs(z) or 1
    return 4 * x / total, 9 * y / total


class _Candidate(NamedTuple):
    """The lowest colour so far in one square of the chromaticity diagram, and its u′v′."""

    rank: tuple[float, int]  # its value, and its batch's order
    point: tuple[float, float]
    colour: Batch


class _Distinct:
    """Keeps the lowest colour in each square of the u′v′ diagram, to choose `count` from."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._lowest: dict[tuple[int, str, int], _Candidate] = {}  # by matrix, set and square

    def add(self, batch: Batch) -> None:
        """Keep each colour of a batch that is the lowest so far in its square of u′v′.

        Each matrix and set has its own squares. If too many are held, only the lowest remain.
        """
        squares, rows = kernels.lowest_by_square(batch.xyz.T, batch.values)
        for square, row in zip(squares.tolist(), rows.tolist(), strict=True):
            key = batch.matrix, batch.colours.name, square
            rank = float(batch.values[row]), batch.order
            if key not in self._lowest or rank < self._lowest[key].rank:
                point = _chromaticity(*batch.xyz[row].tolist())
                self._lowest[key] = _Candidate(rank, point, batch.take(np.array([row])))
        if len(self._lowest) > 2 * _MAXIMUM_CANDIDATES:
            ranked = sorted(self._lowest.items(), key=lambda item: item[1].rank)
            self._lowest = dict(ranked[:_MAXIMUM_CANDIDATES])

    def has_enough_below(self, bound: float) -> bool:
        """Whether `count` colours that are well apart are held, all with values below `bound`."""
        return sum(each.values[0] < bound for each in self.batches()) == self._count

    def batches(self) -> list[Batch]:
        """Up to `count` batches of one colour each, from the lowest up.

        Those of the same matrix and set are at least `APART` from each other in u′v′.
        """
        chosen: list[Batch] = []
        taken: dict[tuple[int, str], list[tuple[float, float]]] = {}
        for _, point, colour in sorted(self._lowest.values(), key=lambda each: each.rank):
            if len(chosen) == self._count:
                break
            others = taken.setdefault((colour.matrix, colour.colours.name), [])
            if all(math.dist(point, other) >= APART for other in others):
                others.append(point)
                chosen.append(colour)
        return chosen
