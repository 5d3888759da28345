"""ICC profiles, in `identify` and as RGB spaces."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck_datasets.matrices import MATRICES
from finished_matrices import CSS_D65_TO_D50, as_array
from sample_profiles import DISPLAY_P3, adapted_profile, arts, chrm, profile_bytes, write_profile

P3_PRIMARIES = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]]
CHAD = as_array(CSS_D65_TO_D50)
D65 = (0.95046, 1, 1.08906)
SRGB_CHRM = chrm([[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]])
NEAR_D50 = adapted_profile(white=(0.335, 0.35))
FILES = Path(__file__).parents[1] / "files" / "identify"
SRGB = adapted_profile(space="srgb")
TABLES = {b"A2B0": b"mft2" + bytes(48)}


def test_a_version_4_profile(command):
    path = write_profile(chad=as_array(CSS_D65_TO_D50))
    found = command("identify", path, "--json")
    assert found["matrix"] == "bradford"
    assert found["lowest_colorant"] == pytest.approx(-0.001053, abs=1e-5)
    printed = command("identify", path)
    assert re.search(r"red.*Z = -0\.001053", printed)
    assert "0.784073" in printed


def test_without_chad_the_colorants_and_the_white_tell():
    assert catcheck.identify(write_profile(2, white=(0.95046, 1, 1.08906))).matrix == "bradford"


@pytest.mark.parametrize(("colorants", "status"), [(DISPLAY_P3, "unknown"), ((), "unsupported")])
def test_with_too_little_it_cannot_tell(colorants, status):
    found = catcheck.identify(write_profile(2, colorants=colorants))
    assert (found.matrix, found.status) == (None, status)
    assert "colorants" in " ".join(found.findings)


def test_a_damaged_profile_is_refused():
    path = write_profile(chad=as_array(CSS_D65_TO_D50))
    whole = path.read_bytes()
    cut_short = [whole[:length] for length in range(0, len(whole), 17)]
    for damaged in [*cut_short, whole.replace(b"sf32", b"text"), whole.replace(b"acsp", b"abcd")]:
        path.write_bytes(damaged)
        with pytest.raises(catcheck.InputError, match=r"screen\.icc"):
            catcheck.identify(path)


def test_a_matrix_profile_is_an_rgb_space():
    (row,) = catcheck.run(
        "bradford", colours=f"rgb:{write_profile()}", reference="icc-d50", checks="xyz"
    ).totals
    assert (row["colours"], row["tested"], row["negative"]) == ("rgb:screen", 6146, 32)
    with pytest.raises(catcheck.InputError, match="no matrix profile"):
        catcheck.run(colours=f"rgb:{write_profile(colorants=())}")


def test_real_profiles(outside_data):
    with (outside_data / "profiles.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 10
    for row in rows:
        found = catcheck.identify(outside_data / "profiles" / row["file"])
        assert found.passed is (True if row["chad"] or row["rXYZ"] else None)
        if row["chad"]:
            assert found.matrix == ("bradford" if row["transform"] == "bradford" else None)
            expected = [float(each) for each in row["source_xy"].split()]
            assert found.source_xy == pytest.approx(expected, abs=2e-5)
        else:
            assert found.matrix == ("bradford" if row["rXYZ"] else None)
        lowest = float(row["lowest_colorant"]) if row["lowest_colorant"] else None
        assert found.lowest_colorant == pytest.approx(lowest, abs=1e-6)


@pytest.mark.parametrize(
    ("tags", "cause"),
    [
        ({"colorants": DISPLAY_P3 @ np.linalg.inv(CHAD).T}, "1.0888.*D50"),
        ({"colorants": 0.9 * DISPLAY_P3}, "0.9000, 0.7424.*D50"),
        ({"colorants": 0.9 * DISPLAY_P3, "chad": None}, "colorants.*D50"),
        ({"chad": np.linalg.inv(CHAD)}, "from D50 to D65"),
        ({"chad": np.diag([0.95047 / 0.9642, 1, 1.08883 / 0.8249])}, "from D50 to D65"),
        ({"chad": 0.9 * CHAD}, "no white"),
        ({"chad": np.diag([5, 1, 5])}, "no white"),
        ({"more": SRGB_CHRM}, "chrm"),
        ({"chad": None, "white": D65, "more": SRGB_CHRM}, "chrm"),
        ({"white": (1.0985, 1, 0.3558)}, "wtpt.*D50.*chad"),
        ({"chad": None, "white": (95.05, 100, 108.9)}, "wtpt.*no white"),
        ({"chad": None, "white": (0, 0, 0)}, "wtpt.*no white"),
        (NEAR_D50 | {"chad": np.linalg.inv(NEAR_D50["chad"])}, "wrong way.*colorants"),
        ({"chad": CHAD.T}, "chad"),
        ({"more": arts(MATRICES["cat02"].array)}, "arts tag"),
        ({"chad": None, "white": D65, "more": arts(np.eye(3))}, "bradford.*arts"),
        ({"colorants": adapted_profile("cat02")["colorants"]}, "cat02.*chad"),
    ],
)
def test_a_contradiction_comes_first(tags, cause):
    found = catcheck.identify(write_profile(**{"chad": CHAD} | tags))
    assert (found.status, found.matrix) == ("inconsistent", None)
    assert re.search(cause, found.findings[0])
    assert found.verdict == "fails"
    assert re.search(r"\d\.\d", found.reason)  # it says by how much


@pytest.mark.parametrize(
    ("tags", "figure"),
    [
        ({"chad": np.eye(3)}, "0.26"),  # the Z of D65 less that of D50
        ({"chad": np.eye(3), "colorants": SRGB["colorants"].round(4)}, "0.26"),
        ({"illuminant": D65}, "0.26"),
        ({"more": chrm(P3_PRIMARIES)}, "0.09"),  # in the y of green
        ({"colorants": 0.99 * SRGB["colorants"]}, "0.01"),
    ],
)
def test_a_broken_srgb_profile_fails_both_gates(command, tags, figure):
    command("identify", write_profile(**SRGB), "--strict", "--expect", "bradford")
    for gate in (["--strict"], ["--strict", "--expect", "bradford"]):
        found = command("identify", write_profile(**SRGB | tags), *gate, "--json", status=1)
        assert (found["status"], found["verdict"]) == ("inconsistent", "fails")
        assert f"by {figure}" in found["reason"]


@pytest.mark.parametrize("order", [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]])
def test_colorants_out_of_order(order):
    path = write_profile(chad=CHAD, colorants=DISPLAY_P3[order])
    assert catcheck.identify(path).status == "inconsistent"


@pytest.mark.parametrize(
    ("file", "status", "matrix", "remarks_on_wtpt"),
    [
        ("red_and_blue_swapped.icc", "inconsistent", None, False),
        ("v4_white_not_d50.icc", "identified", "bradford", True),
        ("profile_arts_tag.icc", "identified", "bradford", False),
    ],
)
def test_sample_profiles(command, file, status, matrix, remarks_on_wtpt):
    found = catcheck.identify(FILES / file)
    assert (found.status, found.matrix, found.passed) == (status, matrix, bool(matrix))
    for things in ([FILES / file], [FILES / file, "cat02"]):
        assert ("wtpt" in command("identify", *things)) == remarks_on_wtpt


def test_an_unknown_profile_passes_only_if_it_has_tags_that_agree():
    path = write_profile(2)
    assert (catcheck.identify(path).status, catcheck.identify(path).passed) == ("unknown", True)
    camera = profile_bytes(2, colorants=1.2 * DISPLAY_P3).replace(b"mntr", b"scnr")
    path.write_bytes(camera)
    assert catcheck.identify(path).verdict == "not-shown"


def test_a_profile_that_lacks_a_colorant_is_damaged():
    path = write_profile(chad=CHAD)
    path.write_bytes(path.read_bytes().replace(b"rXYZ", b"none"))
    with pytest.raises(catcheck.InputError, match="damaged"):
        catcheck.identify(path)


@pytest.mark.parametrize("more", [{}, chrm(P3_PRIMARIES), TABLES, arts(MATRICES["bradford"].array)])
def test_a_sound_profile(more):
    assert catcheck.identify(write_profile(chad=CHAD, more=more)).status == "identified"


def test_a_cameras_colorants_need_not_add_up():
    path = write_profile(chad=CHAD, colorants=1.2 * DISPLAY_P3)
    path.write_bytes(path.read_bytes().replace(b"mntr", b"scnr"))
    assert catcheck.identify(path).status == "identified"


@pytest.mark.parametrize(
    "colorants", [DISPLAY_P3[[1, 2, 0]], (DISPLAY_P3.sum(axis=0) - DISPLAY_P3) / 2]
)
def test_placeholders_beside_tables_are_no_rgb_space(colorants):
    path = write_profile(2, colorants=colorants, more=TABLES)
    found = catcheck.identify(path)
    assert (found.status, found.colorants) == ("unsupported", None)
    with pytest.raises(catcheck.InputError, match="placeholders"):
        catcheck.run(colours=f"rgb:{path}")


@pytest.mark.parametrize(
    ("tags", "cause"), [({"more": TABLES}, "tables"), ({"colorants": 0.9 * DISPLAY_P3}, "D50")]
)
def test_a_doubtful_rgb_space_gets_a_warning(tags, cause):
    with pytest.warns(catcheck.InputWarning, match=cause):
        catcheck.run("bradford", colours=f"rgb:{write_profile(**tags)}")


@pytest.mark.parametrize("name", ["bradford", "cat02", "xyz"])
def test_without_chad_the_arts_tag_tells(name):
    tags = adapted_profile(name, white=(0.309, 0.327)) | {"chad": None}
    white = np.array([0.309, 0.327, 0.364]) / 0.327
    found = catcheck.identify(
        write_profile(2, **tags, white=white, more=arts(MATRICES[name].array))
    )
    assert (found.status, found.matrix) == ("identified", name)
    assert found.source_xy == pytest.approx([0.309, 0.327], abs=2e-5)


def test_a_damaged_arts_tag_is_refused():
    with pytest.raises(catcheck.InputError, match="arts tag"):
        catcheck.identify(write_profile(more=arts([1, 2, 3])))


def test_a_version_4_profile_may_state_its_white_before_adaptation():
    assert catcheck.identify(write_profile(chad=CHAD, white=D65)).status == "identified"


def test_a_printers_white_is_its_paper():
    path = write_profile(chad=CHAD, white=(0.84, 0.87, 0.74))
    path.write_bytes(path.read_bytes().replace(b"mntr", b"prtr"))
    assert catcheck.identify(path).status == "identified"


@pytest.mark.parametrize("tags", [{"chad": CHAD}, {"white": D65}, {}])
def test_a_clipped_colorant_is_pointed_out(tags):
    found = catcheck.identify(write_profile(colorants=DISPLAY_P3.clip(0), **tags))
    assert found.seems_clipped
    assert re.search("red.*Z.*clipped", found.findings[-1])
    assert "-0.00105" in found.findings[-1]
    assert found.status != "inconsistent"


@pytest.mark.parametrize(
    "tags", [adapted_profile("xyz"), adapted_profile("bradford", "prophoto", (0.3457, 0.3585))]
)
def test_a_true_zero_is_not_clipped(tags):
    found = catcheck.identify(write_profile(**tags))
    assert (found.lowest_colorant, found.seems_clipped) == (0, False)


def test_only_one_real_profile_is_clipped(outside_data):
    items = catcheck.identify(outside_data / "profiles").items
    assert [each.name for each in items if each.seems_clipped] == ["compact_DisplayP3Compat-v4.icc"]
    found = catcheck.identify(outside_data / "inputs" / "profile_arts_tag.icc")
    assert (found.status, found.matrix) == ("identified", "bradford")
    assert found.source_xy == pytest.approx([0.309, 0.327], abs=5e-5)


def test_a_chad_that_is_singular_but_for_rounding_is_refused():
    chad = [[1, 5e-5, 0], [5e-5, 0, 0], [0, 0, 1]]
    with pytest.raises(catcheck.InputError, match="chad tag is unusable"):
        catcheck.identify(write_profile(chad=chad))
