"""The share of the object-colour solid that fails."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

import catcheck
import catcheck_kernels as kernels
import naive
from catcheck.arguments.lights import resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck.geometry import zonohedron
from catcheck.geometry.lab_volume import lab_sections
from catcheck_datasets.light import Light
from catcheck_datasets.matrices import MATRICES
from helpers import assert_same_counts, own_command

THREE = ["cat02", "cat16", "bradford"]


def volume(matrices, lights, **options):
    options = {"colours": "locus", "checks": "xyz", "volume": True} | options
    return catcheck.run(matrices, lights, **options)


def test_known_shares():
    results = volume(THREE, ["A", "P1000"])
    expected = [[0.0613, 0.807, 5.02], [2.25, 3.32, 0.601]]
    assert results.arrays["volume_percent"][..., 0] == pytest.approx(np.array(expected), rel=0.005)
    assert results.to_dict()["volume"][2] == {
        "matrix": "bradford",
        "check": "xyz",
        "mean_percent": pytest.approx(2.81, rel=0.005),
        "largest_percent": pytest.approx(5.02, rel=0.005),
        "illuminant": "A",
    }


@pytest.mark.parametrize(("light", "threshold"), [("FL11", 0), ("planck:30000", 0), ("A", 0.3)])
def test_against_monte_carlo(light, threshold):
    weights, reference = (naive.weights(*naive.spectrum(name)) for name in (light, "D65"))
    white = weights.sum(axis=0)
    lab = np.random.default_rng(0).uniform([0, -200, -200], [100, 200, 200], (1_500_000, 3))
    xyz = naive.colour.Lab_to_XYZ(lab, naive.colour.XYZ_to_xy(white))
    xyz = xyz[catcheck.limits(light, lightness=50).contains(100 * xyz)]
    checks = ["xyz", "hpe", "sensor"]
    found = volume(THREE, light, checks=checks, threshold=threshold, step=1).arrays[
        "volume_percent"
    ]
    assert found.max() > 1
    for (m, c), percent in np.ndenumerate(found[0]):
        rows = naive.check_rows(
            checks[c], MATRICES[THREE[m]].array, white, reference.sum(axis=0), 1
        )
        hits = naive.failures(rows, xyz, threshold=threshold / 100)
        expected = percent / 100 * len(xyz)
        assert abs(hits - expected) <= 4 * expected**0.5 + 1


def test_it_is_exactly_zero_where_nothing_can_fail():
    assert not volume(["fit-nested", "hpe"], "led", checks="hpe").arrays["volume_percent"].any()


def test_it_does_not_depend_on_the_threads_or_the_sampling():
    first, second = volume("all", "F2", threads=1), volume("all", "F2", threads=64)
    assert_same_counts(first, second)
    other = volume("all", "F2", colours="optimal", lightness=50, tolerance=1)
    np.testing.assert_array_equal(other.arrays["volume_percent"], first.arrays["volume_percent"])


def test_lights_that_share_their_turns_keep_their_own_solids():
    def areas(sections):
        return [x @ np.roll(z, 1) - z @ np.roll(x, 1) for x, _, z in map(np.transpose, sections)]

    grid, nm = make_grid(step=2), np.array([450.0, 500, 640])
    for light in (*resolve_lights(["A", "F11"]), Light("dark at both ends", nm, nm / 500)):
        weights = grid.weights(light)
        own, own_volume = lab_sections(zonohedron.merged(weights))
        shared, volume = lab_sections(*zonohedron.merged_with_turns(weights, grid.matching.T))
        assert volume == pytest.approx(own_volume, rel=1e-12)
        np.testing.assert_allclose(areas(shared), areas(own), rtol=0, atol=1e-12)


def test_its_curve_is_smooth_where_the_count_is_not():
    results = volume("cat02", "planck:20000:21400:200", colours="optimal")
    drawn = catcheck.plot(results, Figure().subplots()).lines[0].get_ydata()
    assert drawn.tolist() == results.arrays["volume_percent"].ravel().tolist()
    assert (np.diff(drawn) > 0).all()
    counted = catcheck.plot(results, Figure().subplots(), colours="optimal").lines[0].get_ydata()
    assert (np.diff(counted) < 0).any()


def test_where_there_is_none():
    results = volume("cat02", ["A", (0.3, 0.3)], checks=["xyz", "achromatic"])
    assert np.isnan(results.arrays["volume_percent"][:, 0]).tolist() == [[False, True], [True] * 2]
    assert results.volume[1]["mean_percent"] is None
    assert "volume" not in catcheck.run("cat02", (0.3, 0.3)).to_dict()
    with pytest.raises(catcheck.InputError, match="needs a linear check"):
        volume("cat02", "A", checks="achromatic")
    with pytest.raises(catcheck.InputError, match="has no solid"):
        volume("cat02", (0.3, 0.3))


@pytest.mark.parametrize("finished", [True, False])
def test_a_file_gains_the_volume_and_keeps_it(finished):
    plan = {"matrices": THREE, "illuminants": ["A", "F2"], "step": 2, "output": "run.h5"}
    catcheck.run(**plan)
    with h5py.File("run.h5", "r+") as file:
        file["done"][1] = finished
    expected = catcheck.run(**plan | {"output": None}, volume=True)
    assert_same_counts(catcheck.run(**plan, volume=True), expected)
    with h5py.File("run.h5", "r+") as file:
        file["done"][0] = finished
    catcheck.run(**plan)
    assert_same_counts(catcheck.load("run.h5"), expected)
    assert own_command("run.h5")[-1] == "--volume"


def test_the_first_version_has_nulls_until_something_needs_them(command):
    shutil.copy(Path(__file__).parents[1] / "files/format-1-finished.h5", "run.h5")
    arguments = [*own_command("run.h5"), "--json", "-o"]
    before = Path("run.h5").read_bytes()
    totals = command(*arguments, "run.h5")["totals"]
    assert {(row["negative"], row["lowest"]) for row in totals} == {(None, None)}
    assert catcheck.load("run.h5").to_pandas().negative.isna().all()
    assert "--overwrite" in catcheck.report("run.h5", "page.html").read_text("utf-8")
    assert Path("run.h5").read_bytes() == before
    for more, status in ((["--volume"], 0), (["--floor", -0.01], 1)):
        Path("run.h5").write_bytes(before)
        old, fresh = (
            command(*arguments, name, *more, status=status) for name in ("run.h5", "new.h5")
        )
        assert old | {"output": None} == fresh | {"output": None}


@pytest.mark.parametrize("size", [1, 3, 33, 900, 2500])
def test_clipped_areas_against_a_plain_clip(size):
    """The polygon is so dark that CIELAB is linear, and areas keep their proportions."""
    turns = np.linspace(0, 2 * np.pi, size, endpoint=False)
    ring = 0.004 * np.column_stack([1 + np.cos(turns), 1 + 0 * turns, 1 + np.sin(turns)])
    tests = np.random.default_rng(size).normal(0.4, 1, size=(120, 3, 3))

    def area(rows):
        polygon = ring
        for row in rows:
            step = np.roll(polygon, -1, axis=0) - polygon
            here, there = polygon @ row, np.roll(polygon @ row, -1)
            crosses = (here < 0) != (there < 0)
            crossings = polygon + step * (here / np.where(crosses, here - there, 1))[:, None]
            polygon = np.stack([polygon, crossings], 1)[np.column_stack([here >= 0, crosses])]
        x, _, z = polygon.T
        return abs(x @ np.roll(z, 1) - z @ np.roll(x, 1)) / 2

    failing, whole = kernels.failing_areas(ring, np.array([size]), np.ones(3), tests, 0)
    scale = (24389 / 27 / 116) ** 2
    expected = [scale * (area([]) - area(rows)) for rows in tests]
    assert whole == pytest.approx(scale * area([]), abs=1e-12)
    assert failing[:, 0] == pytest.approx(expected, abs=1e-12)
