"""`identify` on matrices and functions."""

import numpy as np
import pytest

import catcheck
from catcheck_datasets.matrices import MATRICES
from finished_matrices import (
    ACESCG_TO_REC709,
    BRADFORD,
    CSS_D65_TO_D50,
    LINDBLOOM_D50_TO_D65,
    as_array,
    bradford,
    finished,
)

A, D65 = np.array([1.0985, 1, 0.35585]), np.array([0.95047, 1, 1.08883])


def test_the_css_matrix_is_bradford_between_four_digit_whites(command):
    found = command("identify", CSS_D65_TO_D50, "--json")
    assert (found["matrix"], found["nearest"]) == ("bradford", "bradford")
    assert found["residual"] < 5e-7
    assert found["source_xy"] == pytest.approx([0.3127, 0.329], abs=1e-7)
    assert found["target_xy"] == pytest.approx([0.3457, 0.3585], abs=1e-7)


def test_the_roundings_of_a_white_are_told_apart():
    found = catcheck.identify(LINDBLOOM_D50_TO_D65)
    assert found.matrix == "bradford"
    assert "(96.422, 100, 82.521)" in found.source
    assert "(95.047, 100, 108.883)" in found.target


@pytest.mark.parametrize("ends", [(), ("rgb:acescg", "rgb:srgb")])
def test_a_matrix_between_rgb_spaces(ends):
    assert catcheck.identify(ACESCG_TO_REC709, *ends).matrix == "cat02"


def test_one_white_gives_the_other():
    lamp = np.array([0.4, 0.45, 0.15]) / 0.45
    given = finished(BRADFORD, lamp, D65).round(7)
    assert catcheck.identify(given).source_xy is None
    found = catcheck.identify(given, target="xyz:95.047,100,108.883")
    assert found.source_xy == pytest.approx([0.4, 0.45], abs=1e-6)
    assert "NOT the white" in catcheck.identify(given, "xy:0.4,0.45", "D50").findings[-1]


@pytest.mark.parametrize("name", MATRICES)
def test_every_named_transform_is_recognised_and_never_taken_for_another(name):
    exact = finished(MATRICES[name].array, A, D65)
    assert catcheck.identify(exact.round(8)).matrix == name
    for digits in (2, 3, 4):
        assert catcheck.identify(exact.round(digits)).matrix in (name, None)


@pytest.mark.parametrize("entry", range(9))
def test_a_near_miss_names_the_entry_and_its_right_value(entry):
    right = as_array(CSS_D65_TO_D50)
    given = right.copy()
    given.flat[entry] = round(given.flat[entry] + 0.0009, 7)
    found = catcheck.identify(given)
    (wrong,) = found.wrong_entries
    assert (found.matrix, found.nearest) == (None, "bradford")
    assert (wrong["row"] - 1, wrong["column"] - 1) == divmod(entry, 3)
    assert wrong["right"] == pytest.approx(right.flat[entry], abs=2.1e-7)


def test_a_mistyped_cone_matrix(command):
    typed = "0.8950 0.2664 -0.1614 -0.7502 1.7135 0.0367 0.0389 -0.0685 1.0296"
    assert "Row 1, column 1 is 0.895, and should be 0.8951." in command("identify", typed)


@pytest.mark.parametrize("matrix", [as_array(CSS_D65_TO_D50), BRADFORD])
def test_a_transposed_matrix(matrix):
    found = catcheck.identify(matrix.T)
    assert (found.matrix, found.nearest, found.transposed) == (None, "bradford", True)


def test_near_the_identity_it_cannot_tell():
    found = catcheck.identify(finished(BRADFORD, D65, D65 * [1.0001, 1, 1.0003]).round(7))
    assert found.matrix is None
    assert found.findings[0].startswith("Cannot tell")


def test_an_unknown_transform_is_not_guessed():
    random = np.random.default_rng(1)
    for _ in range(10):
        unknown = BRADFORD + random.normal(0, 0.03, (3, 3))
        found = catcheck.identify(finished(unknown, A, D65).round(6))
        assert (found.matrix, found.wrong_entries, found.transposed) == (None, [], False)


def test_a_function_that_follows_its_matrix():
    found = catcheck.identify(bradford)
    assert (found.matrix, found.clips, found.departs) == ("bradford", False, False)


def test_a_function_that_clips_in_silence():
    found = catcheck.identify(lambda *given: np.maximum(bradford(*given), 2e-16))
    assert (found.matrix, found.clips, found.departs) == ("bradford", True, False)
    assert "nm on the locus" in found.findings[-1]


def test_a_function_that_bends_its_blues():
    def bent(xyz, white, reference):
        is_blue = xyz[:, 2:] > 0.7 * xyz.sum(axis=1, keepdims=True)
        return bradford(xyz, white, reference) * np.where(is_blue, 1.01, 1)

    found = catcheck.identify(bent)
    assert (found.matrix, found.clips, found.departs) == ("bradford", False, True)
    assert "360" in found.findings[-1]


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ([CSS_D65_TO_D50], "identified"),
        ([as_array(CSS_D65_TO_D50).T], "inconsistent"),
        (["cat02"], "cone-matrix"),
        ([np.eye(3), "D65", "D65"], "no-adaptation"),
        ([np.eye(3), "A", "D65"], "inconsistent"),
        ([np.diag([1.000213, 1, 0.999687])], "ambiguous"),
        (["0.91234 0.3 0.1 0.2 0.7 0.4 0.05 0.3 1.2"], "unknown"),
    ],
)
def test_status(arguments, status):
    assert catcheck.identify(*arguments).to_dict()["status"] == status
