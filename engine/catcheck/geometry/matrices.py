"""Arithmetic on 3 × 3 matrices that gives the same bits on every CPU.

Products are written out term by term, because `@` may fuse or reorder them. Everything broadcasts
over leading axes, and works on arrays of exact fractions too.
"""

import numpy as np

from catcheck_datasets.arrays import Floats

_MANY = 2_000  # numbers
_CYCLE = np.array([1, 2, 0, 1])  # from place k on: the two indices that follow k


def apply(matrix: Floats, xyz: Floats) -> Floats:
    """matrix · xyz"""
    x, y, z = (xyz[..., None, axis] for axis in range(3))
    return matrix[..., 0] * x + matrix[..., 1] * y + matrix[..., 2] * z


def product(left: Floats, right: Floats) -> Floats:
    """left · right"""
    if max(left.size, right.size) > _MANY:
        return _product_of_many(left, right)
    first, second, third = (left[..., k, None] * right[..., None, k, :] for k in range(3))
    return first + second + third


def _product_of_many(left: Floats, right: Floats) -> Floats:
    """The same, with rows and columns outermost in memory: NumPy is slow along a short axis."""
    axes = max(left.ndim, right.ndim)
    inside_out = (axes - 2, axes - 1, *range(axes - 2))
    left, right = (
        each[(None,) * (axes - each.ndim)].transpose(inside_out) for each in (left, right)
    )
    total, second, third = (
        np.multiply(left[:, k, None], right[None, k], order="C") for k in range(3)
    )
    total += second
    total += third
    return total.transpose(*range(2, axes), 0, 1)


def adjugate(matrix: Floats) -> tuple[Floats, Floats]:
    """The transposed cofactors, and the determinant."""
    cycled = matrix.take(_CYCLE, axis=-2).take(_CYCLE, axis=-1)
    after, before = cycled[..., :3, :], cycled[..., 1:, :]
    cofactors = after[..., :3] * before[..., 1:] - after[..., 1:] * before[..., :3]
    terms = matrix[..., 0, :] * cofactors[..., 0, :]
    return np.swapaxes(cofactors, -1, -2), terms[..., 0] + terms[..., 1] + terms[..., 2]


def inverse(matrix: Floats) -> Floats:
    """By cofactors, which keeps a row such as (0, 0, 1) exact; elimination may not."""
    transposed, determinant = adjugate(matrix)
    return transposed / np.asarray(determinant)[..., None, None]
