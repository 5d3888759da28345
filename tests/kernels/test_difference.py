"""CIEDE2000 against the published pairs, the plain formula and colour-science."""

from pathlib import Path

import numpy as np
import pytest

import catcheck_kernels as kernels
import naive
from catcheck.geometry.spaces import ciede2000
from naive import colour

WHITE = np.array([1.0985, 1, 0.3558])


def test_sharma_wu_and_dalals_pairs_in_both_orders():
    table = np.loadtxt(Path(__file__).parents[1] / "files/sharma_wu_dalal.txt").T
    first, second, published = table[:3], table[3:6], table[6]
    assert len(published) == 34
    assert kernels.lab_differences(first, second)[0].round(4).tolist() == published.tolist()
    assert kernels.lab_differences(second, first)[0].round(4).tolist() == published.tolist()


@pytest.mark.parametrize("apart", [1e-6, 3, 100])
def test_the_terms_are_those_of_the_plain_formula(apart):
    random = np.random.default_rng(0)
    first = random.uniform([-20, -128, -128], [150, 128, 128], (1003, 3))
    second = first + random.normal(0, apart, first.shape)
    first[:20, 1:], second[10:30, 1:] = 0, 0  # greys have no hue
    expected = np.array(list(map(naive.ciede2000, first, second))).T
    np.testing.assert_allclose(kernels.lab_differences(first.T, second.T), expected, atol=1e-10)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e4])
def test_colours_agree_with_colour_science_even_if_negative(scale):
    first, second = scale * np.random.default_rng(0).uniform(-0.2, 1.2, (2, 3, 11_001, 3))
    labs = (colour.XYZ_to_Lab(each, colour.XYZ_to_xy(WHITE)) for each in (first, second))
    expected = colour.delta_E(*labs, method="CIE 2000")
    np.testing.assert_allclose(ciede2000(first, second, WHITE), expected, rtol=1e-10, strict=True)


def test_equal_colours_are_exactly_zero_apart():
    colours = np.vstack([np.random.default_rng(0).normal(size=(50, 3)), [0, 0, 0], WHITE])
    colours = np.vstack([colours, 1e98 * colours, 1e-300 * colours])
    assert not ciede2000(colours, colours, WHITE).any()


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_what_is_not_finite_has_no_difference(value):
    broken = np.where(np.eye(3), value, 0.5)
    assert np.isnan([ciede2000(broken, WHITE, WHITE), ciede2000(WHITE, broken, WHITE)]).all()
