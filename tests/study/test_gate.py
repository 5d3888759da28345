"""A budget for CI: --max-share, --floor and --baseline."""

import re
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import catcheck
from catcheck_datasets.matrices import MATRICES
from sample_spectra import TWO_SPECTRA

P3 = {"colours": "rgb:display-p3", "reference": "icc-d50", "checks": "xyz"}
ARGUMENTS = ["run", "--colours", "rgb:display-p3", "--reference", "icc-d50", "--check", "xyz"]


def test_a_budget_that_bradford_keeps_and_cat16_breaks(command):
    budget = [*ARGUMENTS, "--max-share", 1, "--floor", -0.2, "--json"]
    assert command(*budget, "-m", "bradford")["breaches"] == []
    share, floor = command(*budget, "-m", "bradford", "-m", "cat16", status=1)["breaches"]
    assert (share["matrix"], share["value"], share["allowed"]) == ("cat16", 6600 / 6146, 1)
    assert (floor["value"], floor["allowed"]) == (pytest.approx(-0.25112, abs=1e-5), -0.2)


def test_the_share_counts_colours_that_were_negative_before():
    results = catcheck.run("bradford", **P3 | {"colours": "rgb:acescg"}, max_share=0)
    assert results.passed
    assert results.breaches[0]["value"] == 100 * 336 / 6146


@pytest.mark.parametrize(
    "sets", [["rgb:rec2020"], ["rgb:rec2020", "locus"], ["my colours.csv", "optimal"]]
)
def test_a_breachs_command_shows_just_its_colours(sets, command):
    Path("my colours.csv").write_text("X,Y,Z\n30.6,2.38,155.3\n")
    mine = {"mine": MATRICES["bradford"].array + 0.001}
    options = {"reference": "A", "step": 1, "threshold": 0.01, "degree": 0.9}
    results = catcheck.run([mine, "cat16"], colours=sets, max_share=0, **options)
    negative = {(r["matrix"], r["colours"], r["check"]): r["negative"] for r in results.totals}
    assert results.breaches
    for breach in results.breaches:
        shown = command(*shlex.split(breach["command"])[1:], "--json")
        assert shown["count"] == negative[breach["matrix"], breach["colours"], breach["check"]]


def test_the_terminal_names_each_breach(process):
    done = process(*ARGUMENTS, "-m", "cat16", "--floor", "-0.2")
    assert done.returncode == 1
    assert re.search(r"lowest value is -0\.2511\d+, and --floor allows -0\.2", done.stderr)
    assert "catcheck failures -m cat16" in done.stderr


def test_a_baseline():
    catcheck.run("bradford", **P3, output="base.h5")
    assert catcheck.run("bradford", **P3, baseline="base.h5").breaches == []
    assert catcheck.run("bs", **P3, baseline="base.h5").breaches == []
    rose, fell = catcheck.run("cat16", **P3, baseline="base.h5").breaches
    assert (rose["value"], rose["allowed"], fell["measure"]) == (66, 32, "lowest")
    with pytest.raises(catcheck.InputError, match="also an input"):
        catcheck.run("cat16", **P3, baseline="base.h5", output="base.h5", overwrite=True)


def test_matrices_pair_with_the_baselines_by_name():
    catcheck.run({"a": "bradford", "b": "cat16"}, **P3, output="base.h5")
    assert catcheck.run({"b": "cat16", "a": "bradford"}, **P3, baseline="base.h5").breaches == []
    swapped = catcheck.run({"b": "bradford", "a": "cat16"}, **P3, baseline="base.h5")
    assert {breach["matrix"] for breach in swapped.breaches} == {"a"}
    with pytest.raises(catcheck.InputError, match="no partner: b, c"):
        catcheck.run({"a": "bradford", "c": "cat16"}, **P3, baseline="base.h5")


@pytest.mark.parametrize("change", [{"degree": 0.9}, {"threshold": 1}, {"colours": "rgb:srgb"}])
def test_a_baseline_of_another_study_is_refused(change):
    catcheck.run("bradford", **P3, output="base.h5")
    with pytest.raises(catcheck.InputError, match=f"another study .{next(iter(change))}"):
        catcheck.run("bradford", **P3 | change, baseline="base.h5", output="run.h5")
    assert not Path("run.h5").exists()


def test_a_baseline_that_says_too_little_is_refused():
    catcheck.run("bradford", **P3, output="base.h5")
    with h5py.File("base.h5", "r+") as file:
        file["done"][0] = 0
    with pytest.raises(catcheck.InputError, match="not finished"):
        catcheck.run("bradford", **P3, baseline="base.h5")
    shutil.copy(Path(__file__).parents[1] / "files/format-1-finished.h5", "base.h5")
    with pytest.raises(catcheck.InputError, match="stored negative"):
        catcheck.run("cat02", "A", step=2, tolerance=1, baseline="base.h5")


@pytest.mark.parametrize(
    "plan",
    [
        {"illuminants": ["A", "xy:0.14,0.04"]},
        {"illuminants": "xy:0.3,0.3", "colours": "ces"},
        {"illuminants": "A", "lightness": 50, "tolerance": 0},
    ],
)
@pytest.mark.parametrize("limit", [{"max_share": 100}, {"floor": -1e9}])
def test_an_undefined_or_untested_result_never_passes(plan, limit):
    assert {breach["limit"] for breach in catcheck.run("cat02", **plan, **limit).breaches} == {
        "complete"
    }


def test_a_floor_needs_a_check_that_has_a_lowest_value():
    with pytest.raises(catcheck.InputError, match=r"achromatic.*lowest"):
        catcheck.run(checks=["xyz", "achromatic"], floor=-1)


def test_a_finished_matrix_has_a_baseline_under_any_reference():
    study = {"matrices": "fixed:1 0 0 0 1 0 -0.01 0 1", "colours": "rgb:display-p3"}
    catcheck.run(**study, output="base.h5")
    assert catcheck.run(**study, reference="icc-d50", baseline="base.h5").breaches == []
    with pytest.raises(catcheck.InputError, match="another study"):
        catcheck.run(**study | {"matrices": "cat02"}, reference="icc-d50", baseline="base.h5")


def test_the_command_of_a_breach_in_a_sweep_gives_its_count(command):
    Path("two.csv").write_text(TWO_SPECTRA["columns"])
    study = {"colours": "locus", "checks": "sensor", "max_share": 0}
    breaches = catcheck.run("cat02", "led", reference=["LED-B1", "two.csv"], **study).breaches
    assert len(breaches) == 3
    for breach in breaches:
        count = command(*shlex.split(breach["command"])[1:], "--json")["count"]
        assert 100 * count / (9 * 942) == pytest.approx(breach["value"])


@pytest.mark.parametrize("baseline", ["base.h5", "base.csv"])
def test_each_light_is_held_against_its_own_row(baseline):
    study = {"checks": "xyz", "colours": "locus"}
    earlier = catcheck.run("hpe", ["A", "P100"], **study, output="base.h5")
    catcheck.report(earlier, "base.csv")
    # With the names swapped, a light is still known by its spectrum.
    for lights in (["A", "P100"], {"P100": "A", "A": "P100"}, {"warm": "A", "cool": "P100"}):
        results = catcheck.run("fit-hpe", lights, **study, baseline=baseline)
        assert results.totals[0]["negative"] <= earlier.totals[0]["negative"]
        rose = results.breaches[0]
        assert (rose["illuminant"], rose["value"], rose["allowed"]) == (list(lights)[1], 27, 0)
        assert catcheck.run("hpe", lights, **study, baseline=baseline).gate["verdict"] == "passes"


def test_lights_that_a_csv_baseline_cannot_tell_apart_are_refused():
    study = {"checks": "xyz", "colours": "locus"}
    rows = catcheck.run("hpe", ["A", "P100"], **study).to_pandas()
    rows.drop(columns=["x", "y"]).to_csv("base.csv", index=False)
    assert catcheck.run("hpe", ["A", "P100"], **study, baseline="base.csv").breaches == []
    with pytest.raises(catcheck.InputError, match=r"rows.*warm, cool"):
        catcheck.run("hpe", {"warm": "A", "cool": "P100"}, **study, baseline="base.csv")


def test_only_values_below_zero_count_as_falling():
    study = {"illuminants": "A", "colours": "colorchecker", "checks": "xyz"}
    lowest = [row["lowest"] for row in catcheck.run(["cat02", "cat16"], **study).totals]
    better, worse = ("cat02", "cat16") if lowest[0] > lowest[1] else ("cat16", "cat02")
    assert 0 < min(lowest) < max(lowest)
    catcheck.run(better, **study, output="base.h5")
    assert catcheck.run(worse, **study, baseline="base.h5").breaches == []


@pytest.mark.parametrize("baseline", ["base.h5", "base.csv"])
def test_an_excused_colour_that_recovers_hides_no_new_failure(baseline):
    colours = np.array([[20, 60, -0.3], [9, 60, 0.5], [50, 50, 20]])
    study = {"illuminants": "A", "checks": "xyz", "colours": colours}
    earlier = catcheck.run("xyz", **study, output="base.h5")
    catcheck.report(earlier, "base.csv")
    (breach,) = catcheck.run("cat02", **study, baseline=baseline).breaches
    assert (earlier.passed, breach["measure"], breach["value"]) == (True, "failed", 1)


def test_a_share_of_0_covers_the_surfaces_between_the_samples():
    study = {"illuminants": "LED-V1", "checks": "xyz", "colours": "optimal"}
    (breach,) = catcheck.run("new", **study, max_share=0).breaches
    assert (breach["value"], breach["command"]) == (pytest.approx(-0.00276, abs=5e-6), None)
    assert catcheck.run("new", **study, max_share=0, threshold=0.003).breaches == []
