"""A matrix's primaries, zero lines and nesting.

Its responses are all non-negative in the cone that the columns of M⁻¹ span in XYZ. A diagram shows
the part of that cone in front of its plane, so a primary at or past infinity is no special case.
"""

from typing import NotRequired, TypedDict

import numpy as np

from catcheck.geometry.exact import Exact, as_integers, clip, rational
from catcheck.geometry.locus import LocusSamples
from catcheck.geometry.matrices import inverse
from catcheck.geometry.spaces import DIAGRAMS
from catcheck.geometry.surfaces import true_stretches
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import HPE
from catcheck_datasets.observers import observer_table

PRIMARIES = ("red", "green", "blue")


class Corner(TypedDict):
    """A corner of a region: a `point`, or else a `direction` in which it runs to infinity."""

    name: str
    point: NotRequired[list[float]]
    direction: NotRequired[list[float]]


class NegativeStretch(TypedDict):
    """Consecutive wavelengths to which one of a matrix's responses is negative.

    `range` has the first and the last, in nm. `lowest` is the least response at X + Y + Z = 1.
    """

    channel: str
    observer: str
    range: list[float]
    lowest: float


class StrayPrimary(TypedDict):
    """A primary to which one of the HPE cones responds negatively."""

    primary: str
    channel: str


class Nesting(TypedDict):
    """Whether the locus lies in a matrix's triangle, and that in HPE's; and what lies outside."""

    locus_in_matrix: bool
    matrix_in_hpe: bool
    wavelengths_outside: list[NegativeStretch]
    primaries_outside: list[StrayPrimary]


def _point(xyz: Exact, diagram: str) -> list[float] | None:
    """The coordinates of an exact XYZ in a diagram, or None if it lies at infinity."""
    first, second, scale = DIAGRAMS[diagram] @ xyz
    return [float(first / scale), float(second / scale)] if scale else None


def primaries(matrix: Floats, diagram: str = "xy") -> dict[str, list[float] | None]:
    """The chromaticity of each of a cone matrix's primaries, by name; None for one at infinity.

    A primary is a column of M⁻¹: a colour to which only one channel responds.
    """
    columns = inverse(rational(matrix)).T
    return {name: _point(xyz, diagram) for name, xyz in zip(PRIMARIES, columns, strict=True)}


def primary_responses(matrix: Floats) -> dict[str, float | None]:
    """The response of each primary's own channel, with the primary scaled to X + Y + Z = 1.

    A primary is a column of the cone matrix's inverse. They are given by name, with None for one at
    infinity.
    """
    sums = inverse(rational(matrix)).sum(axis=0)
    return {
        name: float(1 / sum_) if sum_ else None for name, sum_ in zip(PRIMARIES, sums, strict=True)
    }


def sensor_curves(matrix: Floats) -> tuple[Floats, Floats]:
    """The wavelengths of the 1931 observer, and the matrix's responses to them, shape (3, n)."""
    table = observer_table("1931")
    return table[0], matrix @ table[1:]


def zero_lines(matrix: Floats, diagram: str) -> dict[str, list[float]]:
    """For each of R, G and B, the (a, b, c) such that the response is 0 where a·x + b·y + c = 0.

    x and y are the coordinates of `diagram`. The response has the sign of that sum.
    """
    lines = rational(matrix) @ inverse(rational(DIAGRAMS[diagram].astype(float)))
    return dict(zip("RGB", lines.astype(float).tolist(), strict=True))


def region(matrix: Floats, diagram: str) -> list[Corner]:
    """The corners, in order, of the part of a diagram where a cone matrix has no negative response.

    `diagram` is "xy" or "uv". A corner at infinity has a direction in place of a point.
    """
    exact = rational(matrix)
    edges = clip(clip(list(inverse(exact).T), DIAGRAMS["xy"][2]), DIAGRAMS[diagram][2])
    corners: list[Corner] = []
    for xyz in edges:
        responses = (exact @ xyz).tolist()
        is_primary = responses.count(0) == 2
        zero = "".join(c for c, response in zip("RGB", responses, strict=True) if response == 0)
        name = PRIMARIES[int(np.argmax(responses))] if is_primary else f"{zero}∞"
        if point := _point(xyz, diagram):
            corners.append({"name": name, "point": point})
        else:
            direction = (DIAGRAMS[diagram] @ xyz)[:2].astype(float)
            corners.append({"name": name, "direction": (direction / np.hypot(*direction)).tolist()})
    return corners


def nesting(matrix: Floats, locus: LocusSamples) -> Nesting:
    """Whether a cone matrix's triangle of primaries holds the locus, and lies in HPE's triangle.

    Both are decided exactly. The result also lists the wavelengths and primaries that lie outside.
    """
    exact = rational(matrix)
    cones = rational(HPE) @ inverse(exact)
    outside_hpe: list[StrayPrimary] = [
        {"primary": PRIMARIES[primary], "channel": "RGB"[channel]}
        for primary, channel in np.argwhere(cones.T < 0)
    ]
    outside_matrix = _negative_stretches(exact, locus)
    return {
        "locus_in_matrix": not outside_matrix,
        "matrix_in_hpe": not outside_hpe,
        "wavelengths_outside": outside_matrix,
        "primaries_outside": outside_hpe,
    }


def _negative_stretches(matrix: Exact, locus: LocusSamples) -> list[NegativeStretch]:
    """The ranges of wavelengths to which a matrix responds negatively, by channel and observer."""
    rows, scale = as_integers(matrix)
    samples = locus.integers
    responses = (samples @ rows.T / (scale * samples.sum(axis=1, keepdims=True))).astype(float)
    observers, wavelengths = map(np.array, zip(*locus.labels, strict=True))
    return [
        {
            "channel": channel,
            "observer": observer,
            "range": wavelengths[[first, stop - 1]].tolist(),
            "lowest": float(column[first:stop].min()),
        }
        for channel, column in zip("RGB", responses.T, strict=True)
        for observer in locus.observers
        for first, stop in true_stretches((column < 0) & (observers == observer))
    ]
