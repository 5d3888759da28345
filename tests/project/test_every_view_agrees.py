"""For seeded mixtures of features, every command and view gives the same numbers."""

import html
import random
import re
import shlex

import numpy as np
import pandas
import pytest

import catcheck
from finished_matrices import bradford

SAMPLING = {"step": 4, "lightness": "20,50", "tolerance": 2}
CONE_MATRICES = ["cat02", "bradford", "fit-nested", "two-step:cat16", "safe:cat16"]
CONE_MATRICES += ["safe:two-step:cat02"]
FUNCTIONS = ["py:test_every_view_agrees:partly", "py:test_every_view_agrees:with_gaps"]
FINISHED = "fixed:0.86 -0.13 0.35  -0.12 1.1 0.09  0.08 -0.14 3.09"


def partly(xyz, white, reference, degree):
    return xyz + degree * (bradford(xyz, white, reference) - xyz)


def with_gaps(xyz, white, reference, degree):
    is_deep_blue = xyz[:, 2:] > 12 * xyz[:, 1:2]
    return np.where(is_deep_blue, np.nan, partly(xyz, white, reference, degree))


def drawn(seed):
    """A study that is not refused, and a gate."""
    choose = random.Random(seed)
    checks = choose.sample(["xyz", "hpe", "rgb:rec2020", "sensor", "achromatic", "cam16"], 2)
    pool = CONE_MATRICES + FUNCTIONS * (not {"sensor", "cam16"} & set(checks))
    study = {
        "matrices": choose.sample(pool, 2),
        "illuminants": choose.sample(["A", "F11", "P400", "D50"], choose.randint(1, 2)),
        "reference": choose.choice(["D65", "A", ["D65", "D50"]]),
        "degree": choose.choice([1, 1, "auto", "0.5,1"]),
        "colours": choose.sample(["locus", "optimal", "rgb:rec2020", "ces", "pointer"], 2),
        "checks": checks,
        "threshold": choose.choice([0, 0, 0.5]),
    }
    if seed % 4 == 0:
        study |= {"matrices": [FINISHED, choose.choice(FUNCTIONS)], "illuminants": "A", "degree": 1}
        study["checks"] = checks = choose.sample(["xyz", "hpe", "rgb:rec2020"], 2)
    is_linear = not {"achromatic", "cam16"} & set(checks)
    gate = choose.choice([{"max_share": 0}, {"max_share": 5}, *[{"floor": -0.3}] * is_linear])
    return study | SAMPLING, gate


def key_of(row):
    return row["reference"], row["degree"], row["matrix"], row["colours"], row["check"]


@pytest.mark.parametrize("seed", range(24))
def test_run_agrees_with_its_file_csv_gate_and_failures(seed, command):
    study, gate = drawn(seed)
    results = catcheck.run(**study, **gate, output="run.h5")
    totals = {key_of(row): row for row in results.totals}
    assert catcheck.load("run.h5").totals == results.totals
    assert not (results.passed and any(row["failed"] for row in totals.values()))

    rows = pandas.read_csv(catcheck.report("run.h5", "rows.csv"))
    degrees = {round(key[1], 9): key[1] for key in totals}
    rows["degree"] = rows.degree.round(9).map(degrees)
    groups = rows.groupby(["reference", "degree", "matrix", "colours", "check"])
    assert set(groups.groups) == set(totals)
    for key, group in groups:
        counts = ["tested", "failed", "negative", "already_negative"]
        assert group[counts].sum().tolist() == [totals[key][count] for count in counts]
        if totals[key]["lowest"] is not None:
            assert group.lowest.min() == pytest.approx(totals[key]["lowest"])

    def breaks(row):
        too_many = 100 * row["negative"] > gate.get("max_share", 100) * row["tested"]
        too_low = (row["lowest"] or 0) < gate.get("floor", -np.inf)
        return too_many or too_low or not row["finite_output"]

    broken = [each for each in results.breaches if each["limit"] != "complete"]
    if "max_share" in gate:  # a surface between the samples is in no count
        broken = [each for each in broken if each["command"]]
    assert set(map(key_of, broken)) == {k for k, row in totals.items() if breaks(row)}
    broken = [each for each in broken if each["command"]]
    for breach in broken[:: len(broken) // 2 + 1]:
        listed = command(*shlex.split(breach["command"])[1:], "--top", 0, "--json")
        assert listed["count"] == totals[key_of(breach)]["negative"]


@pytest.mark.parametrize("seed", range(24, 34))
def test_run_agrees_with_failures_compare_and_the_page(seed):
    study, _ = drawn(seed)
    study |= {"reference": "D65", "degree": 1}
    results = catcheck.run(**study)
    listed = catcheck.failures(**study).to_pandas().groupby(["matrix", "colours", "check"]).size()
    for row in results.totals:
        assert listed.get(key_of(row)[2:], 0) == row["negative"]

    scored = [each for each in study["matrices"] if each != FINISHED and "gaps" not in each]
    ranking = catcheck.compare(**study | {"matrices": scored or "cat02"})
    on_its_set = {
        (r["matrix"], r["check"]): r for r in results.totals if r["colours"] == ranking.colours
    }
    for row in ranking.rows * bool(scored):
        assert [each["check"] for each in row["checks"]] == study["checks"]
        for each in row["checks"]:
            total = on_its_set[row["matrix"], each["check"]]
            assert each["illuminants_failed"] == total["illuminants_failed"]
            assert each["lowest"] == pytest.approx(total["lowest"])

    page = html.unescape(catcheck.report(results, "page.html").read_text(encoding="utf-8"))
    shares = {
        (f"{100 * r['failed'] / r['tested']:.2f}", r["colours"], r["check"]) for r in results.totals
    }
    headline = re.findall(r"(?<![<\d.])([\d.]+)% of the (\S+) colours fail ([\w:]+)", page)
    assert set(headline) <= shares
    assert bool(headline) == any(100 * r["failed"] >= 0.01 * r["tested"] for r in results.totals)
