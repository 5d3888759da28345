"""What a study measures. Each measure is one array, with a row for each light.

In memory a measure always has all its axes, of length 1 if need be. Only the result file and the
views drop those.
"""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from catcheck.geometry.grid import Grid
from catcheck.model.colour_sets.base import ColourSet

Arrays: TypeAlias = dict[str, NDArray[Any]]  # by the measures' names

SWEPT = ("reference", "degree")
PER_TEST = ("illuminant", *SWEPT, "matrix", "check")
ONE_PLANE = "one plane"  # stands in for the axis `lightness`, in a set that has no planes


@dataclass(frozen=True)
class Measure:
    """The description of one array of results: its name, its axes and its type in a file."""

    name: str  # in `Results.arrays`, and in the file
    axes: tuple[str, ...]
    stored_as: str = "<i8"
    blank: float = 0  # what stands there until it is measured
    merge: np.ufunc = np.add  # joins what two tasks found for one light; `blank` changes nothing

    def shape(self, sizes: Mapping[str, int]) -> tuple[int, ...]:
        """The array's shape, given the length of each axis by name."""
        return tuple(sizes[axis] for axis in self.axes)

    def without(self, axes: Collection[str]) -> "Measure":
        """The same measure, with these axes dropped."""
        return dataclasses.replace(self, axes=tuple(axis for axis in self.axes if axis not in axes))

    def blank_array(self, sizes: Mapping[str, int]) -> NDArray[Any]:
        """The array before anything is measured. Counts are 64-bit, whatever `stored_as` is."""
        if self.blank == 0:  # unlike `full`, `zeros` takes no memory until it is written to
            return np.zeros(self.shape(sizes), np.int64)
        return np.full(self.shape(sizes), self.blank, self.stored_as)


def _least(name: str, axes: tuple[str, ...], stored_as: str = "<f8") -> Measure:
    """A measure of real numbers, which is NaN until measured and merges by taking the least."""
    return Measure(name, axes, stored_as, blank=np.nan, merge=np.fmin)


WORST = _least("worst", (*PER_TEST, "channel"))
VOLUME = _least("volume_percent", PER_TEST)
AREA = _least("area_percent", (*PER_TEST, "section"), "<f4")


class NamesOf:
    """The names of one set's measures, such as `NamesOf("locus").failed`."""

    def __init__(self, set_name: str) -> None:
        self.failed = f"{set_name}_failed"
        self.tested = f"{set_name}_tested"
        self.negative = f"{set_name}_negative"
        self.already_negative = f"{set_name}_already_negative"
        self.lowest = f"{set_name}_lowest"


def count_measures(colour_sets: Sequence[ColourSet], grid: Grid) -> list[Measure]:
    """The basic measures: each set's failures, the colours on each plane, and the worst case."""
    # A plane cannot hold more colours than all runs and their complements.
    plane_counts = "<i4" if grid.size * (grid.size + 1) < 2**31 else "<i8"
    failed = [
        Measure(NamesOf(colours.name).failed, (*PER_TEST, "lightness"), plane_counts)
        if colours.has_planes
        else Measure(NamesOf(colours.name).failed, (*PER_TEST, ONE_PLANE))
        for colours in colour_sets
    ]
    tested = [
        Measure(NamesOf(colours.name).tested, ("illuminant", "lightness"))
        for colours in colour_sets
        if colours.has_planes
    ]
    return [*failed, *tested, WORST]


def depth_measures(colour_sets: Sequence[ColourSet]) -> list[Measure]:
    """The measures that include colours which were negative before adaptation too.

    For each set: how many are negative after it, the lowest response, and for a lit set how many
    were negative before it.
    """
    negative = [Measure(NamesOf(colours.name).negative, PER_TEST) for colours in colour_sets]
    lowest = [_least(NamesOf(colours.name).lowest, PER_TEST) for colours in colour_sets]
    # For a set that is the same under every light, the plan knows these without measuring.
    already = [Measure(NamesOf(c.name).already_negative, PER_TEST) for c in colour_sets if c.is_lit]
    return negative + lowest + already


def blank_arrays(measures: Sequence[Measure], sizes: Mapping[str, int]) -> Arrays:
    """A blank array for each measure, by its name."""
    return {measure.name: measure.blank_array(sizes) for measure in measures}
