"""The surface that gives the lowest response under a light."""

from typing import TypedDict

import numpy as np

from catcheck.geometry.grid import Grid
from catcheck.geometry.matrices import product
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light


class WorstSurface(TypedDict):
    """A reflectance that is white in its `bands` (nm) and black elsewhere. White has Y = 100."""

    value: float
    channel: str
    bands: list[list[float]]
    XYZ: list[float]


def worst_surface(rows: Floats, channels: str, light: Light, grid: Grid) -> WorstSurface | None:
    """The surface that reflects just the wavelengths with a negative response, if there are any."""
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
    """For each stretch of true values, its first index and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
