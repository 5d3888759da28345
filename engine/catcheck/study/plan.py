"""The plan of a study: everything that decides its results, validated."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import catcheck_kernels as kernels
from catcheck.arguments.lighting import Lighting
from catcheck.geometry.grid import Sampling
from catcheck.geometry.lab_volume import section_lightness
from catcheck.geometry.locus import count_outside_locus, outside_locus
from catcheck.model.checks import stored_parameters
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.colour_sets.real import Locus
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.cautions import Caution
from catcheck.model.transforms.collection import Transforms
from catcheck.study.measures import (
    AREA,
    ONE_PLANE,
    SWEPT,
    VOLUME,
    Measure,
    count_measures,
    depth_measures,
)
from catcheck.threads import MANY_COLOURS, map_over_parts
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import SAME_WHITE, chromaticity


@dataclass(frozen=True, eq=False)
class Plan:
    """A validated study: each transform meets each check, on each set, under each light.

    `planning.make_plan` builds one from options, and `storage` reads one from a result file.
    """

    transforms: Transforms
    lighting: Lighting
    colour_sets: tuple[ColourSet, ...]
    checks: tuple[Check, ...]
    sampling: Sampling
    degrees: tuple[float, ...]
    adapting_luminance: float
    threshold: float = 0.0  # with white at Y = 100
    volume: bool = False  # it adds measures and changes none, so it is no part of the identity
    cautions: tuple[Caution, ...] = ()  # about users' transforms; no part of the identity either

    @property
    def cell_count(self) -> int:
        """The number of *cells*, each one reference with one degree. A *sweep* has several."""
        return len(self.lighting.references) * len(self.degrees)

    def conditions(self, light: int, reference: int = 0, degree: int = 0) -> Conditions:
        """The conditions of adaptation for a light, reference and degree, by their indices."""
        return Conditions(
            self.lighting.whites[light],
            self.lighting.references[reference].white,
            self.degrees[degree],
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
        """The sets that are lists of XYZ, the same under every light."""
        return [colours for colours in self.colour_sets if isinstance(colours, ListedColours)]

    @functools.cached_property
    def undefined(self) -> Flags:
        """By light, reference, degree and transform: what cannot be adapted, and is not tested."""
        # For most linear transforms, it does not depend on the degree.
        is_linear = not self.transforms.not_always_linear
        by_degree = [
            self.lighting.undefined(self.transforms, self.checks, self.conditions(0, 0, degree))
            for degree in range(1 if is_linear else len(self.degrees))
        ]
        return np.stack(by_degree * (len(self.degrees) // len(by_degree)), axis=2)

    @functools.cached_property
    def idle(self) -> Flags:
        """By transform and check: the tests that say nothing, since no cell moves any white."""
        conditions = self.lighting.whites, self.lighting.reference_whites, self.degrees
        follows_whites = [transform.follows_whites for transform in self.transforms]
        return np.outer(follows_whites, [check.is_idle(*conditions) for check in self.checks])

    @functools.cached_property
    def harmless_cases(self) -> Flags:
        """By light, reference and degree: those that adapt a white to itself or to its rounding.

        Two lamps with nearly the same white are no such case, so one end must be given as numbers.
        """
        lighting = self.lighting
        gaps = chromaticity(lighting.whites)[:, None] - chromaticity(lighting.reference_whites)
        gaps = np.abs(gaps).max(axis=-1)
        by_numbers = [each.name.startswith(("xy:", "xyz:", "icc-")) for each in lighting.references]
        is_rounding = (gaps <= SAME_WHITE) & (~lighting.has_spectrum[:, None] | by_numbers)
        return (is_rounding | (gaps == 0))[..., None] | (np.array(self.degrees) == 0)

    @property
    def checks_that_real_colours_pass(self) -> list[int]:
        """The indices of the checks that no real colour fails before it is adapted."""
        samples = self.sampling.grid.matching.T
        return [k for k, check in enumerate(self.checks) if check.passes_all_mixtures(samples)]

    @property
    def own_sets(self) -> list[ColourSet]:
        """The user's own choice of colours: all sets but the two that stand for any real colour."""
        return [c for c in self.colour_sets if not (c.has_planes or isinstance(c, Locus))]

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
        """Compute `already_negative` and `outside_locus` at once, if any set is large.

        Call it while the run's threads are allowed. On first use later, one thread would do it all.
        """
        if any(len(colours.xyz) >= MANY_COLOURS for colours in self.listed_sets):
            _ = self.already_negative, self.outside_locus

    @functools.cached_property
    def measures(self) -> tuple[Measure, ...]:
        """The arrays that the study fills, in the order that a light's checksum runs over them."""
        return (
            *count_measures(self.colour_sets, self.sampling.grid),
            *depth_measures(self.colour_sets),
            *([VOLUME, AREA] if self.volume else []),
        )

    @property
    def axes(self) -> dict[str, list[Any]]:
        """The labels along each axis of the measures."""
        axes: dict[str, list[Any]] = {
            "illuminant": self.lighting.names,
            "reference": [each.name for each in self.lighting.references],
            "degree": list(self.degrees),
            "matrix": list(self.transforms.names),
            "check": [check.name for check in self.checks],
            "lightness": list(self.sampling.lightness),
            ONE_PLANE: [np.nan],
            "channel": ["X/R", "Y/G", "Z/B"],
        }
        if self.volume:
            axes["section"] = section_lightness()[0].tolist()
        return axes

    @functools.cached_property
    def sizes(self) -> dict[str, int]:
        """The length of each axis, by its name."""
        return {axis: len(labels) for axis, labels in self.axes.items()}

    @property
    def hidden_axes(self) -> set[str]:
        """The axes that result files and `Results` drop.

        They are `reference` and `degree` unless swept, and the stand-in for a set without planes.
        """
        return {axis for axis in (*SWEPT, ONE_PLANE) if self.sizes[axis] == 1}

    @property
    def shown_axes(self) -> dict[str, list[Any]]:
        """The labels along each axis that is not hidden."""
        return {axis: labels for axis, labels in self.axes.items() if axis not in self.hidden_axes}

    @property
    def shown_measures(self) -> list[Measure]:
        """The measures without their hidden axes, as users see them."""
        return [measure.without(self.hidden_axes) for measure in self.measures]

    @property
    def options(self) -> dict[str, Any]:
        """The plan as plain data, under the names of `run`'s arguments.

        What format 1 did not know is left out at its default, so that old plans keep their hashes.
        """
        options: dict[str, Any] = {
            "matrices": list(self.transforms.names),
            "illuminants": self.lighting.names,
            "reference": self.lighting.reference_name,
            "degree": self.degrees[0],
            "colours": [colours.name for colours in self.colour_sets],
            "checks": [check.name for check in self.checks],
            "observer": self.sampling.grid.observer,
            "step": self.sampling.grid.step,
            "lightness": list(self.sampling.lightness),
            "tolerance": self.sampling.tolerance,
            "whites": self.lighting.whites_used,
            "adapting_luminance": self.adapting_luminance,
        }
        for axis in SWEPT:
            if self.sizes[axis] > 1:
                options[f"{axis}s"] = self.axes[axis]
        if self.threshold:
            options["threshold"] = self.threshold
        if any(self.transforms.spellings):
            options["kinds"] = list(self.transforms.spellings)
        if any(self.transforms.fingerprints):
            options["fingerprints"] = list(self.transforms.fingerprints)
        return options | stored_parameters(self.checks)


def _fails_unadapted(colours: ListedColours, check: Check, conditions: Conditions) -> Flags:
    """For each colour, whether it fails the check with no adaptation. Large sets use a kernel."""
    if len(colours.xyz) < MANY_COLOURS or not check.is_linear or not check.follows_adaptation:
        return check.fails_unadapted(colours.xyz, conditions)
    columns, rule = colours.columns, (check.from_xyz, check.threshold(conditions))
    marks = map_over_parts(
        lambda among: kernels.mark_failures(columns, among, *rule)[0], len(colours.xyz)
    )
    return np.concatenate(marks)


def _outside_locus(colours: ListedColours, samples: Floats) -> int:
    """How many colours are no mixture of `samples`, the observer's XYZ at each wavelength."""
    if len(colours.xyz) < MANY_COLOURS:
        return int(outside_locus(colours.xyz, samples).sum())
    return count_outside_locus(colours.columns, len(colours.xyz), samples)
