"""The paper's equation 3 just as it is written: M⁻¹ (Λ (M s)), in plain doubles.

Its rounding turns some exact zeros negative, so nothing but the reproduction may use it. Every sum
runs left to right, term by term, and so gives the same bits on every CPU.
"""

import numpy as np

from catcheck.geometry.matrices import apply
from catcheck_datasets.arrays import Floats, Integers


def inverse_by_elimination(matrix: Floats) -> Floats:
    """Gauss-Jordan elimination with partial pivoting."""
    both = np.hstack([matrix, np.eye(3)])
    for column in range(3):
        pivot = column + int(np.argmax(np.abs(both[column:, column])))
        both[[column, pivot]] = both[[pivot, column]]
        both[column] /= both[column, column]
        for row in set(range(3)) - {column}:
            both[row] -= both[row, column] * both[column]
    return both[:, 3:]


def literal_failures(
    matrix: Floats, whites: Floats, reference: Floats, samples: Floats
) -> Integers:
    """For each white, how many samples come out with a negative X, Y or Z at full adaptation."""
    x, y, z = samples.T
    responses = apply(matrix, samples / (x + y + z)[:, None])
    gains = apply(matrix, reference) / apply(matrix, whites)
    adapted = apply(inverse_by_elimination(matrix), gains[:, None] * responses)
    return np.count_nonzero((adapted < 0).any(axis=-1), axis=-1)
