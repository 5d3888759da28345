"""The surface that gives the lowest response under a light."""

from typing import TypedDict

import numpy as np

from catcheck.geometry.grid import Grid
from catcheck.geometry.matrices import product
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light


class WorstSurface(TypedDict):
    """A surface that reflects all light in its `bands` (nm) and none elsewhere.

    `value` is its response in `channel` after adaptation, and `XYZ` is its colour before. Both have
    white at Y = 100.
    """

    value: float
    channel: str
    bands: list[list[float]]
    XYZ: list[float]


def worst_surface(rows: Floats, channels: str, light: Light, grid: Grid) -> WorstSurface | None:
    """The surface with the most negative response under a light.

    `rows` take XYZ under the light to the responses that `channels` names. The worst surface
    reflects just the wavelengths to which one response is negative. The result is None if no
    response can be negative, or if the light has no spectrum.
    """
    if not light.has_spectrum:
        return None
    power = grid.power(light)
    power *= 100 / (grid.matching[1] * power).sum()
    responses = product(rows, grid.matching)
    lowest = (np.minimum(responses, 0) * power).sum(axis=1)
    channel = int(np.argmin(lowest))
    if lowest[channel] == 0:
        return None
    reflects = responses[channel] < 0
    return {
        "value": float(lowest[channel]),
        "channel": channels[channel],
        "bands": grid.nodes[true_stretches(reflects) - np.array([0, 1])].round(6).tolist(),
        "XYZ": (grid.matching * (power * reflects)).sum(axis=1).tolist(),
    }


def true_stretches(flags: Flags) -> Integers:
    """For each run of true values, its first index and the one after its last: shape (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
