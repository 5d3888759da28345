"""Lines that fall between the nodes still give the right white."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import naive
from catcheck_datasets.colorimetry import exact_white, power_by_node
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


CENTRES, HEIGHTS = np.array([457.94, 532.03, 632.85]), np.array([1, 1, 1.5])


@pytest.mark.parametrize("half_width", [0.004, 0.02, 0.07, 0.4])
def test_every_command_gets_the_white(half_width):
    path, expected = written(lines(CENTRES, HEIGHTS, half_width)), true_xy(CENTRES, HEIGHTS)
    (listed,) = catcheck.lights(path)
    as_source = catcheck.run("cat02", path, colours="locus")._plan.lighting.whites[0]
    as_reference = catcheck.adapt([1, 1, 1], "xyz:1,1,1", path).XYZ
    for white in (as_source, as_reference, catcheck.limits(path, lightness=50).white):
        assert white[:2] / white.sum() == pytest.approx(expected, abs=0.002)
    assert [listed["x"], listed["y"]] == pytest.approx(expected, abs=0.002)
    assert catcheck.inspect("cat02", path).lights[0]["xy"] == pytest.approx(expected, abs=0.002)


def test_an_rgb_laser_keeps_its_volume():
    nm = np.linspace(380, 780, 4001)
    power = np.exp(-4 * np.log(2) * ((nm[:, None] - [465.5, 532, 638]) / 0.5) ** 2) @ [1, 1, 1.5]
    path = written((nm, power))
    fine = catcheck.limits(path, step=0.1, lightness=50)
    assert catcheck.limits(path, lightness=50).volume == pytest.approx(fine.volume, rel=0.02)


def test_a_chosen_step_gets_a_warning(command):
    path = written(lines(CENTRES, HEIGHTS, 0.9))
    with pytest.warns(catcheck.InputWarning, match="2 nm.* coarse.*'lines'.* moves"):
        catcheck.limits(path, step=2)
    with pytest.warns(catcheck.InputWarning, match="1 nm.* coarse.* of lines"):
        chosen = command("limits", "-i", path, "--step", 1, "--lightness", 50, "--json")
    assert chosen == command("limits", "-i", path, "--lightness", 50, "--json")


def test_a_smooth_light_is_sampled_as_it_stands():
    weights = naive.weights(*naive.spectrum("FL11"), step=1)
    assert catcheck.limits("F11").white == pytest.approx(100 * weights.sum(axis=0), rel=1e-12)
