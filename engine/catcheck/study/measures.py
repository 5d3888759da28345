"""What a study measures. Each measure is one array, with a row for each light.

In memory a measure always has all its axes, of length 1 if need be. Only the result file and the
views drop those. The counts on each plane are by far the largest, so they are held in 16 bits until
one needs more.
"""

import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from catcheck.geometry.grid import Grid
from catcheck.model.colour_sets.base import ColourSet

Arrays: TypeAlias = dict[str, NDArray[Any]]  # by the measures' names

SWEPT = ("reference", "degree")
PER_TEST = ("illuminant", *SWEPT, "matrix", "check")
ONE_PLANE = "one plane"  # stands in for the axis `lightness`, in a set that has no planes


class Meaning(NamedTuple):
    """What an array holds, as the attributes that netCDF's conventions name."""

    long_name: str
    units: str | None = "1"  # "1" for a count or a ratio, and None for labels

    @property
    def attributes(self) -> dict[str, str]:
        """The attributes, for a dataset of a result file or a variable of xarray's."""
        return {key: value for key, value in self._asdict().items() if value}


AXES = {
    "illuminant": Meaning("light that colours are adapted from", None),
    "reference": Meaning("light that colours are adapted to", None),
    "degree": Meaning("degree of adaptation"),
    "matrix": Meaning("chromatic adaptation transform", None),
    "check": Meaning("check that the adapted colours are put to", None),
    "lightness": Meaning("CIE lightness L* of the plane"),
    "section": Meaning("CIE lightness L* of the section of the solid"),
    "channel": Meaning("response of the check: X, Y and Z, or R, G and B", None),
    "component": Meaning("tristimulus value", None),
    "observer_wavelength": Meaning("wavelength", "nm"),
}
CCT = Meaning("correlated colour temperature", "K")


@dataclass(frozen=True)
class Measure:
    """The description of one array of results: its name, its axes and its type in a file."""

    name: str  # in `Results.arrays`, and in the file
    axes: tuple[str, ...]
    meaning: Meaning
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
        """The array before anything is measured. Write counts into it with `put`."""
        if self.blank == 0:  # unlike `full`, `zeros` takes no memory until it is written to
            is_large = {"matrix", "lightness"} <= set(self.axes)
            return np.zeros(self.shape(sizes), np.int16 if is_large else np.int64)
        return np.full(self.shape(sizes), self.blank, self.stored_as)


def _least(name: str, axes: tuple[str, ...], long_name: str, stored_as: str = "<f8") -> Measure:
    """A measure in per cent, which is NaN until measured and merges by taking the least."""
    meaning = Meaning(long_name, "percent")
    return Measure(name, axes, meaning, stored_as, blank=np.nan, merge=np.fmin)


DONE = Measure("done", ("illuminant",), Meaning("whether the light is finished", None), "u1")
WORST = _least("worst", (*PER_TEST, "channel"), "lowest response of any surface, white Y = 100")
VOLUME = _least("volume_percent", PER_TEST, "share of the object-colour solid that fails")
AREA = _least("area_percent", (*PER_TEST, "section"), "share of the section that fails", "<f4")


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
    failed, tested = [], []
    for colours in colour_sets:
        names, meaning = NamesOf(colours.name), Meaning(f"{colours.name}: colours that fail")
        if colours.has_planes:
            failed.append(Measure(names.failed, (*PER_TEST, "lightness"), meaning, plane_counts))
            meaning = Meaning(f"{colours.name}: colours tested")
            tested.append(Measure(names.tested, ("illuminant", "lightness"), meaning))
        else:
            failed.append(Measure(names.failed, (*PER_TEST, ONE_PLANE), meaning))
    return [*failed, *tested, WORST]


def depth_measures(colour_sets: Sequence[ColourSet]) -> list[Measure]:
    """The measures that include colours which were negative before adaptation too.

    For each set: how many are negative after it, the lowest response, and for a lit set how many
    were negative before it.
    """
    negative, lowest, already = [], [], []
    for colours in colour_sets:
        name, names = colours.name, NamesOf(colours.name)
        meaning = Meaning(f"{name}: colours that are negative after adaptation")
        negative.append(Measure(names.negative, PER_TEST, meaning))
        lowest.append(_least(names.lowest, PER_TEST, f"{name}: lowest response, white Y = 100"))
        if colours.is_lit:  # for the other sets, the plan knows these without measuring
            already.append(Measure(names.already_negative, PER_TEST, already_negative_in(name)))
    return negative + lowest + already


def already_negative_in(set_name: str) -> Meaning:
    """The meaning of a set's `already_negative`, which is a measure or else part of the plan."""
    return Meaning(f"{set_name}: colours that are negative before adaptation")


def blank_arrays(measures: Sequence[Measure], sizes: Mapping[str, int]) -> Arrays:
    """A blank array for each measure, by its name."""
    return {measure.name: measure.blank_array(sizes) for measure in measures}


def put(arrays: Arrays, name: str, index: Any, values: NDArray[Any]) -> None:
    """`arrays[name][index] = values`, but first widen that array if a count would not fit.

    Widening replaces the array, so a view that was taken before is then out of date.
    """
    dtype = arrays[name].dtype
    if dtype.kind == "i" and not np.can_cast(values.dtype, dtype):
        needed = np.min_scalar_type(-int(values.max(initial=0)) - 1)  # negated, to be signed
        arrays[name] = arrays[name].astype(np.promote_types(dtype, needed), copy=False)
    arrays[name][index] = values


def widened(array: NDArray[Any]) -> NDArray[Any]:
    """A measure's array with 64-bit counts, which no arithmetic on them will overflow."""
    return array.astype(np.int64, copy=False) if array.dtype.kind == "i" else array


def bytes_per_light(measures: Iterable[Measure], sizes: Mapping[str, int]) -> int:
    """The size of one light's rows of some measures, in a result file."""
    one_light = {**sizes, "illuminant": 1}
    return sum(np.dtype(m.stored_as).itemsize * math.prod(m.shape(one_light)) for m in measures)
