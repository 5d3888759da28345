"""`identify` as a gate: a pass needs evidence, and every view shows the same verdict."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck_datasets.gamuts import named_space
from catcheck_datasets.matrices import MATRICES
from finished_matrices import BRADFORD, CSS_D65_TO_D50, as_array, finished
from sample_configurations import (
    group_transform,
    matrix_transform,
    needs_ocio,
    write_configuration,
    write_space,
)
from sample_profiles import D50, adapted_profile, chrm, write_profile

FILES = Path(__file__).parents[1] / "files" / "identify"
CSS = as_array(CSS_D65_TO_D50)
A, D65 = np.array([1.0985, 1, 0.35585]), np.array([0.95047, 1, 1.08883])
LAMP = np.array([0.4, 0.45, 0.15]) / 0.45
UNLISTED_CONES = BRADFORD + np.array([[0.05, -0.03, 0.02], [0.04, 0, -0.05], [-0.03, 0.06, 0]])
UNLISTED = finished(UNLISTED_CONES, A, D65).round(6)
TWO_LOST_SIGNS = np.where([[0, 0, 1], [0, 0, 1], [0, 0, 0]], -CSS, CSS)
NONSENSE = "1 2 3 4 5 6 7 8 10"


def between(source, target, matrix="bradford"):
    return catcheck.adapt(None, f"rgb:{source}", f"rgb:{target}", matrix).transform


def unlisted_between(source, target):
    into, out_of = (named_space(name)[1] for name in (source, target))
    adapting = finished(UNLISTED_CONES, into.sum(axis=1), out_of.sum(axis=1))
    return np.linalg.solve(out_of, adapting @ into)


@pytest.mark.parametrize(
    ("matrix", "ends", "status", "verdict"),
    [
        (CSS, (), "identified", "passes"),
        (CSS.round(2), (), "ambiguous", "passes"),
        (finished(BRADFORD, LAMP, D65).round(6), (), "identified", "passes"),
        (0.9 * CSS, (), "identified", "not-shown"),
        (CSS, ("A",), "identified", "not-shown"),
        (np.diag([-1.01234, 1, 0.71234]), (), "identified", "not-shown"),
        (NONSENSE, (), "unknown", "not-shown"),
        (named_space("srgb")[1][:, [1, 2, 0]], (), "unknown", "not-shown"),
        ("5.95047 -2 -3 1 7 -7 2 -4 3.08883", (), "unknown", "not-shown"),  # it takes E to D65
        (NONSENSE, ("D65",), "unknown", "not-shown"),
        (NONSENSE, ("D65", "D50"), "inconsistent", "fails"),
        (TWO_LOST_SIGNS, (), "unknown", "not-shown"),
        (TWO_LOST_SIGNS, ("D65", "D50"), "inconsistent", "fails"),
        (UNLISTED, (), "unknown", "passes"),
        (UNLISTED, ("A",), "unknown", "passes"),
        (UNLISTED, (None, "D65"), "unknown", "passes"),
        (UNLISTED, ("A", "D65"), "unknown", "passes"),
        (UNLISTED, ("A", "D50"), "inconsistent", "fails"),
        (finished(UNLISTED_CONES, LAMP, D65).round(6), (), "unknown", "not-shown"),
        (finished(UNLISTED_CONES, LAMP, D65).round(6), ("xy:0.4,0.45",), "unknown", "passes"),
        (np.eye(3), (), "no-adaptation", "not-shown"),
        (np.eye(3), ("D65", "D65"), "no-adaptation", "passes"),
        (2 * np.eye(3), (), "ambiguous", "not-shown"),
        (FILES / "six_digit_white.txt", (), "no-adaptation", "passes"),
        ("bradford", (), "cone-matrix", "passes"),
        ("bradford", ("D65", "D50"), "cone-matrix", "not-shown"),
    ],
)
def test_strict_on_a_matrix(matrix, ends, status, verdict):
    found = catcheck.identify(matrix, *ends)
    assert (found.status, found.verdict, found.passed) == (status, verdict, verdict == "passes")


@pytest.mark.parametrize("decimals", [4, 6])
@pytest.mark.parametrize("expect", [None, "bradford"])
def test_gains_that_no_white_explains_are_not_shown(decimals, expect):
    gains_of_xyz = np.linalg.inv(BRADFORD) @ np.diag(D50 / D65) @ BRADFORD
    for matrix in (gains_of_xyz, CSS @ CSS):
        found = catcheck.identify(matrix.round(decimals), expect=expect)
        assert (found.matrix, found.verdict) == ("bradford", "not-shown")
        assert "--from" in found.reason
        assert not catcheck.identify(matrix.round(decimals), "D65", expect=expect).passed


@pytest.mark.parametrize("decimals", [4, 6, 15])
@pytest.mark.parametrize("standard", [D65, np.array(D50), np.array([0.9504, 1, 1.0889])])
def test_a_matrix_between_a_lamp_and_a_standard_white_passes(decimals, standard):
    for whites in ((LAMP, standard), (standard, LAMP)):
        matrix = finished(BRADFORD, *whites).round(decimals)
        assert catcheck.identify(matrix, expect="bradford").passed


def test_a_matrix_between_two_lamps_passes_once_an_end_is_named():
    matrix = finished(BRADFORD, LAMP, np.array([0.29, 0.28, 0.43]) / 0.28).round(6)
    assert catcheck.identify(matrix).verdict == "not-shown"
    assert catcheck.identify(matrix, "xy:0.4,0.45").passed


@pytest.mark.parametrize("arrange", [np.array, np.linalg.inv])
@pytest.mark.parametrize(
    ("scales", "verdict", "words"),
    [
        (1 / (BRADFORD @ D65), "passes", "D65"),
        (BRADFORD @ D50 / (BRADFORD @ D65), "not-shown", "no standard white"),
        ([2, 2, 2], "not-shown", "2.0000, 2.0000, 2.0000"),
    ],
)
def test_a_scaled_cone_matrix_passes_only_if_it_is_normalised(arrange, scales, verdict, words):
    found = catcheck.identify(arrange(np.diag(scales) @ BRADFORD).round(6))
    assert (found.status, found.matrix, found.verdict) == ("cone-matrix", "bradford", verdict)
    assert words in found.reason


def test_the_published_hpe_matrix_for_d65_passes():
    assert catcheck.identify("0.4002 0.7076 -0.0808 -0.2263 1.1653 0.0457 0 0 0.9182").passed


WHITES_XY = {"A": (0.44757, 0.40745), "D50": (0.3457, 0.3585), "D55": (0.3324, 0.3474)}
WHITES_XY["D65"] = (0.3127, 0.329)


@pytest.mark.parametrize("of_chad", ["A", "D55", "D65"])
@pytest.mark.parametrize("of_colorants", WHITES_XY)
def test_a_chad_must_explain_known_colorants(of_colorants, of_chad):
    chad = adapted_profile(white=WHITES_XY[of_chad])["chad"]
    colorants = adapted_profile(space="srgb", white=WHITES_XY[of_colorants])["colorants"]
    found = catcheck.identify(write_profile(chad=chad, colorants=colorants))
    assert found.status == ("identified" if of_chad == of_colorants else "inconsistent")
    if of_chad != of_colorants:
        assert re.search(rf"chad.* from {of_chad}\b", found.reason)
        assert ("not adapted" in found.reason) == (of_colorants == "D50")


def test_known_colorants_may_be_explained_by_a_profiles_own_primaries():
    chad = adapted_profile(white=WHITES_XY["D55"])["chad"]
    colorants = adapted_profile(space="srgb")["colorants"]
    before = np.linalg.solve(chad, colorants.T)
    own = chrm((before / before.sum(axis=0))[:2].T)
    assert catcheck.identify(write_profile(chad=chad, colorants=colorants, more=own)).passed


@pytest.mark.parametrize("target", ["rgb:acescg", "rgb:rec2020", None])
def test_a_matrix_for_other_spaces_does_not_pass_by_keeping_white(target):
    keeps_white = [[0.7, 0.2, 0.1], [0.213, 0.687, 0.1], [0.0517, 0.1483, 0.8]]
    assert not catcheck.identify(keeps_white, "rgb:srgb", target).passed
    if target:
        for matrix in (np.eye(3), between("display-p3", target.removeprefix("rgb:"))):
            assert not catcheck.identify(matrix, "rgb:srgb", target).passed


def test_an_unlisted_transform_between_named_spaces_passes():
    found = catcheck.identify(unlisted_between("srgb", "acescg"), "rgb:srgb", "rgb:acescg")
    assert (found.status, found.passed) == ("unknown", True)


def test_random_matrices_never_pass():
    random = np.random.default_rng(0)
    for decimals in (3, 4, 6):
        matrices = (np.eye(3) + random.normal(0, 0.2, (30, 3, 3))).round(decimals)
        assert not any(item.passed for item in catcheck.identify(matrices).items)


@pytest.mark.parametrize(
    ("things", "verdicts"),
    [
        ([np.eye(3)], ["not-shown"]),
        ([CSS.round(2)], ["not-shown"]),
        ([np.eye(3), FILES / "six_digit_white.txt"], ["not-shown", "not-shown"]),
        ([np.eye(3), CSS.round(2), CSS], ["passes", "passes", "passes"]),
        ([np.eye(3), between("srgb", "acescg", "cat02")], ["passes", "fails"]),
        ([UNLISTED, CSS], ["fails", "passes"]),
        (["bradford", CSS], ["not-shown", "passes"]),
    ],
)
def test_something_must_be_shown_to_be_the_expected_transform(things, verdicts):
    found = catcheck.identify(things, expect="bradford")
    assert [item.verdict for item in found.items] == verdicts
    assert found.verdict == min(verdicts, key=["fails", "not-shown", "passes"].index)


@pytest.mark.parametrize("others", [[], ["cat02"]])
@pytest.mark.parametrize(
    ("thing", "verdict"),
    [(CSS_D65_TO_D50, "passes"), (NONSENSE, "not-shown"), (str(CSS.T.tolist()), "fails")],
)
def test_every_view_shows_the_verdict(command, thing, others, verdict):
    found, status = catcheck.identify([thing, *others]), int(verdict != "passes")
    assert (found.verdict, found.items[0].verdict) == (verdict, verdict)
    assert verdict in repr(found)
    assert verdict in found._repr_html_()
    assert found.to_pandas().verdict[0] == verdict

    gate = ["identify", thing, *others, "--strict"]
    printed = command(*gate, "-o", "table.md", status=status)
    assert printed.startswith("FAILED" if status else "PASSED")
    assert found.reason in " ".join(printed.split())
    assert verdict in Path("table.md").read_text("utf-8")
    keys = command(*gate, "--json", "-o", "table.csv", status=status)
    assert (keys["verdict"], keys["reason"], keys["passed"]) == (verdict, found.reason, not status)
    with Path("table.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["verdict"] == verdict
    assert command(*gate[:-1], "--json") == keys


def test_a_summary_says_why_a_matrix_is_not_shown_to_be_sound(command):
    found = catcheck.identify(np.eye(3))
    assert found.reason in " ".join(command("identify", "1 0 0 0 1 0 0 0 1").split())
    assert found.reason in found._repr_html_()


def cat02(xyz, white, reference):
    return xyz @ finished(MATRICES["cat02"].array, white, reference).T


def unlisted(xyz, white, reference):
    return xyz @ finished(UNLISTED_CONES, white, reference).T


def clipped(*given):
    return np.maximum(cat02(*given), 0)


def bent(xyz, white, reference):
    is_blue = xyz[:, 2:] > 0.7 * xyz.sum(axis=1, keepdims=True)
    return cat02(xyz, white, reference) * np.where(is_blue, 1.01, 1)


DISHONEST = {
    "zeros": lambda xyz, *_: 0 * xyz,
    "unchanged": lambda xyz, *_: xyz,
    "constant": lambda xyz, _, reference: 0 * xyz + reference,
    "not finite": lambda xyz, *_: np.nan * xyz,
    "halfway": lambda xyz, *whites: (xyz + cat02(xyz, *whites)) / 2,
    "nearly all the way": lambda xyz, *whites: 0.1 * xyz + 0.9 * cat02(xyz, *whites),
    "backwards": lambda xyz, white, reference: cat02(xyz, reference, white),
    "mirrored": lambda *given: np.abs(cat02(*given)),
    "lifted": lambda *given: cat02(*given) + 5,
    "capped": lambda *given: np.minimum(cat02(*given), 100),
    "negatives as NaN": lambda *given: np.where(cat02(*given) < 0, np.nan, cat02(*given)),
    "unlisted and mirrored": lambda *given: np.abs(unlisted(*given)),
}


@pytest.mark.parametrize("name", DISHONEST)
@pytest.mark.parametrize("expect", [None, "cat02"])
def test_a_dishonest_function_passes_no_gate(name, expect):
    found = catcheck.identify(DISHONEST[name], strict=True, expect=expect, accept_clipping=True)
    assert found.passed is False
    assert not catcheck.identify([cat02, DISHONEST[name]], expect=expect).passed


@pytest.mark.parametrize(
    ("function", "strict", "expecting"),
    [
        (cat02, "passes", "passes"),
        (unlisted, "passes", "fails"),
        (bent, "passes", "not-shown"),
        (clipped, "not-shown", "not-shown"),
    ],
)
def test_verdicts_on_functions(function, strict, expecting):
    assert catcheck.identify(function, strict=True).verdict == strict
    assert catcheck.identify(function, expect="cat02").verdict == expecting


def test_a_deliberate_clip(command):
    gate = ["identify", f"py:{__name__}:clipped", "--expect", "cat02", "--json"]
    assert "--accept-clipping" in command(*gate, status=1)["reason"]
    assert command(*gate, "--accept-clipping")["clips"]

    def brightens_what_it_clips(*given):
        return clipped(*given) * np.where((cat02(*given) < 0).any(axis=1, keepdims=True), 3, 1)

    found = catcheck.identify(brightens_what_it_clips, expect="cat02", accept_clipping=True)
    assert (found.departs, found.verdict) == (True, "not-shown")


@pytest.mark.parametrize("ceiling", [120, [95.047, 100, 108.883], 10_000])
@pytest.mark.parametrize("expect", [None, "cat02"])
def test_a_clip_of_highlights_is_a_clip(ceiling, expect):
    def capped(*given):
        return np.minimum(cat02(*given), ceiling)

    found = catcheck.identify(capped, strict=True, expect=expect)
    assert (found.clips, found.departs, found.verdict) == (True, False, "not-shown")
    assert "--accept-clipping" in found.reason
    assert catcheck.identify(capped, strict=True, expect=expect, accept_clipping=True).passed


@pytest.mark.parametrize(
    ("beyond", "verdict"),
    [(lambda xyz: xyz / 2 + 60, "not-shown"), (np.zeros_like, "not-shown"), (None, "passes")],
)
def test_other_departures_for_highlights(beyond, verdict):
    def adapt(*given):
        adapted = cat02(*given)
        return np.where(adapted > 120, beyond(adapted) if beyond else np.nan, adapted)

    found = catcheck.identify(adapt, strict=True, accept_clipping=True)
    assert (found.clips, found.departs, found.verdict) == (False, True, verdict)


@pytest.mark.parametrize("gate", [{"strict": True}, {"expect": "cat02"}])
@pytest.mark.parametrize("ends", [("D65",), (None, "A"), ("rgb:srgb", "D65")])
def test_a_gate_on_a_function_between_equal_whites_is_refused_before_any_work(gate, ends):
    calls = []

    def counted(*given):
        calls.append(given)
        return cat02(*given)

    for things in (counted, [CSS, counted], "py:no_such_module:adapt"):
        with pytest.raises(catcheck.InputError, match="--from and --to"):
            catcheck.identify(things, *ends, **gate)
    assert not calls
    assert catcheck.identify(counted, *ends).verdict == "not-shown"


@pytest.fixture
def folder():
    Path("all").mkdir()
    Path("all/css.txt").write_text(CSS_D65_TO_D50)
    return Path("all")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("notes.txt", b"Ask Ann about these."),
        ("notes.txt", b"Calibrated on 2024-03-01 with 3.8.9.\nGamma 2.2, 120 cd/m2, 6500 K\n"),
        ("notes.txt", "White: x, y = 0.3127, 0.3290".encode("utf-16")),
        ("notes.txt", "Écrans 1, 2, 3".encode("latin-1")),
        ("screens.csv", b"screen,room\nleft,12\nright,14\n"),
        ("package.json", b'{"name": "profiles", "version": "1.2.0"}'),
    ],
)
def test_stray_text_is_no_item(folder, name, content):
    (folder / name).write_bytes(content)
    with pytest.warns(catcheck.InputWarning, match=name):
        found = catcheck.identify(folder, expect="bradford")
    assert ([item.name for item in found.items], found.passed) == (["css.txt"], True)
    assert not catcheck.identify([folder / "css.txt", folder / name]).passed


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.txt", ""),
        ("m.txt", "\0\0\0\0 zeroed"),
        ("m.txt", "D65 to D50\n1.0479 0.0229"),
        ("m.txt", "bradford = [[1.0479, 0.02"),
        ("m.txt", f"bradford = inv([{CSS_D65_TO_D50}])"),
        ("m.txt", "unit = [1 0 0; 0 1 0; 0 0]"),
        ("m.txt", "bradford\nnan nan nan\nnan nan nan\nnan nan nan"),
        ("m.txt", "X' = 1.0479 X + 0.0229 Y - 0.0502 Z"),
        ("m.csv", "name,m11,m12,m13,m21,m22,m23,m31,m32,m33\n"),
        ("m.json", '{"bradford": [['),
        ("m.icc", "Not found"),
        ("m.npy", "Not found"),
    ],
)
def test_a_damaged_file_in_a_folder_fails(folder, name, content):
    (folder / name).write_text(content)
    found = catcheck.identify(folder)
    assert [item.status for item in found.items] == ["identified", "unreadable"]
    assert found.verdict == "fails"


def test_a_matrix_for_row_vectors(command):
    path = FILES / "row_vector_convention.txt"
    found = catcheck.identify(path)
    assert (found.status, found.transposed, found.fits) == ("inconsistent", True, ["bradford"])
    assert "colour * matrix" in command("identify", path).splitlines()[0]
    mistyped = found.transform * np.where(np.eye(3, k=2), -1, 1)
    assert "colour * matrix" not in command("identify", str(mistyped.tolist()))


def test_a_white_of_six_digits():
    found = catcheck.identify(FILES / "six_digit_white.txt")
    assert (found.source_space, found.target_space) == (None, "rgb:display-p3")
    assert found.target_xy == pytest.approx([0.312727, 0.329023], abs=1e-8)


@needs_ocio
def test_every_built_in_configuration_passes():
    import PyOpenColorIO

    for name in PyOpenColorIO.BuiltinConfigRegistry():
        assert catcheck.identify(f"ocio://{name}").passed


@needs_ocio
def test_a_space_that_does_not_keep_white():
    found = catcheck.identify(FILES / "white_not_kept.ocio")
    assert (found.items[1].status, found.verdict) == ("inconsistent", "fails")
    assert "0.9500, 1.0300, 1.0900" in found.items[1].reason


@needs_ocio
def test_a_space_whose_name_and_white_disagree(command):
    path = FILES / "name_and_white_disagree.ocio"
    assert [item.status for item in catcheck.identify(path).items][1:] == ["inconsistent"]
    rows = command("identify", path, "--strict", status=1).splitlines()
    (row,) = (line for line in rows if line.split()[:2] == ["Display", "P3"])
    assert ("DCI" in row, "ACES" in row) == (True, True)


@needs_ocio
def test_verdicts_on_the_spaces_of_a_configuration():
    srgb, unknown = between("srgb", "aces"), unlisted_between("srgb", "aces")
    xyz = unknown @ np.linalg.inv(named_space("srgb")[1])
    spaces = {
        "Linear sRGB": (srgb, "passes"),
        "Linear Rec.2020": (srgb, "fails"),
        "Rec709": (unknown, "passes"),
        "Adobe RGB": (unknown, "fails"),
        "ACEScg": (np.eye(3), "fails"),
        "unlisted": (unknown, "passes"),
        "unlisted XYZ": (xyz, "passes"),
        "blue first": (unknown[:, ::-1], "fails"),
        "known but blue first": (srgb[:, ::-1], "fails"),
        "tinted": (unknown * [1, 1, 1.05], "fails"),
    }
    path = write_configuration(**{name: matrix_transform(m) for name, (m, _) in spaces.items()})
    verdicts = {item.name: item.verdict for item in catcheck.identify(path).items[1:]}
    assert verdicts == {name: verdict for name, (_, verdict) in spaces.items()}


@needs_ocio
@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ("min_in_value: 0, min_out_value: 0", "identified"),
        ("min_in_value: 0, min_out_value: 0, max_in_value: 1, max_out_value: 1", "identified"),
        ("min_in_value: 0, min_out_value: 0, max_in_value: 1, max_out_value: 2", "unsupported"),
        ("min_in_value: 0, min_out_value: 0.1, max_in_value: 1, max_out_value: 1", "unsupported"),
    ],
)
def test_only_a_range_that_does_not_scale_is_a_clamp(limits, status):
    steps = f"{matrix_transform(between('srgb', 'aces'))}, !<RangeTransform> {{{limits}}}"
    found = catcheck.identify(write_configuration(x=f"!<GroupTransform> {{children: [{steps}]}}"))
    assert found.items[1].status == status
    assert found.verdict == ("passes" if status == "identified" else "not-shown")


def identify_space(name, **keys):
    found = catcheck.identify(write_space(name, **keys))
    return next(item for item in found.items if item.name == name)


@needs_ocio
@pytest.mark.parametrize(
    ("way_back", "gamma", "verdict"),
    [
        (("aces", "srgb"), 2.2, "passes"),
        (("aces", "srgb"), 2.4, "fails"),
        (("srgb", "aces"), 2.2, "fails"),
        (("aces", "display-p3"), 2.2, "fails"),
        (("aces", "srgb", "cat02"), 2.2, "fails"),
    ],
)
def test_the_way_back_must_undo_the_way_there(way_back, gamma, verdict):
    there = "!<ExponentTransform> {value: 2.2}", matrix_transform(between("srgb", "aces").round(4))
    back = (
        matrix_transform(between(*way_back).round(4)),
        f"!<ExponentTransform> {{value: {gamma}, direction: inverse}}",
    )
    found = identify_space(
        "work",
        to_scene_reference=group_transform(*there),
        from_scene_reference=group_transform(*back),
    )
    assert found.verdict == verdict
    assert ("round trip" in found.reason) == (verdict == "fails")


@needs_ocio
def test_the_way_back_of_a_display_space():
    there = matrix_transform(named_space("srgb")[1])
    found = identify_space("screen", to_display_reference=there, from_display_reference=there)
    assert re.search("from_display_reference.*round trip", found.reason)
    missing = "!<FileTransform> {src: missing.spimtx}"
    found = identify_space("screen", to_display_reference=there, from_display_reference=missing)
    assert found.status == "unreadable"


@needs_ocio
@pytest.mark.parametrize(
    ("name", "side", "matrix", "verdict"),
    [
        ("Linear sRGB", "scene", between("srgb", "aces"), "fails"),
        ("lin_ap0_scene", "scene", np.eye(3), "fails"),
        ("sRGB - Display", "display", named_space("srgb")[1], "fails"),
        ("one stop up", "scene", between("srgb", "aces"), "passes"),
        ("unlisted", "scene", unlisted_between("srgb", "aces"), "passes"),
        ("HDR", "display", named_space("rec2020")[1], "passes"),
        ("cinema XYZ", "display", np.eye(3), "not-shown"),  # sound, but no space converts
    ],
)
def test_a_scale_is_stated_and_contradicts_a_known_name(command, name, side, matrix, verdict):
    found = identify_space(name, **{f"to_{side}_reference": matrix_transform(2 * matrix)})
    assert found.verdict == verdict
    assert "Y = 2," in " ".join(command("identify", "show.ocio").split())


@needs_ocio
@pytest.mark.parametrize(("space", "verdict"), [("srgb", "passes"), ("display-p3", "fails")])
def test_an_alias_counts_as_a_name(space, verdict):
    there = matrix_transform(between(space, "aces"))
    found = identify_space("work", aliases="[main, lin_srgb]", to_scene_reference=there)
    assert (found.verdict, "lin_srgb" in found.reason) == (verdict, verdict == "fails")


@needs_ocio
def test_a_space_written_under_the_wrong_key():
    found = identify_space("work", from_scene_reference=matrix_transform(between("srgb", "aces")))
    assert (found.inverted, found.verdict) == (True, "fails")
    assert re.search("to_scene_reference.*from_scene_reference", found.reason)
    assert "you named" not in " ".join(found.findings)
