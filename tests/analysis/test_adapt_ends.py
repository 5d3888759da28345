"""`adapt` between RGB spaces, and on whole charts."""

import re
import shlex
from pathlib import Path

import colour
import numpy as np
import pandas
import pytest

import catcheck

ACESCG, SRGB = (colour.RGB_COLOURSPACES[name].copy() for name in ("ACEScg", "sRGB"))
SRGB.use_derived_transformation_matrices(True)  # the printed ones have four digits
ENDS = ["--from", "rgb:acescg", "--to", "rgb:srgb", "-m", "bradford"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["Bradford", "CAT02", "CAT16"])
def test_the_matrix_is_that_of_colour_science(name):
    expected = colour.matrix_RGB_to_RGB(ACESCG, SRGB, name)
    for ends in (("rgb:acescg", "RGB:sRGB"), (ACESCG, SRGB)):
        found = catcheck.adapt([0.2, 0.5, 0.1], *ends, name)
        np.testing.assert_allclose(found.transform, expected, atol=1e-11)
        np.testing.assert_allclose(found.RGB, expected @ [0.2, 0.5, 0.1], atol=1e-11)


def test_one_end_may_be_a_light():
    there = catcheck.adapt([1, 0, 0], "rgb:srgb", "A", "cat16")
    np.testing.assert_allclose(there.XYZ, 100 * there.transform[:, 0])
    back = catcheck.adapt(there.XYZ, "A", "rgb:srgb", "cat16")
    assert back.RGB.tolist() == [pytest.approx(1), 0, 0]
    assert (there.RGB, back.input_RGB, back.negative["RGB"]) == (None, None, False)


@pytest.mark.parametrize("matrix", ["two-step:cat16", "safe:cat02", lambda c, w, r: c * r / w])
def test_any_transform_keeps_white(matrix):
    found = catcheck.adapt([[1, 1, 1], [0, 1, 0]], "rgb:acescg", "rgb:srgb", matrix)
    assert found.RGB[0] == pytest.approx([1, 1, 1])
    assert found.negative["RGB"].tolist() == [False, True]


def test_code_values_get_a_warning_and_rounding_is_not_negative():
    with pytest.warns(UserWarning, match="taken as linear"):
        assert not catcheck.adapt(255 * np.eye(3), "rgb:srgb", "rgb:srgb").negative["RGB"].any()


def test_the_screens(command):
    assert re.search(r"^\[\[ 1\.70505", command("adapt", *ENDS), re.MULTILINE)
    printed = command("adapt", 0, 1, 0, *ENDS)
    assert "R, G, B = -0.62" in printed.splitlines()[0]
    assert any("at the target" in line and "NEGATIVE" in line for line in printed.splitlines())
    words = shlex.split(printed.split("  catcheck ")[-1].replace("\\\n", ""))
    assert command(*words, "--json")["totals"][0]["check"] == "rgb:srgb"


def test_a_chart_is_written_with_its_names(command):
    Path("chart.csv").write_text("SAMPLE_ID,X,Y,Z\n=A1,20,20,20\nB7,30.6,2.38,155.3\n")
    asked = ["adapt", "--colours", "chart.csv", "--from", "P1000", "--to", "D65", "-o"]
    assert "1 is negative" in command(*asked, "out.csv")
    table = pandas.read_csv("out.csv")
    assert " ".join(table) == "name X Y Z adapted_X adapted_Y adapted_Z negative"
    assert (table["name"].tolist(), table["negative"].tolist()) == (["'=A1", "B7"], [False, True])
    assert table.iloc[1, 4:7].tolist() == pytest.approx([16.61, -3.55, 78.19], abs=0.005)
    with pytest.raises(catcheck.InputError, match=r"chart\.csv"):
        catcheck.adapt(None, "A", "D65", colours="chart.csv", output="chart.csv")
    assert Path("chart.csv").read_text("utf-8").startswith("SAMPLE_ID")


def test_a_chart_of_rgb_goes_to_rgb():
    chart = pandas.DataFrame({"id": [7, 8], "R": [0.5, 0], "G": [0.5, 1], "B": [0.5, 0]})
    options = {"colours": chart, "rgb_space": "acescg"}
    found = catcheck.adapt(None, "rgb:acescg", "rgb:srgb", "bradford", **options, output="out.csv")
    table = pandas.read_csv("out.csv")
    expected = chart[[*"RGB"]] @ colour.matrix_RGB_to_RGB(ACESCG, SRGB, "Bradford").T
    np.testing.assert_allclose(table.iloc[:, -3:], expected, atol=1e-9)
    assert table["negative"].tolist() == [False, True]
    assert found.to_pandas()["name"].tolist() == ["7", "8"]
    with pytest.warns(UserWarning, match="as if they were seen under A"):
        catcheck.adapt(None, "A", "D65", **options)


def test_reflectances_are_lit_by_the_source():
    Path("grey.csv").write_text("nm,grey reflectance\n380,0.5\n780,0.5\n")
    found = catcheck.adapt(None, "A", "D65", colours="reflectances:grey.csv")
    np.testing.assert_allclose(2 * found.input, [[109.85, 100, 35.58]], atol=0.03)
    np.testing.assert_allclose(2 * found.XYZ, [[95.04, 100, 108.88]], atol=0.03)


@pytest.mark.parametrize(
    ("xyz", "options", "cause"),
    [
        (None, {"colours": "ces"}, "need a light's spectrum"),
        (None, {"colours": ["ces", "locus"]}, "one set"),
        ([1, 1, 1], {"colours": "locus"}, "not both"),
        (None, {"output": "out.csv"}, "--colours"),
    ],
)
def test_refusals(xyz, options, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.adapt(xyz, "rgb:srgb", "A", **options)
