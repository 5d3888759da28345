"""What a report opens with is held against plain runs."""

import numpy as np
import pytest

import catcheck
from catcheck.analysis.answers import cures, impact
from catcheck.analysis.answers.outcomes import outcomes
from catcheck.study.results import findings_of
from finished_matrices import bradford


def answers(results):
    return catcheck.report(results, "report.md").read_text(encoding="utf-8")


def cures_of(results):
    stored = findings_of(results)
    return cures.find_cures(stored, outcomes(stored))


def test_the_shares_are_those_of_a_run_that_asks_for_them():
    study = {"matrices": ["xyz", "cat16"], "illuminants": ["A", "D65"], "reference": "P20"}
    catcheck.run(**study, colours="locus", checks="xyz", output="run.h5")
    stored = findings_of(catcheck.load("run.h5"))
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


@pytest.mark.parametrize(
    "options",
    [{}, {"degree": "0.5,1", "reference": ["D50", "P20"]}, {"checks": "ciecam02"}],
)
def test_cures_pass_the_same_study_and_the_rejected_do_not(options):
    study = {"illuminants": ["A", "P400"], "step": 1, **options}
    found = cures_of(catcheck.run("bradford", **study))
    assert found.found
    for cure in found.found:
        assert catcheck.run(cure.transform.name, **study).passed
        assert cure.error == pytest.approx(*catcheck.accuracy(cure.transform.name).means.values())
    assert not any(catcheck.run(name, **study).passed for name in found.failed)


def test_it_says_when_nothing_passes():
    results = catcheck.run("cat02", ["A", "P400"], colours="optimal", checks="rgb:srgb", step=1)
    assert "No transform that was tried passes" in answers(results)


def test_a_sample_is_called_one_and_holds_the_worst_light(monkeypatch):
    monkeypatch.setattr(impact, "SECONDS", 0.3)
    monkeypatch.setattr(cures, "SCREENING_SECONDS", 0.005)
    monkeypatch.setattr(cures, "MOST_SECONDS", 0.01)
    results = catcheck.run("cat02", colours="locus", checks="xyz")
    sample = impact.solid_shares(findings_of(results), [0]).sample
    worst = results.axes["illuminant"][results.arrays["locus_failed"].argmax()]
    assert worst in sample.lighting.names
    text = answers(results)
    assert f"a sample of {len(sample.lighting.names)} of the 81 lights" in text
    assert "run the whole study to be sure" in text
    assert "passes the same study" not in text


def test_a_function_that_clips_is_neither_a_pass_nor_advice():
    def clipped(xyz, white, reference):
        return np.maximum(bradford(xyz, white, reference), 0)

    with pytest.warns(catcheck.InputWarning, match="clip"):
        results = catcheck.run(clipped, "A", colours="locus", checks="xyz")
    assert outcomes(findings_of(results)) == ["open"]
    assert "Use safe:cat16" in answers(results)
