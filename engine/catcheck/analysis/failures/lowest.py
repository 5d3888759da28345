"""Keep the lowest failing colours: the very lowest, and the lowest that differ from each other.

Of equal colours the first in `negative_batches` wins, in whatever order they are shown.
"""

import math
from typing import NamedTuple

import numpy as np

import catcheck_kernels as kernels
from catcheck.analysis.failures.batches import Batch
from catcheck_datasets.arrays import Flags, Floats

APART = 0.05  # in u′v′: colours of one matrix and set that lie closer are neighbours
_MOST_CANDIDATES = 5_000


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
        if len(self._lowest) > 2 * _MOST_CANDIDATES:
            ranked = sorted(self._lowest.items(), key=lambda item: item[1].rank)
            self._lowest = dict(ranked[:_MOST_CANDIDATES])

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
