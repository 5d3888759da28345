"""The CIELAB area of the solid's sections, and the part of it that fails each test.

On a plane of constant Y, a section is a convex polygon in (X, Z) and a test is three half-planes.
Clipping the polygon leaves the part that passes. Its area in CIELAB is, but for a constant factor,
the integral of f(X / Xn) · df(Z / Zn) round its boundary, where f is CIELAB's cube root.
"""

import numpy as np

from catcheck_kernels.arrays import Floats, Integers, floats
from catcheck_kernels.jit import kernel, outlined
from catcheck_kernels.lanes import maximum, minimum

_KNEE = 216 / 24389  # below it, CIELAB's f is a straight line
_GROWTH = 0.25  # the most that X or Z may change, relative to itself, within one piece of a side
_GAUSS_POINT = 0.5 / 3**0.5  # from a piece's middle, in units of its length

# A polygon is three rows: X / Xn and Z / Zn of each vertex, and the integral along the next side.
_X, _Z, _SIDE = range(3)


@outlined
def _integrand(x: float, z: float) -> float:
    """f(x) · f′(z)"""
    root_x = maximum(x, _KNEE) ** (1 / 3)
    root_z = maximum(z, _KNEE) ** (1 / 3)
    f_x = root_x + minimum(x - _KNEE, 0.0) / (3 * root_x * root_x)
    return f_x / (3 * root_z * root_z)


@outlined
def _side_integral(polygon: Floats, start: int, end: int) -> float:
    """By two-point Gauss quadrature, on pieces that are shorter where CIELAB bends more."""
    x, z = polygon[_X, start], polygon[_Z, start]
    dx, dz = polygon[_X, end] - x, polygon[_Z, end] - z
    integral = 0.0
    done = 0.0
    while done < 1:
        speed = maximum(
            abs(dx) / maximum(x + done * dx, _KNEE), abs(dz) / maximum(z + done * dz, _KNEE)
        )
        piece = minimum(1 - done, _GROWTH / maximum(speed, _GROWTH))
        for offset in (0.5 - _GAUSS_POINT, 0.5 + _GAUSS_POINT):
            at = done + offset * piece
            integral += 0.5 * piece * dz * _integrand(x + at * dx, z + at * dz)
        done = done + piece if piece < 1 - done else 1.0
    return integral


@outlined
def _area(polygon: Floats, size: int) -> float:
    """Fill in the sides that have no integral yet, and add them all up."""
    area = 0.0
    for vertex in range(size):
        if np.isnan(polygon[_SIDE, vertex]):
            polygon[_SIDE, vertex] = _side_integral(polygon, vertex, (vertex + 1) % size)
        area += polygon[_SIDE, vertex]
    return abs(area)


@outlined
def _any_outside(polygon: Floats, size: int, a: float, b: float, c: float) -> bool:
    outside = 0
    for vertex in range(size):
        outside += a * polygon[_X, vertex] + b * polygon[_Z, vertex] + c < 0
    return outside > 0


@outlined
def _clip(polygon: Floats, size: int, a: float, b: float, c: float, kept: Floats) -> int:
    """Write the part where a·x + b·z + c ≥ 0 into `kept`, and return its number of vertices.

    A side that stays whole keeps its integral. A new or shortened one gets NaN.
    """
    count = 0
    for vertex in range(size):
        following = vertex + 1 if vertex + 1 < size else 0
        here = a * polygon[_X, vertex] + b * polygon[_Z, vertex] + c
        there = a * polygon[_X, following] + b * polygon[_Z, following] + c
        if here >= 0:
            kept[_X, count], kept[_Z, count] = polygon[_X, vertex], polygon[_Z, vertex]
            kept[_SIDE, count] = polygon[_SIDE, vertex] if there >= 0 else np.nan
            count += 1
        if (here >= 0) != (there >= 0):
            part = here / (here - there)
            for row in (_X, _Z):
                step = polygon[row, following] - polygon[row, vertex]
                kept[row, count] = polygon[row, vertex] + part * step
            kept[_SIDE, count] = np.nan
            count += 1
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
    begin = 0
    for section in range(len(ends)):
        size = ends[section] - begin
        for vertex in range(size):
            polygons[0, _X, vertex] = vertices[begin + vertex, 0] / white[0]
            polygons[0, _Z, vertex] = vertices[begin + vertex, 2] / white[2]
            polygons[0, _SIDE, vertex] = np.nan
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
    polygons = np.empty((4, 3, 8 * np.diff(ends, prepend=0).max()))
    given = floats(vertices), ends.astype(np.int64), floats(white), floats(tests), float(threshold)
    _fill_areas(*given, polygons, failing, areas)
    return failing, areas
