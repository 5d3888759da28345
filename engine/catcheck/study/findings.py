"""What a study has found so far, and the sums that every summary of it needs."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import numpy as np

from catcheck.colour_sets.base import ColourSet
from catcheck.colour_sets.listed import ListedColours
from catcheck.study.measures import WORST, Arrays, blank_arrays, failed_name, tested_name
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.arrays import Flags, Floats, Integers


class Total(TypedDict):
    """The counts of one matrix and check on one set, summed over the lights."""

    matrix: str
    colours: str
    check: str
    tested: int
    failed: int
    illuminants: int
    illuminants_failed: int
    already_negative: int
    outside_locus: int


class WorstCase(TypedDict):
    """The lowest response of any surface under any light, for one matrix and check."""

    matrix: str
    check: str
    value: float | None
    illuminant: str | None
    channel: str | None


class UndefinedPair(TypedDict):
    matrix: str
    illuminant: str


@dataclass(frozen=True, eq=False)
class Findings:
    """The engine's own view of the results. Users get it wrapped in `Results`."""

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

    def under_names_of(self, plan: Plan) -> "Findings":
        """The same arrays, for a plan that differs in its names only."""
        names = [measure.name for measure in plan.measures]
        arrays = dict(zip(names, self.arrays.values(), strict=True))
        return dataclasses.replace(self, plan=plan, arrays=arrays)

    @property
    def partial(self) -> bool:
        return not self.done.all()

    @property
    def worst(self) -> Floats:
        """By light, matrix, check and channel."""
        return self.arrays[WORST.name]

    def tested_by_plane(self, colours: ColourSet) -> Integers:
        """Colours tested, by light and plane. A set without planes counts as one plane."""
        if isinstance(colours, ListedColours):
            return self.done[:, None].astype(np.int64) * len(colours.xyz)
        return self.arrays[tested_name(colours)]

    def failed_by_plane(self, colours: ColourSet) -> Integers:
        """Failures by light, matrix, check and plane."""
        failed = self.arrays[failed_name(colours)]
        return failed if colours.has_planes else failed[..., None]

    def tested(self, colours: ColourSet) -> Integers:
        """Colours tested under each light."""
        return self.tested_by_plane(colours).sum(axis=-1)

    def failed(self, colours: ColourSet) -> Integers:
        """Failures by light, matrix and check."""
        return self.failed_by_plane(colours).sum(axis=-1)

    def tested_in_all_sets(self) -> Integers:
        return np.sum([self.tested(colours) for colours in self.plan.colour_sets], axis=0)

    def failed_in_all_sets(self) -> Integers:
        return np.sum([self.failed(colours) for colours in self.plan.colour_sets], axis=0)

    def already_negative(self, colours: ColourSet) -> Integers:
        """For each check, the colours under one light that fail with no adaptation."""
        if colours.name in self.plan.already_negative:
            return self.plan.already_negative[colours.name].sum(axis=1)
        return np.zeros(len(self.plan.checks), np.int64)

    def untested_lights(self) -> list[str]:
        """Finished lights that put no colour on the planes, or had no colours to test at all."""
        plan = self.plan
        if plan.set_with_planes is None:
            return []
        empty = self.done & (self.tested(plan.set_with_planes) == 0)
        lights = (plan.lighting.lights[index] for index in np.flatnonzero(empty))
        return [light.name for light in lights if light.has_spectrum or len(plan.colour_sets) == 1]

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
        if self.partial or self.untested_lights():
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
        already_negative = self.already_negative(colours)
        return [
            {
                "matrix": matrix,
                "colours": colours.name,
                "check": check.name,
                "tested": all_tested[m],
                "failed": int(all_failed[m, c]),
                "illuminants": lights[m],
                "illuminants_failed": int(lights_failed[m, c]),
                "already_negative": lights[m] * int(already_negative[c]),
                "outside_locus": lights[m] * self.plan.outside_locus.get(colours.name, 0),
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
