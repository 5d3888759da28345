"""Results at a prompt, in a notebook and in pandas."""

import io
import json
import pydoc
import sys
import time
import typing

import colour
import numpy as np
import pandas
import pytest

import catcheck
from catcheck.text.progress import progress_bar
from catcheck.text.summary import LONGEST_REPR, MAXIMUM_ROWS
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.pair_sets import breneman

NAME = "<img src=x>\x1b"
NAMED = {NAME: "cat02"}
VIOLET = [30.6, 2.38, 155.3]

# Each with words of its answer, and the number of its tidy rows.
RESULTS = {
    "run": (lambda: catcheck.run([NAMED, "new"], "A", checks="xyz"), "Passing: new", 4),
    "failures": (
        lambda: catcheck.failures(NAMED, "P1000", colours=np.array([VIOLET]), checks="xyz"),
        "Y = -3.55",
        1,
    ),
    "lights": (lambda: catcheck.lights("planck:2000:6900:100"), "50 lights", 50),
    "inspect": (lambda: catcheck.inspect(NAMED, "A"), "UNSAFE for xyz under A", 3),
    "adapt": (lambda: catcheck.adapt(VIOLET, "P1000", "D65"), "16.6119, -3.5467, 78.1945", 1),
    "image": (lambda: catcheck.adapt(np.ones((9, 8, 3)), "A", "D65"), "0 are negative", 72),
    "identify": (lambda: catcheck.identify("cat16"), "cone matrix (cat16)", 1),
    "locus": (catcheck.spectrum_locus, "1931 observer", 471),
    "accuracy": (lambda: catcheck.accuracy([NAMED, "new"]), "new 10.4", 2 * 9 * 12),
    "compare": (
        lambda: catcheck.compare([NAMED, "new"], "A", checks=["xyz", "hpe"]),
        "None is shown to pass xyz and hpe",
        4,
    ),
    "fit": (lambda: catcheck.fit(None, "xyz", "A", starts=1), "proved to meet xyz", 3),
}


@pytest.fixture(scope="module")
def fitted():
    return catcheck.fit(require="xyz", illuminants="A", starts=1)


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_gives_its_answer_briefly_and_names_stay_text(kind):
    make, answer, rows = RESULTS[kind]
    found = make()
    line, page = repr(found), found._repr_html_()
    assert answer in line
    assert line.isprintable()
    assert len(line) < LONGEST_REPR + 30
    assert answer in page.partition("<table")[0]
    assert page.count("<tr>") <= MAXIMUM_ROWS + 1
    assert "<img" not in page
    assert "\x1b" not in page
    assert len(found.to_pandas()) == rows


def test_a_solid_has_a_row_for_each_vertex():
    solid = catcheck.limits(lightness=[30, 50], space="Lab")
    assert f"{solid.volume:.6f}" in repr(solid)
    assert "2 of 2 sections" in solid._repr_html_()
    rows = solid.to_pandas().query("lightness == 50")
    assert (rows[["L", "a", "b"]].to_numpy() == solid.planes[1]["Lab"]).all()


def test_a_comparison_names_the_most_accurate_that_does_not_fail():
    assert "xyz under 1 light: new" in repr(catcheck.compare(["cat02", "new"], "A", checks="xyz"))


def test_a_pass_shows_its_cautions():
    def clipping(xyz, white, reference):
        return np.maximum(xyz * reference / white, 0)

    with pytest.warns(catcheck.InputWarning):
        results = catcheck.run(clipping, "A", colours="locus", checks="xyz")
    for view in (repr(results), results._repr_html_()):
        assert "seems to clip" in view


def test_what_was_not_tested_does_not_pass():
    results = catcheck.run("cat02", ["D65", "xy:0.1,0.01"], colours="locus", checks="xyz")
    assert "cat02 is not shown to pass" in repr(results)
    assert "cat02 under xy:0.1,0.01" in results._repr_html_()


def test_rows_of_lights_say_where_the_white_is():
    lights = catcheck.lights(["A", "xy:0.3,0.3"])
    assert json.loads(json.dumps(lights)) == lights
    for found in (lights, catcheck.inspect("cat02", "A")):
        row = found.to_pandas().iloc[0]
        assert [row.x, row.y, row.duv] == pytest.approx([0.4476, 0.4074, 0], abs=1e-4)
        assert row.cct == pytest.approx(2856, abs=1)


def xyz_of(rows, prefix):
    return rows[[f"{prefix}_{axis}" for axis in "XYZ"]].to_numpy()


def test_predictions_and_residuals_are_those_of_plain_arithmetic():
    pairs, matrix = breneman()[1], MATRICES["cat16"].array
    rows = catcheck.accuracy(["xyz", "cat16"], degree=1).to_pandas()
    rows = rows[(rows.matrix == "cat16") & (rows.set == pairs.name)]
    gains = (matrix @ pairs.whites[1]) / (matrix @ pairs.whites[0])
    predicted = pairs.colours[0] @ (np.linalg.inv(matrix) @ np.diag(gains) @ matrix).T
    assert xyz_of(rows, "predicted") == pytest.approx(100 * predicted)
    assert xyz_of(rows, "seen") == pytest.approx(100 * pairs.colours[1])
    white = colour.XYZ_to_xy(pairs.whites[1])
    (l1, a1, b1), (l2, a2, b2) = (
        colour.XYZ_to_Lab(each, white).T for each in (pairs.colours[1], predicted)
    )
    c1, c2 = np.hypot(a1, b1), np.hypot(a2, b2)
    hue = (a1 * b2 - a2 * b1) / np.sqrt((c1 * c2 + a1 * a2 + b1 * b2) / 2)  # Sève's form
    assert rows.delta_L.to_numpy() == pytest.approx(l2 - l1)
    assert rows.delta_C.to_numpy() == pytest.approx(c2 - c1)
    assert rows.delta_H.to_numpy() == pytest.approx(hue)


@pytest.mark.parametrize("formula", ["cielab", "cieluv", "cam16-ucs", "cie94", "ciede2000"])
def test_residuals_make_up_the_error(formula):
    found = catcheck.accuracy("cat02", formula=formula, direction="inverse")
    rows = found.to_pandas()
    assert rows.groupby("set").delta_E.mean().mean() == pytest.approx(found.means["cat02"])
    total = rows.delta_E
    if formula in ("cie94", "ciede2000"):
        total = catcheck.accuracy("cat02", direction="inverse").to_pandas().delta_E
    lengths = np.linalg.norm(rows[["delta_L", "delta_C", "delta_H"]], axis=1)
    assert lengths == pytest.approx(total.to_numpy())


def test_a_fit_is_a_matrix_everywhere(fitted, tmp_path):
    assert catcheck.accuracy(fitted).means == {"fit": pytest.approx(fitted.error)}
    assert catcheck.run(fitted, "A", checks="xyz", output=tmp_path / "run.h5").passed
    assert catcheck.load(tmp_path / "run.h5").axes["matrix"] == ["fit"]
    assert (catcheck.inspect(fitted, "A").matrix == fitted.matrix).all()
    by_fit, by_matrix = (catcheck.adapt(VIOLET, "A", "D65", m) for m in (fitted, fitted.matrix))
    assert (by_fit.XYZ == by_matrix.XYZ).all()


def test_a_fit_is_tuned_on_its_own_pairs_only(fitted):
    found = catcheck.accuracy({"mine": fitted}, sets="Brene.p2", direction="inverse")
    assert found.tuned == {"mine": ["matrix"]}
    assert "Tuned on" in repr(found)
    assert catcheck.compare(["xyz"], "A", against=fitted).tuned == {"fit": ["matrix"]}
    other = pandas.DataFrame([[110, 100, 35, 95, 100, 109, 30, 20, 9, 26, 20, 25]], columns=HEADS)
    assert catcheck.accuracy(fitted, other).tuned == {}


HEADS = [f"{axis}{end}" for end in ("w1", "w2", "1", "2") for axis in "XYZ"]


def test_a_fit_with_no_matrix_says_so():
    found = catcheck.fit(require="nested", illuminants="xy:0.8,0.1", starts=1)
    assert "No matrix was found" in found._repr_html_()
    assert found.to_pandas().empty
    with pytest.raises(catcheck.InputError, match="This fit has no matrix"):
        catcheck.accuracy(found)


@pytest.mark.parametrize(("module", "shows"), [("ipykernel.iostream", True), ("io", False)])
def test_a_notebook_gets_a_progress_bar(monkeypatch, module, shows):
    monkeypatch.setattr(sys, "stderr", type("Stream", (io.StringIO,), {"__module__": module})())
    with progress_bar(True, 2, "lights") as advance:
        time.sleep(0.6)  # the bar waits for half a second
        advance(1)
    assert ("1/2 lights" in sys.stderr.getvalue()) == shows


def test_help_shows_names_and_defaults_and_the_types_remain():
    text = pydoc.render_doc(catcheck.run, renderer=pydoc.plaintext)
    assert "matrices=None" in text
    assert "PathLike" not in pydoc.render_doc(catcheck.fit) + text
    assert typing.get_type_hints(catcheck.run)["return"] is catcheck.Results
