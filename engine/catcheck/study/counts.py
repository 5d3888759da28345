"""The sums that every summary needs, of a whole study or of one of its cells."""

import itertools
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from catcheck.model.advice import cure_for
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.measures import WORST, Arrays, NamesOf
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Counts(ABC):
    """A *case* is a light, with its reference and degree.

    "By case" means those three axes in `Findings`, and the light alone in a `Cell`.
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
        return not self.done.all()

    @property
    def worst(self) -> Floats:
        """By case, matrix, check and channel."""
        return self.arrays[WORST.name]

    def tested_by_plane(self, colours: ColourSet) -> Integers:
        """Colours tested, by light and plane. A set without planes counts as one plane."""
        if colours.has_planes:
            return self.arrays[NamesOf(colours.name).tested]
        has_colours = self.done & (self.plan.lighting.has_spectrum | (not colours.is_lit))
        return has_colours[:, None].astype(np.int64) * colours.size(self.plan.sampling)

    def failed_by_plane(self, colours: ColourSet) -> Integers:
        """Failures by case, matrix, check and plane."""
        return self.arrays[NamesOf(colours.name).failed]

    def tested(self, colours: ColourSet) -> Integers:
        """Colours tested under each light."""
        return self.tested_by_plane(colours).sum(axis=-1)

    def failed(self, colours: ColourSet) -> Integers:
        """Failures by case, matrix and check."""
        return self.failed_by_plane(colours).sum(axis=-1)

    def negative(self, colours: ColourSet) -> Integers | None:
        """The colours that fail after adaptation, whatever they did before; by case and test."""
        return self.arrays.get(NamesOf(colours.name).negative)

    def lowest(self, colours: ColourSet) -> Floats | None:
        """The least response of any of the colours, by case, matrix and check."""
        return self.arrays.get(NamesOf(colours.name).lowest)

    def lowest_in_all_sets(self) -> Floats:
        """By case, matrix and check. NaN where there is none; minus infinity if not finite."""
        by_set = [each for each in map(self.lowest, self.plan.colour_sets) if each is not None]
        return np.fmin.reduce(by_set or [np.full(self.worst.shape[:-1], np.nan)])

    def not_finite(self) -> Flags:
        """By case, matrix and check: where some output was NaN or infinite."""
        return np.isneginf(self.lowest_in_all_sets())

    def cure(self) -> list[str]:
        """Advice for the transform with the fewest failures of those that fail, if any does."""
        plan = self.plan
        shape = len(plan.colour_sets), -1, len(plan.transforms), len(plan.checks)
        failed = np.reshape([self.failed(each) for each in plan.colour_sets], shape).sum(axis=1)
        in_all = failed.sum(axis=(0, 2), dtype=float)
        if not in_all.any():
            return []
        place = int(np.where(in_all > 0, in_all, np.inf).argmin())
        checks = list(itertools.compress(plan.checks, failed[:, place].any(axis=0)))
        sets = list(itertools.compress(plan.colour_sets, failed[:, place].any(axis=1)))
        listed = [] if any(each.is_real for each in sets) else sets
        only_pair = plan.conditions(0) if len(plan.lighting.lights) * plan.cell_count == 1 else None
        return [cure_for(plan.transforms[place], checks, listed, only_pair)]

    def tested_in_all_sets(self) -> Integers:
        return np.sum([self.tested(colours) for colours in self.plan.colour_sets], axis=0)

    def failed_in_all_sets(self) -> Integers:
        return np.sum([self.failed(colours) for colours in self.plan.colour_sets], axis=0)

    @property
    def untested_lights(self) -> list[str]:
        """Finished lights that put no colour on the planes, or had no colours to test at all."""
        untested = self.tested_in_all_sets() == 0
        if colours := self.plan.set_with_planes:
            untested |= (self.tested(colours) == 0) & self.plan.lighting.has_spectrum
        return [self.plan.lighting.lights[k].name for k in np.flatnonzero(untested & self.done)]
