"""Arithmetic on 3 × 3 matrices that gives the same bits on every CPU.

Products are written out term by term, because `@` may fuse or reorder them. Everything broadcasts
over leading axes, and works on arrays of exact fractions too.
"""

import numpy as np

from catcheck_datasets.arrays import Floats

_MANY = 2_000  # entries in a stack of matrices, above which another memory layout is quicker
_CYCLE = np.array([1, 2, 0, 1])  # from index k on: the two indices that follow k


def apply(matrix: Floats, xyz: Floats) -> Floats:
    """A matrix of shape (..., rows, 3) times a colour of shape (..., 3)."""
    x, y, z = (xyz[..., None, axis] for axis in range(3))
    return matrix[..., 0] * x + matrix[..., 1] * y + matrix[..., 2] * z


def product(left: Floats, right: Floats) -> Floats:
    """The matrix product of `left`, of shape (..., rows, 3), and `right`, (..., 3, columns)."""
    if max(left.size, right.size) > _MANY:
        return _product_of_many(left, right)
    first, second, third = (left[..., k, None] * right[..., None, k, :] for k in range(3))
    return first + second + third


def _product_of_many(left: Floats, right: Floats) -> Floats:
    """`product` for large stacks, with rows and columns outermost in memory.

    NumPy is slow along a short innermost axis.
    """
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
    """The adjugate of a 3 × 3 matrix, which is its transposed cofactors, and its determinant."""
    cycled = matrix.take(_CYCLE, axis=-2).take(_CYCLE, axis=-1)
    after, before = cycled[..., :3, :], cycled[..., 1:, :]
    cofactors = after[..., :3] * before[..., 1:] - after[..., 1:] * before[..., :3]
    terms = matrix[..., 0, :] * cofactors[..., 0, :]
    return np.swapaxes(cofactors, -1, -2), terms[..., 0] + terms[..., 1] + terms[..., 2]


def inverse(matrix: Floats) -> Floats:
    """The inverse of a 3 × 3 matrix, which must not be singular.

    It is found by cofactors, which keep a row such as (0, 0, 1) exact; elimination may not.
    """
    transposed, determinant = adjugate(matrix)
    return transposed / np.asarray(determinant)[..., None, None]
