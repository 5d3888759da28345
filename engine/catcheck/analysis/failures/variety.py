"""Choose failing colours that differ from each other. The lowest few are mostly neighbours."""

import numpy as np

from catcheck.analysis.failures.batches import Batch
from catcheck_datasets.arrays import Floats

APART = 0.05  # in u′v′: colours of one matrix and set that lie closer are neighbours
_SQUARE = 0.02  # in u′v′: of each such square, only the lowest colour is a candidate
_SQUARES_ACROSS = 64  # v′ lies between -0.6 and 0.6
_MOST_CANDIDATES = 5_000


def _chromaticity(xyz: Floats) -> Floats:
    """u′ and v′, as two rows. They stay bounded for imaginary colours too."""
    x, y, z = xyz.T
    total = np.maximum(np.abs(x) + 15 * np.abs(y) + 3 * np.abs(z), np.finfo(float).tiny)
    return np.array([4 * x / total, 9 * y / total])


class Variety:
    """Keeps the lowest colour of each part of the chromaticity diagram."""

    def __init__(self) -> None:
        self._lowest: dict[tuple[int, str, int], Batch] = {}  # by matrix, set and square

    def add(self, batch: Batch) -> None:
        u, v = np.floor(_chromaticity(batch.xyz) / _SQUARE).astype(np.intp)
        squares = u * _SQUARES_ACROSS + v
        first = int(squares.min())
        squares -= first
        least = np.full(squares.max() + 1, np.inf)
        np.minimum.at(least, squares, batch.values)
        rows = np.flatnonzero(batch.values == least[squares])
        for row in rows[np.unique(squares[rows], return_index=True)[1]].tolist():
            key = batch.matrix, batch.colours.name, first + int(squares[row])
            if key not in self._lowest or batch.values[row] < self._lowest[key].values[0]:
                self._lowest[key] = batch.take(np.array([row]))
        if len(self._lowest) > 2 * _MOST_CANDIDATES:
            ranked = sorted(self._lowest.items(), key=lambda item: item[1].values[0])
            self._lowest = dict(ranked[:_MOST_CANDIDATES])

    def choose(self, count: int) -> list[Batch]:
        """Single colours, from the lowest up, none of them a neighbour of an earlier one."""
        chosen: list[Batch] = []
        taken: dict[tuple[int, str], list[Floats]] = {}
        for each in sorted(self._lowest.values(), key=lambda each: each.values[0]):
            if len(chosen) == count:
                break
            point = _chromaticity(each.xyz)
            others = taken.setdefault((each.matrix, each.colours.name), [])
            if all(np.linalg.norm(point - other) >= APART for other in others):
                others.append(point)
                chosen.append(each)
        return chosen
