"""`identify` on several things, on a folder and on an OpenColorIO configuration, and as a gate."""

import csv
import re
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck_datasets.errors import ResourceError
from catcheck_datasets.gamuts import named_space
from catcheck_datasets.matrices import MATRICES
from finished_matrices import CSS_D65_TO_D50, as_array
from sample_configurations import matrix_transform, needs_ocio, write_configuration
from sample_profiles import DISPLAY_P3, adapted_profile, profile_bytes

STUDIO = "ocio://studio-config-v2.2.0_aces-v1.3_ocio-v2.4"
CSS = as_array(CSS_D65_TO_D50)
KEYS = ["items", "passed", "verdict", "reason"]


@pytest.fixture
def folder():
    files = {
        "bradford.icc": profile_bytes(**adapted_profile()),
        "cat02.ICM": profile_bytes(**adapted_profile("cat02")),
        "cut.icc": profile_bytes()[:200],
        "d50.icc": profile_bytes(**adapted_profile("cat02", "prophoto", (0.3457, 0.3585))),
        "scaled.icc": profile_bytes(chad=CSS, colorants=0.9 * DISPLAY_P3),
        "tables.icc": profile_bytes(colorants=()),
        "unknown.icc": profile_bytes(),
        "web/css.txt": CSS_D65_TO_D50.encode(),
        "._hidden.icc": b"what macOS leaves behind",
    }
    Path("all/web").mkdir(parents=True)
    for name, content in files.items():
        Path("all", name).write_bytes(content)
    return Path("all")


def test_a_folder_gives_a_status_for_each_file(folder, command):
    found = command("identify", folder, "--json", "-o", "table.csv")
    expected = [
        ("bradford.icc", "identified"),
        ("cat02.ICM", "identified"),
        ("cut.icc", "unreadable"),
        ("d50.icc", "ambiguous"),
        ("scaled.icc", "inconsistent"),
        ("tables.icc", "unsupported"),
        ("unknown.icc", "unknown"),
        (str(Path("web/css.txt")), "identified"),
    ]
    assert (list(found), found["passed"]) == (KEYS, False)
    assert [(item["name"], item["status"]) for item in found["items"]] == expected
    with Path("table.csv").open(encoding="utf-8-sig") as file:
        assert [(row["name"], row["status"]) for row in csv.DictReader(file)] == expected
    assert re.search("MIX.*bradford.*cat02", command("identify", folder).splitlines()[0])


@pytest.mark.parametrize(
    ("names", "gate", "status"),
    [
        ("bradford.icc cat02.ICM unknown.icc tables.icc", "--strict", 0),
        ("bradford.icc cut.icc", "--strict", 1),
        ("bradford.icc missing.icc", "--strict", 1),
        ("bradford.icc scaled.icc", "--strict", 1),
        ("scaled.icc", "--strict", 1),
        ("scaled.icc", "", 0),
        ("bradford.icc", "--strict", 0),
        ("tables.icc", "--strict", 1),
        ("tables.icc tables.icc", "--strict", 1),
        ("bradford.icc d50.icc tables.icc web", "--expect Bradford", 0),
        ("bradford.icc cat02.ICM", "--expect bradford", 1),
        ("bradford.icc unknown.icc", "--expect bradford", 1),
        ("bradford.icc cut.icc", "--expect bradford", 1),
        ("cat02.ICM", "--expect bradford", 1),
        ("cat02.ICM", "--expect cat02", 0),
        ("tables.icc", "--expect cat02", 1),
    ],
)
def test_gates(folder, command, names, gate, status):
    printed = command(
        "identify", *(folder / n for n in names.split()), *gate.split(), status=status
    )
    if gate:
        assert printed.startswith("FAILED" if status else "PASSED")
        assert ("not checked" in printed.lower()) == ("tables" in names)


def test_a_fault_of_the_arguments_is_no_damaged_item(folder):
    with pytest.raises(catcheck.InputError, match="known cone matrices"):
        catcheck.identify(folder, expect="safe:cat02")
    with pytest.raises(catcheck.InputError, match="leave out --from"):
        catcheck.identify(folder, source="D65")


def test_an_ambiguous_matrix_passes_only_for_a_transform_that_fits():
    rounded = catcheck.adapt(None, "D65", "xy:0.3128,0.3291", "bradford").transform.round(6)
    assert catcheck.identify(rounded).status == "ambiguous"
    assert catcheck.identify(rounded, expect="bradford").verdict == "not-shown"
    assert catcheck.identify([rounded, CSS], expect="bradford").passed
    assert catcheck.identify(rounded, expect="xyz").verdict == "fails"


def test_a_cone_matrix_may_be_expected_by_its_numbers_but_is_no_transform():
    assert catcheck.identify(CSS, expect=2 * MATRICES["bradford"].array).passed
    assert not catcheck.identify("bradford", expect="bradford").passed


@pytest.mark.parametrize("one", [CSS, CSS.tolist(), CSS.ravel().tolist(), list(CSS), CSS[None]])
def test_numbers_and_rows_are_one_matrix(one):
    assert catcheck.identify(one).matrix == "bradford"


@pytest.mark.parametrize(
    ("one", "name"),
    [
        ([CSS], "matrix 1"),
        ((CSS.tolist(),), "matrix 1"),
        ({"mine": CSS}, "mine"),
        ([[CSS]], "matrix 1"),
    ],
)
def test_a_collection_of_one_reads_as_one_thing_and_as_several(one, name):
    found = catcheck.identify(one)
    assert found.to_dict() == catcheck.identify(CSS).to_dict() | {"name": name}
    assert ([item.matrix for item in found.items], found.passed) == (["bradford"], True)


def test_a_list_of_one_name_or_folder(folder):
    assert catcheck.identify(["cat02"]).matrix == "cat02"
    assert catcheck.identify({"mine": folder / "cat02.ICM"}).matrix == "cat02"
    assert list(catcheck.identify([folder / "web"]).to_dict()) == KEYS
    with pytest.raises(catcheck.InputError, match="missing"):
        catcheck.identify(["missing.txt"])


def test_numbers_without_quotes_are_one_matrix(command):
    assert command("identify", *CSS.ravel(), "--json")["matrix"] == "bradford"


@pytest.mark.parametrize(
    "two", [[CSS, CSS_D65_TO_D50], np.array([CSS, CSS]), [CSS.ravel()] * 2, {"a": CSS, "b": CSS}]
)
def test_several_matrices(two):
    found = catcheck.identify(two)
    assert isinstance(found, catcheck.Identifications)
    assert ([item.matrix for item in found.items], found.passed) == (["bradford"] * 2, True)


def test_other_files_are_skipped_aloud_and_nothing_is_no_pass(folder):
    (folder / "web" / "README.txt").write_text("The matrix of CSS.")
    with pytest.warns(catcheck.InputWarning, match="README.txt"):
        assert len(catcheck.identify(folder / "web").items) == 1
    Path("empty").mkdir()
    for nothing in ("empty", []):
        with pytest.raises(catcheck.InputError, match=r"holds no|is empty"):
            catcheck.identify(nothing)


def test_a_profile_of_any_name_is_checked(folder):
    (folder / "scaled.icc").rename(folder / "web" / "scaled.pf")
    assert not catcheck.identify(folder / "web").passed


def test_a_file_of_several_matrices_gives_an_item_for_each():
    np.save("two.npy", [CSS, CSS.T])
    found = catcheck.identify("two.npy")
    assert [(item.name, item.passed) for item in found.items] == [("two 1", True), ("two 2", False)]


def test_the_remark_on_an_rgb_matrix_names_its_typo(command):
    np.save("p3.npy", catcheck.adapt(None, "rgb:display-p3", "rgb:acescg", "bradford").transform.T)
    assert re.search(r"p3\.npy:.*TRANSPOSED", command("identify", "p3.npy", "cat02"))


@pytest.mark.parametrize("call", ["mat3", "mat3x3f", "mat3x3<f32>"])
def test_shaders_fill_a_matrix_by_columns(call):
    assert catcheck.identify(f"{call}({', '.join(map(str, CSS.T.flat))})").matrix == "bradford"


def test_the_table_replaces_no_input_even_a_damaged_one(folder):
    (folder / "m.csv").write_text("1,2")
    with pytest.raises(catcheck.InputError, match="also an input"):
        catcheck.identify(folder, output=folder / "m.csv")
    assert (folder / "m.csv").read_text("utf-8") == "1,2"


def test_a_long_table_shows_its_faults(folder, command):
    printed = command("identify", *[folder / "tables.icc"] * 70, folder / "cut.icc")
    assert "60 of 71" in printed
    assert any(line.split()[1:2] == ["unreadable"] for line in printed.splitlines())


def test_without_the_extra_one_line_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "PyOpenColorIO", None)
    with pytest.raises(ResourceError, match=r"^[^\n]*\[ocio\][^\n]*$"):
        catcheck.identify([CSS, STUDIO])


@needs_ocio
def test_the_studio_configuration():
    found = catcheck.identify(STUDIO)
    rgb = [item.matrix or item.status for item in found.items if item.kind == "RGB scene space"]
    assert Counter(rgb) == {"cat02": 19, "bradford": 16, "no-adaptation": 6}
    others = [item.name for item in found.items if item.kind == "other scene space"]
    assert others == ["ADX10", "ADX16", "CIE XYZ-D65 - Scene-referred", "Raw"]
    displays = {item.name: item.matrix for item in found.items if item.kind == "display space"}
    assert (len(displays), displays["P3-DCI - Display"]) == (11, "bradford")
    assert found.passed


@needs_ocio
def test_a_configuration_of_ones_own():
    sound = catcheck.adapt(None, "rgb:srgb", "rgb:aces2065-1", "cat02").transform
    path = write_configuration(
        rounded=matrix_transform(sound.round(4)),
        unadapted=matrix_transform(np.linalg.solve(*(named_space(n)[1] for n in ("aces", "srgb")))),
        transposed=matrix_transform(sound.T),
        offset=matrix_transform(sound, ", offset: [0.1, 0, 0, 0]"),
        lost="!<FileTransform> {src: lost.cube}",
    )
    assert {item.name: item.matrix or item.status for item in catcheck.identify(path).items} == {
        "ap0": "no-adaptation",
        "rounded": "cat02",
        "unadapted": "inconsistent",
        "transposed": "inconsistent",
        "offset": "unsupported",
        "lost": "unreadable",
    }
    Path(path).write_text("ocio_profile_version: [")
    assert [item.status for item in catcheck.identify([path, CSS]).items] == [
        "unreadable",
        "identified",
    ]


@pytest.mark.parametrize("typed", ["profils", "profils/", "profiles 2024"])
def test_a_mistyped_folder_is_not_only_called_an_unknown_matrix(typed):
    Path("profiles").mkdir()
    with pytest.raises(catcheck.InputError, match=r"file, folder or matrix .* known: profiles,"):
        catcheck.identify(typed)
    assert catcheck.identify(" CAT02").matrix == "cat02"
