"""What a study measures. Each measure is one array, with a row for each light."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from catcheck.colour_sets.base import ColourSet
from catcheck.geometry.grid import Grid

Arrays: TypeAlias = dict[str, NDArray[Any]]  # by the measures' names

PER_TEST = ("illuminant", "matrix", "check")


@dataclass(frozen=True)
class Measure:
    name: str  # in `Results.arrays`, and in the file
    axes: tuple[str, ...]
    stored_as: str = "<i8"
    blank: float = 0  # what stands there until it is measured
    merge: np.ufunc = np.add  # joins what two tasks found for one light; `blank` changes nothing

    def shape(self, sizes: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(sizes[axis] for axis in self.axes)

    def blank_array(self, sizes: Mapping[str, int]) -> NDArray[Any]:
        if self.blank == 0:  # unlike `full`, `zeros` takes no memory until it is written to
            return np.zeros(self.shape(sizes), np.int64)
        return np.full(self.shape(sizes), self.blank)


WORST = Measure("worst", (*PER_TEST, "channel"), stored_as="<f8", blank=np.nan, merge=np.fmin)


def failed_name(colours: ColourSet) -> str:
    return f"{colours.name}_failed"


def tested_name(colours: ColourSet) -> str:
    return f"{colours.name}_tested"


def measures_of(colour_sets: Sequence[ColourSet], grid: Grid) -> tuple[Measure, ...]:
    """The measures of a study, in the order in which a light's checksum runs over them."""
    # A plane cannot hold more colours than all runs and their complements.
    plane_counts = "<i4" if grid.size * (grid.size + 1) < 2**31 else "<i8"
    failed = [
        Measure(failed_name(colours), (*PER_TEST, "lightness"), plane_counts)
        if colours.has_planes
        else Measure(failed_name(colours), PER_TEST)
        for colours in colour_sets
    ]
    tested = [
        Measure(tested_name(colours), ("illuminant", "lightness"))
        for colours in colour_sets
        if colours.has_planes
    ]
    return (*failed, *tested, WORST)


def blank_arrays(measures: Sequence[Measure], sizes: Mapping[str, int]) -> Arrays:
    return {measure.name: measure.blank_array(sizes) for measure in measures}
