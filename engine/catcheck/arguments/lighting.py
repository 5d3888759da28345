"""Test lights and their reference, with the whites that adaptation uses."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catcheck.arguments.lights import LightLike, LightsLike, resolve_light, resolve_lights
from catcheck.arguments.sampling import make_grid, on_grid
from catcheck.geometry.grid import Grid
from catcheck.model.checks.base import Check
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform
from catcheck.model.transforms.collection import Transforms
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.light import Light
from catcheck_datasets.published import table_1
from catcheck_datasets.temperature import cct_and_duv


class Reference(NamedTuple):
    name: str
    white: Floats  # Y = 1


@dataclass(frozen=True, eq=False)
class Lighting:
    lights: tuple[Light, ...]
    whites: Floats  # (lights, 3), Y = 1
    reference_name: str
    reference: Floats  # Y = 1
    whites_used: str  # "printed" or "computed"
    reference_is_integrated: bool = False  # whether its lines are too narrow for the nodes
    swept: tuple[Reference, ...] = ()  # all references, if there are several; the first is above

    def adapting_to(self, reference: Reference) -> "Lighting":
        """The same lights, with just one of the swept references."""
        return dataclasses.replace(
            self, reference_name=reference.name, reference=reference.white, swept=()
        )

    @functools.cached_property
    def references(self) -> Floats:
        """Shape (references, 3), even if there is only one."""
        return np.array([each.white for each in self.swept] or [self.reference])

    @property
    def names(self) -> list[str]:
        return [light.name for light in self.lights]

    @functools.cached_property
    def has_spectrum(self) -> Flags:
        return np.array([light.has_spectrum for light in self.lights])

    @property
    def whites_alone(self) -> list[str]:
        """The names of the lights that have no spectrum."""
        return [light.name for light in self.lights if not light.has_spectrum]

    @property
    def chromaticities(self) -> Floats:
        return chromaticity(self.whites)

    @functools.cached_property
    def temperatures(self) -> Floats:
        """Each light's CCT, which is defined for the 1931 observer; NaN where there is none."""
        ccts = np.array([light.cct for light in self.lights], dtype=float)
        if missing := [k for k, light in enumerate(self.lights) if light.cct is None]:
            grid = make_grid()
            whites = np.array([grid.white(grid.keeping_white(self.lights[k])) for k in missing])
            ccts[missing] = cct_and_duv(whites)[:, 0]
        return ccts

    def undefined_pairs(
        self,
        transforms: Transforms,
        checks: Sequence[Check] = (),
        conditions: Conditions | None = None,
    ) -> Flags:
        """Shape (lights, transforms): where a transform cannot take the white, or a reference."""
        references = np.array(list(self._references(checks).values()))
        pairs = self.undefined_responses(transforms, checks)[:, 0]
        for light, place, _ in self._obstacles(transforms, references, conditions):
            pairs[light, place] = True
        return pairs

    def undefined_responses(self, transforms: Transforms, checks: Sequence[Check]) -> Flags:
        """Shape (lights, references, transforms): where some white has a response of 0 or less."""
        undefined = transforms.undefined_for(self.whites)[:, None]
        conditions = Conditions(self.whites, self.references)
        of_checks = [check.own_conditions(conditions).reference for check in checks]
        for references in (self.references, *of_checks):
            undefined = undefined | transforms.undefined_for(np.atleast_2d(references))
        return undefined

    def require_something_defined(
        self,
        transforms: Transforms,
        checks: Sequence[Check] = (),
        conditions: Conditions | None = None,
    ) -> None:
        """Refuse a study in which every pair of a light and a transform is undefined."""
        if self.undefined_pairs(transforms, checks, conditions).all():
            named = self._references(checks)
            references = np.array(list(named.values()))
            transforms.require_positive(np.vstack([references, self.whites]), [*named, *self.names])
            light, place, cause = next(self._obstacles(transforms, references, conditions))
            raise InputError(
                f"'{transforms.names[place]}' cannot adapt from '{self.names[light]}' to "
                f"'{self.reference_name}': {cause}."
            )

    def _obstacles(
        self, transforms: Transforms, references: Floats, conditions: Conditions | None
    ) -> Iterator[tuple[int, int, str]]:
        """Each light and transform that do not go together, and why."""
        conditions = conditions or Conditions(self.whites, self.reference)
        for place, transform in enumerate(transforms):
            if isinstance(transform, LinearTransform):
                continue
            for reference in np.unique(references, axis=0):
                for light, white in enumerate(self.whites):
                    own = dataclasses.replace(conditions, white=white, reference=reference)
                    if cause := transform.obstacle(own):
                        yield light, place, cause

    def _references(self, checks: Sequence[Check]) -> dict[str, Floats]:
        """The whites that colours are adapted to, by name. A check may have one of its own."""
        conditions = Conditions(self.whites, self.reference)
        return {self.reference_name: self.reference} | {
            f"{check.name}'s reference": check.own_conditions(conditions).reference
            for check in checks
        }


def resolve_lighting(
    illuminants: LightsLike, reference: LightLike, whites: str | None, grid: Grid
) -> Lighting:
    return resolve_sweep(illuminants, [resolve_light(reference, "reference")], whites, grid)


def resolve_sweep(
    illuminants: LightsLike, references: Sequence[Light], whites: str | None, grid: Grid
) -> Lighting:
    """With several references, a named set of lights leaves none out."""
    reference_light, is_swept = references[0], len(references) > 1
    lights = resolve_lights(illuminants, None if is_swept else reference_light)
    if whites is None:
        is_paper = _is_paper(lights, reference_light) and grid.observer == "1931"
        whites = "printed" if is_paper else "computed"
    whites = choose("kind of whites", whites, ("printed", "computed"))
    if whites == "printed" and grid.observer != "1931":
        raise InputError(
            f"The printed whites are for the 1931 observer, not {grid.observer}. "
            "Use computed whites."
        )

    def is_computed(light: Light) -> bool:
        return whites == "computed" or light.printed_white is None

    def white(light: Light) -> Floats:
        return grid.white(light) if is_computed(light) else np.array(light.printed_white) / 100

    computed = [light for light in dict.fromkeys([*lights, *references]) if is_computed(light)]
    sampled = dict(zip(computed, on_grid(computed, grid), strict=True))
    lights = tuple(sampled.get(light, light) for light in lights)
    sampled_reference = sampled.get(reference_light, reference_light)
    swept = tuple(Reference(each.name, white(sampled.get(each, each))) for each in references)
    return Lighting(
        lights,
        np.array([white(light) for light in lights]),
        reference_light.name,
        white(sampled_reference),
        whites,
        reference_is_integrated=sampled_reference is not reference_light,
        swept=swept if is_swept else (),
    )


def _is_paper(lights: Sequence[Light], reference: Light) -> bool:
    names = {light.name for light in lights} | ({reference.name} & set(table_1()))
    return names == set(table_1()) and all(light.printed_white for light in lights)
