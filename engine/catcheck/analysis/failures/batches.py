"""Find the negative colours of a finished study again, a bounded number at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck.geometry.grid import Sampling
from catcheck.model.colour_sets.base import ColourSet, Runs
from catcheck.model.transforms.function import naming_the_light
from catcheck.study.cell import Cell
from catcheck_datasets.arrays import Flags, Floats, Integers


class Batch(NamedTuple):
    """Some colours of one set that fail one test under one light. White has Y = 1."""

    light: int  # like `matrix` and `check`, a place in the plan
    matrix: int
    check: int
    colours: ColourSet
    numbers: Integers  # each colour's place in its set
    xyz: Floats
    runs: Runs | None
    values: Floats  # how far each fails, with white at Y = 100
    channels: NDArray[np.str_]

    def take(self, chosen: Flags | Integers | slice) -> "Batch":
        return self._replace(
            numbers=self.numbers[chosen],
            xyz=self.xyz[chosen],
            runs=self.runs and Runs._make(each[chosen] for each in self.runs),
            values=self.values[chosen],
            channels=self.channels[chosen],
        )


def negative_batches(cell: Cell) -> Iterator[Batch]:
    """All of them, light by light. The counts say where there is no need to look."""
    for light in range(len(cell.done)):
        for colours in cell.plan.colour_sets:
            with naming_the_light(cell.plan.lighting.lights[light].name):
                yield from _batches_of(cell, light, colours)


def _batches_of(cell: Cell, light: int, colours: ColourSet) -> Iterator[Batch]:
    plan = cell.plan
    negative = cell.negative(colours)
    assert negative is not None  # the study has just been run
    if not (tests := np.argwhere(negative[light]).tolist()):
        return
    conditions, seen = cell.conditions(light), 0
    sampling = _planes_with_negatives(cell, light, colours, negative[light])
    for chunk in colours.chunks(plan.lighting.lights[light], sampling):
        for matrix, place in tests:
            check = plan.checks[place]
            responses = check.responses(plan.transforms[matrix], conditions, chunk.xyz)
            if len(failing := np.flatnonzero(check.negative(responses, conditions))):
                runs = chunk.find_runs and Runs._make(each[failing] for each in chunk.find_runs())
                values, channels = check.depth(responses[failing], conditions)
                depth = np.where(np.isnan(values), -np.inf, values), channels  # no result is worst
                xyz = chunk.xyz[failing]
                yield Batch(light, matrix, place, colours, seen + failing, xyz, runs, *depth)
        seen += len(chunk.xyz)


def _planes_with_negatives(
    cell: Cell, light: int, colours: ColourSet, negative: Integers
) -> Sampling:
    sampling, failed = cell.plan.sampling, cell.failed_by_plane(colours)[light]
    # Only `failed` is kept by plane, so it shows the way only where it equals `negative`.
    if colours.has_planes and np.array_equal(failed.sum(axis=-1), negative):
        return sampling.on_planes(np.compress(failed.any(axis=(0, 1)), sampling.lightness).tolist())
    return sampling


class Deepest:
    """Keeps the lowest few of all the colours that it is shown."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._kept: list[Batch] = []
        self._cutoff = np.inf if count else -np.inf

    def add(self, batch: Batch) -> None:
        if (lower := batch.values < self._cutoff).any():
            self._kept.append(batch.take(lower))
            if sum(len(each.values) for each in self._kept) > 2 * self._count:
                self._kept = self.batches()
                self._cutoff = max(each.values.max() for each in self._kept)

    def batches(self) -> list[Batch]:
        """Of equal colours, the first ones win."""
        values = np.concatenate([np.empty(0), *(each.values for each in self._kept)])
        chosen = np.zeros(len(values), bool)
        chosen[np.argsort(values, kind="stable")[: self._count]] = True
        ends = np.cumsum([len(each.values) for each in self._kept])
        parts = zip(self._kept, np.split(chosen, ends), strict=False)
        return [batch.take(part) for batch, part in parts if part.any()]
