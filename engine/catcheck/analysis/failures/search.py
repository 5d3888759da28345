"""Find the negative colours of a finished study again: all of them, or just the lowest."""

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

# Find the negative colours of a finished study again, a bounded number at a time.

_ROUNDING = 1e-9  # far more than the study's lowest value can lie above a colour's own


class Batch(NamedTuple):
    """Some colours of one set that fail one test under one light. White has Y = 1."""

    turn: int  # the place of its light and set, in the order of `negative_batches`
    light: int  # like `matrix` and `check`, a place in the plan
    matrix: int
    check: int
    colours: ColourSet
    numbers: Integers  # each colour's place in its set
    xyz: Floats
    runs: Runs | None
    values: Floats  # how far each fails, with white at Y = 100
    channels: NDArray[np.str_]

    def take(self, chosen: Flags | Integers) -> "Batch":
        return self._replace(
            numbers=self.numbers[chosen],
            xyz=self.xyz[chosen],
            runs=self.runs and Runs._make(each[chosen] for each in self.runs),
            values=self.values[chosen],
            channels=self.channels[chosen],
        )


class Search(Protocol):
    """Whoever wants only the lowest colours."""

    def has_enough_below(self, floor: float) -> bool: ...

    def may_want(self, xyz: Floats, values: Floats) -> Flags:
        """Which of some colours are worth a closer look. The value of one that passes is NaN."""


def negative_batches(cell: Cell) -> Iterator[Batch]:
    """All of them, light by light. The counts say where there is no need to look."""
    for turn in range(len(cell.done) * len(cell.plan.colour_sets)):
        yield from _batches_of(cell, turn)


def lowest_batches(cell: Cell, search: Search) -> Iterator[Batch]:
    """Those that a search may want, beginning with the light and set that go lowest."""
    floors = np.column_stack([_floors(cell, each) for each in cell.plan.colour_sets]).ravel()
    for turn in np.argsort(floors, kind="stable").tolist():
        if floors[turn] == np.inf or search.has_enough_below(floors[turn]):
            return
        yield from _batches_of(cell, turn, search)


def _floors(cell: Cell, colours: ColourSet) -> Floats:
    """For each light, a value that no failing colour goes below. Infinite if none fails."""
    negative, lowest = cell.negative(colours), cell.lowest(colours)
    assert negative is not None and lowest is not None  # the study has just been run
    floors = np.where(np.isfinite(lowest), lowest, -np.inf)  # for a model, the study knows of none
    floors -= _ROUNDING * (1 + np.abs(floors))
    return floors.min(axis=(1, 2), where=negative > 0, initial=np.inf)


def _batches_of(cell: Cell, turn: int, search: Search | None = None) -> Iterator[Batch]:
    plan = cell.plan
    light, set_place = divmod(turn, len(plan.colour_sets))
    colours = plan.colour_sets[set_place]
    negative = cell.negative(colours)
    assert negative is not None  # the study has just been run
    if not (tests := np.argwhere(negative[light]).tolist()):
        return
    conditions, seen = cell.conditions(light), 0
    sampling = _planes_with_negatives(cell, light, colours, negative[light])
    for chunk in colours.chunks(plan.lighting.lights[light], sampling):
        runs = chunk.find_runs and chunk.find_runs()
        for matrix, place in tests:
            transform, check = plan.transforms[matrix], plan.checks[place]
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
                    turn,
                    light,
                    matrix,
                    place,
                    colours,
                    numbers=seen + failing,
                    xyz=chunk.xyz[failing],
                    runs=runs and Runs._make(each[failing] for each in runs),
                    values=np.where(np.isnan(values), -np.inf, values),  # no result is the worst
                    channels=channels,
                )
        seen += len(chunk.xyz)


def _planes_with_negatives(
    cell: Cell, light: int, colours: ColourSet, negative: Integers
) -> Sampling:
    sampling, failed = cell.plan.sampling, cell.failed_by_plane(colours)[light]
    # Only `failed` is kept by plane, so it shows the way only where it equals `negative`.
    if colours.has_planes and np.array_equal(failed.sum(axis=-1), negative):
        return sampling.on_planes(np.compress(failed.any(axis=(0, 1)), sampling.lightness).tolist())
    return sampling


# Keep the lowest failing colours: the very lowest, and the lowest that differ from each other.
#
# Of equal colours the first in `negative_batches` wins, in whatever order they are shown.

APART = 0.05  # in u′v′: colours of one matrix and set that lie closer are neighbours
_MAXIMUM_CANDIDATES = 5_000


class Lowest:
    """The search for both lists."""

    def __init__(self, count: int) -> None:
        self.deepest, self.variety = _Deepest(count), _Variety(count)

    def add(self, batch: Batch) -> None:
        self.deepest.add(batch)
        self.variety.add(batch)

    def has_enough_below(self, floor: float) -> bool:
        return self.deepest.has_enough_below(floor) and self.variety.has_enough_below(floor)

    def may_want(self, xyz: Floats, values: Floats) -> Flags:
        wanted = values <= self.deepest.cutoff
        wanted[kernels.lowest_by_square(xyz.T, values)[1]] = True
        return wanted


class _Deepest:
    """Keeps the lowest few of all the colours that it is shown."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._kept: list[Batch] = []
        self.cutoff = np.inf

    def add(self, batch: Batch) -> None:
        if self._count and (lower := batch.values <= self.cutoff).any():
            self._kept.append(batch.take(lower))
            if len(self._values()) > 2 * self._count:
                self._kept = self.batches()
                self.cutoff = self._values().max()

    def has_enough_below(self, floor: float) -> bool:
        return bool(np.count_nonzero(self._values() < floor) >= self._count)

    def batches(self) -> list[Batch]:
        self._kept.sort(key=lambda batch: batch.turn)
        values = self._values()
        chosen = np.zeros(len(values), bool)
        chosen[np.argsort(values, kind="stable")[: self._count]] = True
        ends = np.cumsum([len(each.values) for each in self._kept])
        parts = zip(self._kept, np.split(chosen, ends), strict=False)
        return [batch.take(part) for batch, part in parts if part.any()]

    def _values(self) -> Floats:
        return np.concatenate([np.empty(0), *(each.values for each in self._kept)])


def _chromaticity(x: float, y: float, z: float) -> tuple[float, float]:
    """u′ and v′. They stay bounded for imaginary colours too."""
    total = abs(x) + 15 * abs(y) + 3 * abs(z) or 1
    return 4 * x / total, 9 * y / total


class _Candidate(NamedTuple):
    rank: tuple[float, int]  # its value, and its batch's turn
    point: tuple[float, float]
    colour: Batch


class _Variety:
    """Keeps the lowest colour of each part of the chromaticity diagram, to choose a few from."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._lowest: dict[tuple[int, str, int], _Candidate] = {}  # by matrix, set and square

    def add(self, batch: Batch) -> None:
        squares, rows = kernels.lowest_by_square(batch.xyz.T, batch.values)
        for square, row in zip(squares.tolist(), rows.tolist(), strict=True):
            key = batch.matrix, batch.colours.name, square
            rank = float(batch.values[row]), batch.turn
            if key not in self._lowest or rank < self._lowest[key].rank:
                point = _chromaticity(*batch.xyz[row].tolist())
                self._lowest[key] = _Candidate(rank, point, batch.take(np.array([row])))
        if len(self._lowest) > 2 * _MAXIMUM_CANDIDATES:
            ranked = sorted(self._lowest.items(), key=lambda item: item[1].rank)
            self._lowest = dict(ranked[:_MAXIMUM_CANDIDATES])

    def has_enough_below(self, floor: float) -> bool:
        return sum(each.values[0] < floor for each in self.batches()) == self._count

    def batches(self) -> list[Batch]:
        """Single colours, from the lowest up, none of them a neighbour of an earlier one."""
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
