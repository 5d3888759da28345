"""The two directions of scoring in `accuracy` and `compare`, and the cuts of a ranking."""

import csv
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy import stats

import catcheck
from catcheck.analysis.compare.leads import clear_in
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.visual import visual_data
from helpers import words

QUICK = {"illuminants": "A", "colours": "locus"}
WAYS = ("forward", "inverse")
ON_THE_21_SETS = {
    "cat16": (6.562, 6.257),
    "cat02": (6.591, 6.284),
    "bs": (6.876, 6.587),
    "fit-xyz": (8.047, 7.655),
    "new": (8.202, 7.799),
    "fit-hpe": (6.747, 6.906),
    "hpe": (7.265, 7.529),
    "fit-nested": (7.012, 7.248),
    "jiang": (7.029, 7.281),
    "fit-lamps": (6.824, 7.075),
    "safe:two-step:cat02": (6.246, 6.191),
    "safe:two-step:cat16": (6.282, 6.129),
    "nearest:two-step:cat02": (6.476, 6.272),
    "nearest:cat16": (6.994, 6.234),
}


def by_name(found):
    return {row["matrix"]: row for row in found.rows}


def test_both_directions_on_the_published_data(outside_data):
    found = catcheck.compare(list(ON_THE_21_SETS), data=outside_data / "corresponding", **QUICK)
    rows = by_name(found)
    for name, expected in ON_THE_21_SETS.items():
        assert [rows[name][f"error_{way}"] for way in WAYS] == pytest.approx(expected, abs=6e-4)
    assert rows["bs"]["difference"] == pytest.approx(0.315, abs=6e-4)
    assert rows["bs"]["difference_interval"] == pytest.approx([-0.01, 0.66], abs=0.02)
    assert rows["safe:two-step:cat02"]["clear_in"] == "neither"
    assert rows["nearest:cat16"]["clear_in"] == "flips"
    leads = [(each["matrix"], each["rival"], each["clear_in"]) for each in found.leads]
    assert leads == [("safe:two-step:cat02", "safe:two-step:cat16", "flips")]


def test_accuracy_in_both_directions_is_the_mean_of_the_two():
    forward, inverse, both = (catcheck.accuracy("bs", direction=way) for way in (*WAYS, "both"))
    assert both.means["bs"] == pytest.approx((forward.means["bs"] + inverse.means["bs"]) / 2)
    for name, errors in both.pair_errors.items():
        total = forward.pair_errors[name]["bs"] + inverse.pair_errors[name]["bs"]
        np.testing.assert_allclose(errors["bs"], total / 2)
    frame = both.to_pandas()
    for way, alone in zip(WAYS, (forward, inverse), strict=True):
        part = frame[frame.direction == way].drop(columns="direction")
        assert part.reset_index(drop=True).equals(alone.to_pandas())


def sets_of_unequal_size():
    """Breneman's sets, cut to different sizes, since all of one size would hide the weighting."""
    rows = [
        [pairs.name, *colours, *100 * pairs.whites.ravel()]
        for size, pairs in enumerate(visual_data(None).sets, start=3)
        for colours in 100 * np.hstack(list(pairs.colours))[:size]
    ]
    keys = [f"{axis}{side}" for side in ("1", "2", "w1", "w2") for axis in "XYZ"]
    return pandas.DataFrame(rows, columns=["set", *keys])


@pytest.mark.parametrize("direction", [*WAYS, "both"])
@pytest.mark.parametrize("weighting", ["sets", "pairs"])
def test_errors_and_intervals_follow_the_recipe(direction, weighting):
    names, recipe = (
        ["cat02", "hpe"],
        {"weighting": weighting, "sets": ["brene.p1*", "brene.p2", "brene.p3", "brene.p8"]},
    )
    recipe["data"] = sets_of_unequal_size()
    row = by_name(catcheck.compare(names, direction=direction, **recipe, **QUICK))["hpe"]
    for way in WAYS:
        expected = catcheck.accuracy("hpe", direction=way, **recipe).means["hpe"]
        assert row[f"error_{way}"] == pytest.approx(expected)
    scores = catcheck.accuracy(names, direction=direction, **recipe)
    assert row["error"] == pytest.approx(scores.means["hpe"])
    assert row["difference"] == pytest.approx(scores.means["hpe"] - scores.means["cat02"])
    cat02, hpe = np.array([list(each["means"].values()) for each in scores.sets]).T
    weights = [each["pairs"] if weighting == "pairs" else 1 for each in scores.sets]
    for key, values in [("interval", hpe), ("difference_interval", hpe - cat02)]:
        expected = stats.bootstrap(
            (values, weights),
            lambda values, weights, axis: np.average(values, axis, weights),
            paired=True,
            method="percentile",
            random_state=np.random.default_rng(0),
        )
        assert row[key] == pytest.approx(list(expected.confidence_interval))


@pytest.mark.parametrize(
    ("forward", "inverse", "sets", "expected"),
    [
        (2, 2, 6, "both"),
        (-2, -0.5, 6, "forward"),
        (0.5, 2, 6, "inverse"),
        (0.5, 0.5, 6, "neither"),
        (2, 2, 5, "neither"),
        (2, -0.5, 6, "flips"),
    ],
)
def test_a_difference_is_clear_where_its_interval_excludes_zero(forward, inverse, sets, expected):
    ways = [{"difference": d, "difference_interval": [d - 1, d + 1]} for d in (forward, inverse)]
    assert clear_in(*ways, sets) == expected


def test_the_best_meets_the_best_of_the_other_direction(command):
    found = catcheck.compare(["fit-lamps", "fit-hpe", "sharp"], **QUICK)
    assert [each["rival"] for each in found.leads] == ["fit-hpe", "sharp"]
    assert found.leads[1]["clear_in"] == "flips"
    printed = command("compare", "-m", "fit-lamps", "-m", "sharp", "-i", "A")
    assert "one direction only" in words(printed)


def test_a_transform_with_one_direction_still_gets_its_row():
    def only_to_lamps(xyz, white, reference, degree):
        if white[2] < 0.5 * white[1] and reference[2] > 0.5 * reference[1]:
            raise ValueError("not from a lamp")
        return xyz * (1 + degree * (reference / white - 1))

    found = catcheck.compare(["xyz", only_to_lamps], "D50", colours="locus")
    xyz, row = by_name(found)["xyz"], by_name(found)["only_to_lamps"]
    assert row["error_forward"] == pytest.approx(xyz["error_forward"])
    assert (row["error_inverse"], row["clear_in"]) == (None, None)
    assert xyz["error_inverse"] > 0
    assert any("inverse" in note and "only_to_lamps" in note for note in found.notes)


def test_a_finished_matrix_is_not_scored_backwards():
    fixed = "fixed:1 0 0 0 1 0 0 0 1"
    pairs = Path("mine.dat")
    pairs.write_text("110 100 35 95 100 109\n2\n30 20 10 25 20 30\n9 9 3 8 9 10\n")
    with pytest.warns(catcheck.InputWarning):
        (row,) = catcheck.compare(fixed, data=pairs, **QUICK).rows
    assert row["error_inverse"] is None
    with pytest.raises(catcheck.InputError, match="both directions"):
        catcheck.accuracy(fixed, pairs, direction="both", degree=1)


def test_the_default_has_both_checks_and_fits_a_screen(command):
    default, named = (
        catcheck.compare("cat16", "A", **k).rows[0] for k in ({}, {"checks": ["xyz", "hpe"]})
    )
    assert default["checks"] == [named["checks"][0], named["checks"][1] | {"volume_percent": None}]
    assert min(each["volume_percent"] for each in named["checks"]) > 0
    assert max(map(len, command("compare", "-m", "all").splitlines())) <= 100


@pytest.mark.filterwarnings("ignore:The outputs of")
def test_a_cut_changes_no_row():
    def clipped(xyz, white, reference, degree):
        matrix = MATRICES["cat16"].array
        gains = 1 + degree * ((matrix @ reference) / (matrix @ white) - 1)
        return ((xyz @ matrix.T * gains) @ np.linalg.inv(matrix).T).clip(0)

    names = ["cat02", "cat16", "fit-lamps", "nearest:cat16", "new", "hpe", clipped]
    study = QUICK | {"checks": "xyz"}
    every = catcheck.compare(names, **study)
    passing = [r for r in every.rows if {c["verdict"] for c in r["checks"]} == {"passes"}]
    assert "not-shown" in {each["verdict"] for each in by_name(every)["clipped"]["checks"]}
    safe = catcheck.compare(names, only_safe=True, output="safe.csv", **study)
    assert (safe.compared, safe.passing) == (7, len(passing))
    assert 1 < len(passing) < 6
    first = catcheck.compare(names, top=2, **study)
    for row, expected in zip(safe.rows + first.rows, passing + every.rows[:2], strict=True):
        for key in ("matrix", "p_holm", "pareto", "difference", "clear_in"):
            assert row[key] == expected[key]
    with Path("safe.csv").open(encoding="utf-8-sig") as file:
        assert [line["matrix"] for line in csv.DictReader(file)] == list(by_name(safe))
    with pytest.raises(catcheck.InputError, match="rows"):
        catcheck.compare(top=0)


@pytest.mark.parametrize("suffix", ["csv", "md", "html"])
def test_where_none_passes_the_least_failing_is_named(command, suffix):
    names = ["cat16", "cat02", "bradford"]
    totals = catcheck.run(names, **QUICK).totals
    failed = {name: sum(t["failed"] for t in totals if t["matrix"] == name) for name in names}
    least = min(names, key=failed.get)
    found = catcheck.compare(names, only_safe=True, **QUICK)
    assert found.rows == []
    assert found.to_pandas().empty
    assert (found.least_failing["matrix"], found.least_failing["failed"]) == (least, failed[least])
    study = "-m", "cat16", "-m", least, "-i", "A", "--colours", "locus", "--only-safe"
    printed = command("compare", *study, "-o", f"none.{suffix}", "--plot", "none.png", "--details")
    assert f"{least} fails least" in words(printed)
