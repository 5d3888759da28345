"""`identify` on matrices and functions."""

import collections
import csv
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import catcheck
import identification
from catcheck_datasets.gamuts import named_space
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
INPUTS = Path(__file__).parents[1] / "files" / "inputs"
CSS = as_array(CSS_D65_TO_D50)
with (INPUTS / "inputs.csv").open(encoding="utf-8") as file:
    STATUSES = {row["file"]: row["kind"] for row in csv.DictReader(file)}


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
    missed = catcheck.identify(given, "xy:0.4,0.45", "D50")
    assert missed.status == "inconsistent"
    assert "0.26" in missed.findings[-1]  # the Z of D65 less that of D50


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
    assert catcheck.identify(typed).wrong_entries == [
        {"row": 1, "column": 1, "given": 0.895, "right": 0.8951}
    ]
    assert re.search(r"1\D+1\D+0\.895\D+0\.8951", command("identify", typed))


@pytest.mark.parametrize("matrix", [as_array(CSS_D65_TO_D50), BRADFORD])
def test_a_transposed_matrix(matrix):
    found = catcheck.identify(matrix.T)
    assert (found.matrix, found.nearest, found.transposed) == (None, "bradford", True)


def test_near_the_identity_it_cannot_tell():
    found = catcheck.identify(finished(BRADFORD, D65, D65 * [1.0001, 1, 1.0003]).round(7))
    assert (found.matrix, found.status) == (None, "ambiguous")
    assert "identity" in found.findings[0]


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
    assert re.search(r"\d{3} nm", found.findings[-1])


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


@pytest.mark.parametrize(
    ("file", "name", "words"),
    [
        ("single_precision", "cat02", ["rgb:acescg to rgb:display-p3", "single precision"]),
        ("astm_white", "bradford", ["rgb:display-p3 to XYZ", "108.883), as in ASTM", "82.521"]),
        ("4x4", "bradford", ["rgb:display-p3 to rgb:acescg"]),
        ("named_d65", "bradford", ["D65 as xy (0.3127, 0.329)"]),
        ("rgb_transposed", "bradford", ["TRANSPOSED", "rgb:display-p3 to rgb:acescg"]),
        ("inverse_cone", "cat16", ["inverse", "cat16"]),
    ],
)
def test_matrices_as_people_ship_them(file, name, words):
    path = INPUTS / f"matrix_{file}.txt"
    found = catcheck.identify(path)
    assert (found.status, found.nearest) == (STATUSES[path.name], name)
    assert [each for each in words if each not in " ".join(found.findings)] == []


def test_a_named_white_matches_its_usual_roundings():
    found = catcheck.identify(INPUTS / "matrix_named_d65.txt", "D65", "xy:0.32168,0.33767")
    assert (found.matrix, found.status) == ("bradford", "identified")
    assert re.match(r"D65.*0\.3127, 0\.329\b", found.source)
    assert "NOT" not in " ".join(found.findings)


def test_a_named_space_may_be_built_on_another_rounding():
    found = catcheck.identify(INPUTS / "matrix_astm_white.txt", "rgb:display-p3", "D50")
    assert (found.matrix, found.source_space) == ("bradford", "rgb:display-p3")
    assert "ASTM" in found.source


def test_the_inverse_of_a_rounded_matrix():
    found = catcheck.identify(np.linalg.inv(CSS.round(4)))
    assert found.matrix == "bradford"
    assert re.search("inverse.* 4 decimals", found.findings[1])


def test_a_camera_gamut_of_aces():
    alexa = "0.680206 0.236137 0.083658 0.085415 1.017471 -0.102886 0.002057 -0.062563 1.060506"
    found = catcheck.identify(alexa)
    assert (found.matrix, found.source_space) == ("cat02", "rgb:arri-wide-gamut-3")
    assert found.target_space == "rgb:aces2065-1"


@pytest.mark.parametrize(
    ("matrix", "source", "target"),
    [
        (CSS, "D50", "D65"),
        (CSS, "D50", None),
        (CSS, None, "D65"),
        (ACESCG_TO_REC709, "rgb:srgb", "rgb:acescg"),
        (ACESCG_TO_REC709, None, "rgb:acescg"),
        (ACESCG_TO_REC709, "D65", None),
    ],
)
def test_a_matrix_that_goes_the_other_way(matrix, source, target):
    found = catcheck.identify(matrix, source, target)
    assert (found.status, found.inverted, found.matrix) == ("inconsistent", True, None)
    assert catcheck.identify(matrix, target, source).status == "identified"


def test_a_lost_sign_in_a_transposed_matrix():
    given = as_array(ACESCG_TO_REC709).T
    given[1, 0] *= -1
    found = catcheck.identify(given)
    (wrong,) = found.wrong_entries
    assert (found.transposed, found.nearest, wrong["row"], wrong["column"]) == (True, "cat02", 2, 1)
    assert wrong["right"] == pytest.approx(-0.6242335, abs=3e-7)
    assert "SIGN" in " ".join(found.findings)


@pytest.mark.parametrize("matrix", [CSS, BRADFORD, np.linalg.inv(BRADFORD).round(7)])
def test_swapped_rows(matrix):
    found = catcheck.identify(matrix[[2, 1, 0]])
    assert (found.status, found.nearest, found.swapped_rows) == ("inconsistent", "bradford", [1, 3])


def test_a_cone_matrix_with_scaled_rows():
    found = catcheck.identify("0.4002 0.7076 -0.0808 -0.2263 1.1653 0.0457 0 0 0.9182")
    assert (found.status, found.matrix) == ("cone-matrix", "hpe")


def test_spaces_of_different_whites_need_an_adaptation():
    unadapted = np.linalg.solve(named_space("srgb")[1], named_space("aces2065-1")[1])
    found = catcheck.identify(unadapted.round(6))
    assert (found.status, found.source_space) == ("inconsistent", "rgb:aces2065-1")
    assert (found.fits, found.wrong_entries) == ([], [])
    assert "nothing" in found.findings[1].lower()


@pytest.mark.parametrize(("end", "prepare"), [("source", np.array), ("target", np.linalg.inv)])
def test_where_nothing_fits_it_gives_the_primaries(end, prepare):
    xy = np.array([[0.652, 0.333], [0.297, 0.621], [0.147, 0.064]])
    primaries = np.column_stack([xy, 1 - xy.sum(axis=1)]).T
    found = catcheck.identify(prepare(primaries * np.linalg.solve(primaries, D65)).round(7))
    assert (found.status, found.nearest) == ("unknown", None)
    assert (found.implied["end"], found.implied["nearest_space"]) == (end, "rgb:srgb")
    assert found.implied["primaries"] == pytest.approx(xy, abs=1e-6)
    assert found.implied["white"] == pytest.approx(D65[:2] / D65.sum(), abs=1e-6)


def joined(values):
    return ", ".join(map(str, np.ravel(values)))


PADDED = np.eye(4)
PADDED[:3, :3] = CSS


@pytest.mark.parametrize(
    "text",
    [
        joined(PADDED),
        joined(PADDED[:3]),
        str(PADDED.tolist()),
        "\n".join(map(joined, PADDED)),
        "d65_to_d50\n" + "\n".join(map(joined, PADDED[:3])),
        f"const mat3 adapt = mat3({joined(CSS.T)});",
        "mat3(\n" + ", // a column\n".join(f"vec3({joined(each)})" for each in CSS.T) + "\n)",
        f"mat4({joined(PADDED.T)})",
        "mat3 m = {" + ", ".join(f"{{{joined(each)}}}" for each in CSS.T) + "};",
        "const mat3x3 m =\n{\n" + "".join(f"vec3({joined(c)}), // column\n" for c in CSS.T) + "};",
        "glm::mat4 m{" + ", ".join(f"{{{joined(each)},}}" for each in PADDED.T) + "};",
    ],
)
def test_the_forms_of_a_finished_matrix(text):
    assert catcheck.identify(text).transform.tolist() == CSS.tolist()
    assert np.array_equal(
        catcheck.adapt(matrix=f"fixed:{text}", source="D65", target="D50").transform, CSS
    )


@pytest.mark.parametrize(
    ("thing", "cause"),
    [
        (PADDED + np.eye(4, k=3), "offset"),
        (joined(PADDED + np.eye(4, k=-3)), "offset"),
        (f"transpose(mat3({joined(CSS)}))", "computes"),
        ("safe:cat02", "Leave out safe:"),
        ("two-step:cat02", "Leave out two-step:"),
    ],
)
def test_refusals(thing, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.identify(thing)


def test_a_seeded_sample_of_every_kind():
    trials = list(identification.trials(12))
    assert [kind for kind, *_, outcome in trials if outcome == "wrongly named"] == []
    outcomes = collections.Counter(
        outcome for _, case, _, outcome in trials if case.status != "unknown"
    )
    assert outcomes["unnamed"] <= 0.02 * outcomes.total()


def test_a_warm_search_does_not_import_colour_science():
    catcheck.identify(ACESCG_TO_REC709)
    code = f"import catcheck, sys; catcheck.identify({ACESCG_TO_REC709!r}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "catcheck.analysis.identify.search" in modules
    assert "colour" not in modules


def test_a_matrix_for_other_whites_than_those_named_passes_no_gate(command):
    given = catcheck.adapt(matrix="bradford", source="D65", target="D50").transform
    typed = " ".join(f"{value:.7f}" for value in np.ravel(given))
    assert catcheck.identify(typed, "D65", "D50", expect="bradford").passed
    assert catcheck.identify(typed, "A", "D65").status == "inconsistent"
    for gate in (["--strict"], ["--expect", "bradford"]):
        command("identify", typed, "--from", "A", "--to", "D65", *gate, status=1)

    def ignores_its_whites(xyz, white, reference):
        return xyz @ np.transpose(given)

    assert not catcheck.identify(ignores_its_whites, expect="bradford").passed
