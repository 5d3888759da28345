"""The test whites that are safe for one reference, at full adaptation.

Each response to each locus sample is linear in q, the reciprocals of the white's three responses.
So the safe q form a convex cone, which is cut out exactly; in xy its straight sides become curves.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from catcheck.geometry.exact import Exact, as_integers, clip, rational, rational_white
from catcheck.geometry.grid import Grid
from catcheck.geometry.locus import LocusSamples, hull_normals
from catcheck.geometry.matrices import apply, inverse
from catcheck.geometry.surfaces import true_stretches
from catcheck.model.checks.base import Check
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.light import formula_lights

OUTLINE_ACCURACY = 1e-5  # in xy
CCT_RANGES = {"planck": (1_000, 100_000), "daylight": (4_000, 100_000)}
MIRED_STEP = 0.5  # of the scan; a narrower interval can be missed

# Between two of a white's responses. It keeps q off the axes, where 1 / q would be infinite.
_LARGEST_RATIO = 10**9


class Scan(NamedTuple):
    """Rising temperatures along the Planckian or the daylight locus, and their whites."""

    kind: str
    grid: Grid
    kelvins: Floats
    whites: Floats


def constraints(check: Check, matrix: Floats, reference: Floats, locus: LocusSamples) -> Exact:
    """Rows c of integers, such that a white is safe when every c · q ≥ 0."""
    exact = rational(matrix)
    back = rational(check.from_xyz) @ inverse(exact) * (exact @ rational_white(reference))
    sensors = locus.integers @ as_integers(exact)[0].T
    rows = (sensors[:, None, :] * as_integers(back)[0]).reshape(-1, 3)
    return rows[(rows < 0).any(axis=1)]


def outline(rows: Exact, matrix: Floats, reference: Floats, locus: LocusSamples) -> Floats:
    """The safe whites among real colours, as a closed outline in xy. It may be a single point."""
    cone = list(1 + _LARGEST_RATIO * np.eye(3, dtype=object))
    for row in rows[np.random.default_rng(0).permutation(len(rows))]:  # shuffled, it shrinks sooner
        cone = clip(cone, row)
    corners = [(edge / sum(edge)).astype(float) for edge in cone]
    back = inverse(matrix)

    def white(q: Floats) -> Floats:
        xyz = back @ (1 / q)
        return xyz / np.abs(xyz).sum()  # x, y, z for a real white, and finite for any

    sides = itertools.pairwise(corners + corners[:1])
    curve = [point for start, end in sides for point in _traced(white, start, end, depth=0)]
    for normal in hull_normals(locus.xyz):
        curve = clip(curve, normal)
    points = chromaticity(np.array(curve or [reference]))
    moved = np.abs(points - np.roll(points, 1, axis=0)).max(axis=1) > 1e-12
    return points[moved] if moved.any() else points[:1]


def _traced(
    white: Callable[[Floats], Floats], start: Floats, end: Floats, depth: int
) -> Iterator[Floats]:
    """Points along a side, halved until each piece is short and straight."""
    middle = (start + end) / 2
    first, between, last = white(start), white(middle), white(end)
    chord, to_middle = last - first, between - first
    length = float(np.linalg.norm(chord))
    bulge = np.linalg.norm(np.cross(chord, to_middle)) / (length or 1)
    even = abs(np.linalg.norm(to_middle) - length / 2) <= length / 4
    if depth > 50 or length < OUTLINE_ACCURACY or (even and bulge < OUTLINE_ACCURACY / 4):
        yield first
    else:
        yield from _traced(white, start, middle, depth + 1)
        yield from _traced(white, middle, end, depth + 1)


def scan(kind: str, grid: Grid) -> Scan:
    warmest, coolest = (1e6 / kelvin for kelvin in CCT_RANGES[kind])  # in mired
    kelvins = 1e6 / np.linspace(warmest, coolest, round((warmest - coolest) / MIRED_STEP) + 1)
    return Scan(kind, grid, kelvins, _whites(kind, kelvins, grid))


def _whites(kind: str, kelvins: Floats, grid: Grid) -> Floats:
    return np.array([grid.white(light) for light in formula_lights(kind, kelvins.tolist())])


def safe_intervals(rows: Exact, matrix: Floats, scanned: Scan) -> list[list[float]]:
    """The safe stretches of a locus in kelvin, each end rounded inwards to a whole one."""
    kind, grid, kelvins, whites = scanned
    normals = (rows / np.abs(rows).max(axis=1, keepdims=True)).astype(float)

    def are_safe(whites: Floats) -> Flags:
        responses = apply(matrix, whites)
        usable = responses.min(axis=1) > 0
        usable[usable] = ((1 / responses[usable]) @ normals.T).min(axis=1, initial=0) >= 0
        return usable

    def edge(inside: int, outside: int) -> float:
        """Bisect between a safe temperature of the scan and its unsafe neighbour."""
        safe, unsafe = kelvins[inside], kelvins[min(max(outside, 0), len(kelvins) - 1)]
        while abs(safe - unsafe) > 0.05:
            middle = (safe + unsafe) / 2
            is_safe = are_safe(_whites(kind, np.array([middle]), grid))[0]
            safe, unsafe = (middle, unsafe) if is_safe else (safe, middle)
        return float((np.ceil if outside < inside else np.floor)(round(safe, 6)))

    stretches = true_stretches(are_safe(whites))
    intervals = [[edge(first, first - 1), edge(stop - 1, stop)] for first, stop in stretches]
    return [interval for interval in intervals if interval[0] <= interval[1]]
