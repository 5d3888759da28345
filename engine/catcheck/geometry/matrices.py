"""Arithmetic on 3 × 3 matrices that gives the same bits on every CPU.

Products are written out term by term, because `@` may fuse or reorder them. Everything broadcasts
over leading axes, and works on arrays of exact fractions too.
"""

import numpy as np

from catcheck_datasets.arrays import Floats

_MANY = 20_000  # numbers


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
    """The same, an entry at a time: NumPy is several times as fast along an axis that is long."""
    leading = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    entries = np.empty((left.shape[-2], right.shape[-1], *leading), np.result_type(left, right))
    for row, column in np.ndindex(entries.shape[:2]):
        first, second, third = (left[..., row, k] * right[..., k, column] for k in range(3))
        np.add(first + second, third, out=entries[row, column])
    return np.moveaxis(entries, (0, 1), (-2, -1))


def adjugate(matrix: Floats) -> tuple[Floats, Floats]:
    """The transposed cofactors, and the determinant."""
    after, before = matrix[..., [1, 2, 0], :], matrix[..., [2, 0, 1], :]
    cofactors = (
        after[..., [1, 2, 0]] * before[..., [2, 0, 1]]
        - after[..., [2, 0, 1]] * before[..., [1, 2, 0]]
    )
    terms = matrix[..., 0, :] * cofactors[..., 0, :]
    return np.swapaxes(cofactors, -1, -2), terms[..., 0] + terms[..., 1] + terms[..., 2]


def inverse(matrix: Floats) -> Floats:
    """By cofactors, which keeps a row such as (0, 0, 1) exact; elimination may not."""
    transposed, determinant = adjugate(matrix)
    return transposed / np.asarray(determinant)[..., None, None]
