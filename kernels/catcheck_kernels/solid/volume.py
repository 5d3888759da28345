"""The CIELAB area of the solid's sections, and the part of it that fails each test.

On a plane of constant Y, a section is a convex polygon in (X, Z) and a test is three half-planes.
Clipping the polygon leaves the part that passes. Its area in CIELAB is, but for a constant factor,
the integral of f(X / Xn) · df(Z / Zn) round its boundary, where f is CIELAB's cube root.

The section's own sides are integrated once, for all tests. What is new in a clipped polygon is its
*joints*: the sides that lead from one of its runs to the next. Those of a batch of tests are
integrated together, so that they fill the lanes.
"""

import numpy as np

from catcheck_kernels.arrays import ALL_LANES, WIDTH, Floats, Integers, Lanes, read_only
from catcheck_kernels.jit import inline, kernel, outlined
from catcheck_kernels.lanes import (
    bits_below,
    choose,
    load,
    maximum,
    minimum,
    splat,
    store,
    total,
    unsigned,
)
from catcheck_kernels.powers import cube_root
from catcheck_kernels.solid.clipping import (
    BOXES,
    END,
    FIRST,
    SCAN,
    X,
    Z,
    clip,
    fill_boxes,
    negative_corners,
)

_KNEE = 216 / 24389  # below it, CIELAB's f is a straight line
_GROWTH = 0.25  # the most that X or Z may change, relative to itself, within one piece of a side
_GAUSS_POINT = 0.5 / 3**0.5  # from a piece's middle, in units of its length
_BATCH = 256  # runs that are gathered before their joints are integrated

# The rows of a list of sides, after X and Z of their starts. Those are X / Xn and Z / Zn.
_DX, _DZ, _INTEGRAL = range(2, 5)
_JOINT = 2  # a further column of a run: the place of the joint that follows it, among the sides


@outlined
def _integrand(x: Lanes, z: Lanes) -> Lanes:
    """The integrand of an area in CIELAB: f(x) · f′(z), where f is CIELAB's cube root."""
    root_x, root_z = cube_root(maximum(x, _KNEE)), cube_root(maximum(z, _KNEE))
    f_x = root_x + minimum(x - _KNEE, 0.0) / (3.0 * root_x * root_x)
    return f_x / (3.0 * root_z * root_z)


@outlined
def _side_integrals(x: Lanes, z: Lanes, dx: Lanes, dz: Lanes) -> Lanes:
    """The integrals of f(x) df(z) along eight sides, from (x, z) to (x + dx, z + dz).

    Round a polygon they add up to its CIELAB area, but for a factor. It uses two-point Gauss
    quadrature, on pieces that shrink where CIELAB bends.
    """
    integrals, done = splat(0.0), splat(0.0)
    while bits_below(done, 1.0):
        speed_x = abs(dx) / maximum(x + done * dx, _KNEE)
        speed_z = abs(dz) / maximum(z + done * dz, _KNEE)
        piece = minimum(1.0 - done, _GROWTH / maximum(maximum(speed_x, speed_z), _GROWTH))
        for offset in (0.5 - _GAUSS_POINT, 0.5 + _GAUSS_POINT):
            at = done + offset * piece
            integrals = integrals + 0.5 * piece * dz * _integrand(x + at * dx, z + at * dz)
        done = choose(bits_below(piece, 1.0 - done), done + piece, splat(1.0))
    return integrals


@inline
def _put_side(sides: Floats, place: int, points: Floats, start: int, end: int) -> None:
    """Write the side from one point to another into a column of `sides`."""
    column, first, last = unsigned(place), unsigned(start), unsigned(end)
    x, z = points[X, first], points[Z, first]
    sides[X, column], sides[Z, column] = x, z
    sides[_DX, column], sides[_DZ, column] = points[X, last] - x, points[Z, last] - z


@outlined
def _integrate(sides: Floats, begin: int, end: int) -> None:
    """Fill in the integrals of these columns of `sides`. It overwrites the next eight columns."""
    for row in range(_INTEGRAL):
        store(sides, row, end, 0.0)
    for at in range(begin, end, WIDTH):
        x, z = load(sides, X, at), load(sides, Z, at)
        integrals = _side_integrals(x, z, load(sides, _DX, at), load(sides, _DZ, at))
        store(sides, _INTEGRAL, at, integrals)


@inline
def _area(sides: Floats, runs: Integers, begin: int, end: int) -> float:
    """The CIELAB area, but for a constant factor, of the polygon `runs[begin:end]`.

    Its side number k is added to lane k mod 8, so the sum does not depend on how it is cut in runs.
    """
    area, zeros, lane = splat(0.0), splat(0.0), 0
    for run in range(begin, end):
        first, last = runs[unsigned(run), FIRST], runs[unsigned(run), END] - 1
        if first < last:
            at, stop, wanted = WIDTH + first - lane, WIDTH + last, ALL_LANES << lane & ALL_LANES
            if at + WIDTH <= stop:
                area = area + choose(wanted, load(sides, _INTEGRAL, at), zeros)
                at, wanted = at + WIDTH, ALL_LANES
            while at + WIDTH <= stop:
                area, at = area + load(sides, _INTEGRAL, at), at + WIDTH
            lane = stop - at
            area = area + choose(wanted & ((1 << lane) - 1), load(sides, _INTEGRAL, at), zeros)
        joint = sides[_INTEGRAL, unsigned(runs[unsigned(run), _JOINT])]
        area, lane = area + choose(1 << lane, splat(joint), zeros), (lane + 1) & (WIDTH - 1)
    return abs(total(area))


@kernel
def _fill_areas(
    section: Floats,
    white: Floats,
    tests: Floats,
    threshold: float,
    points: Floats,
    boxes: Floats,
    runs: Integers,
    sides: Floats,
    batch: Integers,
    failing: Floats,
) -> float:
    """Write the area of a section that fails each test into `failing`, and return its whole area.

    `failing` must begin as zeros, and the five arrays before it are scratch. `sides` has three
    parts: the section's own, from column 8 on; the joints that are cuts; and the other joints.
    Cuts are long and take many steps to integrate, for which short sides should not wait. `batch`
    has a row for each test whose joints wait to be integrated: the test, and the first and the end
    of its rows in `runs`.
    """
    size = len(section)
    for vertex in range(size):
        points[X, vertex] = section[vertex, 0] / white[0]
        points[Z, vertex] = section[vertex, 2] / white[2]
    shift = fill_boxes(points, size, boxes)
    for vertex in range(size):
        _put_side(sides, WIDTH + vertex, points, vertex, (vertex + 1) % size)
    _integrate(sides, WIDTH, WIDTH + size)
    runs[0, FIRST], runs[0, END], runs[0, _JOINT] = 0, size, WIDTH + size - 1
    area = _area(sides, runs, 0, 1)

    first_cut, first_other = sides.shape[1] // 3, sides.shape[1] // 3 * 2
    cuts, others = first_cut, first_other  # the next free columns of `sides`
    count = waiting = 0  # the rows of `runs`, and of `batch`, that are in use
    for test in range(len(tests)):
        runs[count, FIRST], runs[count, END] = 0, size
        used, begin, end = size, count, count + 1
        for row in range(3):
            a, b = tests[test, row, 0] * white[0], tests[test, row, 2] * white[2]
            c = tests[test, row, 1] * section[0, 1] + threshold
            reached = negative_corners(boxes, a, b, c, False)
            if reached:
                crossed = reached & ~negative_corners(boxes, a, b, c, True)
                used, kept = clip(points, used, runs, begin, end, (a, b, c), crossed, shift)
                begin, end = end, kept
        if used > size or begin == end:  # it was cut, or nothing is left
            for run in range(begin, end):
                last = runs[unsigned(run), END] - 1
                following = runs[unsigned(run + 1 if run + 1 < end else begin), FIRST]
                is_cut = minimum(last, following) >= size
                place = cuts if is_cut else others
                cuts, others = cuts + is_cut, others + (not is_cut)
                runs[unsigned(run), _JOINT] = place
                _put_side(sides, place, points, last, following)
            batch[waiting, 0], batch[waiting, 1], batch[waiting, 2] = test, begin, end
            count, waiting = end, waiting + 1
        if count >= _BATCH or test == len(tests) - 1:
            _integrate(sides, first_cut, cuts)
            _integrate(sides, first_other, others)
            for each in range(waiting):
                passing = _area(sides, runs, batch[each, 1], batch[each, 2])
                failing[batch[each, 0]] = maximum(area - passing, 0.0)
            cuts, others, count, waiting = first_cut, first_other, 0, 0
    return area


def failing_areas(
    vertices: Floats, ends: Integers, white: Floats, tests: Floats, threshold: float
) -> tuple[Floats, Floats]:
    """The area of each section that fails each test, and each section's whole area.

    Args:
        vertices: shape (n, 3); the XYZ of all sections' vertices, each section's in order.
        ends: for each section, one past its last vertex.
        white: the solid's own, whose X and Z are above 0.
        tests: shape (tests, 3, 3). A colour fails where a response is below -threshold.

    Returns:
        Shape (tests, sections), and shape (sections,). Both are in one arbitrary unit.
    """
    sections = np.split(read_only(vertices), ends[:-1])
    # Where a side lies along the clipping line, rounding can make many crossings, so each of the
    # three clips may double the vertices.
    room = 16 * max(map(len, sections)) + _BATCH + SCAN
    points, boxes = np.zeros((2, room)), np.empty((4, BOXES))
    runs, batch = np.empty((room, 3), np.int64), np.empty((_BATCH, 3), np.int64)
    sides = np.zeros((_INTEGRAL + 1, 3 * room))
    given = read_only(white), read_only(tests), float(threshold)
    failing, areas = np.zeros((len(ends), len(tests))), np.empty(len(ends))
    for index, section in enumerate(sections):
        areas[index] = _fill_areas(
            section, *given, points, boxes, runs, sides, batch, failing[index]
        )
    return np.ascontiguousarray(failing.T), areas
