"""Test lights and their reference, with the whites that adaptation uses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.adaptation import EQUAL_ENERGY
from catcheck.arguments.lights import LightLike, LightsLike, resolve_light, resolve_lights
from catcheck.arguments.matrices import Matrices
from catcheck.geometry.grid import DEFAULT_STEP, Grid, make_grid
from catcheck_datasets.arrays import Floats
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

    def require_positive(self, matrices: Matrices, equal_energy: bool = False) -> None:
        whites = np.vstack([self.reference, self.whites])
        matrices.require_positive(whites, [self.reference_name, *self.names])
        if equal_energy:
            matrices.require_positive(EQUAL_ENERGY[None], ["equal energy, CIECAM02's reference"])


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

    def white(light: Light) -> Floats:
        if whites == "printed" and light.printed_white:
            return np.array(light.printed_white) / 100
        return grid.white(light)

    test_whites = np.array([white(light) for light in lights])
    if grid.step > DEFAULT_STEP:
        _doubt_coarse_grid(
            [
                light
                for light in (*lights, reference_light)
                if not (whites == "printed" and light.printed_white)
            ],
            grid,
        )
    return Lighting(lights, test_whites, reference_light.name, white(reference_light), whites)


def _doubt_coarse_grid(lights: Sequence[Light], grid: Grid) -> None:
    """A white is the sum over the nodes, so nodes that miss a lamp's lines make it another lamp."""
    fine = make_grid(grid.observer)
    for light in lights:
        ours, true = (white / white.sum() for white in (grid.white(light), fine.white(light)))
        if (gap := np.abs(ours - true)[:2].max()) > COARSE_XY:
            warn(
                f"A step of {grid.step:g} nm is too coarse for '{light.name}': it moves its white "
                f"by {gap:.3f} in x, y, and so changes every count. Use a finer step."
            )
            return


def _is_paper(lights: Sequence[Light], reference: Light) -> bool:
    names = {light.name for light in lights} | ({reference.name} & set(table_1()))
    return names == set(table_1()) and all(light.printed_white for light in lights)


def temperatures(lights: Sequence[Light]) -> Floats:
    """Each light's CCT, which is defined for the 1931 observer; NaN where there is none."""
    ccts = np.array([light.cct for light in lights], dtype=float)
    if missing := [k for k, light in enumerate(lights) if light.cct is None]:
        grid = make_grid()
        ccts[missing] = cct_and_duv(np.array([grid.white(lights[k]) for k in missing]))[:, 0]
    return ccts
