"""Test lights and their reference, with the whites that adaptation uses."""

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catcheck.arguments.lights import LightLike, LightsLike, cuts_of, resolve_light, resolve_lights
from catcheck.arguments.sampling import make_grid, on_grid
from catcheck.geometry.grid import Grid
from catcheck.model.checks.base import Check
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import SAME_WHITE, chromaticity
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.light import Light
from catcheck_datasets.published import table_1
from catcheck_datasets.temperature import cct_and_duv

_PAIRS_AT_ONCE = 4096  # of a light and a reference


class Reference(NamedTuple):
    """A light that colours are adapted to."""

    name: str
    white: Floats  # Y = 1


@dataclass(frozen=True, eq=False)
class Lighting:
    """The lights that a study adapts from and those that it adapts to, with their whites."""

    lights: tuple[Light, ...]
    whites: Floats  # (lights, 3), Y = 1
    references: tuple[Reference, ...]  # only `run` takes more than one
    whites_used: str  # "printed" or "computed"
    reference_is_integrated: bool = False  # whether the first's lines are too narrow for the nodes
    cuts: tuple[str, ...] = ()  # a phrase for each grid that was cut to the real whites

    @property
    def reference(self) -> Floats:
        """The XYZ of the first reference's white, with Y = 1."""
        return self.references[0].white

    @property
    def reference_name(self) -> str:
        """The name of the first light that colours are adapted to."""
        return self.references[0].name

    @functools.cached_property
    def reference_whites(self) -> Floats:
        """The XYZ of every reference, with Y = 1. Shape (references, 3)."""
        return np.array([each.white for each in self.references])

    @property
    def names(self) -> list[str]:
        """The names of the lights that colours are adapted from."""
        return [light.name for light in self.lights]

    @functools.cached_property
    def has_spectrum(self) -> Flags:
        """For each light, whether it has a spectrum, as opposed to a white alone."""
        return np.array([light.has_spectrum for light in self.lights])

    @property
    def whites_alone(self) -> list[str]:
        """The names of the lights that have no spectrum."""
        return [light.name for light in self.lights if not light.has_spectrum]

    def has_only_white(self, white: Floats) -> bool:
        """Whether every light has this white, or another rounding of it."""
        gaps = (chromaticity(each) - chromaticity(white) for each in self.whites)
        return all(np.abs(gap).max() <= SAME_WHITE for gap in gaps)

    @functools.cached_property
    def temperatures(self) -> Floats:
        """Each light's CCT, which is defined for the 1931 observer; NaN where there is none."""
        ccts = np.array([light.cct for light in self.lights], dtype=float)
        if missing := [k for k, light in enumerate(self.lights) if light.cct is None]:
            whites = make_grid().true_whites(self.lights[k] for k in missing)
            ccts[missing] = cct_and_duv(whites)[:, 0]
        return ccts

    def undefined(
        self,
        transforms: Transforms,
        checks: Sequence[Check] = (),
        conditions: Conditions | None = None,
    ) -> Flags:
        """Flags for where a transform cannot adapt from a light to a reference.

        The shape is (lights, references, transforms). A check with a reference of its own counts
        too.
        """
        undefined = transforms.undefined_for(self.whites)[:, None]
        undefined = undefined | transforms.undefined_for(self.reference_whites)
        for white in self._whites_of(checks).values():
            undefined |= transforms.undefined_for(white[None])
        for index in transforms.not_always_linear:
            for flags in self._obstacles(transforms[index], checks, conditions).values():
                undefined[..., index] |= flags
        return undefined

    def require_something_defined(
        self,
        transforms: Transforms,
        checks: Sequence[Check] = (),
        conditions: Conditions | None = None,
    ) -> None:
        """Refuse a study in which every pair of a light and a transform is undefined."""
        if self.undefined(transforms, checks, conditions).all():
            named = dict(self.references) | self._whites_of(checks)
            whites = np.vstack([*named.values(), self.whites])
            transforms.require_positive(whites, [*named, *self.names])
            obstacles = self._obstacles(transforms[0], checks, conditions)
            cause = next(cause for cause, flags in obstacles.items() if flags[0, 0])
            raise InputError(
                f"'{transforms.names[0]}' cannot adapt from '{self.names[0]}' to "
                f"'{self.reference_name}': {cause}."
            )

    def _obstacles(
        self, transform: Transform, checks: Sequence[Check], conditions: Conditions | None
    ) -> dict[str, Flags]:
        """A transform's `obstacles`, with flags by light and reference."""
        conditions = conditions or Conditions(self.whites, self.reference)
        shape = len(self.whites), len(self.references)
        found: dict[str, Flags] = defaultdict(lambda: np.zeros(shape, bool))
        at_once = _PAIRS_AT_ONCE // len(self.references) + 1
        for targets in (self.reference_whites, *self._whites_of(checks).values()):
            for lights in (slice(at, at + at_once) for at in range(0, len(self.whites), at_once)):
                whites = self.whites[lights, None]
                pairs = dataclasses.replace(conditions, white=whites, reference=targets)
                with np.errstate(all="ignore"):
                    for cause, flags in transform.obstacles(pairs).items():
                        found[cause][lights] |= flags
        return found

    def _whites_of(self, checks: Sequence[Check]) -> dict[str, Floats]:
        """The reference whites that some checks have of their own, each once, by a description."""
        conditions = Conditions(self.whites, self.reference)
        found: dict[bytes, tuple[str, Floats]] = {}
        for check in checks:
            if (white := check.own_conditions(conditions).reference) is not self.reference:
                found.setdefault(white.tobytes(), (f"{check.name}'s reference", white))
        return dict(found.values())


def resolve_lighting(
    illuminants: LightsLike, reference: LightLike, whites: str | None, grid: Grid
) -> Lighting:
    """Turn the LIGHT arguments for the test lights and one reference into a `Lighting`."""
    reference_light = resolve_light(reference, "reference")
    lights = resolve_lights(illuminants, reference_light)
    return make_lighting(lights, [reference_light], whites, grid)


def make_lighting(
    lights: Sequence[Light], references: Sequence[Light], whites: str | None, grid: Grid
) -> Lighting:
    """Sample the lights on the grid, and work out the whites to adapt between.

    `whites` is "printed" for those of Li et al.'s Table 1, "computed", or None for the default.
    """
    reference_light = references[0]
    whites = choose_whites(whites, lights, reference_light, grid)

    def is_computed(light: Light) -> bool:
        return whites == "computed" or light.printed_white is None

    def white(light: Light) -> Floats:
        return grid.white(light) if is_computed(light) else np.array(light.printed_white) / 100

    computed = [light for light in dict.fromkeys([*lights, *references]) if is_computed(light)]
    sampled = dict(zip(computed, on_grid(computed, grid), strict=True))
    lights = tuple(sampled.get(light, light) for light in lights)
    return Lighting(
        lights,
        np.array([white(light) for light in lights]),
        tuple(Reference(each.name, white(sampled.get(each, each))) for each in references),
        whites,
        reference_is_integrated=sampled.get(reference_light, reference_light)
        is not reference_light,
        cuts=cuts_of([*lights, *references]),
    )


def choose_whites(
    given: str | None, lights: Sequence[Light], reference: Light | None, grid: Grid
) -> str:
    """Return "printed" or "computed", for the kind of whites to use: `given`, unless it is None.

    By default they are those printed in Li et al.'s Table 1 only for exactly that table's lights
    and the 1931 observer. Asking for them with another observer raises an `InputError`.
    """
    if given is None:
        is_paper = _is_paper(lights, reference) and grid.observer == "1931"
        return "printed" if is_paper else "computed"
    whites = choose("kind of whites", given, ("printed", "computed"))
    if whites == "printed" and grid.observer != "1931":
        raise InputError(
            f"The printed whites are for the 1931 observer, not {grid.observer}. "
            "Use computed whites."
        )
    return whites


def _is_paper(lights: Sequence[Light], reference: Light | None) -> bool:
    """Whether the lights, with the reference, are exactly those of Li et al.'s Table 1."""
    names = {light.name for light in lights}
    if reference and reference.name in table_1():  # a named set leaves it out
        names.add(reference.name)
    return names == set(table_1()) and all(light.printed_white for light in lights)
