"""The built-in matrices and lights agree with colour-science, and with their own tables."""

import numpy as np
import pytest

import catcheck
import naive
from catcheck_datasets import published, temperature
from catcheck_datasets.light import light_sets
from catcheck_datasets.matrices import MATRICES

THEIR_NAMES = {
    "cat02": "CAT02",
    "bs": "CAT02 Brill 2008",
    "cat16": "CAT16",
    "bradford": "Bradford",
    "sharp": "Sharp",
    "cmccat2000": "CMCCAT2000",
    "fairchild": "Fairchild",
    "bianco": "Bianco 2010",
    "bianco-pc": "Bianco PC 2010",
    "xyz": "XYZ Scaling",
}


@pytest.mark.parametrize(("ours", "theirs"), THEIR_NAMES.items())
def test_matrices_agree_with_colour_science(ours, theirs):
    assert np.array_equal(
        MATRICES[ours].array, naive.colour.CHROMATIC_ADAPTATION_TRANSFORMS[theirs]
    )


def test_every_matrix_maps_equal_energy_to_one():
    for matrix in MATRICES.values():
        assert matrix.array.sum(axis=1) == pytest.approx(1, abs=5e-4)


@pytest.mark.parametrize(
    ("kind", "kelvin"),
    [
        *(("planck", kelvin) for kelvin in (500, 2856, 1e6)),
        *(("daylight", kelvin) for kelvin in (4000, 7000, 7001, 1e5)),
    ],
)
def test_formulae_agree_with_colour_science(kind, kelvin):
    nm, (power,) = getattr(temperature, kind)(np.array([kelvin], float))
    their_nm, their_power = naive.spectrum(f"{kind}:{kelvin}")
    assert np.array_equal(nm, their_nm)
    assert power / power.max() == pytest.approx(their_power / their_power.max(), rel=1e-11, abs=0)


def test_printed_whites_match_the_spectra_but_for_two_misprints():
    far = {}
    for light in catcheck.lights("paper"):
        x, y = light["x"], light["y"]
        computed = np.array([x, y, 1 - x - y]) * 100 / y
        if (gap := np.abs(computed - published.table_1()[light["name"]][:3]).max()) > 0.15:
            far[light["name"]] = round(gap, 1)
    assert far == {"D100": 1.3, "FL3.2": 0.6}


def test_sets_and_ranges():
    assert {name: len(members) for name, members in light_sets().items()} == {
        "paper": 82,
        "cie": 51,
        "led": 9,
    }
    names = [light["name"] for light in catcheck.lights(["PLANCK:2000.1:2000.3:0.1", "fl2", "f2"])]
    assert names == ["planck:2000.1", "planck:2000.2", "planck:2000.3", "F2"]


def test_temperatures():
    found = {light["name"]: light for light in catcheck.lights(["A", "F11", "icc-d50", "xy:.4,.2"])}
    assert found["A"]["cct"] == pytest.approx(2856, abs=1)
    assert found["F11"]["cct"] == pytest.approx(3999, abs=3)
    assert found["icc-d50"]["cct"] == pytest.approx(5001, abs=2)
    assert (found["xy:.4,.2"]["cct"], found["xy:.4,.2"]["range"]) == (None, None)
