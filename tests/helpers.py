import numpy as np

from catcheck_datasets.matrices import MATRICES, MATRIX_SETS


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
