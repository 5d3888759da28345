"""What a study has found so far, and the sums that every summary of it needs."""

import dataclasses
import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import numpy as np

from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.study.measures import (
    VOLUME,
    WORST,
    Arrays,
    already_negative_name,
    blank_arrays,
    failed_name,
    lowest_name,
    negative_name,
    tested_name,
)
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.arrays import Flags, Floats, Integers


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
    """Only in a sweep."""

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
    matrix: str
    illuminant: str


@dataclass(frozen=True, eq=False)
class Findings:
    """The engine's own view of the results. Users get it wrapped in `Results`.

    Whatever is by matrix is asked of a cell, as a sweep has more axes.
    """

    plan: Plan
    record: RunRecord
    arrays: Arrays
    done: Flags  # for each light
    output: Path | None = None
    faults: tuple[str, ...] = ()  # why the counts in an older file are not to be trusted

    @classmethod
    def blank(cls, plan: Plan, record: RunRecord, output: Path | None = None) -> "Findings":
        nothing_done = np.zeros(len(plan.lighting.lights), bool)
        return cls(plan, record, blank_arrays(plan.measures, plan.sizes), nothing_done, output)

    @property
    def cells(self) -> list["Findings"]:
        """Views of the findings for each of the plan's cells."""
        if not self.plan.swept_axes:
            return [self]
        swept = {each.name for each in self.plan.measures if "matrix" in each.axes}
        cells = []
        for index, plan in zip(np.ndindex(self.plan.swept_shape), self.plan.cells, strict=True):
            views = {name: array[:, *index] for name, array in self.arrays.items() if name in swept}
            cells.append(dataclasses.replace(self, plan=plan, arrays=self.arrays | views))
        return cells

    def under_names_of(self, plan: Plan) -> "Findings":
        """The arrays that another plan measures, if it is the same study under other names."""
        as_stored = plan.with_set_names([colours.name for colours in self.plan.colour_sets])
        arrays = {
            new.name: self.arrays[old.name]
            for new, old in zip(plan.measures, as_stored.measures, strict=True)
            if old.name in self.arrays
        }
        return dataclasses.replace(self, plan=plan, arrays=arrays)

    @property
    def missing_measures(self) -> list[str]:
        """Those of the plan's measures that the file did not hold."""
        return [each.name for each in self.plan.measures if each.name not in self.arrays]

    @property
    def partial(self) -> bool:
        return not self.done.all()

    @property
    def worst(self) -> Floats:
        """By light, matrix, check and channel."""
        return self.arrays[WORST.name]

    def tested_by_plane(self, colours: ColourSet) -> Integers:
        """Colours tested, by light and plane. A set without planes counts as one plane."""
        if colours.has_planes:
            return self.arrays[tested_name(colours.name)]
        has_colours = self.done & (self.plan.lighting.has_spectrum | (not colours.is_lit))
        return has_colours[:, None].astype(np.int64) * colours.size(self.plan.sampling)

    def failed_by_plane(self, colours: ColourSet) -> Integers:
        """Failures by light, matrix, check and plane."""
        failed = self.arrays[failed_name(colours.name)]
        return failed if colours.has_planes else failed[..., None]

    def tested(self, colours: ColourSet) -> Integers:
        """Colours tested under each light."""
        return self.tested_by_plane(colours).sum(axis=-1)

    def failed(self, colours: ColourSet) -> Integers:
        """Failures by light, matrix and check."""
        return self.failed_by_plane(colours).sum(axis=-1)

    def negative(self, colours: ColourSet) -> Integers | None:
        """The colours that fail after adaptation, whatever they did before; by light and test."""
        return self.arrays.get(negative_name(colours.name))

    def lowest(self, colours: ColourSet) -> Floats | None:
        """The least response of any of the colours, by light, matrix and check."""
        return self.arrays.get(lowest_name(colours.name))

    def tested_in_all_sets(self) -> Integers:
        return np.sum([self.tested(colours) for colours in self.plan.colour_sets], axis=0)

    def failed_in_all_sets(self) -> Integers:
        return np.sum([self.failed(colours) for colours in self.plan.colour_sets], axis=0)

    def already_negative(self, colours: ColourSet) -> Integers:
        """The colours that fail with no adaptation, by light, matrix and check."""
        if (measured := self.arrays.get(already_negative_name(colours.name))) is not None:
            return measured
        flags = self.plan.already_negative.get(colours.name)
        by_check = np.zeros(len(self.plan.checks), np.int64)
        if flags is not None:
            by_check[:] = [np.count_nonzero(row) for row in flags]
        is_tested = self.done[:, None] & ~self.plan.undefined
        return is_tested[..., None] * by_check

    @property
    def untested_lights(self) -> list[str]:
        """Finished lights that put no colour on the planes, or had no colours to test at all."""
        untested = self.tested_in_all_sets() == 0
        if colours := self.plan.set_with_planes:
            untested |= (self.tested(colours) == 0) & self.plan.lighting.has_spectrum
        return [self.plan.lighting.lights[k].name for k in np.flatnonzero(untested & self.done)]

    def undefined_pairs(self) -> list[UndefinedPair]:
        plan = self.plan
        return [
            {
                "matrix": plan.transforms.names[matrix],
                "illuminant": plan.lighting.lights[light].name,
            }
            for matrix, light in np.argwhere(plan.undefined.T)
        ]

    def conclusive(self) -> Flags:
        """For each matrix, whether finding no failure would mean something."""
        if self.partial or self.untested_lights:
            return np.zeros(len(self.plan.transforms), bool)
        could_fail = np.array([row["tested"] > row["already_negative"] for row in self.totals()])
        by_matrix = could_fail.reshape(-1, len(self.plan.transforms))
        return np.logical_and(by_matrix.all(axis=0), ~self.plan.undefined.any(axis=0))

    def totals(self) -> list[Total]:
        return [row for colours in self.plan.colour_sets for row in self._totals_of(colours)]

    def worst_cases(self) -> list[WorstCase]:
        return [
            self._worst_case(matrix, check)
            for check in range(len(self.plan.checks))
            for matrix in range(len(self.plan.transforms))
        ]

    def volume_shares(self) -> list[VolumeShare]:
        """For each check and matrix; none at all if the volume was not measured."""
        if VOLUME.name not in self.arrays:
            return []
        plan, rows = self.plan, []
        for (c, check), (m, matrix) in itertools.product(
            enumerate(plan.checks), enumerate(plan.transforms.names)
        ):
            shares = self.arrays[VOLUME.name][:, m, c]
            is_known = not np.isnan(shares).all()
            light = int(np.nanargmax(shares)) if is_known else 0
            row: VolumeShare = {
                "matrix": matrix,
                "check": check.name,
                "mean_percent": float(np.nanmean(shares)) if is_known else None,
                "largest_percent": float(shares[light]) if is_known else None,
                "illuminant": plan.lighting.lights[light].name if shares[light] > 0 else None,
            }
            rows.append(row)
        return rows

    def _totals_of(self, colours: ColourSet) -> list[Total]:
        tested, failed = self.tested(colours), self.failed(colours)
        # Python's integers cannot overflow, however many lights there are.
        all_failed = failed.sum(axis=0, dtype=object)
        all_tested = [sum(tested.tolist())] * len(self.plan.transforms)
        lights = [int(np.count_nonzero(tested))] * len(self.plan.transforms)
        for m in np.flatnonzero(self.plan.undefined.any(axis=0)):
            defined = tested[~self.plan.undefined[:, m]]
            all_tested[m], lights[m] = sum(defined.tolist()), int(np.count_nonzero(defined))
        lights_failed = np.count_nonzero(failed, axis=0)
        already_negative = self.already_negative(colours).sum(axis=0)
        non_finite = colours.non_finite if isinstance(colours, ListedColours) else 0
        negative, lowest = self.negative(colours), self.lowest(colours)
        all_negative = None if negative is None else negative.sum(axis=0, dtype=object)
        least = np.full(all_failed.shape, np.nan) if lowest is None else np.fmin.reduce(lowest)
        return [
            {
                "matrix": matrix,
                "colours": colours.name,
                "check": check.name,
                "reference": self.plan.lighting.reference_name,
                "degree": self.plan.degree,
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
