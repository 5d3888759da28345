"""How bad a failure is: negative and lowest, the threshold, and real surfaces."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import catcheck_kernels as kernels
import naive
from catcheck_datasets.matrices import MATRICES
from helpers import assert_same_counts, words
from kernel_inputs import (
    MIXED,
    borderline_tests,
    counted,
    counted_in_list,
    random_planes,
    seeds,
    spiky_weights,
)

INPUTS = Path(__file__).parents[1] / "files/inputs"
THREE = ["cat02", "cat16", "bradford"]


def figures(results, *keys):
    return [row[key] for row in results.totals for key in keys]


@pytest.mark.parametrize(
    ("space", "expected"),
    [
        ("display-p3", [32, 32, -0.10505, 66, 66, -0.25112]),
        ("rec2020", [50, 50, -0.19335, 126, 126, -0.28613]),
        ("prophoto", [119, 119, -0.00028, 1088, 1088, -0.00116]),
        ("acescg", [336, 0, -0.60453, 1088, 401, -0.92580]),
    ],
)
def test_rgb_spaces_to_the_connection_space(space, expected):
    options = {"colours": f"rgb:{space}", "reference": "icc-d50", "checks": "xyz"}
    results = catcheck.run(["bradford", "cat16"], **options)
    assert figures(results, "negative", "failed", "lowest") == pytest.approx(expected, abs=6e-6)


def test_a_verdict_never_hides_negative_colours(command):
    options = {"colours": "icc-pcs", "checks": "achromatic"}
    results = catcheck.run(["cat02", "fit-nested"], **options)
    assert figures(results, "negative", "failed", "lowest") == [3029, 67, None, 3357, 7, None]
    aces = ["--colours", "rgb:acescg", "--reference", "icc-d50", "--check", "xyz"]
    text = words(command("run", "-m", "bradford", *aces))
    assert re.search(r"336 [^.]*negative[^.]* -0\.605", text)


def test_the_lowest_value_shown_is_that_of_the_colours_asked_about(command):
    text = command(
        "run", "-m", "cat02", "-i", "P1000", "--colours", "ces", "--check", "xyz", "--details"
    )
    assert "Worst case" not in text
    assert "-3.548" not in text
    results = catcheck.run("cat02", "P1000", colours="optimal")
    assert figures(results, "lowest") == [row["value"] for row in results.worst]


@pytest.mark.parametrize(
    ("threshold", "expected"),
    [
        (0.05, [43, 1_892_543, 62, 1_803_308, 68, 1_655_144]),
        (1, [25, 323_600, 11, 88_991, 22, 374_718]),
    ],
)
def test_a_threshold_on_the_papers_lights(threshold, expected):
    results = catcheck.run(THREE, colours="optimal", checks="xyz", threshold=threshold)
    assert figures(results, "illuminants_failed", "failed") == pytest.approx(expected, rel=1e-3)


@given(seeds, st.sampled_from([1, 4]), st.booleans())
def test_a_threshold_in_the_kernels_equals_the_reference(seed, step, prune):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    colours = naive.optimum_colours(weights)
    tests, planes = borderline_tests(random, colours, 5), random_planes(random, 0.01)
    # The threshold lies exactly on one colour's response, which must then pass.
    responses = naive.responses(tests[0], colours)
    threshold = -random.choice([0.0, *responses[responses < 0][::97]])
    failed, _ = counted(weights, planes, tests, MIXED[:5], prune, threshold)
    by_plane = [colours[(low <= colours[:, 1]) & (colours[:, 1] <= high)] for low, high in planes]
    for rows, compressed, counts in zip(tests, MIXED, failed, strict=False):
        expected = [naive.failures(rows, each, compressed, threshold) for each in by_plane]
        assert counts.tolist() == expected
    listed = counted_in_list(colours, tests, False, threshold)
    assert listed.tolist() == [naive.failures(rows, colours, False, threshold) for rows in tests]


@given(seeds, st.sampled_from([1, 7, 8, 9, 1025]))
def test_least_responses_equal_the_reference(seed, count):
    random = np.random.default_rng(seed)
    colours, tests = random.uniform(1, 2, (count, 3)), random.normal(0.3, 0.3, (4, 3, 3))
    expected = [naive.responses(rows, colours).min() for rows in tests]
    among, none = range(len(colours)), kernels.packed(np.zeros(len(colours), bool))
    tally = kernels.tally_colours(kernels.padded(colours.T), among, none, tests, 0, 0, 1)
    assert tally.least.tolist() == expected


def test_the_threshold_also_judges_the_unadapted_colour():
    colours = np.array([[48.66, 22.9, -0.04], [48.66, 22.9, -0.06]])
    options = {"reference": "icc-d50", "colours": colours, "checks": "xyz", "threshold": 0.05}
    results = catcheck.run("bradford", "D65", **options)
    assert figures(results, "negative", "failed", "already_negative") == [2, 1, 1]


def test_each_table_says_whether_the_threshold_applied(command):
    checks = ["--check", "xyz", "--check", "achromatic"]
    text = command(
        "run", "-m", "cat02", "-i", "A", *checks, "--threshold", 5, "--strict", "--details"
    )
    text = words(text)
    assert text.count("below -5 fail") == 2
    assert text.count("does not apply") == 3
    assert re.search(r"passes xyz: [^.]*threshold[^.]* -\d", text)
    assert "ublished" not in command("run", "--threshold", 1)


@pytest.mark.parametrize(
    ("colours", "light", "reference", "expected"),
    [
        ("pointer", None, "A", [12, -0.3042, 45, -1.1576, 0, 0.0833]),
        ("munsell", None, "A", [84, -1.9614, 150, -2.1527, 11, -0.7827]),
        ("ces", "D65", "P20", [0, 0.2798, 3, -0.3834, 0, 0.6813]),
    ],
)
def test_real_surfaces(colours, light, reference, expected):
    results = catcheck.run(THREE, light, reference=reference, colours=colours, checks="xyz")
    assert results.axes["illuminant"] == [light or "C"]
    assert figures(results, "negative", "lowest") == pytest.approx(expected, abs=6e-5)


def test_reflectances_are_lit_afresh_by_each_light():
    patches = naive.colour.SDS_COLOURCHECKERS["BabelColor Average"].values()
    nodes = np.linspace(380, 780, 201)
    surfaces = np.array([np.interp(nodes, each.wavelengths, each.values) for each in patches])
    options = {"colours": "colorchecker", "checks": "xyz", "step": 2, "output": "run.h5"}
    results = catcheck.run("cat16", ["A", "F11", (0.3, 0.3)], **options)
    reference = naive.weights(*naive.spectrum("D65"), step=2).sum(axis=0)
    for light, lowest in zip(("A", "FL11"), results.arrays["colorchecker_lowest"], strict=False):
        weights = naive.weights(*naive.spectrum(light), step=2)
        rows = naive.transform(MATRICES["cat16"].array, weights.sum(axis=0), reference, 1)
        assert lowest.item() == pytest.approx(100 * (surfaces @ weights @ rows.T).min(), abs=1e-10)
    assert (results.totals[0]["tested"], len(results.untested), results.passed) == (48, 1, False)
    assert_same_counts(catcheck.load("run.h5"), results)


def reflectance_rows():
    with (INPUTS / "inputs.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["kind"] == "reflectance"]


@pytest.mark.parametrize("row", reflectance_rows(), ids=lambda row: row["file"])
def test_a_file_that_says_it_holds_reflectances_is_a_set(row):
    plan = catcheck.run("cat02", "E", colours=INPUTS / row["file"])._plan
    (chunk,) = plan.colour_sets[0].chunks(plan.lighting.lights[0], plan.sampling)
    assert len(chunk.xyz) == int(row["count"])
    xy = chunk.xyz[0, :2] / chunk.xyz[0].sum()
    assert xy == pytest.approx([float(row["x"]), float(row["y"])], abs=5e-4)
    assert 0.05 < chunk.xyz[0, 1] <= 1


def test_a_users_reflectances_as_fractions_or_percent():
    nm, values = np.arange(400, 701, 10), np.linspace(0.05, 0.9, 31)
    for name, scale in (("fractions.csv", 1), ("percent.csv", 100)):
        np.savetxt(name, np.column_stack([nm, scale * values]), "%.6f", ",")
    first, second = (
        catcheck.run("cat02", "A", colours=f"reflectances:{name}.csv").totals[0]["lowest"]
        for name in ("fractions", "percent")
    )
    assert 1 < first == pytest.approx(second, rel=1e-5)
    with pytest.raises(catcheck.InputError, match=r"write reflectances:percent\.csv"):
        catcheck.run(colours="percent.csv")
    with pytest.raises(catcheck.InputError, match="is also an input"):
        catcheck.failures(colours="reflectances:percent.csv", output="percent.csv")


@pytest.mark.parametrize(("name", "size"), [("pointer", 576), ("colorchecker", 24)])
def test_a_built_in_set_wins_over_a_file_of_its_name(name, size, command):
    Path(name).write_text("# Illuminant: A\nX,Y,Z\n20,20,20\n")
    for argument, count in ((name, size), (f"./{name}", 1)):
        assert catcheck.run("cat02", "A", colours=argument).totals[0]["tested"] == count
        found = command("limits", "--inside", argument, "--lightness", 50, "--json")
        assert found["inside"] + found["outside"] == count
        assert (found["volume"] == catcheck.limits("A", lightness=50).volume) == (count == 1)


def test_fixed_colours_under_another_light_are_pointed_out(command):
    assert "mean little" in command("run", "--colours", "munsell", "-i", "A")
    assert "mean little" not in command("run", "--colours", "munsell")


def test_limits_tells_imaginary_colours_from_too_bright_ones(command):
    Path("colours.csv").write_text("x,y,Y\n0.3,0.3,20\n0.05,0.1,20\n0.6,0.35,90\n0.3,0.3,150\n")
    answer = command("limits", "--inside", "colours.csv", "--json")
    assert (answer["outside_indices"], answer["imaginary_indices"]) == ([1, 2, 3], [1])
    assert re.search(r"\b2 [^.]*too bright", words(command("limits", "--inside", "colours.csv")))
    counts = {
        name: command("limits", "-i", "C", "--inside", name, "--lightness", 50, "--json")
        for name in ("munsell", "ces", "optimal", "rgb:prophoto")
    }
    assert [counts[name]["outside"] for name in ("munsell", "ces", "optimal")] == [12, 0, 0]
    assert counts["optimal"]["inside"] > 0
    assert 0 < counts["rgb:prophoto"]["imaginary"] < counts["rgb:prophoto"]["outside"]
