"""Clip a section of the solid by three half-planes, without copying its vertices.

`points` has a row for x and one for z. It holds the section's vertices, and after them those that
clipping makes. A clipped polygon is a list of *runs* of consecutive points, and a new vertex is a
run of its own. Boxes around stretches of the outline show where a line cannot cross it.
"""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers
from catcheck_kernels.jit import inline
from catcheck_kernels.lanes import (
    load,
    lowest_bit,
    maximum,
    minimum,
    negative_bits,
    unsigned,
)

X, Z = range(2)  # the rows of `points`
FIRST, END = range(2)  # the columns of a run: its first point, and one past its last
BOXES = 32  # round the outline
SCAN = 4 * WIDTH  # points that are tested at once; `points` needs this much padding


@inline
def fill_boxes(points: Floats, size: int, boxes: Floats) -> int:
    """Put boxes around the first `size` points, and return s, such that each box has 2**s sides.

    The rows of `boxes` are the least x, the greatest x, the least z and the greatest z. Each box
    ends with the point that begins the next, and any spare boxes hold the last point.
    """
    shift = 0
    while BOXES << shift < size:
        shift += 1
    for box in range(BOXES):
        for axis in range(2):
            low, high = np.inf, -np.inf
            for point in range(box << shift, ((box + 1) << shift) + 1):
                value = points[axis, minimum(point, size - 1)]
                low, high = minimum(low, value), maximum(high, value)
            boxes[2 * axis, box], boxes[2 * axis + 1, box] = low, high
    return shift


@inline
def negative_corners(boxes: Floats, a: float, b: float, c: float, highest: bool) -> int:
    """A bit for each box where a·x + b·z + c < 0 at its `highest` corner, or else at its lowest.

    Rounding keeps the order of values, so these corners bound the box's points with no margin.
    """
    x_row, z_row = int((a < 0) != highest), 2 + int((b < 0) != highest)
    bits = 0
    for at in range(0, BOXES, WIDTH):
        bits |= negative_bits(a * load(boxes, x_row, at) + b * load(boxes, z_row, at) + c) << at
    return bits


@inline
def _next_across(
    points: Floats,
    point: int,
    end: int,
    line: tuple[float, float, float],
    is_outside: bool,
    crossed: int,
    shift: int,
) -> int:
    """The next point of a run that is across the line from `point`, or else the run's `end`."""
    a, b, c = line
    while point + 1 < end:
        box = point >> shift
        point = maximum(point, (box + lowest_bit(crossed >> box)) << shift)
        if point + 1 >= end:
            break
        outside = 0
        for lane in range(0, SCAN, WIDTH):
            at = point + 1 + lane
            outside |= negative_bits(a * load(points, X, at) + b * load(points, Z, at) + c) << lane
        across = outside ^ ((1 << SCAN) - 1) * is_outside
        if across:
            return minimum(point + 1 + lowest_bit(across), end)
        point += SCAN
    return end


@inline
def clip(
    points: Floats,
    used: int,
    runs: Integers,
    begin: int,
    end: int,
    line: tuple[float, float, float],
    crossed: int,
    shift: int,
) -> tuple[int, int]:
    """Append to `runs` the part of the polygon `runs[begin:end]` where a·x + b·z + c ≥ 0.

    `line` is a, b and c. `crossed` has a bit for each box that it may cross, and `shift` is from
    `fill_boxes`. New vertices follow the `used` points. It returns how many points and how many
    runs are then in use.
    """
    a, b, c = line
    count = end
    for run in range(begin, end):
        point, stop = runs[unsigned(run), FIRST], runs[unsigned(run), END]
        next_first = runs[unsigned(run + 1 if run + 1 < end else begin), FIRST]
        is_outside = a * points[X, unsigned(point)] + b * points[Z, unsigned(point)] + c < 0
        while point < stop:
            across = _next_across(points, point, stop, line, is_outside, crossed, shift)
            if not is_outside:
                runs[unsigned(count), FIRST], runs[unsigned(count), END] = point, across
                count += 1
            last, following = (
                unsigned(across - 1),
                unsigned(across if across < stop else next_first),
            )
            here = a * points[X, last] + b * points[Z, last] + c
            there = a * points[X, following] + b * points[Z, following] + c
            if (there < 0) != is_outside:
                for axis in range(2):
                    step = points[axis, following] - points[axis, last]
                    points[axis, unsigned(used)] = points[axis, last] + here / (here - there) * step
                runs[unsigned(count), FIRST], runs[unsigned(count), END] = used, used + 1
                used, count = used + 1, count + 1
            point, is_outside = across, there < 0
    return used, count
