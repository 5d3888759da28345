import numpy as np


def assert_same_counts(first, second):
    assert first.arrays.keys() == second.arrays.keys()
    for name, array in first.arrays.items():
        np.testing.assert_array_equal(array, second.arrays[name], err_msg=name)


def words(text):
    """The text with single spaces, so that a table row can be looked for."""
    return " ".join(text.split())
