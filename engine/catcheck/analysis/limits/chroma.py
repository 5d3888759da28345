"""The largest chroma of the solid's sections at any hues, in CIELAB or CIELUV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catcheck.geometry.lab_volume import PIECE
from catcheck.geometry.spaces import convert
from catcheck.geometry.zonohedron import densified
from catcheck_datasets.arrays import Floats, Integers

_BISECTIONS = 24
_AT_ONCE = 8192  # crossings; they stay in the processor's cache


class _Crossings(NamedTuple):
    """Short sides of sections, each of which crosses a hue. Their ends have the shape (3, n)."""

    hue: Integers  # its index among the hues
    before: Floats  # XYZ at the end that lies clockwise of the hue
    after: Floats


def largest_chroma(
    sections: Sequence[Floats], hues: Sequence[Floats], white: Floats, space: str
) -> Floats:
    """The largest chroma of each section at each of its own hue angles, in degrees.

    Each section is XYZ of shape (n, 3), with `white` at Y = 1, and `space` is "Lab" or "Luv". The
    result is flat: the hues of the first section, then those of the second, and so on. The ray of a
    hue can leave a section and enter it again, so all its crossings are found.
    """
    found, count = [], 0
    for vertices, own_hues in zip(sections, hues, strict=True):
        crossings = _crossings(100 * densified(vertices, PIECE), own_hues, white, space)
        found.append(crossings._replace(hue=count + crossings.hue))
        count += len(own_hues)
    hue, before, after = (np.concatenate(each, axis=-1) for each in zip(*found, strict=True))
    angles, chroma = np.radians(np.concatenate(hues)), np.zeros(count)
    for begin in range(0, len(hue), _AT_ONCE):
        part = slice(begin, begin + _AT_ONCE)
        reach = _bisect(before[:, part], after[:, part], angles[hue[part]], white, space)
        np.maximum.at(chroma, hue[part], reach)
    return chroma


def _crossings(points: Floats, hues: Floats, white: Floats, space: str) -> _Crossings:
    """Find each side of a polygon, in XYZ with white at Y = 100, that a hue in degrees crosses."""
    _, a, b = convert(points, white, space).T
    angles, hues = np.degrees(np.arctan2(b, a)) % 360, hues % 360
    # Each side passes the hues from its clockwise end on, by the shorter way round.
    here = np.arange(len(points))
    following = np.roll(here, -1)
    rises = (angles[following] - angles) % 360 < 180
    before, after = np.where(rises, here, following), np.where(rises, following, here)
    order = np.argsort(hues)
    first, stop = np.searchsorted(hues[order], angles)[[before, after],]
    counts = stop - first + len(hues) * (angles[after] < angles[before])  # if it passes 0°
    side = np.repeat(here, counts)
    indices = np.arange(len(side)) - np.repeat(np.cumsum(counts) - counts - first, counts)
    return _Crossings(order[indices % len(hues)], points[before[side]].T, points[after[side]].T)


def _bisect(before: Floats, after: Floats, angles: Floats, white: Floats, space: str) -> Floats:
    """The chroma at which each side of a section reaches its hue angle, given in radians.

    `before` and `after` are the sides' ends, as XYZ of shape (3, n) with white at Y = 100. A side
    is straight only in XYZ, so the point is found by bisection there.
    """
    cos, sin = np.cos(angles), np.sin(angles)
    for _ in range(_BISECTIONS):
        middle = (before + after) / 2
        _, a, b = convert(middle.T, white, space).T
        is_past = b * cos > a * sin
        before, after = np.where(is_past, before, middle), np.where(is_past, middle, after)
    return a * cos + b * sin
