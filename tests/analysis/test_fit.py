import shlex
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck.analysis.fit.constraints import REQUIREMENTS, Constraints, WhitePairs
from catcheck.analysis.fit.error import MeanError
from catcheck.arguments.matrices import resolve_matrix
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.visual import visual_data
from helpers import blend, pairs


def slopes(function, matrix):
    steps = 1e-6 * np.eye(9).reshape(9, 3, 3)
    changes = [(function(matrix + step)[0] - function(matrix - step)[0]) / 2e-6 for step in steps]
    return np.moveaxis(changes, 0, -1).reshape(function(matrix)[1].shape)


def test_gradients_match_finite_differences():
    matrix, error = blend(1), MeanError(visual_data(None).sets)
    assert error(matrix)[0] == pytest.approx(catcheck.accuracy(matrix).means["custom"])
    assert error(matrix)[1] == pytest.approx(slopes(error, matrix), abs=1e-5)
    lighting = catcheck.run("new", ["A", "F11"], colours="locus")._plan.lighting
    for family in Constraints(
        REQUIREMENTS, WhitePairs.of_lights(lighting), np.ones((1, 3)), False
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
