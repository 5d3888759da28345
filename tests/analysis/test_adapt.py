import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import naive
from catcheck.model.transforms.linear import von_kries as transform
from catcheck_datasets.observers import OBSERVERS, observer_table
from helpers import blend

PURPLE = ["adapt", 40, 12, 48, "--from", "xy:0.4,0.2", "--to", "E", "-m", "bs"]
seeds = st.integers(0, 2**32)


def test_the_purple_example(command):
    found = command(*PURPLE, "--whites", "printed", "--json")
    assert found["xy"] == pytest.approx([0.5788, -0.0444], abs=5e-5)
    assert [stage for stage, negative in found["negative"].items() if negative][0:2] == [
        "sensor",
        "adapted_sensor",
    ]
    assert "NEGATIVE" in command(*PURPLE)


def test_repair(command):
    before, after = command(*PURPLE, "--json"), command(*PURPLE, "--repair", "--json")
    assert after["hpe"] == np.maximum(before["hpe"], 0).tolist() != before["hpe"]
    assert naive.HPE @ after["XYZ"] == pytest.approx(after["hpe"])
    assert after["repair"]["moved"] == pytest.approx(
        np.linalg.norm(np.subtract(after["XYZ"], before["XYZ"]))
    )
    assert "cannot be inverted" in command(*PURPLE, "--repair")
    grey = catcheck.adapt([20, 20, 20], "A", "D65", repair=True)
    assert (grey.repair["moved"], grey.repair["invertible"]) == (0, True)


def test_negative_input_and_black(command):
    lights = ["--from", "A", "--to", "D65"]
    assert command("adapt", "-1e-3", 5, -2, *lights, "--json")["negative"]["input"] is True
    assert command("adapt", 0, 0, 0, *lights, "--json")["xy"] == [None, None]
    assert "NEGATIVE" not in command("adapt", 0, 0, 0, *lights)


@pytest.mark.parametrize("xyz", [[1, 2], [1, 2, np.nan], "red"])
def test_bad_colours(xyz):
    with pytest.raises(catcheck.InputError):
        catcheck.adapt(xyz, "A", "D65")


@pytest.mark.parametrize(("light", "level"), [("xyz:101.87,100,218", 64), ("xyz:97,100,150", 3)])
def test_achromatic_agrees_with_colour_sciences_ciecam02(light, level):
    white, colours = [float(v) for v in light[4:].split(",")], 100 * naive.locus()
    with np.errstate(all="ignore"):
        theirs = naive.colour.XYZ_to_CIECAM02(colours, white, level, 20, discount_illuminant=True).J
    ours = catcheck.adapt(colours, light, "A", adapting_luminance=level)
    assert ours.negative["achromatic"].tolist() == (theirs < 0).tolist()
    run = catcheck.run("cat02", light, checks="achromatic", reference="A", adapting_luminance=level)
    assert run.totals[0]["failed"] == (theirs < 0).sum() > 0
    assert run.worst[0]["value"] is None


@given(seeds)
def test_equal_whites_or_degree_zero_change_nothing(seed):
    colours = np.random.default_rng(seed).normal(30, 30, (2, 4, 3))
    for source, degree in (("F11", 1), ("A", 0)):
        adapted = catcheck.adapt(colours, source, "F11", blend(seed), degree=degree)
        assert np.array_equal(adapted.XYZ, colours)


@given(seeds)
def test_scaling_rows_leaves_the_transform(seed):
    scales = 10 ** np.random.default_rng(seed).uniform(-6, 6, (3, 1))
    whites = np.array([1.0985, 1, 0.3558]), np.array([0.9504, 1, 1.0887])
    expected = naive.transform(blend(seed), *whites, 0.8)
    assert transform(scales * blend(seed), *whites, 0.8) == pytest.approx(expected, abs=1e-13)


def test_description_and_repair_differences():
    white = "xy:0.3127,0.329"
    primaries = [[41.239, 21.264, 1.933], [59.287, 28.483, 96.986], [0, 0, 0]]  # sRGB red, magenta
    found = catcheck.adapt(primaries, white, white).description["adapted"]
    assert found["Lab"][0] == pytest.approx([53.24, 80.09, 67.20], abs=0.02)
    assert found["dominant_wavelength"] == pytest.approx([611, np.nan, np.nan], nan_ok=True)
    assert found["complementary_wavelength"] == pytest.approx([np.nan, 549, np.nan], nan_ok=True)
    assert found["purity"][[0, 2]] == pytest.approx([0.917, 0], abs=1e-3)
    repaired = catcheck.adapt([40, 12, 48], "xy:0.4,0.2", "xyz:1,1,1", "bs", repair=True)
    labs = [
        naive.colour.XYZ_to_Lab(xyz / 100, [1 / 3] * 2)
        for xyz in (repaired.repair["before"]["XYZ"], repaired.XYZ)
    ]
    expected = [naive.colour.delta_E(*labs, method=f"CIE {year}") for year in (1976, 1994, 2000)]
    assert list(repaired.repair["delta_E"].values()) == pytest.approx(expected)


def test_the_locus_is_closed_at_its_reddest_point():
    found = catcheck.adapt([15.2568, 6.0281, 0], "E", "D65", observer=1964).description["input"]
    assert (found["dominant_wavelength"], found["purity"]) == (660, pytest.approx(1))


@pytest.mark.parametrize("observer", OBSERVERS)
@pytest.mark.parametrize("white", ["xyz:1,1,1", "E", "D65", "A", "planck:20000"])
def test_each_sample_of_the_locus_is_pure_and_has_its_own_wavelength(observer, white):
    nm, *functions = observer_table(observer)
    samples = np.column_stack(functions)
    samples = 50 * samples / samples.sum(axis=1, keepdims=True)
    found = catcheck.adapt(samples, white, white, observer=observer).description["input"]
    assert found["purity"] == pytest.approx(1, abs=1e-6)
    dominant = found["dominant_wavelength"]
    assert dominant[nm < 699].tolist() == nm[nm < 699].tolist()
    # Further on, several wavelengths have one chromaticity.
    assert samples[np.searchsorted(nm, dominant)] == pytest.approx(samples, abs=0.02)


@pytest.mark.parametrize("source", ["A", "F11", "planck:9000"])
@pytest.mark.parametrize("level", [1, 0.18, 1e-4, 50])
def test_a_neutral_has_no_hue(source, level):
    grey = level * catcheck.adapt(None, source, "D65").input
    found = catcheck.adapt([grey, grey * [1.001, 1, 0.999]], source, "D65", "cat16")
    hues = [each["LCh"][:, 2] for each in found.description.values()]
    hues += [each["h"] for each in found.appearance.values()]
    assert [(neutral, tinted > 0) for neutral, tinted in hues] == [(0, True)] * 4


@pytest.mark.parametrize(
    "target", [["D65"], ["rgb:srgb"], ["rgb:arri-wide-gamut-4"], ["D65", "--repair"]]
)
def test_a_colour_marked_negative_shows_a_negative_value(target, command):
    Path("chart.csv").write_text("name,X,Y,Z\nfaint,0.0004,0.0002,-0.000001\nblue,20,20,20\n")
    screen = command("adapt", "--colours", "chart.csv", "--from", "D65", "--to", *target)
    (line,) = (line for line in screen.splitlines() if "<- NEGATIVE" in line)
    assert bool(re.search(r"-\d", line)) == line.rstrip().endswith("NEGATIVE")
    assert (
        "-1e-06" in command("adapt", 4, 2, "-1e-6", "--from", "D65", "--to", "D65").split("\n")[0]
    )
