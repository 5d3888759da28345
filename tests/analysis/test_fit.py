import json
import shlex
from pathlib import Path

import numpy as np
import pandas
import pytest

import catcheck
import naive
from catcheck.analysis.fit.constraints import REQUIREMENTS, Constraints, WhitePairs
from catcheck.analysis.fit.error import MeanError
from catcheck.analysis.scoring import Recipe, chosen_data
from catcheck.arguments.matrices import resolve_matrix
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.visual import visual_data
from helpers import blend, pairs


def slopes(function, matrix):
    steps = 1e-6 * np.eye(9).reshape(9, 3, 3)
    changes = [(function(matrix + step)[0] - function(matrix - step)[0]) / 2e-6 for step in steps]
    return np.moveaxis(changes, 0, -1).reshape(function(matrix)[1].shape)


def test_gradients_match_finite_differences():
    matrix, error = blend(1), MeanError(visual_data(None).sets, Recipe())
    assert error(matrix)[0] == pytest.approx(catcheck.accuracy(matrix).means["custom"])
    assert error(matrix)[1] == pytest.approx(slopes(error, matrix), abs=1e-5)
    lighting = catcheck.run("new", ["A", "F11"], colours="locus")._plan.lighting
    for family in Constraints(
        REQUIREMENTS, [WhitePairs.of_lights(lighting)], np.ones((1, 3)), False
    ).families:

        def slack(matrix, family=family):
            return family.slack(matrix, np.array([[0, 0, 1], [0, 1, 0], [0, 2, 2]]))

        assert slack(matrix)[1] == pytest.approx(slopes(slack, matrix), abs=1e-7)


def test_a_fit_finds_the_matrix_that_made_the_data():
    pairs("bradford", 0.8, count=30).assign(D=0.8).to_csv("pairs.csv")
    found = catcheck.fit("pairs.csv", starts=3)
    expected = MATRICES["bradford"].array
    assert found.matrix == pytest.approx(expected / expected.sum(axis=1, keepdims=True), abs=1e-3)
    assert found.cross_validated_error is None


@pytest.mark.parametrize(
    ("require", "suffix"), [("xyz", "txt"), ("hpe", "json"), ("sensor", "npy")]
)
def test_the_file_holds_a_matrix_that_is_safe_as_printed(command, require, suffix):
    lights = ["-i", "A", "-i", "planck:9000"]
    found = command(
        "fit", "--require", require, *lights, "--starts", 2, "-o", f"m.{suffix}", "--json"
    )
    matrix = resolve_matrix(f"m.{suffix}").values[0]
    assert matrix.tolist() == found["matrix"] == matrix.round(6).tolist()
    assert np.argmax(matrix, axis=1).tolist()[1:] == [1, 2]
    command("run", "-m", f"m.{suffix}", *lights, "--check", require, "--strict")
    assert found["error"] == pytest.approx(catcheck.accuracy(matrix).means["custom"])
    assert found["cross_validated_error"] >= found["error"] - 1e-3
    assert {each["check"] for each in found["binding"]} == {require}


def test_a_fit_is_repeatable():
    first, second = (catcheck.fit(require="nested", starts=8, seed=3).to_dict() for _ in range(2))
    assert first == second


def test_a_conflict_is_named_and_never_called_impossible(command):
    requirements = [f"--require={name}" for name in ("xyz", "hpe", "sensor")]
    text = command("fit", *requirements, "--starts", 3, "-o", "m.txt", status=1)
    answer = text.splitlines()[0]
    assert [name for name in ("xyz", "hpe", "sensor") if name in answer] == ["xyz", "hpe"]
    assert "local" in text
    assert "exists" not in text
    assert not Path("m.txt").exists()


def test_the_summary_has_the_matrix_both_errors_and_what_binds(command):
    arguments = "fit", "--require", "xyz", "-i", "A", "--starts", 1
    found, text = command(*arguments, "--json"), command(*arguments)
    rows = [line.split() for line in text.splitlines()]
    for row in found["matrix"]:
        assert [f"{entry:.6f}" for entry in row] in rows
    assert f"{found['error']:.3f}" in text
    assert f"{found['cross_validated_error']:.3f}" in text
    assert f"{found['margins']['xyz']:.2g}" in text
    wavelength = f"{found['binding'][0]['wavelength']:g} nm"
    assert wavelength not in text
    assert wavelength in command(*arguments, "--details")


def test_the_fitted_matrices_hold_their_certificates():
    for name, check, reference in (("fit-xyz", "xyz", "D65"), ("fit-hpe", "hpe", "E")):
        found = catcheck.inspect(name, ["paper", reference], reference=reference)
        assert [row["safe"] for row in found.lights if row["check"] == check] == [True] * 82
    nesting = catcheck.inspect("fit-nested", "A").nesting
    assert nesting["locus_in_matrix"]
    assert nesting["matrix_in_hpe"]


@pytest.mark.parametrize(
    ("name", "goal", "left_out"),
    [("fit-xyz", 8.06, 8.046), ("fit-hpe", 6.76, 6.756), ("fit-nested", 7.02, 7.021)],
)
def test_their_commands_give_them_again(outside_data, command, name, goal, left_out):
    words = shlex.split(MATRICES[name].source)[1:]
    words[words.index("luo-rhodes")] = outside_data / "corresponding"
    found = command(*words, "--json")
    assert np.array(found["matrix"]) == pytest.approx(MATRICES[name].array, abs=2e-5)
    assert found["error"] <= goal
    assert found["cross_validated_error"] == pytest.approx(left_out, abs=0.002)


def test_no_requirement(outside_data):
    assert catcheck.fit(outside_data / "corresponding", starts=3).error <= 6.33


def scored(matrix, direction, **options):
    """The error that `accuracy` gives in one direction, or the mean of the two."""
    directions = ["forward", "inverse"] if direction == "both" else [direction]
    found = (catcheck.accuracy(matrix, direction=each, **options) for each in directions)
    return np.mean([each.means["custom"] for each in found])


@pytest.mark.parametrize(
    ("direction", "weighting", "sets"),
    [("inverse", "sets", None), ("both", "pairs", None), ("forward", "pairs", ["*1", "*2", "*8"])],
)
def test_a_fit_follows_its_recipe(direction, weighting, sets):
    recipe = {"direction": direction, "weighting": weighting, "sets": sets}
    found, usual = (catcheck.fit(illuminants="A", starts=2, **each) for each in (recipe, {}))
    assert found.error == pytest.approx(scored(found.matrix, **recipe), rel=1e-12)
    assert found.error < scored(usual.matrix, **recipe) - 1e-3
    assert (found.direction, found.weighting) == (direction, weighting)
    assert found.sets == [each["name"] for each in catcheck.accuracy("cat02", sets=sets).sets]
    objective = MeanError(
        chosen_data(None, sets).sets, Recipe("cielab", direction, None, weighting)
    )
    assert objective(found.matrix)[0] == pytest.approx(found.error)


def test_cross_validation_follows_the_recipe():
    sizes, recipe = {"cat02": 8, "cat16": 30}, {"direction": "both", "weighting": "pairs"}
    data = pandas.concat(pairs(name, count=n).assign(set=name, D=1) for name, n in sizes.items())
    found = catcheck.fit(data, illuminants="A", starts=3, **recipe)
    # Each set is predicted perfectly by its own matrix, which is then scored on the other set.
    errors = [
        scored(MATRICES[other].array, data=data, sets=name, **recipe)
        for name, other in (("cat02", "cat16"), ("cat16", "cat02"))
    ]
    assert list(found.groups.values()) == pytest.approx(errors, abs=0.01)
    expected = np.average(errors, weights=list(sizes.values()))
    assert found.cross_validated_error == pytest.approx(expected, abs=0.01)
    assert abs(expected - np.mean(errors)) > 0.05
    assert found.error == pytest.approx(scored(found.matrix, data=data, **recipe))


@pytest.mark.parametrize(
    ("require", "reference", "direction", "error"),
    [
        ("xyz", "D65", "inverse", 7.652),
        ("xyz", "D65", "both", 7.851),
        ("hpe", "E", "inverse", 6.898),
        ("hpe", "E", "both", 6.825),
    ],
)
def test_the_best_errors_in_other_directions(outside_data, require, reference, direction, error):
    data = outside_data / "corresponding"
    found = catcheck.fit(data, require, reference=reference, direction=direction, starts=4)
    assert (found.whites, found.error) == ("printed", pytest.approx(error, abs=1e-3))


@pytest.mark.parametrize("is_built_in", [True, False])
def test_a_narrow_island_of_safe_matrices_is_found(request, is_built_in):
    data = None if is_built_in else request.getfixturevalue("outside_data") / "corresponding"
    lights, known = (
        ["P20", "P1000"],
        "1.466987 -0.523064 0.056077; 1.064343 -0.072173 0.00783; 0 0 1",
    )
    found = catcheck.fit(data, ["xyz", "hpe"], lights, whites="printed", starts=3)
    assert found.proved
    assert found.nearest_miss is None
    assert catcheck.run(found, lights, colours="locus", whites="printed").passed
    assert found.error <= catcheck.accuracy(known, data).means["custom"]


@pytest.mark.parametrize("seed", range(3))
def test_that_island_is_found_though_no_usual_start_leads_there(seed):
    found = catcheck.fit(
        None, ["xyz", "hpe"], ["P20", "P1000"], whites="printed", starts=1, seed=seed
    )
    assert found.proved
    assert found.error < 17.2  # the matrix above has 17.1, and another island 955


def test_a_safe_matrix_is_fitted_from_even_if_no_descent_finds_it(monkeypatch):
    monkeypatch.setattr("catcheck.analysis.fit.search.descend", lambda *_: None)
    found = catcheck.fit(require="xyz", illuminants="A", sets="*1", starts=1)
    assert catcheck.run(found, "A", colours="locus", checks="xyz").passed


@pytest.mark.parametrize("lights", ["paper", "cct:2000:20000,-0.01:0.01"])
def test_the_nearest_miss_has_its_true_margin(lights):
    found = catcheck.fit(require=["xyz", "hpe"], illuminants=lights, starts=2)
    assert (found.matrix, found.proved, found.margins) == (None, False, {})
    matrix, margin = np.array(found.nearest_miss["matrix"]), found.nearest_miss["margin"]

    def proved_margin(matrix):
        checks = catcheck.prove(matrix, lights).checks
        return min(each["witness"]["value"] for each in checks if each["witness"])

    assert margin == pytest.approx(proved_margin(matrix), rel=1e-6)
    assert max(proved_margin(name) for name in ("xyz", "hpe", "new", "fit-lamps")) < margin < 0
    assert np.linalg.cond(matrix) < 20
    locus = naive.locus() / naive.locus().sum(axis=1, keepdims=True)
    for failure in found.nearest_miss["failures"]:
        ends = (failure["source_xy"], failure["target_xy"])
        whites = [np.array([x, y, 1 - x - y]) / y for x, y in ends]
        rows = MATRICES[failure["check"]].array @ naive.transform(matrix, *whites, 1)
        assert (locus @ rows.T).min() == pytest.approx(failure["response"])


def test_a_miss_cannot_pass_for_a_fit(command):
    arguments = "fit", "--require", "xyz", "--require", "nested", "--starts", 1, "-o", "m.json"
    text = command(*arguments, "--direction", "both", status=1)
    assert "NOT safe" in text
    assert "--direction both" in text
    Path("saved.json").write_text(json.dumps(command(*arguments, "--json", status=1)))
    assert not Path("m.json").exists()
    found = catcheck.fit(require=["xyz", "nested"], starts=1)
    assert f"{found.nearest_miss['failures'][0]['wavelength']:g} nm" in text
    for given in (found, found.nearest_miss, "saved.json"):
        with pytest.raises(catcheck.InputError):
            catcheck.accuracy(given)
