"""`catcheck.lights`: what a LIGHT argument stands for."""

from typing import Any

import numpy as np

from catcheck.arguments.lights import LightsLike, resolve_lights
from catcheck.geometry.grid import make_grid
from catcheck_datasets.light import Light
from catcheck_datasets.lights import named_lights
from catcheck_datasets.temperature import cct_and_duv


def lights(illuminants: LightsLike | None = None) -> list[dict[str, Any]]:
    """Describe the given lights, or all the named ones.

    Each has its `name`; `x`, `y`, `cct` and `duv` for the 1931 observer; `range` and `step` in nm,
    each as [least, most]; and its `source`. What a light does not have is None.
    """
    found = resolve_lights(list(named_lights()) if illuminants is None else illuminants)
    grid = make_grid()
    whites = np.array([grid.white(light) for light in found])
    return [_describe(*row) for row in zip(found, whites, cct_and_duv(whites), strict=True)]


def _describe(light: Light, white: Any, temperature: Any) -> dict[str, Any]:
    cct, duv = (None if np.isnan(value) else float(value) for value in temperature)
    x, y, _ = (white / white.sum()).tolist()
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


def _extremes(values: Any) -> list[float] | None:
    return [round(float(values.min()), 6), round(float(values.max()), 6)] if len(values) else None
