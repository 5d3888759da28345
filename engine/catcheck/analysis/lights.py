"""`catcheck.lights`: what a LIGHT argument stands for."""

from typing import TypedDict

import numpy as np

from catcheck.arguments.lights import LightsLike, resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.light import Light, named_lights
from catcheck_datasets.temperature import cct_and_duv


class LightDescription(TypedDict):
    name: str
    x: float
    y: float
    cct: float | None
    duv: float | None
    range: list[float] | None
    step: list[float] | None
    source: str


def lights(illuminants: LightsLike | None = None) -> list[LightDescription]:
    """Describe some lights: to see what a name stands for, or that a file was read rightly.

    Parameters
    ----------
    illuminants
        One light or many, in any form that `run` takes. By default, all that have a name.

    Returns
    -------
    list of dict
        Each has the light's `name`; `x`, `y`, `cct` and `duv` for the 1931 observer; `range` and
        `step` in nm, each as [least, most]; and its `source`. What a light lacks is None.

    Examples
    --------
    >>> (light,) = catcheck.lights("A")
    >>> round(light["x"], 4), round(light["y"], 4), round(light["cct"])
    (0.4476, 0.4074, 2856)
    """
    found = resolve_lights(list(named_lights()) if illuminants is None else illuminants)
    grid = make_grid()
    whites = np.array([grid.white(grid.keeping_white(light)) for light in found])
    return [_describe(*row) for row in zip(found, whites, cct_and_duv(whites), strict=True)]


def _describe(light: Light, white: Floats, temperature: Floats) -> LightDescription:
    cct, duv = (None if np.isnan(value) else float(value) for value in temperature)
    x, y = chromaticity(white).tolist()
    return {
        "name": light.name,
        "x": x,
        "y": y,
        "cct": light.cct or cct,
        "duv": duv,
        "range": _extremes(light.wavelengths),
        "step": _extremes(np.diff(light.wavelengths)),
        "source": light.source,
    }


def _extremes(values: Floats) -> list[float] | None:
    return [round(float(values.min()), 6), round(float(values.max()), 6)] if len(values) else None
