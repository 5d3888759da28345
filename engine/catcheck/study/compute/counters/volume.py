"""Measure the share of the object-colour solid's CIELAB volume that fails each linear test."""

import dataclasses

import numpy as np

import catcheck_kernels as kernels
from catcheck.arguments.sampling import DEFAULT_SOLID_STEP
from catcheck.geometry import zonohedron
from catcheck.geometry.lab_volume import lab_sections, section_lightness
from catcheck.study.compute.counters.base import KernelTests, Task
from catcheck.study.measures import AREA, VOLUME, Arrays
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Integers

# Rough costs in seconds.
_PER_SOLID = 0.05
_PER_TEST = 3e-4


class VolumeCounter:
    def __init__(self, plan: Plan, tests: KernelTests) -> None:
        self._tests = tests
        self._is_wanted = plan.volume
        # The solid is that of `limits`, whatever step the counts are taken at.
        self._grid = dataclasses.replace(plan.sampling.grid, step=DEFAULT_SOLID_STEP)

    @property
    def has_work(self) -> bool:
        return bool(self._is_wanted and self._tests and len(self._tests.linear))

    def seconds_per_light(self) -> float:
        return _PER_SOLID + _PER_TEST * len(self._tests)

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        tests = self._tests
        matrices = tests.matrices(task).take(tests.linear, axis=2)
        places = tests.transform_places[:, None], tests.check_places[tests.linear]
        _, thickness = section_lightness()
        for row, light in enumerate(task.lights):
            # Most of the cost is in cutting the solid, so one part of a light does all its tests.
            if task.part or halt[0] or not light.has_spectrum:
                continue
            weights = self._grid.weights(self._grid.keeping_white(light))
            weights, turns = zonohedron.merged_with_turns(weights, self._grid.matching.T)
            sections, xyz_volume = lab_sections(weights, turns)
            white = weights.sum(axis=0)
            if xyz_volume < zonohedron.ROUNDING or not white.all():  # a flat solid has no shares
                continue
            failing, areas = kernels.failing_areas(
                np.vstack(sections),
                np.cumsum([len(vertices) for vertices in sections]),
                white,
                matrices[row].reshape(-1, 3, 3),
                tests.conditions.threshold,
            )
            failing = failing.reshape(*matrices.shape[1:3], -1)
            volume = (areas * thickness).sum()
            found[VOLUME.name][row, *places] = 100 * (failing * thickness).sum(axis=-1) / volume
            found[AREA.name][row, *places] = 100 * failing / np.where(areas > 0, areas, np.inf)
