"""Ranges and grids of CCT and Duv that leave the real whites, against dense sampling."""

import itertools
import shlex

import colour
import numpy as np
import pytest
from matplotlib.path import Path as Outline
from scipy.spatial import ConvexHull

import catcheck
from catcheck.arguments.lights import resolve_lights
from catcheck.arguments.regions import resolve_regions
from catcheck.arguments.sampling import make_grid
from catcheck.geometry.regions import around_cct_range
from catcheck_datasets.errors import InputError, InputWarning

RANGE, GRID = "cct:2000:10000,-0.03:0.03", "cct:1500:10000:500,-0.03:0.03:0.01"
pytestmark = pytest.mark.filterwarnings("ignore:Using cct")


def xy_at(places):
    return colour.UCS_uv_to_xy(colour.temperature.CCT_to_uv_Ohno2013(np.array(places)))


def beyond(xy):
    """How far each point lies outside the hull of the 1931 locus; negative inside."""
    locus = colour.XYZ_to_xy(colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"].values)
    sides = ConvexHull(locus).equations
    return (xy @ sides[:, :2].T + sides[:, 2]).max(axis=1)


def region_of(text):
    return resolve_regions(text, "D65", None, make_grid()).source


@pytest.mark.parametrize("seed", range(8))
def test_a_cut_range_holds_its_real_whites_and_no_others(seed):
    random = np.random.default_rng(seed)
    warm = 500 if seed < 2 else int(random.integers(500, 2400))
    cool = warm + int(random.integers(100, 6000))
    low, high = -0.05 if seed < 2 else -random.integers(50) / 1000, random.integers(20, 51) / 1000
    region = region_of(f"cct:{warm}:{cool},{low}:{high}")
    mireds = random.uniform(1e6 / cool, 1e6 / warm, 4000)
    duvs = random.uniform(low - 0.01, high + 0.01, 4000).clip(low, high)
    xy = xy_at(np.column_stack([1e6 / mireds, duvs]))
    is_real = beyond(xy) <= 0
    assert 0 < is_real.sum() < len(xy)
    assert (Outline(region.xy).contains_points(xy) == is_real).all()
    assert abs(beyond(region.xy).max()) < 1e-12  # it reaches the edge, with no clearance
    assert (region.whites > 0).all()


@pytest.mark.parametrize(("kelvins", "duvs"), [((2700, 6500), (-0.02, 0.02)), ((500, 900), (0, 0))])
def test_a_range_inside_is_not_cut(kelvins, duvs):
    region = region_of("cct:{}:{},{}:{}".format(*kelvins, *duvs))
    assert not region.cuts
    assert (region.xy == around_cct_range(kelvins, duvs)).all()


def test_a_range_whose_corners_are_all_unreal_keeps_its_middle():
    region = region_of("cct:500:501,-0.05:0.05")
    assert (beyond(region.uncut_xy) > 0).all()
    assert region.contains(xy_at([(500.5, -0.01)])).all()


def test_a_grid_keeps_just_its_real_whites():
    places = np.array(list(itertools.product(range(500, 3001, 125), np.arange(-20, 201) / 1e4)))
    with pytest.warns(InputWarning, match="cut to the real whites"):
        lights = resolve_lights("cct:500:3000:125,-0.002:0.02:0.0001")
    real = places[beyond(xy_at(places)) <= 0]
    assert [light.name for light in lights] == [f"cct:{k:g},{duv:g}" for k, duv in real]
    assert f"{len(places) - len(real):,} of {len(places):,}" in lights[0].cut


@pytest.mark.parametrize("text", ["cct:1500:2000,0.02:0.03", "cct:1500:2000:100,0.02:0.03:0.01"])
def test_nothing_left_is_bad_input(text):
    with pytest.raises(InputError, match="no real white"):
        catcheck.prove("hpe", text)


def test_a_single_white_is_not_cut():
    with pytest.raises(InputError, match="not a colour"):
        resolve_lights("cct:1500,0.03")


@pytest.mark.parametrize("ends", [(RANGE, "D65"), ("D65", RANGE), (GRID, "D65"), ("D65", GRID)])
def test_a_proof_names_the_cut_and_its_witness_runs(ends, command):
    proof = catcheck.prove("hpe", *ends)
    (cut,) = proof.cuts
    assert cut.split()[0] in ends
    assert cut in proof.reason
    assert cut in proof._answer()
    assert [each["verdict"] for each in proof.checks] == ["refuted", "proved"]
    witness = proof.checks[0]["witness"]
    assert beyond(np.array([witness["source_xy"], witness["target_xy"]])).max() < 1e-12
    command(*shlex.split(witness["command"])[1:])


def test_real_whites_with_a_negative_response_are_not_cut_away():
    assert catcheck.prove("bradford", RANGE).checks[0]["verdict"] == "undefined"


def test_a_fit_names_the_cut():
    found = catcheck.fit(require="hpe", illuminants=RANGE, starts=2)
    assert found.proved
    assert found.cuts == catcheck.prove(found, RANGE, checks="hpe").cuts != []


@pytest.mark.parametrize("end", ["illuminants", "reference"])
def test_a_run_and_its_file_name_the_cut(end):
    ends = {"illuminants": "A", "reference": "D65", end: GRID}
    catcheck.run("hpe", **ends, checks="hpe", colours="locus", output="cut.h5")
    places = list(itertools.product(range(1500, 10001, 500), np.arange(-3, 4) / 100))
    left_out = f"{(beyond(xy_at(places)) > 0).sum()} of 126"
    results = catcheck.load("cut.h5")
    assert results.passed
    assert left_out in results.verdicts[0]["reason"]
    assert left_out in results._repr_html_()


def test_a_difference_names_the_cut():
    found = catcheck.diff("cat16", "two-step:cat16", GRID, colours="locus", max_delta_e=1)
    assert catcheck.prove("hpe", GRID).cuts[0] in found.reason
