"""Which colours lie in a zonohedron: the sums of any fractions of some generators.

At a colour's Y the solid's section is a convex polygon in (X, Z), known only by its farthest point
in each direction. The search keeps an arc of the boundary whose chord the colour lies beyond, and
halves it until a tangent shuts the colour out or a triangle of boundary points holds it.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import Flags, Floats, Integers, read_only
from catcheck_kernels.jit import inline, kernel, outlined
from catcheck_kernels.lanes import maximum, minimum

Point = tuple[float, float]  # X and Z

DIRECTIONS = 256  # these have their sums in a table; few colours need a finer direction
MAXIMUM_STEPS = 200

# Where a colour lies: decided, or beyond the chord of one half of the arc.
_OUTSIDE, _INSIDE, _FIRST_ARC, _SECOND_ARC = range(4)


class _Scratch(NamedTuple):
    reach: Floats  # for each generator
    order: Integers  # of the generators
    spare: Integers  # as long as `order`
    sums: Floats  # (generators + 1, 3)


@outlined
def _sort_by_reach(scratch: _Scratch) -> None:
    """Sort the indices in `scratch.order` by rising `scratch.reach`, in place.

    It is a stable merge sort. Numba's own sorts allocate, which kernels may not.
    """
    reach, order, spare, count = scratch.reach, scratch.order, scratch.spare, len(scratch.order)
    width = 1
    while width < count:
        for begin in range(0, count, 2 * width):
            middle, end = minimum(begin + width, count), minimum(begin + 2 * width, count)
            left, right = begin, middle
            for place in range(begin, end):
                if right == end or (left < middle and reach[order[left]] <= reach[order[right]]):
                    spare[place], left = order[left], left + 1
                else:
                    spare[place], right = order[right], right + 1
        for place in range(count):
            order[place] = spare[place]
        width *= 2


@outlined
def _fill_sums(sums: Floats, generators: Floats, direction: Point, scratch: _Scratch) -> None:
    """Write the generators' running sums into `sums`, sorted for a direction in (X, Z).

    Those that go farthest in that direction for their Y come first.
    """
    for k in range(len(generators)):
        along = direction[0] * generators[k, 0] + direction[1] * generators[k, 2]
        scratch.reach[k], scratch.order[k] = -along / generators[k, 1], k
    _sort_by_reach(scratch)
    for place in range(len(generators)):
        for axis in range(3):
            sums[place + 1, axis] = sums[place, axis] + generators[scratch.order[place], axis]


@inline
def _farthest(sums: Floats, direction: Point, y: float, slack: float) -> Point:
    """The (X, Z) of the solid's section at `y` that lies farthest in a direction, plus `slack`.

    `sums` is from `_fill_sums` for that direction. The point is made of whole generators, and a
    part of the next, up to this Y.
    """
    low = 0
    span = len(sums) - 1
    while span > 1:
        half = span >> 1
        low = low + half if sums[low + half, 1] <= y else low
        span -= half
    part = minimum((y - sums[low, 1]) / maximum(sums[low + 1, 1] - sums[low, 1], 1e-300), 1.0)
    x = sums[low, 0] + part * (sums[low + 1, 0] - sums[low, 0])
    z = sums[low, 2] + part * (sums[low + 1, 2] - sums[low, 2])
    return x + np.copysign(slack, direction[0]), z + np.copysign(slack, direction[1])


@inline
def _beyond_chord(colour: Point, start: Point, end: Point) -> bool:
    """Whether a colour lies to the right of the line from `start` to `end`, in (X, Z)."""
    chord_x, chord_z = end[0] - start[0], end[1] - start[1]
    return chord_z * (colour[0] - start[0]) > chord_x * (colour[1] - start[1])


@inline
def _beyond_tangent(colour: Point, point: Point, direction: Point) -> bool:
    """Whether a colour lies farther in a direction than a point of the boundary does."""
    return direction[0] * (colour[0] - point[0]) + direction[1] * (colour[1] - point[1]) > 0


@inline
def _locate(colour: Point, start: Point, middle: Point, end: Point, direction: Point) -> int:
    """Place a colour against an arc of a section's boundary, which is split at `middle`.

    `middle` is the farthest point in `direction`. The result is `_OUTSIDE` or `_INSIDE`, or else
    `_FIRST_ARC` or `_SECOND_ARC` for the half that must be searched further.
    """
    if _beyond_tangent(colour, middle, direction):
        return _OUTSIDE
    first = _beyond_chord(colour, start, middle)
    second = _beyond_chord(colour, middle, end)
    if first and second:  # only by rounding, on a very short chord; believe the longer
        to_start = abs(middle[0] - start[0]) + abs(middle[1] - start[1])
        first = to_start > abs(middle[0] - end[0]) + abs(middle[1] - end[1])
    return _FIRST_ARC if first else _SECOND_ARC if second else _INSIDE


@outlined
def _refine(
    generators: Floats,
    colour: Point,
    y: float,
    slack: float,
    start: Point,
    end: Point,
    scratch: _Scratch,
) -> bool:
    """Whether a colour is inside the solid's section at `y`, for one that the tables left open.

    It goes on halving the arc of the boundary from `start` to `end`.
    """
    sums = scratch.sums
    for _ in range(MAXIMUM_STEPS):
        direction = (end[1] - start[1], start[0] - end[0])
        _fill_sums(sums, generators, direction, scratch)
        middle = _farthest(sums, direction, y, slack)
        place = _locate(colour, start, middle, end, direction)
        if place < _FIRST_ARC:
            return place == _INSIDE
        start, end = (start, middle) if place == _FIRST_ARC else (middle, end)
    return True  # it is on the boundary, to within rounding


@kernel
def _fill_inside(
    generators: Floats,
    colours: Floats,
    slack: float,
    directions: Floats,
    tables: Floats,
    scratch: _Scratch,
    inside: Flags,
) -> None:
    """Mark in `inside`, which begins all false, the colours in the generators' zonohedron.

    It first fills `tables` with the generators' running sums for each of the `directions`.
    """
    for k in range(DIRECTIONS):
        _fill_sums(tables[k], generators, (directions[k, 0], directions[k, 1]), scratch)
    for index in range(len(colours)):
        colour = (colours[index, 0], colours[index, 2])
        y = colours[index, 1]
        if not 0 <= y <= tables[0, -1, 1]:
            continue
        # The arc covers `span` directions from `first` on. Two opposite ones cut the first two.
        first = 0
        span = DIRECTIONS // 2
        forward = (directions[0, 0], directions[0, 1])
        backward = (directions[span, 0], directions[span, 1])
        start = _farthest(tables[0], forward, y, slack)
        end = _farthest(tables[span], backward, y, slack)
        if _beyond_tangent(colour, start, forward) or _beyond_tangent(colour, end, backward):
            continue
        if not _beyond_chord(colour, start, end):
            first = span
            start, end = end, start
        place = _FIRST_ARC
        while span > 1 and place >= _FIRST_ARC:
            span //= 2
            direction = (directions[first + span, 0], directions[first + span, 1])
            middle = _farthest(tables[first + span], direction, y, slack)
            place = _locate(colour, start, middle, end, direction)
            if place == _FIRST_ARC:
                end = middle
            else:
                first += span
                start = middle
        if place >= _FIRST_ARC:
            inside[index] = _refine(generators, colour, y, slack, start, end, scratch)
        else:
            inside[index] = place == _INSIDE


def contains(generators: Floats, colours: Floats, slack: float) -> Flags:
    """Whether each colour is within `slack` of the generators' zonohedron, in X and Z.

    Both arrays are XYZ of shape (n, 3). Every generator must have Y > 0.
    """
    count = len(generators)
    angles = 2 * np.pi * (np.arange(DIRECTIONS) + 0.5) / DIRECTIONS
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    tables = np.zeros((DIRECTIONS, count + 1, 3))
    order = np.empty(count, np.int64)
    scratch = _Scratch(np.empty(count), order, order.copy(), np.zeros((count + 1, 3)))
    inside = np.zeros(len(colours), np.bool_)
    given = read_only(generators), read_only(colours), float(slack)
    _fill_inside(*given, directions, tables, scratch, inside)
    return inside
