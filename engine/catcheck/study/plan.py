"""The plan of a study: everything that decides its results, validated."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import catcheck_kernels as kernels
from catcheck.arguments.lighting import Lighting
from catcheck.geometry.cones import count_outside_locus, outside_locus
from catcheck.geometry.grid import Sampling
from catcheck.geometry.lab_volume import section_lightness
from catcheck.model.checks import stored_parameters
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform
from catcheck.model.transforms.collection import Transforms
from catcheck.study.measures import AREA, VOLUME, Measure, count_measures, depth_measures
from catcheck.threads import MANY_COLOURS, over_stretches
from catcheck_datasets.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """Each transform meets each check, on each set of colours, under each light."""

    transforms: Transforms
    lighting: Lighting
    colour_sets: tuple[ColourSet, ...]
    checks: tuple[Check, ...]
    sampling: Sampling
    degree: float
    adapting_luminance: float
    threshold: float = 0.0  # with white at Y = 100
    volume: bool = False  # it adds measures and changes none, so it is no part of the identity
    swept_degrees: tuple[float, ...] = ()  # all, if there are several; `degree` is the first

    @property
    def swept_axes(self) -> dict[str, list[Any]]:
        """The labels of `reference` and `degree`, where there are several."""
        axes: dict[str, list[Any]] = {
            "reference": [each.name for each in self.lighting.swept],
            "degree": list(self.swept_degrees),
        }
        return {axis: labels for axis, labels in axes.items() if labels}

    @property
    def swept_shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.swept_axes.values()))

    @property
    def cell_count(self) -> int:
        return math.prod(self.swept_shape)

    @property
    def cells(self) -> list["Plan"]:
        """A plan for each reference and degree, the degree varying fastest. Most have just one."""
        return self._swept_cells if self.swept_axes else [self]

    @functools.cached_property
    def _swept_cells(self) -> list["Plan"]:
        lightings = list(map(self.lighting.adapting_to, self.lighting.swept)) or [self.lighting]
        cells = [
            dataclasses.replace(self, lighting=lighting, degree=degree, swept_degrees=())
            for lighting in lightings
            for degree in self.swept_degrees or [self.degree]
        ]
        for cell in cells:  # these are slow to work out, and no adaptation changes them
            vars(cell).update(
                already_negative=self.already_negative, outside_locus=self.outside_locus
            )
        return cells

    def conditions(self, lights: int | slice = slice(None)) -> Conditions:
        """Those of one light, or of several."""
        white = self.lighting.whites[lights]
        return Conditions(
            white,
            self.lighting.reference,
            self.degree,
            self.adapting_luminance,
            self.threshold / 100,
            self.sampling.grid.observer,
        )

    def with_set_names(self, names: Sequence[str]) -> "Plan":
        """The same plan, as a file may know it: with other names for its sets of colours."""
        pairs = zip(self.colour_sets, names, strict=True)
        renamed = tuple(dataclasses.replace(colours, name=name) for colours, name in pairs)
        return dataclasses.replace(self, colour_sets=renamed)

    @property
    def set_with_planes(self) -> ColourSet | None:
        """The optimum colours, if they are tested."""
        return next((colours for colours in self.colour_sets if colours.has_planes), None)

    @property
    def listed_sets(self) -> list[ListedColours]:
        return [colours for colours in self.colour_sets if isinstance(colours, ListedColours)]

    @functools.cached_property
    def undefined(self) -> Flags:
        """Shape (lights, transforms): the pairs that cannot be adapted, and so are not tested.

        In a sweep, its axes stand between those two.
        """
        if not self.swept_axes:
            return self.lighting.undefined_pairs(self.transforms, self.checks, self.conditions())
        if all(isinstance(transform, LinearTransform) for transform in self.transforms):
            by_reference = self.lighting.undefined_responses(self.transforms, self.checks)
            stacked = by_reference.repeat(len(self.swept_degrees) or 1, axis=1)
        else:
            stacked = np.stack([cell.undefined for cell in self.cells], axis=1)
        return stacked.reshape(len(stacked), *self.swept_shape, -1)

    @property
    def observers(self) -> dict[str, tuple[str, ...]]:
        """For each set, the observers that its verdicts cover."""
        return {each.name: each.observers(self.sampling.grid) for each in self.colour_sets}

    @functools.cached_property
    def already_negative(self) -> dict[str, Flags]:
        """For each listed set, shape (checks, colours): those that fail with no adaptation."""
        return {
            colours.name: np.array(
                [_fails_unadapted(colours, check, self.conditions(0)) for check in self.checks]
            )
            for colours in self.listed_sets
        }

    @functools.cached_property
    def outside_locus(self) -> dict[str, int]:
        """For each set that may have some, the number of colours that no light can make."""
        samples = self.sampling.grid.table[1:].T
        return {
            colours.name: _outside_locus(colours, samples)
            for colours in self.listed_sets
            if not colours.is_real
        }

    def screen_large_sets(self) -> None:
        """Count their odd colours now, on the run's threads. Later only one thread would do it."""
        if any(len(colours.xyz) >= MANY_COLOURS for colours in self.listed_sets):
            _ = self.already_negative, self.outside_locus

    @functools.cached_property
    def cell_measures(self) -> tuple[Measure, ...]:
        """In the order in which a light's checksum runs over them."""
        return (
            *count_measures(self.colour_sets, self.sampling.grid),
            *depth_measures(self.colour_sets),
            *([VOLUME, AREA] if self.volume else []),
        )

    @functools.cached_property
    def measures(self) -> tuple[Measure, ...]:
        """Those of a cell, with the axes of the sweep."""
        swept = tuple(self.swept_axes)
        return tuple(measure.swept_over(swept) for measure in self.cell_measures)

    @property
    def axes(self) -> dict[str, list[Any]]:
        """The labels along each axis of the measures."""
        axes: dict[str, list[Any]] = {
            "illuminant": self.lighting.names,
            **self.swept_axes,
            "matrix": list(self.transforms.names),
            "check": [check.name for check in self.checks],
            "lightness": list(self.sampling.lightness),
            "channel": ["X/R", "Y/G", "Z/B"],
        }
        if self.volume:
            axes["section"] = section_lightness()[0].tolist()
        return axes

    @functools.cached_property
    def sizes(self) -> dict[str, int]:
        return {axis: len(labels) for axis, labels in self.axes.items()}

    @property
    def options(self) -> dict[str, Any]:
        """The plan as plain data, under the names of `run`'s arguments.

        What format 1 did not know is left out at its default, so that old plans keep their hashes.
        """
        options: dict[str, Any] = {
            "matrices": list(self.transforms.names),
            "illuminants": self.lighting.names,
            "reference": self.lighting.reference_name,
            "degree": self.degree,
            "colours": [colours.name for colours in self.colour_sets],
            "checks": [check.name for check in self.checks],
            "observer": self.sampling.grid.observer,
            "step": self.sampling.grid.step,
            "lightness": list(self.sampling.lightness),
            "tolerance": self.sampling.tolerance,
            "whites": self.lighting.whites_used,
            "adapting_luminance": self.adapting_luminance,
        }
        if self.lighting.swept:
            options["references"] = self.swept_axes["reference"]
        if self.swept_degrees:
            options["degrees"] = self.swept_axes["degree"]
        if self.threshold:
            options["threshold"] = self.threshold
        if any(kinds := [transform.spelling for transform in self.transforms]):
            options["kinds"] = kinds
        if any(fingerprints := [transform.fingerprint for transform in self.transforms]):
            options["fingerprints"] = fingerprints
        return options | stored_parameters(self.checks)


def _fails_unadapted(colours: ListedColours, check: Check, conditions: Conditions) -> Flags:
    if len(colours.xyz) < MANY_COLOURS or not check.is_linear or not check.follows_adaptation:
        return check.fails_unadapted(colours.xyz, conditions)
    columns, rule = colours.columns, (check.from_xyz, check.threshold(conditions))
    marks = over_stretches(
        lambda among: kernels.mark_failures(columns, among, *rule)[0], len(colours.xyz)
    )
    return np.concatenate(marks)


def _outside_locus(colours: ListedColours, samples: Floats) -> int:
    if len(colours.xyz) < MANY_COLOURS:
        return int(outside_locus(colours.xyz, samples).sum())
    return count_outside_locus(colours.columns, len(colours.xyz), samples)
