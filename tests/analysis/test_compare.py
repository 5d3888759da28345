"""`compare`, the tables that it and `accuracy` write, and rankings of many matrices."""

import csv
import shutil
import subprocess
from pathlib import Path

import colour
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import wilcoxon

import catcheck
from catcheck.analysis.compare import statistics
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.published import table_2
from helpers import blend, words

NASTY = {r"=a_b&c%$#{\x}~^|<i>": "cat02", "[1]*Δ猫": "cat16"}
QUICK = {"illuminants": "A", "step": 1}


@pytest.fixture(scope="module")
def compared():
    matrices = ["cat02", "cat16", "bradford", "new", "fit-xyz", "safe:cat16"]
    return catcheck.compare(matrices, ["A", "P1000"], step=1, tolerance=0.1)


def test_a_row_joins_accuracy_and_a_run(compared):
    names = [row["matrix"] for row in compared.rows]
    means = catcheck.accuracy(names).means
    results = catcheck.run(
        names, ["A", "P1000"], colours="optimal", checks="xyz", volume=True, step=1, tolerance=0.1
    )
    assert names == sorted(names, key=means.get)
    for row, total, volume in zip(compared.rows, results.totals, results.volume, strict=True):
        assert row["interval"][0] < row["error"] < row["interval"][1]
        assert row["error"] == pytest.approx(means[row["matrix"]])
        assert row["illuminants_failed"] == total["illuminants_failed"]
        assert (row["lowest"], row["volume_percent"]) == (total["lowest"], volume["mean_percent"])
        assert (row["p_value"] is None) == (row["matrix"] == "cat02")


def test_the_front_and_its_figure(compared):
    rows = {row["matrix"]: row for row in compared.rows}
    assert (rows["safe:cat16"]["pareto"], rows["safe:cat16"]["volume_percent"]) == (True, None)
    assert rows["new"]["pareto"] is False
    axes = catcheck.plot(compared, Figure().subplots())
    front = [row["error"] for row in compared.rows if row["pareto"]]
    assert list(axes.lines[0].get_xdata()) == front
    assert {text.get_text(): text.xy[0] for text in axes.texts} == {
        name: row["error"] for name, row in rows.items()
    }


def test_a_failing_transform_that_is_not_linear_is_unranked():
    def shifted(xyz, white, reference, degree):
        return xyz * reference / white - 1

    rows = catcheck.compare([shifted], against="cat02", **QUICK).rows
    assert {row["matrix"]: row["pareto"] for row in rows} == {"shifted": None, "cat02": True}


def test_the_published_data_gives_the_expected_p_values(outside_data):
    names = ["bs", "hpe", "cat16", "bradford", "cat02"]
    found = catcheck.compare(names, data=outside_data / "corresponding", against="CAT02", **QUICK)
    p = {row["matrix"]: row["p_value"] for row in found.rows}
    expected = {"bs": 0.00137, "hpe": 0.0127, "cat16": 1.0, "bradford": 0.00085}
    assert p.pop("cat02") is None
    assert p == pytest.approx(expected, rel=5e-3)


def test_the_statistics():
    corrected = statistics.holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    np.testing.assert_allclose(corrected, [0.09, np.nan, 0.04, 0.09, 0.6])
    errors = np.random.default_rng(0).normal(5, 1, (3, 40))
    intervals = statistics.bootstrap_intervals(errors, seed=1)
    widths = 2 * 1.96 * errors.std(axis=1) / 40**0.5
    np.testing.assert_allclose(np.ptp(intervals, axis=1), widths, rtol=0.05)
    np.testing.assert_allclose(intervals[1:2], statistics.bootstrap_intervals(errors[1:2], seed=1))
    front = statistics.pareto_front(np.array([1, 2, 2, 3, 0.0]), np.array([5, 1, 1, 1, np.nan]))
    assert front.tolist() == [True, True, True, False, False]


def scaling(xyz, white, reference, degree):
    return xyz * (1 + degree * (reference / white - 1))


def cat16(xyz, white, reference, degree):
    matrix = MATRICES["cat16"].array
    gains = 1 + degree * ((matrix @ reference) / (matrix @ white) - 1)
    return (xyz @ matrix.T * gains) @ np.linalg.inv(matrix).T


def front_of(found):
    return {row["matrix"]: row["pareto"] for row in found.rows}


def test_a_missing_volume_is_not_zero():
    found = catcheck.compare([cat16, "cat02", "fit-xyz"], ["A", "F11"], colours="ces")
    assert front_of(found) == {"cat16": None, "cat02": True, "fit-xyz": True}
    (note,) = (note for note in found.notes if "Unranked" in note)
    assert "cat16" in note
    assert "linear" in note


def test_safe_has_no_proof_for_its_sensors():
    found = catcheck.compare(["safe:cat02", "hpe"], checks="sensor", colours="ces", **QUICK)
    assert front_of(found) == {"safe:cat02": None, "hpe": True}


def test_without_volumes_all_are_ranked_by_their_counts():
    found = catcheck.compare([cat16, scaling], **QUICK, tolerance=0.1)
    assert (found.ranked_by, front_of(found)) == (
        "failed_percent",
        {"cat16": True, "scaling": True},
    )


def mirrored(xyz, white, reference, degree):
    return abs(cat16(xyz, white, reference, degree))


def holed(xyz, white, reference, degree):
    adapted = cat16(xyz, white, reference, degree)
    return np.where(adapted < 0, np.nan, adapted)


@pytest.mark.parametrize(("function", "why"), [(mirrored, "mirror"), (holed, "not finite")])
def test_a_doubtful_function_is_unranked(function, why):
    found = catcheck.compare([function, scaling], "A", colours="locus")
    assert front_of(found) == {function.__name__: None, "scaling": True}
    assert why in " ".join(found.notes)


def test_every_named_check_is_reported(command):
    study = "compare", "-m", "cat02", "-m", "cat16", "-i", "A", "--step", 1, "--tolerance", 0.1
    both = *study, "--check", "xyz", "--check", "hpe"
    found = command(*both, "--json", "-o", "both.csv")
    assert found["check"] == "xyz"
    for index, check in enumerate(["xyz", "hpe"]):
        alone = command(*study, "--check", check, "--json")["rows"]
        assert [row["checks"][index] for row in found["rows"]] == [r["checks"][0] for r in alone]
    with Path("both.csv").open(encoding="utf-8-sig") as file:
        for line, row in zip(csv.DictReader(file), found["rows"], strict=True):
            assert float(line["lowest"]) == row["lowest"] == row["checks"][0]["lowest"]
            assert float(line["hpe_lowest"]) == row["checks"][1]["lowest"]
    assert "hpe:" in command(*both)


def test_a_gamut_is_not_blamed_on_the_transform():
    names, study = ["cat02", "safe:cat16"], {"checks": "rgb:rec2020", "tolerance": 0.1, **QUICK}
    unadapted = catcheck.compare(names, degree=0, **study)
    assert {(row["volume_percent"], row["failed_percent"]) for row in unadapted.rows} == {(None, 0)}
    found = catcheck.compare(names, **study)
    totals = catcheck.run(names, colours="optimal", **study).totals
    shares = {row["matrix"]: 100 * row["failed"] / row["tested"] for row in totals}
    assert {row["matrix"]: row["failed_percent"] for row in found.rows} == shares
    assert None not in front_of(found).values()
    axes = catcheck.plot(found, Figure().subplots())
    assert {text.get_text(): text.xy[1] for text in axes.texts} == shares


def test_the_conditions_are_stated(command):
    options = "--degree", 0.8, "--threshold", 0.5, "--observer", 1964, "--formula", "ciede2000"
    printed = command("compare", "-m", "cat02", "-i", "A", *options, "-o", "table.md")
    for text in (words(printed), Path("table.md").read_text("utf-8")):
        for phrase in ("degree 0.8", "threshold 0.5", "1964 observer", "CIEDE2000", "own degree"):
            assert phrase in text


def test_the_formula_gives_the_errors_of_accuracy(command):
    found = command("compare", "-m", "cat02", "-i", "A", "--formula", "cam16-ucs", "--json")
    expected = catcheck.accuracy("cat02", formula="cam16-ucs").means["cat02"]
    assert (found["formula"], found["rows"][0]["error"]) == ("cam16-ucs", pytest.approx(expected))


def test_what_was_tuned_on_the_data_is_named(compared, command):
    assert compared.tuned["safe:cat16"] == ["matrix", "bend"]
    assert "fit-xyz (its matrix)" in " ".join(compared.notes)
    renamed = {"mine": MATRICES["fit-hpe"].array, "a": "hpe", "b": "safe:hpe", "c": "bradford"}
    assert catcheck.accuracy(renamed).tuned == {"mine": ["matrix"], "b": ["bend"]}
    assert catcheck.accuracy(renamed, write_luo_rhodes()).tuned == {}
    assert "two-step:cat16 (its matrix)" in words(command("accuracy", "-m", "two-step:cat16"))


def test_the_fitted_matrices_were_tuned_on_each_of_the_21_sets(outside_data):
    for name in table_2():
        found = catcheck.accuracy(
            ["fit-xyz", "bradford"], outside_data / "corresponding", sets=name
        )
        assert list(found.tuned) == ["fit-xyz", "bradford"][: 1 + (name == "lam.da")]


def test_the_p_value_is_exact_when_most_sets_agree():
    errors = np.ones((2, 21))
    errors[1, :5] += [0.1, 0.2, 0.3, 0.4, 0.5]
    assert statistics.wilcoxon_p_values(errors, 0)[1] == 2 / 2**5


def test_a_difference_that_is_only_rounding_has_a_p_value_of_1():
    errors = np.ones((2, 21))
    errors[1] += 1e-12
    np.testing.assert_array_equal(statistics.wilcoxon_p_values(errors, 0), [np.nan, 1])


def test_an_interval_depends_on_the_seed_and_not_on_the_other_matrices():
    errors = np.random.default_rng(0).uniform(1, 9, (501, 5))  # two blocks, in several batches
    alone = statistics.bootstrap_intervals(errors[-1:], 3)
    np.testing.assert_allclose(statistics.bootstrap_intervals(errors, 3)[-1:], alone, rtol=1e-12)
    longer = errors[:4].reshape(1, -1)
    first, again, other = (statistics.bootstrap_intervals(longer, s).tolist() for s in (3, 3, 4))
    assert first == again != other


def test_what_cannot_be_scored_gets_a_true_message():
    def full(xyz, white, reference):
        return xyz * reference / white

    with pytest.raises(catcheck.InputError, match=r"its own.*`degree`"):
        catcheck.compare([full, "cat02"], "A", degree=1)
    assert catcheck.accuracy(full, degree=1).means["full"] == pytest.approx(
        catcheck.accuracy("xyz", degree=1).means["xyz"]
    )
    with pytest.raises(catcheck.InputError, match="9 sets"):
        catcheck.compare("fixed:1 0 0 0 1 0 0 0 1", "A")


def write_luo_rhodes():
    Path("mine.dat").write_text("110 100 35 95 100 109\n2\n30 20 10 25 20 30\n9 9 3 8 9 10\n")
    return "mine.dat"


def test_too_few_sets_get_a_warning():
    with pytest.warns(catcheck.InputWarning, match=r"1 set.*p-value.*0\.05"):
        rows = catcheck.compare(["cat02", "cat16"], data=write_luo_rhodes(), **QUICK).rows
    assert rows[0]["interval"] is None


@pytest.mark.parametrize(
    "write", [catcheck.accuracy, lambda *a, **k: catcheck.compare(*a, **k, **QUICK)]
)
def test_names_stay_text_in_every_format(write):
    for suffix in ("tex", "md", "csv", "html"):
        write(NASTY, output=f"table.{suffix}")
    assert r"=a\_b\&c\%\$\#\{\textbackslash{}x\}" in Path("table.tex").read_text("utf-8")
    assert r"=a\_b\&c%\$#{\\x}\~^\|\<i\>" in Path("table.md").read_text("utf-8")
    assert "<i>" not in Path("table.html").read_text("utf-8")
    with Path("table.csv").open(encoding="utf-8-sig") as file:
        assert {row["matrix"] for row in csv.DictReader(file)} == {
            "'" + next(iter(NASTY)),
            "[1]*Δ猫",
        }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_the_latex_compiles():
    catcheck.compare(NASTY, output="one.tex", **QUICK)
    catcheck.accuracy(NASTY, output="two.tex")
    catcheck.compare("all", output="all.tex", step=5)
    cures = ["cat16", "nearest:two-step:cat02", "bs"]
    catcheck.compare(cures, output="both.tex", direction="both", checks=["xyz", "hpe"], **QUICK)
    catcheck.compare("cat02", output="none.tex", only_safe=True, **QUICK)
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{one}\input{two}\input{all}\input{both}\input{none}\end{document}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout
    before, after = Path("all.tex").read_text("utf-8").split(r"\label")
    assert before.count(". ") == 1  # between the two sentences of the caption
    assert "Tuned on" in after


def test_accuracy_on_chosen_sets_with_the_error_of_each_pair():
    found = catcheck.accuracy("cat02", sets=["brene.p1*", "Brene.p2"])
    assert list(found.pair_errors) == ["Brene.p1", "Brene.p2", "Brene.p11", "Brene.p12"]
    for each in found.sets:
        errors = found.pair_errors[each["name"]]["cat02"]
        assert (len(errors), errors.mean()) == (each["pairs"], each["means"]["cat02"])
    with pytest.raises(catcheck.InputError, match=r"Unknown.*Brenne"):
        catcheck.accuracy(sets="Brenne")


@pytest.mark.parametrize("analysis", [catcheck.accuracy, catcheck.compare])
@pytest.mark.parametrize("factors", [(1, 1, -3), (-1, -1, -1)])
def test_a_prediction_outside_cam16_has_no_score_in_cam16_ucs(analysis, factors):
    def wild(xyz, white, reference, degree=1):
        return xyz * factors

    with pytest.raises(catcheck.InputError, match=r"wild.*CAM16-UCS is undefined"):
        analysis([wild, "cat16"], formula="cam16-ucs")
    assert np.isfinite(catcheck.accuracy([wild], formula="cielab").means["wild"])


def test_cam16_ucs_on_one_file_with_no_hint_at_other_data(command):
    found = catcheck.accuracy("xyz", write_luo_rhodes(), formula="cam16-ucs")
    white = np.array([95, 100, 109])
    pair = [[30, 20, 10] * white / [110, 100, 35], [25, 20, 30]]
    seen = colour.XYZ_to_CAM16(pair, white, 64, 20, discount_illuminant=True)
    ucs = colour.JMh_CAM16_to_CAM16UCS(np.column_stack([seen.J, seen.M, seen.h]))
    assert found.pair_errors["mine"]["xyz"][0] == pytest.approx(np.linalg.norm(ucs[0] - ucs[1]))
    assert "--data" not in command("accuracy", "--data", "mine.dat").split("Next, ")[0]


def test_every_luo_rhodes_file_reads_alone(outside_data):
    folder = outside_data / "corresponding"
    together = {s["name"].lower(): s["means"] for s in catcheck.accuracy("cat02", folder).sets}
    for path in folder.glob("*.dat"):
        (alone,) = catcheck.accuracy("cat02", path).sets
        assert alone["pairs"] == int(path.read_text("utf-8").splitlines()[1])
        assert alone["means"] == together.get(path.stem.lower(), alone["means"])


def test_many_matrices_print_a_ranking(command):
    np.save("many.npy", [blend(seed) for seed in range(40)])
    plan = "-m", "many.npy", "-m", "new", "-i", "A", "--colours", "locus", "--check", "xyz"
    lines = command("run", *plan, "--details").split("\n\n", 1)[1].splitlines()
    rows = [line.replace(",", "").split() for line in lines if line.strip()[:2].strip().isdigit()]
    failed = sorted(row["failed"] for row in command("run", *plan, "--json")["totals"])
    assert [int(row[-3]) for row in rows] == failed[:10] + failed[-10:]
    assert any("--json" in line for line in lines)
    printed = command("accuracy", "-m", "many.npy", "--details").splitlines()
    means = [float(line.split()[-3]) for line in printed if line.strip()[:2].strip().isdigit()]
    assert (len(means), means) == (40, sorted(means))


@pytest.mark.parametrize("sets", [2, 5, 21, 50, 51])
@pytest.mark.parametrize("decimals", [1, 12])  # the first makes ties
def test_the_statistics_are_those_of_scipy(sets, decimals):
    from scipy import stats

    errors = np.random.default_rng(sets).uniform(1, 9, (4, sets)).round(decimals)
    errors[0] = 5
    differences = [row[row != 0] for row in errors[1:] - 5]
    expected = [stats.wilcoxon(row).pvalue for row in differences]
    np.testing.assert_allclose(statistics.wilcoxon_p_values(errors, 0)[1:], expected, rtol=1e-12)
    found = stats.bootstrap(
        [errors[1]], np.mean, method="percentile", random_state=np.random.default_rng(7)
    )
    np.testing.assert_allclose(
        statistics.bootstrap_intervals(errors, 7)[1], found.confidence_interval
    )


def test_ties_and_zeros_in_one_row_leave_the_others_exact():
    errors = np.random.default_rng(0).normal(size=(6, 20))
    errors[0], errors[1, :3], errors[2, 1] = 0, 0, -errors[2, 0]
    expected = [wilcoxon(row[row != 0]).pvalue for row in errors[1:]]
    assert statistics.wilcoxon_p_values(errors, 0)[1:].tolist() == expected


@pytest.mark.parametrize("seed", range(10))
def test_the_front_is_what_nothing_beats(seed):
    errors, shares = np.random.default_rng(seed).integers(5, size=(2, 12)).astype(float)
    shares[::5] = np.nan
    points = list(zip(errors, shares, strict=True))
    beaten = [any(a <= e and b <= s and (a, b) != (e, s) for a, b in points) for e, s in points]
    assert (statistics.pareto_front(errors, shares) == ~(beaten | np.isnan(shares))).all()


def test_a_screen_shows_the_most_accurate_rows():
    found = catcheck.compare({f"m{k}": blend(k) for k in range(25)}, **QUICK)
    names = [row["matrix"] for row in found.rows]
    for details, shown in ((False, names[:20]), (True, names)):
        (table,) = found._summary(details).tables
        assert list(table.values[0]) == shown
    assert len(names) == 25
