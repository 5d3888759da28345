"""Put the crossings of a zonohedron's edges in order, as the vertices of its sections."""

import numpy as np

from catcheck_kernels.arrays import Floats, Integers, read_only
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import maximum, unsigned
from catcheck_kernels.solid.edges import Crossings


@inline
def _deal(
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
    _deal(crossings, order, white, ends, vertices, normals)
    begin = kept = 0
    for level in range(len(levels)):
        end, kept_before = ends[2 * level + 1], kept
        last = unsigned(maximum(end - 1, 0))
        previous_x, previous_z = vertices[last, 0], vertices[last, 2]
        for place in range(begin, end):
            x, z = vertices[unsigned(place), 0], vertices[unsigned(place), 2]
            is_only_chance = place == end - 1 and kept == kept_before
            if abs(x - previous_x) + abs(z - previous_z) > nearest or is_only_chance:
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
