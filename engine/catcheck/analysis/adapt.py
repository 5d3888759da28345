"""`catcheck.adapt`: follow colours through every stage of the transform."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from catcheck import adaptation
from catcheck.adaptation import DEFAULT_ADAPTING_LUMINANCE, apply
from catcheck.analysis.record import Record, json_ready
from catcheck.arguments.lighting import Lighting, resolve_lighting
from catcheck.arguments.lights import LightLike
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.values import colour_array, degree_of_adaptation, luminance_level
from catcheck.geometry import spaces
from catcheck.geometry.grid import make_grid
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import HPE


@dataclass(frozen=True, eq=False)
class Adaptation(Record):
    """What `adapt` returns: arrays shaped like the input, with white at Y = 100.

    With `repair`, `XYZ`, `xy`, `hpe` and `achromatic` are the repaired ones, and `repair` holds
    what they were before. `negative` marks the stages that went negative before any repair.
    """

    input: Floats
    sensor: Floats
    adapted_sensor: Floats
    XYZ: Floats
    xy: Floats
    hpe: Floats
    achromatic: Floats
    negative: dict[str, Flags]
    repair: dict[str, Any] | None
    whites: str
    _lighting: Lighting
    _observer: str

    @functools.cached_property
    def description(self) -> dict[str, dict[str, Floats]]:
        """For the `input` and the `adapted` colour, each under its own white: `Lab`, `LCh`, `Luv`,
        `dominant_wavelength` or else `complementary_wavelength`, and `purity`."""
        return {
            "input": spaces.describe(self.input, self._lighting.whites[0], self._observer),
            "adapted": spaces.describe(self.XYZ, self._lighting.reference, self._observer),
        }

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"description": json_ready(self.description)}


def adapt(
    xyz: ArrayLike,
    source: LightLike,
    target: LightLike,
    matrix: MatrixLike = "cat02",
    *,
    degree: float = 1.0,
    whites: str | None = None,
    repair: bool = False,
    observer: str | int = "1931",
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE,
) -> Adaptation:
    """Adapt one XYZ, or an array of shape (..., 3), from the `source` light to the `target`.

    `repair` sets negative HPE responses to zero, as Brill and Süsstrunk (2008) propose.
    """
    colours, degree = colour_array(xyz), degree_of_adaptation(degree)
    level, matrices = luminance_level(adapting_luminance), resolve_matrix(matrix)
    grid = make_grid(observer)
    lighting = resolve_lighting([source], target, whites, grid)
    if len(lighting.lights) != 1:
        raise InputError(f"The source must be one light, but it holds {len(lighting.lights)}.")
    lighting.require_positive(matrices, equal_energy=True)
    values, white, reference = matrices.values[0], lighting.whites[0], lighting.reference

    def responses(check: str) -> Floats:
        return apply(adaptation.check_matrix(check, values, white, reference, degree), colours)

    sensor, cam_cones = responses("sensor"), responses("achromatic")
    stages = {
        "input": colours,
        "sensor": sensor,
        "adapted_sensor": sensor * (1 + adaptation.gains(values, white, reference, degree)),
        "XYZ": responses("xyz"),
        "hpe": responses("hpe"),
    }
    negative = {name: stage.min(axis=-1) < 0 for name, stage in stages.items()}
    stages["achromatic"] = adaptation.achromatic_response(cam_cones / 100, level)
    negative["achromatic"] = stages["achromatic"] < 0
    report = None
    if repair:
        before = {name: stages[name] for name in ("XYZ", "hpe", "achromatic")}
        stages["hpe"] = np.maximum(before["hpe"], 0)
        truncated = apply(adaptation.inverse(HPE), stages["hpe"])
        stages["XYZ"] = np.where(negative["hpe"][..., None], truncated, before["XYZ"])
        stages["achromatic"] = adaptation.achromatic_response(np.maximum(cam_cones, 0) / 100, level)
        report = {
            "before": before | {"xy": _chromaticity(before["XYZ"])},
            "moved": np.linalg.norm(stages["XYZ"] - before["XYZ"], axis=-1),
            "delta_E": {
                formula: spaces.difference(before["XYZ"], stages["XYZ"], reference, formula)
                for formula in ("cielab", "cie94", "ciede2000")
            },
            "invertible": ~negative["hpe"],
        }
    xy = _chromaticity(stages["XYZ"])
    return Adaptation(
        **stages,
        xy=xy,
        negative=negative,
        repair=report,
        whites=lighting.whites_used,
        _lighting=lighting,
        _observer=grid.observer,
    )


def _chromaticity(xyz: Floats) -> Floats:
    """NaN where there is none, as for black."""
    total = xyz.sum(axis=-1, keepdims=True)
    return xyz[..., :2] / np.where(total == 0, np.nan, total)
