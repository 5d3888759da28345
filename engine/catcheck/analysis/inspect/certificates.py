"""Exact proofs that a check is safe for every mixture of the locus samples, or a witness.

The checks are linear, so a mixture is safe if each sample is.
"""

import functools
from typing import Any

import numpy as np

from catcheck.adaptation import CHANNELS, apply, product, transform
from catcheck.geometry.exact import Exact, as_integers, integer_locus, rational, rational_white
from catcheck.geometry.grid import Grid
from catcheck_datasets.arrays import Floats
from catcheck_datasets.light import Light
from catcheck_datasets.matrices import HPE
from catcheck_datasets.observers import locus, locus_labels

LINEAR_CHECKS = ("xyz", "hpe", "sensor")
DEGREE_MARGIN = 1e-9  # so that a run in floats, at the very degree reported, passes too


def viewer(check: str) -> Exact:
    """What the `xyz` or `hpe` check applies to an adapted colour."""
    return rational(HPE if check == "hpe" else np.eye(3))


@functools.cache
def _unadapted(check: str) -> tuple[Exact, int]:
    rows, scale = as_integers(viewer(check))
    return integer_locus() @ rows.T, scale


@functools.cache
def _chromaticities() -> Floats:
    return locus() / locus().sum(axis=1, keepdims=True)


def certify(check: str, matrix: Floats, white: Floats, reference: Floats) -> dict[str, Any]:
    """`safe`, the `margin`, the sample that sets it (`witness`), and `max_degree`."""
    rows = rational(matrix)
    if check != "sensor":
        adapting = transform(rows, rational_white(white), rational_white(reference), 1)
        rows = product(viewer(check), adapting)
    integers, scale = as_integers(rows)
    responses = integer_locus() @ integers.T
    negative = responses < 0
    # Floats only rank the samples. A response whose every term is zero is no margin.
    ranks = _chromaticities() @ rows.astype(float).T
    candidates = negative if negative.any() else (_chromaticities() != 0) @ (integers != 0).T
    sample, channel = divmod(int(np.argmin(np.where(candidates, ranks, np.inf))), 3)
    observer, wavelength = locus_labels()[sample]
    return {
        "safe": not negative.any(),
        "max_degree": _largest_degree(check, responses, negative, scale),
        "margin": responses[sample, channel] / (scale * sum(integer_locus()[sample])),
        "witness": {
            "observer": observer,
            "wavelength": wavelength,
            "channel": CHANNELS[check][channel],
        },
    }


def _largest_degree(check: str, responses: Exact, negative: Any, scale: int) -> float:
    """A response runs in a straight line from degree 0 to 1, so each has one crossing."""
    if not negative.any():
        return 1.0
    if check == "sensor":  # the degree has no bearing on it
        return 0.0
    unadapted, its_scale = _unadapted(check)
    before, after = unadapted[negative] * scale, responses[negative] * its_scale
    return max(min(before / (before - after)) - DEGREE_MARGIN, 0.0)


def worst_reflectance(check: str, rows: Floats, light: Light, grid: Grid) -> dict[str, Any] | None:
    """The surface with the lowest response: white in its `bands` (nm), and black elsewhere."""
    if not light.has_spectrum:
        return None
    weights = 100 * grid.weights(light)
    lowest = np.minimum(apply(rows, weights), 0).sum(axis=0)
    channel = int(np.argmin(lowest))
    if lowest[channel] == 0:
        return None
    reflects = apply(rows, grid.matching.T)[:, channel] < 0
    edges = np.flatnonzero(np.diff(reflects, prepend=False, append=False)).reshape(-1, 2)
    return {
        "value": float(lowest[channel]),
        "channel": CHANNELS[check][channel],
        "bands": grid.nodes[edges - np.arange(2)].round(6).tolist(),
        "XYZ": weights[reflects].sum(axis=0).tolist(),
    }
