"""What a study has found so far."""

import dataclasses
import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.cell import Cell, Counts
from catcheck.study.measures import Arrays, NamesOf, blank_arrays
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck.study.verdicts import StudyVerdicts
from catcheck_datasets.arrays import Flags, Integers


@dataclass(frozen=True, eq=False)
class Findings(Counts):
    """The results as the engine holds them, with every axis. Users get them inside `Results`."""

    record: RunRecord
    output: Path | None = None
    faults: tuple[str, ...] = ()  # why the counts in an older file are not to be trusted

    @classmethod
    def blank(cls, plan: Plan, record: RunRecord, output: Path | None = None) -> "Findings":
        """Findings for a plan, with no light done."""
        nothing_done = np.zeros(len(plan.lighting.lights), bool)
        return cls(plan, blank_arrays(plan.measures, plan.sizes), nothing_done, record, output)

    @property
    def undefined(self) -> Flags:
        return self.plan.undefined

    def failed(self, colours: ColourSet) -> Integers:
        return self._summed_over_planes[NamesOf(colours.name).failed]

    @functools.cached_property
    def _summed_over_planes(self) -> Arrays:
        """Each set's `failed`. They are cached, so ask only after the counting stops."""
        names = (NamesOf(colours.name).failed for colours in self.plan.colour_sets)
        return {name: self.arrays[name].sum(axis=-1, dtype=np.int64) for name in names}

    @functools.cached_property
    def verdicts(self) -> StudyVerdicts:
        """The verdicts on the counts. They are cached, so ask only after the counting stops."""
        return StudyVerdicts(self, self.faults)

    @property
    def cells(self) -> list[Cell]:
        """One for each reference and degree, the degree varying fastest. Most studies have one."""
        swept = {each.name for each in self.plan.measures if "degree" in each.axes}
        cells = []
        for r, d in np.ndindex(len(self.plan.lighting.references), len(self.plan.degrees)):
            views = {name: array[:, r, d] for name, array in self.arrays.items() if name in swept}
            cells.append(Cell(self.plan, self.arrays | views, self.done, self, (r, d)))
        return cells

    @property
    def only_cell(self) -> Cell:
        """The cell of a study with one reference and one degree. A sweep is a `ValueError`."""
        (cell,) = self.cells
        return cell

    def under_names_of(self, plan: Plan) -> "Findings":
        """The same counts under another plan, which differs only in its names and measures."""
        as_stored = plan.with_set_names([colours.name for colours in self.plan.colour_sets])
        arrays = {
            new.name: self.arrays[old.name]
            for new, old in zip(plan.measures, as_stored.measures, strict=True)
            if old.name in self.arrays
        }
        return dataclasses.replace(self, plan=plan, arrays=arrays)

    @property
    def missing_measures(self) -> list[str]:
        """The names of the plan's measures that are absent, as an older file did not hold them."""
        return [each.name for each in self.plan.measures if each.name not in self.arrays]
