"""No false pass: observers, undefined pairs, and what the output must point out."""

import itertools

import numpy as np
import pandas
import pytest

import catcheck
import naive
from catcheck.arguments.colours import resolve_colours
from catcheck_datasets.matrices import MATRICES
from helpers import words

BLUE = "xy:0.14,0.04"  # CAT16 takes this white, and CAT02 does not
PAIRS = ["run", "-m", "xyz", "-m", "cat02", "-i", "A", "-i", BLUE, "--check", "xyz"]


@pytest.mark.parametrize("observer", ["2015-2", "2015-10"])
def test_a_2015_observer_has_its_own_locus(observer):
    samples = naive.locus(observer)
    whites = [naive.weights(*naive.spectrum(n), observer, 0.1).sum(axis=0) for n in ("A", "D65")]
    results = catcheck.run("cat16", "A", colours="locus", checks="xyz", observer=observer)
    rows = naive.transform(MATRICES["cat16"].array, *whites, 1)
    (total,) = results.totals
    assert (total["tested"], total["failed"]) == (441, naive.failures(rows, samples))
    assert results.observers == [observer]


@pytest.mark.parametrize("observer", ["2015-2", "2015-10"])
@pytest.mark.parametrize("matrix", ["new", "fit-nested"])
def test_no_proof_of_safety_stands_beside_a_failing_surface(matrix, observer):
    found = catcheck.inspect(matrix, "paper", observer=observer)
    assert found.observers == [observer]
    assert {row["witness"]["observer"] for row in found.lights} == {observer}
    assert any(row["worst"] for row in found.lights)
    assert not [row for row in found.lights if row["safe"] and row["worst"]]


def test_every_verdict_names_its_observers(command):
    both = "for the loci of the 1931 and 1964 observers, with the {} observer's whites"
    assert both.format(1964) in words(command("run", "-i", "A", "--observer", 1964, "--details"))
    assert both.format(1931) in words(command("inspect", "cat02", "-i", "A"))
    assert both.format(1931) in words(command("prove", "new", "--from", "A", "--check", "xyz"))
    assert "With the 2015-2 observer" in command("run", "-i", "A", "--observer", "2015-2")
    assert "for the 2015-10 observer" in words(command("inspect", "cat02", "--observer", "2015-10"))
    text = words(command("inspect", "cat02", "-i", "A", "--observer", "2015-10", "--details"))
    assert text.count("for the 2015-10 observer") == 6
    assert "1931" not in text


def test_adapt_and_run_agree_on_a_rounding_residue():
    red = [48.657, 22.897, -4e-15]
    found = catcheck.adapt(red, "D65", "A", "bs")
    assert not (found.negative["input"] or found.negative["XYZ"] or found.negative["hpe"])
    assert catcheck.run("bs", "D65", reference="A", colours=np.array([red])).passed
    assert catcheck.adapt([48.657, 22.897, -1e-9], "D65", "A", "bs").negative["XYZ"]


def test_adapt_and_run_agree_on_a_whole_cube():
    xyz = 100 * resolve_colours("rgb:display-p3")[0].xyz - [0, 0, 4e-15]
    for matrix in ("bs", "bradford"):
        negative = catcheck.adapt(xyz, "D65", "A", matrix).negative
        totals = catcheck.run(matrix, "D65", reference="A", colours=xyz).totals
        assert [row["failed"] for row in totals] == [negative["XYZ"].sum(), negative["hpe"].sum()]


def test_what_achromatic_is_and_is_not(command):
    text = command("run", "-i", "A", "-m", "cat16", "--check", "achromatic", "--reference", "D50")
    text = words(text)
    assert "adapted to E (equal energy)" in text
    assert "--degree" in text
    assert "It is not CAM16" in text
    assert "CAM16" not in command("run", "-i", "A", "--check", "achromatic")
    assert "It is not CAM16" in command("adapt", 1, 1, 1, "--from", "A", "--to", "E", "-m", "cat16")


def test_an_undefined_pair_leaves_the_others_as_they_were():
    matrices, lights = ["cat16", "cat02", "xyz"], ["A", BLUE, "F2"]
    checks = ["xyz", "sensor", "achromatic"]
    results = catcheck.run(matrices, lights, checks=checks, step=1, output="run.h5")
    undefined = {(pair["matrix"], pair["illuminant"]) for pair in results.undefined}
    assert ("cat02", BLUE) in undefined
    assert catcheck.load("run.h5").to_dict() == results.to_dict()
    for (m, matrix), (k, light) in itertools.product(enumerate(matrices), enumerate(lights)):
        if (matrix, light) in undefined:
            with pytest.raises(catcheck.InputError, match="response of -"):
                catcheck.run(matrix, light)
            assert not results.arrays["locus_failed"][k, m].any()
        else:
            alone = catcheck.run(matrix, light, checks=checks, step=1).arrays["locus_failed"]
            assert results.arrays["locus_failed"][k, m].tolist() == alone[0, 0].tolist()
    by_matrix = {row["matrix"]: row for row in results.totals if row["colours"] == "locus"}
    assert [by_matrix[name]["tested"] for name in ("cat02", "xyz")] == [2 * 942, 3 * 942]


def test_an_undefined_pair_never_passes(command):
    nothing_fails = [*PAIRS, "--threshold", 100]
    printed = command(*nothing_fails, "--strict", "--json", status=1)
    assert printed["undefined"] == [{"matrix": "cat02", "illuminant": BLUE}]
    assert not any(row["failed"] for row in printed["totals"])
    assert [each["verdict"] for each in printed["verdicts"]] == ["passes", "not-shown"]
    assert "undefined under 1 of 2 lights" in words(command(*nothing_fails))


def test_an_undefined_pair_in_reports_and_proofs(command):
    command(*PAIRS, "-o", "run.h5", "--plot", "run.png")
    assert "undefined for cat02" in catcheck.report("run.h5", "page.html").read_text("utf-8")
    table = pandas.read_csv(catcheck.report("run.h5", "rows.csv"))
    empty = table[table.failed.isna()]
    assert set(zip(empty.matrix, empty.illuminant, strict=True)) == {("cat02", BLUE)}
    found = catcheck.inspect("cat02", ["A", BLUE])
    assert (found.undefined, {row["name"] for row in found.lights}) == ([BLUE], {"A"})


def test_a_rounding_of_the_white_is_called_one(command):
    study = ["run", "-m", "cat02", "--colours", "rgb:srgb", "--check", "rgb:srgb"]
    assert "34.88%" in words(command(*study))
    assert command(*study, "--json")["verdicts"][0]["verdict"] == "not-shown"


def test_a_rounding_of_the_white_among_other_lights_is_harmless_but_a_like_lamp_is_not():
    results = catcheck.run("cat02", ["A", "xy:0.3127,0.329"], checks="hpe")
    assert (results.totals[0]["failed"], results.passed) == (452, True)
    assert "452" in results.verdicts[0]["reason"]
    assert not catcheck.run("cat02", ["A", "daylight:6520"], checks="hpe").passed


def test_a_sweep_states_its_threshold(command):
    sweep = ["-m", "cat02", "-i", "A", "--degree", "0.5,1", "--threshold", 3, "-o", "run.h5"]
    assert "threshold 3" in words(command("run", *sweep))
    assert "threshold 3" in catcheck.report("run.h5", "page.html").read_text("utf-8")
    assert set(pandas.read_csv(catcheck.report("run.h5", "rows.csv")).threshold) == {3}


def test_the_headline_counts_what_the_table_does():
    results = catcheck.run("cat02", "A", colours="optimal", checks="rgb:rec2020", volume=True)
    (row,) = results.totals
    page = catcheck.report(results, "page.html").read_text("utf-8")
    assert f"{100 * row['failed'] / row['tested']:.2f}% of the optimal colours fail" in page
    assert f"{100 * row['negative'] / row['tested']:.2f}%" not in page


def test_a_page_that_says_passes_never_says_not_tested():
    results = catcheck.run(["safe:cat16", "cat16"], "A", volume=True, step=1)
    page = catcheck.report(results, "page.html").read_text("utf-8")
    assert "passes xyz" in page
    assert "not tested" not in page


def through_cones(xyz, white, reference):
    """XYZ scaling, after a trip through Bradford's responses that rounds the zeros."""
    cones = MATRICES["bradford"].array
    return xyz @ cones.T @ np.linalg.inv(cones).T * reference / white


def test_a_failure_in_the_last_bits_is_called_a_rounding_error():
    results = catcheck.run(through_cones, "A", colours="locus", checks="xyz")
    assert results.totals[0]["failed"] > 0
    assert "by rounding errors only" in catcheck.report(results, "page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("matrix", "light", "reply"),
    [("cat02", "A", "Yes"), ("cat02", "D65", "Not shown"), ("fit-lamps", "A", "No")],
)
def test_a_report_opens_with_the_verdict_of_the_whole_study(matrix, light, reply):
    results = catcheck.run(matrix, light, colours="locus", checks=["hpe", "xyz"])
    page = catcheck.report(results, "report.md").read_text(encoding="utf-8")
    assert f"{reply}. {matrix} " in page
    assert (f"{matrix} passes" in repr(results)) == (reply == "No")
    if reply == "No":
        assert "1964" in results._repr_html_()
