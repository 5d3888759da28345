"""The sections of a zonohedron by some planes of constant Y.

`edge_crossings` finds where the solid's edges cross the planes, and `gather_sections` puts those
points in order, as the vertices of the sections.

Each edge is parallel to one weight. As a direction turns through half a circle in (X, Z), every
other weight joins or leaves that edge's base once, at an angle that the caller finds and sorts.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import Flags, Floats, Integers, read_only
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import maximum, minimum, unsigned

Xyz = tuple[float, float, float]


class Turns(NamedTuple):
    """For some neighbouring weights, when each of all weights changes sides: (some, all)."""

    first: int  # the number of the first of them
    angles: Floats  # from 0 to π
    leaves: Flags  # whether it is in the base until then, rather than from then on
    order: Integers  # of rising angle


class Crossings(NamedTuple):
    level: Integers  # the number of the level that is crossed
    angle: Floats  # from which on the edge is the farthest
    xyz: Floats  # (crossings, 3)


@inline
def _moved(base: Xyz, weights: Floats, other: int, sign: float) -> Xyz:
    x, y, z = weights[other, 0], weights[other, 1], weights[other, 2]
    return base[0] + sign * x, base[1] + sign * y, base[2] + sign * z


@inline
def _record_crossing(
    found: Crossings, count: int, level: int, y: float, angle: float, base: Xyz, along: Xyz
) -> None:
    if count < len(found.level):
        at, part = unsigned(count), minimum(maximum((y - base[1]) / along[1], 0.0), 1.0)
        found.level[at], found.angle[at] = level, angle
        for axis in range(3):
            found.xyz[at, axis] = base[axis] + part * along[axis]


@kernel
def _fill_crossings(
    weights: Floats, turns: Turns, levels: Floats, rounding: float, found: Crossings, volume: Floats
) -> int:
    """Returns how many there are, even if not all fit. `levels` has an infinity at each end."""
    count, size = 0, len(weights)
    for row in range(len(turns.order)):
        own, base = turns.first + row, (0.0, 0.0, 0.0)
        along = _moved(base, weights, own, 1.0)
        slope_x, slope_z = along[0] / along[1], along[2] / along[1]
        for other in range(size):
            base = _moved(base, weights, other, 1.0 * turns.leaves[row, other])
        level, area, start = 1, 0.0, base
        for place in range(size):
            other = turns.order[row, unsigned(place)]
            sign = -1.0 if turns.leaves[row, other] else 1.0 * (other != own)
            before, base = base, _moved(base, weights, other, sign)
            # Seen along the weight the solid is a polygon, whose area times the weight's Y is the
            # sum of all parallelepipeds that have this weight as one of their three sides.
            old_x, old_z = _seen_along(before, start, slope_x, slope_z)
            new_x, new_z = _seen_along(base, start, slope_x, slope_z)
            area += old_x * new_z - old_z * new_x
            angle = turns.angles[row, other]
            until = turns.angles[row, turns.order[row, place + 1]] if place + 1 < size else np.pi
            while levels[unsigned(level - 1)] >= base[1] - rounding:
                level -= 1
            while levels[unsigned(level)] < base[1] - rounding:
                level += 1
            crossed = level
            while (
                levels[unsigned(crossed)] <= base[1] + (along[1] + rounding)
                and until - angle > rounding
            ):
                _record_crossing(found, count, crossed - 1, levels[crossed], angle, base, along)
                count += 1
                crossed += 1
        volume[0] += area * along[1] / 3
    return count


@inline
def _seen_along(point: Xyz, origin: Xyz, slope_x: float, slope_z: float) -> tuple[float, float]:
    y = point[1] - origin[1]
    return point[0] - origin[0] - slope_x * y, point[2] - origin[2] - slope_z * y


def edge_crossings(
    weights: Floats, turns: Turns, levels: Floats, rounding: float
) -> tuple[Crossings, float]:
    """The crossings of some weights' edges with rising levels, and their share of the volume.

    `weights` has the shape (n, 3). An edge that comes within `rounding` of a level crosses it.
    """
    bounded = np.concatenate([[-np.inf], levels, [np.inf]])
    room = 2 * len(turns.order) * len(levels)  # each weight's edges climb once and come down once
    while True:
        found = Crossings(np.empty(room, np.int64), np.empty(room), np.empty((room, 3)))
        volume = np.zeros(1)
        count = _fill_crossings(read_only(weights), turns, bounded, float(rounding), found, volume)
        if count <= room:
            return Crossings._make(each[:count] for each in found), float(volume[0])
        room = count


@inline
def _place_in_sections(
    crossings: Crossings,
    order: Integers,
    white: Floats,
    ends: Integers,
    vertices: Floats,
    normals: Floats,
) -> None:
    """Add each crossing to its half of a section. `ends` begins as where each half starts."""
    for place in range(len(order)):
        crossing = unsigned(order[unsigned(place)])
        half = crossings.level[crossing]
        at, is_mirrored = unsigned(ends[unsigned(half)]), half & 1
        ends[unsigned(half)] += 1
        normals[at] = crossings.angle[crossing] + np.pi * is_mirrored
        for axis in range(3):
            value = crossings.xyz[crossing, axis]
            vertices[at, axis] = maximum(white[axis] - value if is_mirrored else value, 0.0)


@kernel
def _fill_sections(
    crossings: Crossings,
    order: Integers,
    white: Floats,
    levels: Floats,
    nearest: float,
    ends: Integers,
    vertices: Floats,
    normals: Floats,
) -> None:
    _place_in_sections(crossings, order, white, ends, vertices, normals)
    begin = kept = 0
    for level in range(len(levels)):
        end, kept_before = ends[2 * level + 1], kept
        last = unsigned(maximum(end - 1, 0))
        previous_x, previous_z = vertices[last, 0], vertices[last, 2]
        for place in range(begin, end):
            x, z = vertices[unsigned(place), 0], vertices[unsigned(place), 2]
            would_be_empty = place == end - 1 and kept == kept_before
            if abs(x - previous_x) + abs(z - previous_z) > nearest or would_be_empty:
                at = unsigned(kept)
                vertices[at, 0], vertices[at, 1], vertices[at, 2] = x, levels[level], z
                normals[at] = normals[unsigned(place)]
                kept += 1
            previous_x, previous_z = x, z
        begin, ends[2 * level + 1] = end, kept


def gather_sections(
    crossings: Crossings, white: Floats, levels: Floats, nearest: float
) -> tuple[Floats, Floats, Integers]:
    """The vertices of all sections, the angle that leads to each, and where each section ends.

    Args:
        crossings: of twice as many levels as `levels`: each of those, followed by its mirror image.
            A crossing of a mirror image gives the white less the crossing, half a turn later.
        nearest: a vertex that lies no farther from the one before, in X and Z, is left out.
    """
    sizes = np.bincount(crossings.level, minlength=2 * len(levels))
    ends, count = np.cumsum(sizes) - sizes, len(crossings.level)
    vertices, normals = np.empty((count + 1, 3)), np.empty(count)
    given = (
        crossings,
        np.argsort(crossings.angle),
        read_only(white),
        read_only(levels),
        float(nearest),
    )
    _fill_sections(*given, ends, vertices, normals)
    return vertices[: ends[-1]], normals[: ends[-1]], ends[1::2]
