"""A CSV report as a baseline gives the verdicts of the HDF5 file, or is refused."""

from pathlib import Path

import numpy as np
import pandas
import pytest

import catcheck

SMALL = {"illuminants": ["A", "F11"], "step": 2, "tolerance": 1, "lightness": "20,50"}
NAMES = ["=a", "b\x1b", '#c, "d"', "% e"]
FIXED = "fixed:1 0 0 0 1 0 -0.01 0 1"


def write_baselines(matrices, planes=False, **study):
    catcheck.report(catcheck.run(matrices, **study, output="base.h5"), "base.csv", planes=planes)


def verdicts(matrices, baseline, **study):
    breaches = catcheck.run(matrices, **study, baseline=baseline).breaches
    return [breach["message"] for breach in breaches]


@pytest.mark.parametrize("planes", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        {"reference": ["D65", "D50"], "degree": [1 / 3, 1]},
        {"checks": ["rgb:srgb", "achromatic"], "colours": ["optimal", "ces"]},
        {"illuminants": dict(zip(NAMES, ["A", "F2", "F11", "xy:0.4,0.4"], strict=True))},
    ],
)
def test_the_same_verdicts(change, planes):
    study = SMALL | change
    before = dict(zip(NAMES, ["hpe", "cat02", "cat16", "sharp"], strict=True))
    after = dict(zip(reversed(NAMES), before.values(), strict=True))
    write_baselines(before, planes, **study)
    assert verdicts(before, "base.csv", **study) == []
    assert verdicts(after, "base.csv", **study) == verdicts(after, "base.h5", **study) != []


@pytest.mark.filterwarnings("ignore::catcheck.InputWarning")
def test_output_that_was_not_finite():
    def holed(xyz, white, reference):
        return np.where(xyz[:, 2:] > 3 * xyz[:, :1], np.nan, xyz * reference / white)

    write_baselines(holed, **SMALL)
    assert "-inf" in Path("base.csv").read_text()
    for matrix in (holed, "cat02"):
        assert verdicts(matrix, "base.csv", **SMALL) == verdicts(matrix, "base.h5", **SMALL)


def test_a_finished_matrix_under_another_reference():
    study = {"colours": "rgb:display-p3", "illuminants": "A"}
    write_baselines(FIXED, **study)
    assert verdicts(FIXED, "base.csv", **study, reference="icc-d50") == []
    assert verdicts("cat02", "base.csv", **study) == verdicts("cat02", "base.h5", **study)
    with pytest.raises(catcheck.InputError, match=r"another study .reference: D65\b"):
        verdicts("cat02", "base.csv", **study, reference="icc-d50")


@pytest.mark.parametrize("change", [{"degree": 0.9}, {"threshold": 1}, {"step": 1}])
def test_another_study(change):
    write_baselines("cat02", **SMALL)
    with pytest.raises(catcheck.InputError, match=f"another study .*{next(iter(change))}"):
        verdicts("cat02", "base.csv", **SMALL | change)


def test_sorted_and_saved_by_a_spreadsheet():
    write_baselines(["cat02", "sharp"], **SMALL)
    rows = pandas.read_csv("base.csv").sort_values("lowest")
    rows.to_csv("base.csv", sep=";", decimal=",", float_format="%.9g", index=False)
    assert verdicts(["cat02", "sharp"], "base.csv", **SMALL) == []


@pytest.mark.parametrize("planes", [False, True])
@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda rows: rows[:-1], "lacks.*F11, cat02, hpe, optimal"),
        (lambda rows: rows[rows.illuminant == "A"], "rows for 1 light"),
        (lambda rows: pandas.concat([rows, rows[-1:]]), "repeats the row"),
        (lambda rows: rows.assign(negative=rows.negative[1:]), "line 2: 'negative' is empty"),
        (lambda rows: rows.assign(lowest=rows.lowest[1:]), "line 2: 'lowest' is empty"),
        (lambda rows: rows.drop(columns="study"), "no column 'study'"),
        (lambda rows: rows[:0], "no rows"),
    ],
)
def test_an_incomplete_file_is_refused(edit, cause, planes):
    write_baselines("cat02", planes, **SMALL)
    edit(pandas.read_csv("base.csv")).to_csv("base.csv", index=False)
    with pytest.raises(catcheck.InputError, match=cause):
        verdicts("cat02", "base.csv", **SMALL)


def test_the_columns_of_the_light_and_the_study():
    first, second = (catcheck.run(matrix, **SMALL).to_pandas() for matrix in ("cat02", "hpe"))
    assert list(first.columns[-6:]) == ["plan", "x", "y", "duv", "threshold", "study"]
    assert (first.study[0] == second.study[0], first.plan[0] == second.plan[0]) == (True, False)
    (light,) = catcheck.lights("F11")
    keys = ["x", "y", "duv"]
    assert list(first.loc[2, keys]) == pytest.approx([light[key] for key in keys], abs=1e-8)
