"""The same colours give the same answers, whatever holds them and however it is tagged."""

import csv
import struct
from pathlib import Path

import colour
import numpy as np
import pandas
import pytest

import catcheck
from catcheck.arguments import colour_meaning
from catcheck.arguments.colours import resolve_colours
from catcheck.threads import MANY_COLOURS
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.readers import read_colours
from sample_images import P3, para, save, srgb_curve, write
from sample_profiles import adapted_profile, arts, profile_bytes

tifffile = pytest.importorskip("tifffile")

FILES = Path(__file__).parents[1] / "files" / "colours"
D65 = "xy:0.3127,0.329"
D65_XYZ = np.array([0.3127, 0.329, 0.3583]) / 0.329
TO_D50 = {"matrices": "bradford", "reference": "icc-d50", "checks": "xyz"}
P3_TO_XYZ = colour.normalised_primary_matrix(np.reshape(P3[:6], (3, 2)), P3[6:])
SRGB_CURVE = para(3, 2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
WITH_CURVE = dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), SRGB_CURVE)
P3_TAGS = adapted_profile()
WITHOUT_CHAD = P3_TAGS | {"version": 2, "chad": None, "white": D65_XYZ}
PROFILES = {
    "chad": profile_bytes(**P3_TAGS, more=WITH_CURVE),
    "arts": profile_bytes(**WITHOUT_CHAD, more=WITH_CURVE | arts(MATRICES["bradford"].array)),
    "wtpt": profile_bytes(**WITHOUT_CHAD, more=WITH_CURVE),
}


def table(heading, values, note="", separator=","):
    lines = (separator.join(map(repr, row)) for row in values.reshape(-1, 3).tolist())
    Path("table.txt").write_text("\n".join([note, separator.join(heading.split()), *lines]))
    return "table.txt"


def array_file(values):
    np.save("array.npy", values)
    return "array.npy"


def tiff(values, **options):
    tifffile.imwrite("image.tif", values, photometric="rgb", **options)
    return "image.tif"


def in_every_container(codes, with_tables):
    """Each way to give some 8-bit Display P3 pixels: its name, the set, and its options."""
    linear = srgb_curve(codes / 255)
    xyz, deep = linear @ P3_TO_XYZ.T, codes.astype(np.uint16) * 257
    named, under_d65 = {"rgb_space": "display-p3"}, {"illuminants": D65}
    said_linear, said_encoded = (
        {"rgb_space": f"{how}:display-p3"} for how in ("linear", "encoded")
    )
    Path("p3.icc").write_bytes(PROFILES["chad"])

    yield "array", 100 * xyz, under_d65
    yield "array at 1", xyz, under_d65 | {"scale": 1}
    yield ".npy", array_file(100 * xyz), under_d65
    yield ".npy of RGB", array_file(linear), said_linear
    yield "array of codes", codes, said_encoded
    yield "bare PNG", save("image.png", codes), named
    yield "bare PNG and a profile", "image.png", {"rgb_space": "p3.icc"}
    yield "cICP", save("image.png", codes, chunks={b"cICP": bytes([12, 13, 0, 1])}), {}
    chrm = struct.pack(">8I", *(round(1e5 * each) for each in P3[6:] + P3[:6]))
    yield "cHRM", save("image.png", codes, chunks={b"cHRM": chrm}), named
    for tag, profile in PROFILES.items():
        yield f"PNG with {tag}", save("image.png", codes, icc_profile=profile), {}
    yield "16 bits", tiff(deep, compression="lzw", iccprofile=PROFILES["chad"]), {}
    yield "64 bits in tiles", tiff(linear, compression="zlib", tile=(16, 16)), named
    yield "64 bits, linear profile", tiff(linear, iccprofile=profile_bytes(**P3_TAGS)), {}
    yield "encoded floats", tiff(codes / 255), said_encoded
    yield "chromaticities", write("image.exr", linear, attributes={"chromaticities": P3}), {}
    identified = {"colorInteropID": "lin_p3d65_scene"}
    yield "colorInteropID", write("image.exr", linear, attributes=identified), {}
    yield "EXR of XYZ", write("image.exr", xyz, "XYZ"), under_d65
    if with_tables:
        white = "White point: 0.3127 0.3290"
        yield "XYZ", table("X Y Z", 100 * xyz, white), {}
        yield "XYZ at 1", table("X Y Z", xyz, white, ";"), {"scale": 1}
        yield "xyY", table("x y Y", colour.XYZ_to_xyY(100 * xyz), white, "\t"), {}
        yield "Lab", table("L a b", colour.XYZ_to_Lab(xyz, P3[6:]), white), {}
        yield "codes", table("R G B", codes), named
        yield "linear RGB", table("R G B", linear), said_linear
        yield "headed as encoded", table("R' G' B'", codes / 255), named
        yield "DataFrame", pandas.DataFrame(linear.reshape(-1, 3), columns=list("RGB")), said_linear


AT_ONCE = 400


@pytest.mark.parametrize(
    "shape", [(1, 3), (3, 133), (20, 20), (1, 401), (35, 43), (1, MANY_COLOURS + 1)], ids=str
)
def test_the_same_colours_give_the_same_answers(shape, monkeypatch):
    """The sizes lie around a part of the conversion, a table's first look, and the kernels' use."""
    is_large = shape[1] > MANY_COLOURS
    if not is_large:
        monkeypatch.setattr(colour_meaning, "COLOURS_AT_ONCE", AT_ONCE)
    chance = np.random.default_rng(shape)
    codes = (255 * chance.random((*shape, 3)) ** 3).astype(np.uint8)
    codes[0, 0], codes[0, 1], codes[-1, -1] = (255, 255, 255), (0, 9, 0), (255, 3, 0)
    xyz = srgb_curve(codes.reshape(-1, 3) / 255) @ P3_TO_XYZ.T
    adapted = xyz @ P3_TAGS["chad"].T
    is_negative = adapted.min(axis=1) < 0

    for name, colours, options in in_every_container(codes, with_tables=not is_large):
        (total,) = catcheck.run(colours=colours, **TO_D50, **options).totals
        assert (total["tested"], total["failed"]) == (len(xyz), is_negative.sum()), name
        assert total["lowest"] == pytest.approx(100 * adapted.min(), abs=1e-6), name
        if not is_large:
            (found,) = resolve_colours(colours, options.get("rgb_space"), options.get("scale"))
            np.testing.assert_allclose(found.xyz, xyz, atol=1e-7, err_msg=name)


def xyz_of(name, rgb_space=None):
    return 100 * resolve_colours(FILES / name, rgb_space)[0].xyz


@pytest.mark.parametrize(
    ("name", "space", "ys"),
    [
        ("one_row_float64.tiff", "srgb", [20, 40, 60, 80]),
        ("grey_extra_sample.tiff", "srgb", [21.59] * 4),
        ("gamma_only.png", "srgb", [50.20] * 4),
        ("gamma_only.png", "encoded:srgb", [21.59] * 4),
        ("text_chunk_named_gamma.png", "srgb", [21.59]),
    ],
)
def test_greys(name, space, ys):
    assert xyz_of(name, space) == pytest.approx(np.outer(ys, D65_XYZ), abs=0.01)


@pytest.mark.parametrize(
    ("name", "space", "first", "light"),
    [
        ("alpha_not_marked.tiff", "srgb", [25.09, 14.61, 2.16], D65),
        ("dcdm.tiff", "dcdm-xyz", [18, 18, 18], "xy:0.3333333333333333,0.3333333333333333"),
        ("p3_by_profile.tiff", None, [48.66, 22.90, 0], D65),
        ("xyz_with_neutral.exr", None, [48.66, 22.90, 0], D65),
        ("xyz_d65_id.exr", None, 100 * D65_XYZ, D65),
    ],
)
def test_the_first_pixel_and_the_light(name, space, first, light):
    (found,) = resolve_colours(FILES / name, space)
    assert (100 * found.xyz[0], found.own_light) == (pytest.approx(first, abs=0.01), light)


@pytest.mark.filterwarnings("ignore:.*--rgb-space display-p3 is used")
@pytest.mark.parametrize(
    ("name", "space", "failed", "lowest"),
    [
        ("compressed_float64.tiff", "display-p3", 480_000, -0.105),
        ("red_tagged_srgb.png", "display-p3", 4, -0.105),
        ("xyz_with_neutral.exr", None, 1, -0.105),
        ("rgb_linear_or_encoded.csv", "encoded:display-p3", 1, -0.0379),
    ],
)
def test_the_red_of_display_p3_fails(name, space, failed, lowest):
    (total,) = catcheck.run(colours=FILES / name, rgb_space=space, **TO_D50).totals
    assert (total["failed"], total["lowest"]) == (failed, pytest.approx(lowest, rel=5e-3))


@pytest.mark.parametrize(
    ("name", "space", "cause"),
    [
        ("luminance_chroma.exr", "srgb", "luminance with chroma"),
        ("text_chunk_named_gamma.png", None, "need a curve"),
        ("gamma_only.png", None, "does not state its colour space"),
        ("rgb_linear_or_encoded.csv", "display-p3", "linear: or encoded:"),
    ],
)
def test_what_nobody_says_is_asked_for(name, space, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        xyz_of(name, space)


def test_an_array_holds_xyz_unless_the_prefix_can_only_mean_it():
    array = np.array([[20.0, 30, 40]])
    with pytest.warns(catcheck.InputWarning, match="no effect"):
        assert resolve_colours(array, "acescg")[0].xyz.tolist() == [[0.2, 0.3, 0.4]]
    beside_a_table = resolve_colours([array, table("R G B", array / 100)], "linear:srgb")
    assert beside_a_table[0].xyz.tolist() == [[0.2, 0.3, 0.4]]


def test_a_heading_states_the_white():
    (found,) = resolve_colours(table("L*(A) a*(A) b*(A)", np.array([[100, 0, 0]])))
    assert (found.xyz[0], found.own_light) == (pytest.approx([1.0985, 1, 0.3558], abs=2e-4), "A")
    with pytest.warns(catcheck.InputWarning, match="heading says A"):
        resolve_colours(table("L*(A) a b", np.array([[100, 0, 0]]), "White point: 0.3127 0.329"))


AT_ONE = FILES / "xyz_white_at_one.csv"
STUDY = ["-m", "cat02", "-i", "A", "--colours", AT_ONE]


@pytest.mark.filterwarnings("ignore:.*no Y is above 1.5")
@pytest.mark.parametrize(
    ("line", "status"),
    [
        (["diff", "cat02", "cat16", *STUDY[2:], "--max-delta-e", 1.5], 1),
        (["run", *STUDY, "--floor", -100], 0),
        (["run", *STUDY, "--threshold", 1], 0),
        (["run", *STUDY, "--check", "ciecam02"], 0),
        (["failures", *STUDY, "--check", "achromatic"], 0),
        (["adapt", "--from", "A", "--to", "D65", *STUDY[4:], "--check", "achromatic"], 0),
        (["limits", "--inside", AT_ONE], 0),
    ],
)
def test_what_depends_on_the_scale_needs_it(line, status, command):
    with pytest.raises(catcheck.InputError, match="--scale"):
        command(*line)
    command(*line, "--scale", 1, status=status)


def test_the_scale_gives_the_difference():
    found = catcheck.diff("cat02", "cat16", "A", colours=AT_ONE, scale=1)
    assert found.worst[0]["delta_E"] == pytest.approx(7.22, abs=0.005)


@pytest.mark.filterwarnings("ignore:.*no Y is above 1.5")
def test_figures_that_depend_on_an_unknown_scale_are_left_out():
    study = {"matrices": "cat02", "illuminants": "P1000", "checks": "xyz"}
    study["colours"] = table("X Y Z", np.array([[0.306, 0.0238, 1.553], [1, 1, 1]]))
    known, unknown = (catcheck.run(**study, scale=s, output=f"{s}.h5") for s in (1, None))
    assert known.totals[0]["lowest"] == pytest.approx(-3.55, abs=0.01)
    assert unknown.totals == catcheck.load("None.h5").totals == [known.totals[0] | {"lowest": None}]
    assert "CIEDE2000 if" not in catcheck.report("None.h5", "page.html").read_text("utf-8")

    assert catcheck.failures(**study, scale=1).colours[0]["delta_E"] > 1
    assert catcheck.failures(**study, output="all.csv").colours[0]["delta_E"] is None
    (row,) = csv.DictReader(Path("all.csv").read_text("utf-8-sig").splitlines())
    assert (row["X"], row["L"], row["delta_E"]) == ("0.306", "", "")
    adapted = catcheck.adapt(None, "P1000", "D65", colours=study["colours"])
    assert adapted.XYZ[0, 1] == pytest.approx(-0.0355, abs=1e-4)
    assert (adapted.description, adapted.appearance) == ({}, {})


def test_a_run_with_a_scale_does_not_take_the_file_of_one_without():
    study = {"matrices": "cat02", "illuminants": "A", "colours": AT_ONE, "output": "{plan}.h5"}
    with pytest.warns(catcheck.InputWarning, match="--scale"):
        catcheck.run(**study)
    for scale in (1, 100):
        assert catcheck.run(**study, scale=scale).totals[0]["lowest"] is not None
    assert len(list(Path().glob("*.h5"))) == 3


@pytest.mark.parametrize(
    ("heading", "note", "light", "observer"),
    [
        ("X (A.U.)", "", None, None),
        ("X (Sample A)", "", None, None),
        ("X (25 °C)", "", None, None),
        ("X", "# Illumination: a halogen lamp", None, None),
        ("X", "# White: a tile", None, None),
        ("X (C/2°)", "", "C", "1931"),
        ("x (d65)", "", "D65", "1931"),
        ("X (D65_10)", "", "D65", "1964"),
        ("X (D65) 10°", "", "D65", "1964"),
        ("X", "# Reference white: D65", "D65", "1931"),
        ("X", "# White point: x=0.3127 y=0.3290", "D65", "1931"),
    ],
)
def test_what_states_a_white(heading, note, light, observer):
    Path("chart.csv").write_text(f"{note}\n{heading},Y,Z\n20,30,40\n", encoding="utf-8")
    white = read_colours(Path("chart.csv")).white
    assert (white and white.light, white and white.observer) == (light, observer)


def test_a_white_that_is_not_tested_gets_a_warning():
    stated = table("X Y Z", np.array([[20, 30, 40]]), "White point: 0.5 0.33")
    with pytest.warns(catcheck.InputWarning, match="-i xy:0.5,0.33"):
        catcheck.run("cat16", colours=[stated, "colorchecker"])


def test_the_numbers_of_a_white_say_nothing_of_the_scale():
    at_one = table("X Y Z", np.array([[0.95, 1, 1.08]]), "White point: 95.047 100 108.883")
    with pytest.warns(catcheck.InputWarning, match="--scale"):
        assert not resolve_colours(at_one)[0].is_scale_known


def test_a_file_may_state_its_scale_but_the_user_wins():
    dark = table("X Y Z", np.array([[1, 1, 1]]), 'NORMALIZED_TO_Y_100 "YES"')
    assert resolve_colours(dark)[0].is_scale_known
    with pytest.warns(catcheck.InputWarning, match="--scale 1 is used"):
        assert resolve_colours(dark, scale=1)[0].xyz.tolist() == [[1, 1, 1]]


def test_too_many_colours_for_a_proof_are_refused_before_any_pixel_is_read():
    whole = Path(save("a.png", np.zeros((500, 500, 3), np.uint8))).read_bytes()
    Path("a.png").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(catcheck.InputError, match="250,000"):
        catcheck.prove("cat02", "A", colours="a.png", rgb_space="srgb")
