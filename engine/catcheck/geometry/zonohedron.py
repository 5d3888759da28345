"""The object-colour solid: all sums of fractions of the node weights, which is a zonohedron.

Each of its edges is parallel to one weight. Turn a direction once round the (X, Z) plane: every
other weight joins the edge's base once and leaves it once, so one sort finds all edges of a weight.
A section's vertices are where edges cross its plane. Nothing assumes that the locus is convex.

An adapted solid is a zonohedron too, but its weights may have negative values. `upright` turns it
into one whose weights all rise in Y, and which starts from its lowest point in place of black.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import catcheck_kernels as kernels
from catcheck_datasets.arrays import Flags, Floats, Integers

Slopes: TypeAlias = NDArray[np.complex128]  # X / Y + i Z / Y, so that one sort compares both

ROUNDING = 1e-14  # a smaller difference, such as one of angles, is put down to rounding
_EMPTY = 1e-200  # a weight with no more Y than this is dropped
_LEVEL = 1e-12  # of its size: a weight with less Y is tilted by this much, to give it a slope
_BLOCK = 20_000  # pairs of weights at once: what fits the processor's cache


class Section(NamedTuple):
    """A solid's cut at one Y: a convex polygon in XYZ with white at Y = 1, a point, or nothing."""

    vertices: Floats  # (n, 3), anticlockwise in (X, Z)
    normals: Floats  # the rising angle of the side that leads to each vertex


def _slopes(colours: Floats) -> Slopes:
    """The direction of each XYZ as one complex number, which parallel colours share."""
    return colours[:, 0] / colours[:, 1] + 1j * (colours[:, 2] / colours[:, 1])


def _added_up(weights: Floats, group: Integers) -> Floats:
    """The sum of the weights in each group. `group` has each weight's group number."""
    return np.column_stack([np.bincount(group, column) for column in weights.T])


def merged(weights: Floats) -> Floats:
    """Node weights of shape (n, 3), with parallel ones added up and empty ones dropped.

    They give the same solid, and no two of them have the same direction.
    """
    weights = weights[weights[:, 1] > _EMPTY]
    while True:  # a sum can round onto another's slope
        distinct, group = np.unique(_slopes(weights), return_inverse=True)
        if len(distinct) == len(weights):
            return weights
        weights = _added_up(weights, group)


def upright(weights: Floats) -> tuple[Floats, Floats]:
    """The lowest point of the solid of any weights, and the `merged` weights that rise from it.

    A fraction of a weight is that whole weight, less the remaining fraction. So one with a negative
    Y can be added to the starting point, and reversed.
    """
    falls = weights[:, 1] < 0
    rising = np.where(falls[:, None], -weights, weights)
    rising[:, 1] = np.maximum(rising[:, 1], _LEVEL * np.abs(rising).max(axis=1))
    return weights[falls].sum(axis=0), merged(rising)


def ends(weights: Floats) -> Floats:
    """The XYZ of a solid's lowest and highest point. Unadapted, they are black and white."""
    return np.array(
        [weights[weights[:, 1] < 0].sum(axis=0), weights[weights[:, 1] >= 0].sum(axis=0)]
    )


def least(weights: Floats, rows: Floats) -> Floats:
    """The least response of any colour in the solid to each of some rows, of shape (n, 3)."""
    return np.minimum(weights @ rows.T, 0).sum(axis=0)


def merged_with_turns(weights: Floats, unlit: Floats) -> tuple[Floats, list[kernels.Turns]]:
    """Merge a light's weights as `merged` does, and give the turns that `slice_solid` takes.

    Each weight must be a multiple of its row of `unlit`. The turns depend on the weights'
    directions alone, so they are cached and shared by lights with the same lit nodes.
    """
    is_lit = weights[:, 1] > _EMPTY
    slopes, group = np.unique(_slopes(unlit[is_lit]), return_inverse=True)
    return _added_up(weights[is_lit], group), _shared_turns(slopes.tobytes())


@functools.lru_cache(4)
def _shared_turns(slopes: bytes) -> list[kernels.Turns]:
    """The angles at which weights join or leave the solid's edges, as from `_turns`, but cached.

    `slopes` holds the weights' complex directions as bytes, so that it can be the cache's key.
    """
    distinct = np.frombuffer(slopes, complex)
    return list(_turns(distinct, at_once=len(distinct)))


def _turns(slopes: Slopes, at_once: int) -> Iterator[kernels.Turns]:
    """For `at_once` weights at a time: the angles at which the others join or leave their edges.

    They cover half a turn of the direction, in rising order. The other half mirrors it.
    """
    x, z = slopes.real, slopes.imag
    for first in range(0, len(x), at_once):
        own = slice(first, first + at_once)
        angles = np.arctan2(x[own, None] - x, z - z[own, None])
        leaves = angles < 0
        angles += np.pi * leaves
        others = np.argsort(angles, axis=1)
        rising = np.take_along_axis(angles, others, axis=1)
        lasts = np.diff(rising, append=np.pi) > ROUNDING
        order = np.argsort(rising, axis=None, kind="stable")  # each row keeps its own order
        at = rows, _ = np.divmod(order, len(x))
        yield kernels.Turns(first, leaves, rows, others[at], rising[at], lasts[at])


def slice_solid(
    weights: Floats, levels: Floats, turns: Iterable[kernels.Turns] | None = None
) -> tuple[list[Section], float]:
    """Cut the solid of some `merged` weights: a section at each level, and the volume in XYZ.

    `levels` are rising values of Y from 0 to 1. `turns`, from `merged_with_turns`, saves the sort.
    """
    white = weights.sum(axis=0)
    polygons, volume = _polygons(weights, levels, turns, floor=0)
    sections = [
        polygon
        if 0 < y < 1 and len(polygon.vertices)
        else Section(np.maximum([[y * white[0], y, y * white[2]]], 0), np.zeros(1))
        for y, polygon in zip(levels, polygons, strict=True)
    ]
    return sections, volume


def slice_any_solid(weights: Floats, levels: Floats) -> tuple[list[Section], float]:
    """As `slice_solid`, for weights of any sign and any rising levels.

    A level that misses the solid has a section with no vertices.
    """
    lowest, rising = upright(weights)
    span, heights = rising.sum(axis=0), levels - lowest[1]
    if weights.min() >= 0 and abs(span[1] - 1) < _LEVEL and 0 <= levels[0] <= levels[-1] <= 1:
        return slice_solid(rising, levels)  # which lets no rounding make a value negative
    polygons, volume = _polygons(rising, heights, None, floor=-np.inf)
    sections = []
    for y, height, (vertices, normals) in zip(levels, heights, polygons, strict=True):
        if not -_LEVEL <= height <= span[1] + _LEVEL:
            vertices, normals = vertices[:0], normals[:0]
        elif not (_LEVEL < height < span[1] - _LEVEL and len(vertices)):
            vertices, normals = span[None] * (height / span[1]), np.zeros(1)
        vertices = vertices + lowest
        vertices[:, 1] = y
        sections.append(Section(vertices, normals))
    return sections, volume


def _polygons(
    weights: Floats, levels: Floats, turns: Iterable[kernels.Turns] | None, floor: float
) -> tuple[list[Section], float]:
    """Where the edges of the solid of some `merged` weights cross each level, and its volume.

    No X or Z is given as less than `floor`.
    """
    white = weights.sum(axis=0)
    turns = turns or _turns(_slopes(weights), at_once=max(1, _BLOCK // len(weights)))
    # The solid is symmetric about its centre, so the mirrored levels give the second half turn.
    both = np.column_stack([levels, white[1] - levels]).ravel()
    rising = np.argsort(both)
    found = [kernels.edge_crossings(weights, some, both[rising], ROUNDING) for some in turns]
    in_blocks, volumes = zip(*found, strict=True)
    joined = map(np.concatenate, zip(*in_blocks, strict=True))
    crossed, angle, xyz = joined if len(in_blocks) > 1 else in_blocks[0]  # one needs no copy
    crossings = kernels.Crossings(rising[crossed], angle, xyz)
    vertices, normals, stops = kernels.gather_sections(
        crossings, white, floor, levels, 100 * ROUNDING
    )
    parts = itertools.starmap(slice, itertools.pairwise([0, *stops]))
    return [Section(vertices[part], normals[part]) for part in parts], max(sum(volumes), 0.0)


def densified(vertices: Floats, longest: float) -> Floats:
    """A polygon in XYZ, with white at Y = 1, with points added along its sides.

    That lets it be converted to a space in which the sides curve. No piece is much longer than
    `longest`, measured in XYZ plus its cube roots.
    """
    sides = np.roll(vertices, -1, axis=0) - vertices
    # Cube roots stretch a side as CIELAB does.
    roots = np.cbrt(np.maximum(vertices, 0.008))
    stretch = np.abs(np.roll(roots, -1, axis=0) - roots).max(axis=1) + np.abs(sides).max(axis=1)
    pieces = (stretch / longest).astype(int) + 1
    side = np.repeat(np.arange(len(vertices)), pieces)
    part = (np.arange(len(side)) - np.repeat(np.cumsum(pieces) - pieces, pieces)) / pieces[side]
    return vertices[side] + part[:, None] * sides[side]


def contains(weights: Floats, colours: Floats, slack: float) -> Flags:
    """Whether each colour is within `slack`, in each of X, Y and Z, of the solid of some weights.

    The colours have the shape (n, 3). They and `slack` have white at Y = 1.
    """
    lowest, rising = upright(weights)
    # One more weight, along Y, widens the solid by the slack in that direction.
    generators = np.vstack([rising, [0, 2 * slack, 0]])
    return kernels.contains(generators, np.add(colours, [0, slack, 0] - lowest, order="C"), slack)


def mesh(sections: list[Section]) -> Integers:
    """Triangles, shape (n, 3), that join each section of a solid to the next.

    They are indices into all the sections' vertices in turn. Sides are taken in order of their
    normals, which gives the convex hull of each two sections.
    """
    faces, offset = [], 0
    for lower, upper in itertools.pairwise(sections):
        sizes = len(lower.normals), len(upper.normals)
        is_upper = (
            np.argsort(np.concatenate([lower.normals, upper.normals]), kind="stable") >= sizes[0]
        )
        below = offset + (np.cumsum(~is_upper) - 1) % sizes[0]
        above = offset + sizes[0] + (np.cumsum(is_upper) - 1) % sizes[1]
        left_behind = np.where(is_upper, np.roll(above, 1), np.roll(below, 1))
        triangles = np.column_stack([left_behind, above, below])
        faces.append(triangles[(left_behind != above) & (left_behind != below)])
        offset += sizes[0]
    return np.concatenate(faces)
