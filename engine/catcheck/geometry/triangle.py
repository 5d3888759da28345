"""A matrix's primaries, zero lines and nesting.

Its responses are all non-negative in the cone that the columns of M⁻¹ span in XYZ. A diagram shows
the part of that cone in front of its plane, so a primary at or past infinity is no special case.
"""

import itertools
from typing import Any

import numpy as np

from catcheck.adaptation import inverse
from catcheck.geometry.exact import Exact, as_integers, clip, integer_locus, rational
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import HPE
from catcheck_datasets.observers import locus_labels

PRIMARIES = ("red", "green", "blue")

# From XYZ to homogeneous coordinates: the first two rows over the third.
DIAGRAMS = {
    "xy": np.array([[1, 0, 0], [0, 1, 0], [1, 1, 1]], dtype=object),
    "uv": np.array([[4, 0, 0], [0, 9, 0], [1, 15, 3]], dtype=object),
}


def _point(xyz: Exact, diagram: str) -> list[float] | None:
    first, second, scale = DIAGRAMS[diagram] @ xyz
    return [float(first / scale), float(second / scale)] if scale else None


def primaries(matrix: Floats, diagram: str = "xy") -> dict[str, list[float] | None]:
    """None for a primary at infinity."""
    columns = inverse(rational(matrix)).T
    return {name: _point(xyz, diagram) for name, xyz in zip(PRIMARIES, columns, strict=True)}


def primary_responses(matrix: Floats) -> dict[str, float | None]:
    """Each primary's own response at X + Y + Z = 1. The other two are zero there."""
    sums = inverse(rational(matrix)).sum(axis=0)
    return {
        name: float(1 / sum_) if sum_ else None for name, sum_ in zip(PRIMARIES, sums, strict=True)
    }


def zero_lines(matrix: Floats, diagram: str) -> dict[str, list[float]]:
    """For each response, (a, b, c) such that it has the sign of a·x + b·y + c."""
    lines = rational(matrix) @ inverse(rational(DIAGRAMS[diagram].astype(float)))
    return dict(zip("RGB", lines.astype(float).tolist(), strict=True))


def region(matrix: Floats, diagram: str) -> list[dict[str, Any]]:
    """The corners, in order, of the chromaticities (x, y, 1 − x − y) with no negative response.

    A corner has a `point`, or a `direction` in which the region runs to infinity.
    """
    exact = rational(matrix)
    edges = clip(clip(list(inverse(exact).T), DIAGRAMS["xy"][2]), DIAGRAMS[diagram][2])
    corners: list[dict[str, Any]] = []
    for xyz in edges:
        responses = (exact @ xyz).tolist()
        is_primary = responses.count(0) == 2
        zero = "".join(c for c, response in zip("RGB", responses, strict=True) if response == 0)
        name = PRIMARIES[int(np.argmax(responses))] if is_primary else f"{zero}∞"
        if point := _point(xyz, diagram):
            corners.append({"name": name, "point": point})
        else:
            direction = (DIAGRAMS[diagram] @ xyz)[:2].astype(float)
            corners.append({"name": name, "direction": direction / np.hypot(*direction)})
    return corners


def nesting(matrix: Floats) -> dict[str, Any]:
    """Whether locus ⊂ matrix ⊂ HPE, decided exactly, and what breaks it."""
    exact = rational(matrix)
    cones = rational(HPE) @ inverse(exact)
    outside_hpe = [
        {"primary": PRIMARIES[primary], "channel": "RGB"[channel]}
        for primary, channel in np.argwhere(cones.T < 0)
    ]
    outside_matrix = _negative_stretches(exact)
    return {
        "locus_in_matrix": not outside_matrix,
        "matrix_in_hpe": not outside_hpe,
        "wavelengths_outside": outside_matrix,
        "primaries_outside": outside_hpe,
    }


def _negative_stretches(matrix: Exact) -> list[dict[str, Any]]:
    rows, scale = as_integers(matrix)
    responses = (integer_locus() @ rows.T / (integer_locus().sum(axis=1) * scale)[:, None]).astype(
        float
    )
    stretches = []
    for channel, column in zip("RGB", responses.T, strict=True):
        samples = zip(locus_labels(), column.tolist(), strict=True)
        for (observer, negative), run in itertools.groupby(samples, lambda s: (s[0][0], s[1] < 0)):
            if negative:
                labels, values = zip(*run, strict=True)
                span = [labels[0][1], labels[-1][1]]
                stretches.append(
                    {"channel": channel, "observer": observer, "range": span, "lowest": min(values)}
                )
    return stretches
