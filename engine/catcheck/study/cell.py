"""The counts of a study, and the rows that summarise them.

`Counts` reads and sums the arrays of a whole study or of one cell. A `Cell` is the part of a study
that has one reference and one degree. Its summaries over the lights are the rows that `Results` and
the JSON show. Responses have white at Y = 100.
"""

import functools
import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from catcheck.arguments.lighting import Reference
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.colour_sets.real import Locus
from catcheck.model.conditions import Conditions
from catcheck.study.measures import VOLUME, WORST, Arrays, NamesOf, widened
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Counts(ABC):
    """A study's measured arrays, with the sums that every summary needs.

    A *case* is a light with a reference and a degree. In the shapes below, "by case" means those
    three axes in `Findings`, and the axis of the lights alone in a `Cell`. A colour *fails* if it
    passes a check before adaptation and not after it, or if its output is not finite.
    """

    plan: Plan
    arrays: Arrays
    done: Flags  # for each light

    @property
    @abstractmethod
    def undefined(self) -> Flags:
        """By case and matrix: what cannot be adapted, and so was not tested."""

    @property
    def partial(self) -> bool:
        """Whether some lights are not done yet."""
        return not self.done.all()

    @property
    def worst(self) -> Floats:
        """The lowest response of any surface, by case, matrix, check and channel; or NaN."""
        return self.arrays[WORST.name]

    def tested_by_plane(self, colours: ColourSet) -> Integers:
        """Colours tested, by light and plane. A set without planes counts as one plane."""
        if colours.has_planes:
            return self.arrays[NamesOf(colours.name).tested]
        has_colours = self.done & (self.plan.lighting.has_spectrum | (not colours.is_lit))
        return has_colours[:, None].astype(np.int64) * colours.size(self.plan.sampling)

    def failed_by_plane(self, colours: ColourSet, among: Any = ...) -> Integers:
        """Failures by case, matrix, check and plane. An index `among` spares copying them all."""
        return widened(self.arrays[NamesOf(colours.name).failed][among])

    def tested(self, colours: ColourSet) -> Integers:
        """Colours tested under each light."""
        return self.tested_by_plane(colours).sum(axis=-1)

    @abstractmethod
    def failed(self, colours: ColourSet) -> Integers:
        """Failures by case, matrix and check."""

    def negative(self, colours: ColourSet) -> Integers | None:
        """How many colours break the check after adaptation, even if they did so before it.

        By case, matrix and check. None for a file of format 1, which did not store it.
        """
        return self.arrays.get(NamesOf(colours.name).negative)

    def lowest(self, colours: ColourSet) -> Floats | None:
        """The least response in the set, by case, matrix and check. None for a file of format 1."""
        return self.arrays.get(NamesOf(colours.name).lowest)

    def lowest_to_show(self, colours: ColourSet) -> Floats | None:
        """`lowest`, but with NaN for its finite values if the set's scale is not known."""
        lowest = self.lowest(colours)
        if lowest is None or colours.is_scale_known:
            return lowest
        return np.where(np.isfinite(lowest), np.nan, lowest)

    def lowest_in_all_sets(self) -> Floats:
        """The least response in the sets whose scale is known, by case, matrix and check.

        NaN where there is none, and minus infinity where an output of any set is not finite.
        """
        by_set = [
            each for each in map(self.lowest_to_show, self.plan.colour_sets) if each is not None
        ]
        return np.fmin.reduce(by_set or [np.full(self.worst.shape[:-1], np.nan)])

    def not_finite(self) -> Flags:
        """By case, matrix and check: where some output was NaN or infinite."""
        return np.isneginf(self.lowest_in_all_sets())

    def already_negative(self, colours: ColourSet) -> Integers:
        """The colours that fail with no adaptation, by case, matrix and check."""
        if (measured := self.arrays.get(NamesOf(colours.name).already_negative)) is not None:
            return measured
        flags = self.plan.already_negative.get(colours.name)
        by_check = np.zeros(len(self.plan.checks), np.int64)
        if flags is not None:
            by_check[:] = [np.count_nonzero(row) for row in flags]
        is_tested = (self.done & ~self.undefined.T).T
        return is_tested[..., None] * by_check

    def tested_in_all_sets(self) -> Integers:
        """Colours tested under each light, summed over the sets."""
        return np.sum([self.tested(colours) for colours in self.plan.colour_sets], axis=0)

    def failed_in_all_sets(self) -> Integers:
        """Failures by case, matrix and check, summed over the sets. Do not write to it."""
        return functools.reduce(np.add, map(self.failed, self.plan.colour_sets))

    @property
    def untested_lights(self) -> list[str]:
        """Finished lights under which some set has no colours.

        A white alone has no surfaces. That leaves no gap beside `locus`, which covers them all.
        """
        plan = self.plan
        untested = np.any([self.tested(colours) == 0 for colours in plan.colour_sets], axis=0)
        if any(isinstance(colours, Locus) for colours in plan.colour_sets):
            untested &= plan.lighting.has_spectrum
        return [plan.lighting.lights[k].name for k in np.flatnonzero(untested & self.done)]


class Total(TypedDict):
    """The counts of one matrix and check on one set, summed over the lights."""

    matrix: str
    colours: str
    check: str
    reference: str
    degree: float
    tested: int
    failed: int
    illuminants: int
    illuminants_failed: int
    already_negative: int
    outside_locus: int
    negative: int | None  # None, like `lowest`, from a file of format 1
    lowest: float | None
    non_finite: int  # colours of an array that were left out
    finite_output: bool  # if not, `lowest` is None
    standard_model: bool | None  # for a model: whether the matrix is its own


class InCell(TypedDict, total=False):
    """The keys that a row has only in a sweep."""

    reference: str
    degree: float


class WorstCase(InCell):
    """The lowest response of any surface under any light, for one matrix and check."""

    matrix: str
    check: str
    value: float | None
    illuminant: str | None
    channel: str | None


class VolumeShare(InCell):
    """The share of the solid that fails, over the lights. None where there is no such figure."""

    matrix: str
    check: str
    mean_percent: float | None
    largest_percent: float | None
    illuminant: str | None  # the one with the largest share, if that is above 0


class UndefinedPair(InCell):
    """A matrix that cannot adapt from a light, and so was not tested under it."""

    matrix: str
    illuminant: str


@dataclass(frozen=True, eq=False)
class Cell(Counts):
    """The counts for one reference and one degree: views of the arrays, without those two axes."""

    study: Counts  # the whole that it is part of
    index: tuple[int, int]  # the indices of its reference and its degree in the plan

    @property
    def reference(self) -> Reference:
        """The white that the colours are adapted to."""
        return self.plan.lighting.references[self.index[0]]

    @property
    def degree(self) -> float:
        """The degree of adaptation, D."""
        return self.plan.degrees[self.index[1]]

    @property
    def undefined(self) -> Flags:
        return self.plan.undefined[:, *self.index]

    def failed(self, colours: ColourSet) -> Integers:
        return self.study.failed(colours)[:, *self.index]

    def conditions(self, light: int) -> Conditions:
        """The conditions of adaptation in this cell, for the light with this index."""
        return self.plan.conditions(light, *self.index)

    def undefined_pairs(self) -> list[UndefinedPair]:
        """A row for each matrix and light that could not be tested together."""
        names, lights = self.plan.transforms.names, self.plan.lighting.lights
        pairs = np.argwhere(self.undefined.T)
        return [{"matrix": names[m], "illuminant": lights[k].name} for m, k in pairs]

    def totals(self) -> list[Total]:
        """A row for each set, check and matrix, the matrix varying fastest."""
        return [row for colours in self.plan.colour_sets for row in self.totals_of(colours)]

    def worst_cases(self, matrices: Sequence[int] | None = None) -> list[WorstCase]:
        """A row for each check and matrix, the matrix varying fastest; by default for all."""
        matrices = range(len(self.plan.transforms)) if matrices is None else matrices
        tests = itertools.product(range(len(self.plan.checks)), matrices)
        return [self._worst_case(matrix, check) for check, matrix in tests]

    def volume_shares(self) -> list[VolumeShare]:
        """A row for each check and matrix; none at all if the volume was not measured."""
        if VOLUME.name not in self.arrays:
            return []
        plan = self.plan
        # With the lights innermost, a test's sum does not depend on how many tests there are.
        shares = np.ascontiguousarray(self.arrays[VOLUME.name].T)
        known = np.count_nonzero(~np.isnan(shares), axis=-1)
        means = np.nansum(shares, axis=-1) / np.maximum(known, 1)
        largest, lights = np.fmax.reduce(shares, axis=-1), np.nan_to_num(shares).argmax(axis=-1)
        return [
            {
                "matrix": matrix,
                "check": check.name,
                "mean_percent": float(means[c, m]) if known[c, m] else None,
                "largest_percent": float(largest[c, m]) if known[c, m] else None,
                "illuminant": plan.lighting.names[lights[c, m]] if largest[c, m] > 0 else None,
            }
            for c, check in enumerate(plan.checks)
            for m, matrix in enumerate(plan.transforms.names)
        ]

    def totals_of(self, colours: ColourSet) -> list[Total]:
        """One set's totals: a row for each check and matrix, the matrix varying fastest."""
        tested, failed = self.tested(colours), self.failed(colours)
        # Python's integers cannot overflow, however many lights there are.
        all_failed = failed.sum(axis=0, dtype=object)
        all_tested = [sum(tested.tolist())] * len(self.plan.transforms)
        lights = [int(np.count_nonzero(tested))] * len(self.plan.transforms)
        for m in np.flatnonzero(self.undefined.any(axis=0)):
            defined = tested[~self.undefined[:, m]]
            all_tested[m], lights[m] = sum(defined.tolist()), int(np.count_nonzero(defined))
        lights_failed = np.count_nonzero(failed, axis=0)
        already_negative = self.already_negative(colours).sum(axis=0)
        non_finite = colours.non_finite if isinstance(colours, ListedColours) else 0
        negative, lowest = self.negative(colours), self.lowest_to_show(colours)
        all_negative = None if negative is None else negative.sum(axis=0, dtype=object)
        least = np.full(all_failed.shape, np.nan) if lowest is None else np.fmin.reduce(lowest)
        return [
            {
                "matrix": matrix,
                "colours": colours.name,
                "check": check.name,
                "reference": self.reference.name,
                "degree": self.degree,
                "tested": all_tested[m],
                "failed": int(all_failed[m, c]),
                "illuminants": lights[m],
                "illuminants_failed": int(lights_failed[m, c]),
                "already_negative": int(already_negative[m, c]),
                "outside_locus": lights[m] * self.plan.outside_locus.get(colours.name, 0),
                "negative": None if all_negative is None else int(all_negative[m, c]),
                "lowest": float(least[m, c]) + 0.0 if np.isfinite(least[m, c]) else None,
                "non_finite": lights[m] * non_finite,
                "finite_output": not np.isneginf(least[m, c]),
                "standard_model": check.is_standard_with(self.plan.transforms[m]),
            }
            for c, check in enumerate(self.plan.checks)
            for m, matrix in enumerate(self.plan.transforms.names)
        ]

    def _worst_case(self, matrix: int, check: int) -> WorstCase:
        """The row for one test. It names no light or channel if the value is 0 or unknown."""
        plan, values = self.plan, self.worst[:, matrix, check]
        row: WorstCase = {
            "matrix": plan.transforms.names[matrix],
            "check": plan.checks[check].name,
            "value": None,
            "illuminant": None,
            "channel": None,
        }
        if np.isnan(values).all():
            return row
        light, channel = divmod(int(np.nanargmin(values)), 3)
        row["value"] = float(values[light, channel]) + 0.0  # never minus zero
        if row["value"]:
            row["illuminant"] = plan.lighting.lights[light].name
            row["channel"] = plan.checks[check].channels[channel]
        return row
