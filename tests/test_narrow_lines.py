"""Lines that fall between the nodes still give the right white."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from catcheck_datasets.integration import exact_white, power_by_node
from catcheck_datasets.observers import observer_table


def lines(centres, heights, half_width):
    nm = np.add.outer(centres, [-half_width, 0, half_width]).ravel()
    power = np.outer(heights, [0, 1, 0]).ravel()
    return np.array([380, *nm, 780]), np.array([0, *power, 0])


def true_xy(centres, heights, observer="1931"):
    cmfs = naive.colour.MSDS_CMFS[naive.OBSERVERS[observer]]
    xyz = np.array([np.interp(centres, cmfs.wavelengths, f) @ heights for f in cmfs.values.T])
    return xyz[:2] / xyz.sum()


def written(spectrum, name="lines.csv"):
    np.savetxt(name, np.transpose(spectrum), "%.6f", ",")
    return Path(name)


@given(st.integers(0, 2**32))
def test_the_integral_is_that_of_a_very_fine_grid(seed):
    random = np.random.default_rng(seed)
    nm = np.sort(random.uniform(350, 800, 30))
    power = random.uniform(0, 1, 30)
    white = exact_white(nm, power, observer_table("1964"))
    expected = naive.weights(nm, power, "1964", step=0.01).sum(axis=0)
    assert white / white[1] == pytest.approx(expected, abs=2e-4)
    assert power_by_node(nm, power, np.linspace(380, 780, 12)).min() >= 0
