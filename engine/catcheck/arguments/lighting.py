"""Test lights and their reference, with the whites that adaptation uses."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.arguments.lights import LightLike, LightsLike, resolve_light, resolve_lights
from catcheck.arguments.sampling import DEFAULT_STEP, make_grid
from catcheck.checks.base import Check
from catcheck.conditions import Conditions
from catcheck.geometry.grid import Grid
from catcheck.transforms.collection import Transforms
from catcheck_datasets.arrays import Floats
from catcheck_datasets.chromaticity import chromaticity
from catcheck_datasets.errors import InputError, choose, warn
from catcheck_datasets.light import Light
from catcheck_datasets.published import table_1
from catcheck_datasets.temperature import cct_and_duv

COARSE_XY = 0.002


@dataclass(frozen=True, eq=False)
class Lighting:
    lights: tuple[Light, ...]
    whites: Floats  # (lights, 3), Y = 1
    reference_name: str
    reference: Floats  # Y = 1
    whites_used: str  # "printed" or "computed"

    @property
    def names(self) -> list[str]:
        return [light.name for light in self.lights]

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
            whites = np.array([grid.white(self.lights[k]) for k in missing])
            ccts[missing] = cct_and_duv(whites)[:, 0]
        return ccts

    def require_positive(self, transforms: Transforms, checks: Sequence[Check] = ()) -> None:
        """Refuse a white that some transform cannot adapt from or to."""
        whites = np.vstack([self.reference, self.whites])
        transforms.require_positive(whites, [self.reference_name, *self.names])
        for check in checks:
            own = check.own_conditions(Conditions(self.whites, self.reference)).reference
            if own is not self.reference:
                transforms.require_positive(own[None], [f"the reference of {check.name}"])


def resolve_lighting(
    illuminants: LightsLike, reference: LightLike, whites: str | None, grid: Grid
) -> Lighting:
    reference_light = resolve_light(reference, "reference")
    lights = resolve_lights(illuminants, reference_light)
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

    test_whites = np.array([white(light) for light in lights])
    if grid.step > DEFAULT_STEP:
        _warn_of_coarse_grid(
            [each for each in (*lights, reference_light) if is_computed(each)], grid
        )
    return Lighting(lights, test_whites, reference_light.name, white(reference_light), whites)


def _warn_of_coarse_grid(lights: Sequence[Light], grid: Grid) -> None:
    """A white is the sum over the nodes, so nodes that miss a lamp's lines make it another lamp."""
    fine = make_grid(grid.observer)
    for light in lights:
        gap = np.abs(chromaticity(grid.white(light)) - chromaticity(fine.white(light))).max()
        if gap > COARSE_XY:
            warn(
                f"A step of {grid.step:g} nm is too coarse for '{light.name}': it moves its white "
                f"by {gap:.3f} in x, y, and so changes every count. Use a finer step."
            )
            return


def _is_paper(lights: Sequence[Light], reference: Light) -> bool:
    names = {light.name for light in lights} | ({reference.name} & set(table_1()))
    return names == set(table_1()) and all(light.printed_white for light in lights)
