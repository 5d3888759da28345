"""The sums that every summary needs, of a whole study or of one of its cells."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.locus import Locus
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

    def lowest_to_show(self, colours: ColourSet) -> Floats | None:
        """`lowest`, but with NaN for its finite values if the set's scale is not known."""
        lowest = self.lowest(colours)
        if lowest is None or colours.is_scale_known:
            return lowest
        return np.where(np.isfinite(lowest), np.nan, lowest)

    def lowest_in_all_sets(self) -> Floats:
        """By case, matrix and check. NaN where there is none; minus infinity if not finite."""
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
        return np.sum([self.tested(colours) for colours in self.plan.colour_sets], axis=0)

    def failed_in_all_sets(self) -> Integers:
        return np.sum([self.failed(colours) for colours in self.plan.colour_sets], axis=0)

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
