import json

import h5py
import numpy as np
import pandas

import naive
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS
from catcheck_datasets.readers.tables.pairs import COLUMNS


def assert_same_counts(first, second):
    assert first.arrays.keys() == second.arrays.keys()
    for name, array in first.arrays.items():
        np.testing.assert_array_equal(array, second.arrays[name], err_msg=name)


def words(text):
    """The text with single spaces, so that a table row can be looked for."""
    return " ".join(text.split())


def blend(seed):
    """A random mixture of the paper's matrices; half of them have the third row (0, 0, 1)."""
    random = np.random.default_rng(seed)
    names = MATRIX_SETS["paper"][random.integers(2) :]
    shares = random.dirichlet(np.ones(len(names)))
    return sum(share * MATRICES[name].array for share, name in zip(shares, names, strict=True))


A, D65 = np.array([109.85, 100, 35.58]), np.array([95.04, 100, 108.87])


def pairs(matrix="cat16", degree=1.0, count=8):
    """Rows of twelve numbers that a matrix predicts perfectly."""
    given = np.random.default_rng(count).uniform(0.2, 0.5, (count, 3)) * A
    seen = given @ naive.transform(MATRICES[matrix].array, A / 100, D65 / 100, degree).T
    return pandas.DataFrame(np.hstack([given, seen, [[*A, *D65]] * count]), columns=COLUMNS)


def own_command(path):
    with h5py.File(path) as file:
        return json.loads(file.attrs["plan"])["command"][1:]
