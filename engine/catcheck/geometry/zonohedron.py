"""The object-colour solid: all sums of fractions of the node weights, which is a zonohedron.

Each of its edges is parallel to one weight. Turn a direction once round the (X, Z) plane: every
other weight joins the edge's base once and leaves it once, so one sort finds all edges of a weight.
A section's vertices are where edges cross its plane. Nothing assumes that the locus is convex.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import catcheck_kernels as kernels
from catcheck_datasets.arrays import Flags, Floats, Integers

ROUNDING = 1e-14
_BLOCK = 20_000  # pairs of weights at once: what fits the processor's cache


class Section(NamedTuple):
    vertices: Floats  # (n, 3), anticlockwise in (X, Z)
    normals: Floats  # the rising angle of the side that leads to each vertex


class _Edges(NamedTuple):
    """For some weights, their edges over half a turn. The other half mirrors them."""

    weights: Floats  # (3, weights)
    bases: Floats  # (3, weights, edges)
    angles: Floats  # (weights, edges + 1): each edge is the farthest from one angle to the next
    volume: float


def merged(weights: Floats) -> Floats:
    """The weights, shape (n, 3), with parallel ones added up and empty ones dropped."""
    weights = weights[weights[:, 1] > 1e-200]
    slopes = weights[:, 0] / weights[:, 1] + 1j * (weights[:, 2] / weights[:, 1])
    while len(np.unique(slopes)) < len(slopes):  # a sum can round onto another's slope
        _, group = np.unique(slopes, return_inverse=True)
        weights = np.column_stack([np.bincount(group, column) for column in weights.T])
        slopes = weights[:, 0] / weights[:, 1] + 1j * (weights[:, 2] / weights[:, 1])
    return weights


def _edges(weights: Floats) -> Iterator[_Edges]:
    xyz = np.ascontiguousarray(weights.T)
    x, z = xyz[0] / xyz[1], xyz[2] / xyz[1]
    count = max(1, _BLOCK // len(x))
    for begin in range(0, len(x), count):
        own = np.arange(begin, min(begin + count, len(x)))
        turns = np.arctan2(x[own, None] - x, z - z[own, None])
        leaves = turns < 0  # in the base at first, and gone within the half turn
        turns += np.pi * leaves
        order = np.argsort(turns, axis=1)
        flat = order + len(x) * np.arange(len(own))[:, None]
        steps = xyz[:, order] * np.where(leaves.take(flat), -1.0, order != own[:, None])
        sums = np.cumsum(steps, axis=2)
        # Seen along the weight the solid is a polygon, whose area times the weight's Y is the sum
        # of all parallelepipeds that have this weight as one of their three sides.
        (step_x, step_z), (sum_x, sum_z) = (
            (each[0] - x[own, None] * each[1], each[2] - z[own, None] * each[1])
            for each in (steps, sums)
        )
        volume = (sum_x * step_z - sum_z * step_x).sum(axis=1) @ xyz[1, own] / 3
        angles = np.column_stack([turns.take(flat), np.full(len(own), np.pi)])
        yield _Edges(xyz[:, own], sums + (xyz @ leaves.T)[..., None], angles, volume)


def _crossings(edges: _Edges, levels: Floats) -> tuple[Integers, Floats, Floats]:
    """For each crossing of an edge and one of the rising levels: the level, angle and XYZ."""
    bottoms, count = edges.bases[1], edges.bases.shape[2]
    first = np.searchsorted(levels, bottoms - ROUNDING)
    tops = bottoms + (edges.weights[1, :, None] + ROUNDING)
    crosses = np.append(levels, np.inf)[first] <= tops
    weight, edge = np.divmod(np.flatnonzero(crosses & (np.diff(edges.angles) > ROUNDING)), count)
    first = first[weight, edge]
    repeats = np.searchsorted(levels, tops[weight, edge], "right") - first
    level = np.repeat(first - np.cumsum(repeats) + repeats, repeats) + np.arange(repeats.sum())
    weight, edge = np.repeat(weight, repeats), np.repeat(edge, repeats)
    bases, along = edges.bases[:, weight, edge], edges.weights[:, weight]
    part = np.clip((levels[level] - bases[1]) / along[1], 0, 1)
    return level, edges.angles[weight, edge], (bases + part * along).T


def slice_solid(weights: Floats, levels: Floats) -> tuple[list[Section], float]:
    """The sections at rising Y from 0 to 1, and the volume, for `merged` weights."""
    white, volume, found = weights.sum(axis=0), 0.0, []
    for edges in _edges(weights):
        volume += edges.volume
        found.append(_crossings(edges, levels))
        # The solid is symmetric about its centre, which gives the second half turn.
        level, angle, xyz = _crossings(edges, white[1] - levels[::-1])
        found.append((len(levels) - 1 - level, angle + np.pi, white - xyz))
    level, angle, xyz = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.argsort(level.astype(np.uint16), kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(level, minlength=len(levels)))[:-1])
    sections = []
    for y, group in zip(levels, groups, strict=True):
        if 0 < y < 1 and len(group):
            group = group[np.argsort(angle[group])]
            sections.append(_section(xyz[group], angle[group], y))
        else:
            sections.append(_section(y * white[None], np.zeros(1), y))
    return sections, max(float(volume), 0.0)


def _section(vertices: Floats, normals: Floats, y: float) -> Section:
    vertices = np.maximum(vertices, 0)
    vertices[:, 1] = y
    moves = np.abs(vertices - np.roll(vertices, 1, axis=0))
    new = moves[:, 0] + moves[:, 2] > 100 * ROUNDING
    new[0] |= not new.any()
    return Section(vertices[new], normals[new])


def densified(vertices: Floats, longest: float) -> Floats:
    """A closed polygon with its long sides cut up, for spaces in which they curve."""
    sides = np.roll(vertices, -1, axis=0) - vertices
    # Cube roots stretch a side as CIELAB does.
    roots = np.cbrt(np.maximum(vertices, 0.008))
    stretch = np.abs(np.roll(roots, -1, axis=0) - roots).max(axis=1) + np.abs(sides).max(axis=1)
    pieces = (stretch / longest).astype(int) + 1
    side = np.repeat(np.arange(len(vertices)), pieces)
    part = (np.arange(len(side)) - np.repeat(np.cumsum(pieces) - pieces, pieces)) / pieces[side]
    return vertices[side] + part[:, None] * sides[side]


def contains(weights: Floats, colours: Floats, slack: float) -> Flags:
    """Whether each colour is within `slack` of the solid in each of X, Y and Z."""
    # One more weight, along Y, widens the solid by the slack in that direction.
    generators = np.vstack([weights, [0, 2 * slack, 0]])
    return kernels.contains(generators, np.add(colours, [0, slack, 0], order="C"), slack)


def mesh(sections: list[Section]) -> Integers:
    """Triangles that join each section to the next, as indices into all their vertices in turn.

    Sides are taken in order of their normals, which gives the convex hull of the two.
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
