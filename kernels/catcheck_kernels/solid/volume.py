"""The CIELAB area of the solid's sections, and the part of it that fails each test.

On a plane of constant Y, a section is a convex polygon in (X, Z) and a test is three half-planes.
Clipping the polygon leaves the part that passes. Its area in CIELAB is, but for a constant factor,
the integral of f(X / Xn) · df(Z / Zn) round its boundary, where f is CIELAB's cube root.
"""

import numpy as np

from catcheck_kernels.arrays import ALL_LANES, WIDTH, Floats, Integers, Lanes, read_only
from catcheck_kernels.jit import inline, kernel, outlined
from catcheck_kernels.lanes import (
    bits_below,
    choose,
    load,
    lowest_bit,
    maximum,
    minimum,
    negative_bits,
    splat,
    store,
    total,
)
from catcheck_kernels.powers import cube_root

_KNEE = 216 / 24389  # below it, CIELAB's f is a straight line
_GROWTH = 0.25  # the most that X or Z may change, relative to itself, within one piece of a side
_GAUSS_POINT = 0.5 / 3**0.5  # from a piece's middle, in units of its length

# A polygon is three rows: X / Xn and Z / Zn of each vertex, and the integral along the next side.
# After its last vertex, the first is repeated for a vector's length: those sides have no length.
_X, _Z, _SIDE = range(3)


@outlined
def _integrand(x: Lanes, z: Lanes) -> Lanes:
    """The integrand of an area in CIELAB: f(x) · f′(z), where f is CIELAB's cube root."""
    root_x, root_z = cube_root(maximum(x, _KNEE)), cube_root(maximum(z, _KNEE))
    f_x = root_x + minimum(x - _KNEE, 0.0) / (3.0 * root_x * root_x)
    return f_x / (3.0 * root_z * root_z)


@inline
def _side_integrals(polygon: Floats, start: int) -> Lanes:
    """The integrals of f(x) df(z) along eight sides of a polygon, from side number `start` on.

    Round the polygon they add up to its CIELAB area, but for a factor. It uses two-point Gauss
    quadrature, on pieces that shrink where CIELAB bends.
    """
    x, z = load(polygon, _X, start), load(polygon, _Z, start)
    dx, dz = load(polygon, _X, start + 1) - x, load(polygon, _Z, start + 1) - z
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
def _close(polygon: Floats, size: int) -> None:
    """Close a polygon of `size` vertices, by repeating its first vertex eight times at the end."""
    store(polygon, _X, size, polygon[_X, 0])
    store(polygon, _Z, size, polygon[_Z, 0])
    store(polygon, _SIDE, size, 0.0)


@outlined
def _area(polygon: Floats, size: int) -> float:
    """The CIELAB area, but for a constant factor, of a polygon of `size` vertices.

    It first computes and stores the integrals of the sides that have none yet.
    """
    area = splat(0.0)
    for start in range(0, size, WIDTH):
        if bits_below(load(polygon, _SIDE, start), np.inf) != ALL_LANES:  # one is NaN
            store(polygon, _SIDE, start, _side_integrals(polygon, start))
        area = area + load(polygon, _SIDE, start)
    return abs(total(area))


@inline
def _any_outside(polygon: Floats, size: int, a: float, b: float, c: float) -> bool:
    """Whether any vertex has a·x + b·z + c < 0."""
    outside = 0
    for at in range(0, size, WIDTH):
        outside |= negative_bits(a * load(polygon, _X, at) + b * load(polygon, _Z, at) + c)
    return outside != 0


@outlined
def _clip(polygon: Floats, size: int, a: float, b: float, c: float, kept: Floats) -> int:
    """Write a polygon's part where a·x + b·z + c ≥ 0 into `kept`; return its number of vertices.

    A side that stays whole keeps its integral. A new or shortened one gets NaN.
    """
    count = vertex = 0
    while vertex < size:
        now = a * load(polygon, _X, vertex) + b * load(polygon, _Z, vertex) + c
        following = a * load(polygon, _X, vertex + 1) + b * load(polygon, _Z, vertex + 1) + c
        outside, sides = negative_bits(now), minimum(size - vertex, WIDTH)
        # The sides before the first that crosses the line are all kept, or all dropped.
        alike = minimum(lowest_bit(outside ^ negative_bits(following)), sides)
        if not outside & 1:
            for row in range(3):
                store(kept, row, count, load(polygon, row, vertex))
            count += minimum(alike + 1, sides)
        vertex += alike
        if alike < sides:
            here = a * polygon[_X, vertex] + b * polygon[_Z, vertex] + c
            there = a * polygon[_X, vertex + 1] + b * polygon[_Z, vertex + 1] + c
            if here >= 0:
                kept[_SIDE, count - 1] = np.nan
            for row in range(2):
                step = polygon[row, vertex + 1] - polygon[row, vertex]
                kept[row, count] = polygon[row, vertex] + here / (here - there) * step
            kept[_SIDE, count] = np.nan
            count, vertex = count + 1, vertex + 1
    _close(kept, count)
    return count


@kernel
def _fill_areas(
    vertices: Floats,
    ends: Integers,
    white: Floats,
    tests: Floats,
    threshold: float,
    polygons: Floats,
    failing: Floats,
    areas: Floats,
) -> None:
    """Write each section's CIELAB area into `areas`, and what fails each test into `failing`.

    The areas are in an arbitrary unit. `failing` must begin as zeros, and `polygons` is scratch.
    """
    begin = 0
    for section in range(len(ends)):
        size = ends[section] - begin
        for vertex in range(size):
            polygons[0, _X, vertex] = vertices[begin + vertex, 0] / white[0]
            polygons[0, _Z, vertex] = vertices[begin + vertex, 2] / white[2]
            polygons[0, _SIDE, vertex] = np.nan
        _close(polygons[0], size)
        areas[section] = _area(polygons[0], size)
        for test in range(len(tests)):
            stage, left = 0, size
            for row in range(3):
                a, b = tests[test, row, 0] * white[0], tests[test, row, 2] * white[2]
                c = tests[test, row, 1] * vertices[begin, 1] + threshold
                if _any_outside(polygons[stage], left, a, b, c):
                    left = _clip(polygons[stage], left, a, b, c, polygons[stage + 1])
                    stage += 1
            if stage:
                failing[test, section] = maximum(areas[section] - _area(polygons[stage], left), 0.0)
        begin = ends[section]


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
    failing = np.zeros((len(tests), len(ends)))
    areas = np.zeros(len(ends))
    # The section, and room for it after each row's clip. Where a side lies along the clipping
    # line, rounding can make many crossings, so a clip may double the vertices.
    polygons = np.empty((4, 3, 8 * np.diff(ends, prepend=0).max() + 2 * WIDTH))
    given = read_only(vertices), read_only(ends, np.int64), read_only(white), read_only(tests)
    _fill_areas(*given, float(threshold), polygons, failing, areas)
    return failing, areas
