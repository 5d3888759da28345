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
    """For some neighbouring weights, when each of all weights joins or leaves their bases."""

    first: int  # the number of the first of them
    starts_in: Flags  # (some, all): whether it is in the base at first, and so leaves it
    # The changes of all their bases, by rising angle:
    row: Integers  # among the some
    other: Integers  # the weight that joins or leaves
    angle: Floats  # from 0 to π
    lasts: Flags  # whether the next change of that base comes clearly later


class Crossings(NamedTuple):
    """The points where edges of the solid cross levels of Y, with an entry for each point."""

    level: Integers  # the number of the level that is crossed
    angle: Floats  # from which on the edge is the farthest
    xyz: Floats  # (crossings, 3)


@inline
def _moved(base: Xyz, weights: Floats, other: int, sign: float) -> Xyz:
    """The XYZ `base` plus `sign` times the weight whose index is `other`."""
    x, y, z = weights[other, 0], weights[other, 1], weights[other, 2]
    return base[0] + sign * x, base[1] + sign * y, base[2] + sign * z


@inline
def _record_crossing(
    found: Crossings, count: int, level: int, y: float, angle: float, base: Xyz, along: Xyz
) -> None:
    """Store as entry `count` of `found` the point where an edge of the solid reaches this Y.

    The edge runs from `base` to `base + along`. Nothing is stored if `found` is full.
    """
    if count < len(found.level):
        at, part = unsigned(count), minimum(maximum((y - base[1]) / along[1], 0.0), 1.0)
        found.level[at], found.angle[at] = level, angle
        for axis in range(3):
            found.xyz[at, axis] = base[axis] + part * along[axis]


class _Bases(NamedTuple):
    """For each row of some turns, the base of its edge as the direction turns."""

    first: Floats  # (some, 3)
    now: Floats
    next_level: Integers  # the lowest that is not below it


@inline
def _xyz_at(points: Floats, row: int) -> Xyz:
    return points[row, 0], points[row, 1], points[row, 2]


@inline
def _start(weights: Floats, turns: Turns, bases: _Bases) -> None:
    """Set each edge's base to its value before any turn: the sum of the weights starting in it."""
    for row in range(len(turns.starts_in)):
        base = 0.0, 0.0, 0.0
        for other in range(len(weights)):
            base = _moved(base, weights, other, 1.0 * turns.starts_in[row, other])
        for axis in range(3):
            bases.first[row, axis] = bases.now[row, axis] = base[axis]
        bases.next_level[row] = 1


@inline
def _swept(point: Xyz, origin: Xyz, step: Xyz, along: Xyz) -> float:
    """The signed volume of the parallelepiped spanned by `point - origin`, `step` and `along`."""
    x, y, z = point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]
    return (
        x * (step[2] * along[1] - step[1] * along[2])
        + y * (step[0] * along[2] - step[2] * along[0])
        + z * (step[1] * along[0] - step[0] * along[1])
    )


@kernel
def _fill_crossings(
    weights: Floats, turns: Turns, levels: Floats, rounding: float, bases: _Bases, found: Crossings
) -> tuple[int, float]:
    """Write into `found` the points where some weights' edges of the solid cross levels of Y.

    Returns the number of crossings, even if not all fit, and those edges' share of the solid's
    volume. `levels` has an infinity at each end.
    """
    _start(weights, turns, bases)
    count, swept = 0, 0.0
    for change in range(len(turns.row)):
        row, other = unsigned(turns.row[change]), unsigned(turns.other[change])
        own = unsigned(turns.first + turns.row[change])
        sign = -1.0 if turns.starts_in[row, other] else 1.0 * (other != own)
        before, along = _xyz_at(bases.now, row), _xyz_at(weights, own)
        # Together these are all parallelepipeds that have the edge as one of their three sides.
        swept += sign * _swept(before, _xyz_at(bases.first, row), _xyz_at(weights, other), along)
        base = _moved(before, weights, other, sign)
        bases.now[row, 0], bases.now[row, 1], bases.now[row, 2] = base
        level = bases.next_level[row]
        while levels[unsigned(level - 1)] >= base[1] - rounding:
            level -= 1
        while levels[unsigned(level)] < base[1] - rounding:
            level += 1
        bases.next_level[row] = level
        while levels[unsigned(level)] <= base[1] + (along[1] + rounding) and turns.lasts[change]:
            angle = turns.angle[change]
            _record_crossing(found, count, level - 1, levels[unsigned(level)], angle, base, along)
            count += 1
            level += 1
    return count, swept / 3


def edge_crossings(
    weights: Floats, turns: Turns, levels: Floats, rounding: float
) -> tuple[Crossings, float]:
    """The crossings of some weights' edges with rising levels, and their share of the volume.

    `weights` has the shape (n, 3). An edge that comes within `rounding` of a level crosses it.
    The crossings come by rising angle.
    """
    bounded = np.concatenate([[-np.inf], levels, [np.inf]])
    rows = len(turns.starts_in)
    bases = _Bases(np.empty((rows, 3)), np.empty((rows, 3)), np.empty(rows, np.int64))
    room = 2 * rows * len(levels)  # each weight's edges climb once and come down once
    while True:
        found = Crossings(np.empty(room, np.int64), np.empty(room), np.empty((room, 3)))
        given = read_only(weights), turns, bounded, float(rounding)
        count, volume = _fill_crossings(*given, bases, found)
        if count <= room:
            return Crossings._make(each[:count] for each in found), float(volume)
        room = count


@inline
def _place_in_sections(
    crossings: Crossings,
    order: Integers,
    white: Floats,
    floor: float,
    ends: Integers,
    vertices: Floats,
    normals: Floats,
) -> None:
    """Write each crossing into `vertices`, and its angle into `normals`, grouped by section.

    A section has two halves, and the second is mirrored about the solid's centre. `ends` begins as
    where each half starts, and is left as where each ends.
    """
    for place in range(len(order)):
        crossing = unsigned(order[unsigned(place)])
        half = crossings.level[crossing]
        at, is_mirrored = unsigned(ends[unsigned(half)]), half & 1
        ends[unsigned(half)] += 1
        normals[at] = crossings.angle[crossing] + np.pi * is_mirrored
        for axis in range(3):
            value = crossings.xyz[crossing, axis]
            vertices[at, axis] = maximum(white[axis] - value if is_mirrored else value, floor)


@kernel
def _fill_sections(
    crossings: Crossings,
    order: Integers,
    white: Floats,
    floor: float,
    levels: Floats,
    nearest: float,
    ends: Integers,
    vertices: Floats,
    normals: Floats,
) -> None:
    """Arrange the crossings as the vertices of each level's section, in order of their angles.

    A vertex within `nearest` of the one before is dropped. The odd entries of `ends` are left as
    where each section ends in `vertices` and `normals`.
    """
    _place_in_sections(crossings, order, white, floor, ends, vertices, normals)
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
    crossings: Crossings, white: Floats, floor: float, levels: Floats, nearest: float
) -> tuple[Floats, Floats, Integers]:
    """The vertices of all sections, the angle that leads to each, and where each section ends.

    Args:
        crossings: of twice as many levels as `levels`: each of those, followed by its mirror image.
            A crossing of a mirror image gives the white less the crossing, half a turn later.
        floor: a lower X or Z is raised to it, since only rounding can have made that.
        nearest: a vertex that lies no farther from the one before, in X and Z, is left out.
    """
    sizes = np.bincount(crossings.level, minlength=2 * len(levels))
    ends, count = np.cumsum(sizes) - sizes, len(crossings.level)
    vertices, normals = np.empty((count + 1, 3)), np.empty(count)
    given = (
        crossings,
        np.argsort(crossings.angle, kind="stable"),  # which only merges what is in order
        read_only(white),
        float(floor),
        read_only(levels),
        float(nearest),
    )
    _fill_sections(*given, ends, vertices, normals)
    return vertices[: ends[-1]], normals[: ends[-1]], ends[1::2]
