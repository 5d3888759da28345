"""What a report opens with is held against plain runs."""

import html
import itertools
import re

import numpy as np
import pytest

import catcheck
from catcheck.analysis import impact
from finished_matrices import bradford
from helpers import blend


def answers(results):
    return catcheck.report(results, "report.md").read_text(encoding="utf-8")


def test_the_shares_are_those_of_a_run_that_asks_for_them():
    study = {"matrices": ["xyz", "cat16"], "illuminants": ["A", "D65"], "reference": "P20"}
    catcheck.run(**study, colours="locus", checks="xyz", output="run.h5")
    stored = catcheck.load("run.h5")._findings
    asked = catcheck.run(**study, colours="ces", checks="xyz", volume=True)
    solid = impact.solid_shares(stored, [1]).shares[1]
    assert solid.percent == asked.volume[1]["largest_percent"] > 0
    assert solid.light == asked.volume[1]["illuminant"]
    most = asked.arrays["ces_failed"][:, 1].max()
    assert impact.surface_shares(stored, [1]).shares[1].percent == 100 * most / 99 > 0


@pytest.mark.parametrize(
    ("matrix", "light", "reason"),
    [
        ("cat02", "xy:0.45,0.41", "a white alone has no spectrum"),
        (bradford, "A", "a report never runs a function"),
        ("safe:cat02", "A", "a non-linear transform has no volume"),
    ],
)
def test_a_missing_share_has_its_reason(matrix, light, reason):
    assert reason in answers(catcheck.run(matrix, light, colours="locus"))


def test_it_says_when_nothing_passes():
    results = catcheck.run("cat02", ["A", "P400"], colours="optimal", checks="rgb:srgb", step=1)
    assert "No cure is known" in answers(results)


def test_the_worst_share_is_the_worst_of_all_lights():
    results = catcheck.run("cat02", colours="locus", checks="xyz")
    (asked,) = catcheck.run("cat02", colours="ces", checks="xyz", volume=True).volume
    page = catcheck.report(results, "page.html").read_text("utf-8")
    worst = f"<span>{asked['largest_percent']:.3g}%</span> of all possible surface colours fail"
    assert f"{worst} at worst" in page
    assert "a sample of" not in page


def test_a_sample_is_called_one_and_never_the_worst(monkeypatch):
    monkeypatch.setattr(impact, "SECONDS", 0.3)
    results = catcheck.run("cat02", colours="locus", checks="xyz")
    sample = impact.solid_shares(results._findings, [0]).sample
    worst = results.axes["illuminant"][results.arrays["locus_failed"].argmax()]
    assert worst in sample.lighting.names
    page = catcheck.report(results, "page.html").read_text("utf-8")
    assert f"a sample of {len(sample.lighting.names)} of the 81 lights" in page
    assert "fail at worst" not in page


def test_some_of_many_matrices_do_not_give_the_worst():
    results = catcheck.run([blend(seed) for seed in range(25)], "P1000", colours="locus")
    assert "fail at worst" not in catcheck.report(results, "page.html").read_text("utf-8")


@pytest.mark.parametrize(
    "study",
    [
        {"colours": "rgb:display-p3", "reference": "icc-d50", "checks": "xyz"},
        {"illuminants": ["A", "F11", "P400"], "colours": "rgb:display-p3"},
    ],
)
def test_whether_it_matters_is_the_largest_difference_that_failures_lists(study):
    catcheck.run("bradford", **study, output="run.h5")
    largest = catcheck.failures("bradford", **study).arrays["delta_E"].max()
    text = answers("run.h5").split("### Does it matter?")[1].split("- **")[0]
    assert f"{largest:.2f} CIEDE2000" in text
    assert ("Hardly" in text) == (largest < 1)


def test_a_difference_from_some_of_the_cases_is_marked():
    stored = catcheck.run("bradford", ["A", "P400"], colours="rgb:display-p3")._findings
    assert not impact.clipping_difference(stored, 0, work=1).is_whole
    assert impact.clipping_difference(stored, 0, work=1e6).is_whole


def test_each_cure_is_priced_as_diff_measures_it():
    study = {"colours": "rgb:display-p3", "reference": "icc-d50"}
    results = catcheck.run("bradford", **study, checks="xyz")
    text = answers(results)
    lines = [line for line in text.splitlines() if "on average" in line]
    for cure, line in zip(results.cures, lines, strict=True):
        (row,) = catcheck.diff("bradford", cure, **study).rows
        assert cure in text
        mean, largest = re.findall(r"\d+\.\d\d\b", line)
        assert (mean, largest) == (f"{row['mean']:.2f}", f"{row['largest']:.2f}")
    assert "at most 0.53" in lines[0]


@pytest.mark.parametrize("matrices", ["cat02", ["cat02", "new"]])
@pytest.mark.parametrize("name", ["page.html", "report.md"])
def test_a_report_has_every_sentence_of_the_summary(matrices, name):
    def letters(text):
        return re.sub(r"\W|_", "", html.unescape(re.sub("</?strong>", "", text)))

    results = catcheck.run(matrices, ["A", "D50"], colours=["locus", "pointer"], checks="xyz")
    summary = results._summary(details=True)
    text = letters(catcheck.report(results, name).read_text("utf-8"))
    assert summary.cautions
    assert summary.notes
    parts = summary.findings, summary.conditions, summary.cautions, summary.notes
    for sentence in itertools.chain([summary.answer], *parts):
        assert letters(sentence) in text


def test_a_notebook_shows_the_gate_and_its_breaches():
    results = catcheck.run("cat02", "A", colours="locus", checks="xyz", max_share=1)
    assert "FAILED" in repr(results)
    assert results.breaches[0]["message"] in results._repr_html_()


def test_a_function_that_clips_is_neither_a_pass_nor_advice():
    def clipped(xyz, white, reference):
        return np.maximum(bradford(xyz, white, reference), 0)

    with pytest.warns(catcheck.InputWarning, match="clip"):
        results = catcheck.run(clipped, "A", colours="locus", checks="xyz")
    assert [each["verdict"] for each in results.verdicts] == ["not-shown"]
    assert "safe:cat16" in results.cures
    assert "safe:cat16" in answers(results)
