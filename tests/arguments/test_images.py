"""Images as sets of colours. Each is a small file that the test writes."""

import logging
import struct
import sys
import zlib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageCms

import catcheck
from catcheck.analysis.failures.pictures import only_image, pictures
from catcheck.arguments import colour_meaning
from catcheck.arguments.colours import resolve_colours
from catcheck.geometry.rgb import find_space
from catcheck_datasets.matrices import MATRICES
from sample_images import CODES, LINEAR, P3, curv, para, save, srgb_curve, with_curves, write
from sample_profiles import DISPLAY_P3, adapted_profile, arts, profile_bytes

tifffile = pytest.importorskip("tifffile")

TO_D50 = {"matrices": "bradford", "reference": "icc-d50", "checks": "xyz"}


def read(name, space=None):
    return resolve_colours(name, rgb_space=space)[0]


def assert_holds(colours, linear, space="srgb", tolerance=1e-9):
    to_xyz = find_space(space).to_xyz if isinstance(space, str) else space
    assert colours.is_finite.shape == linear.shape[:2]
    np.testing.assert_allclose(colours.xyz, linear.reshape(-1, 3) @ to_xyz.T, 0, tolerance)


@pytest.fixture(autouse=True)
def _in_several_parts(monkeypatch):
    monkeypatch.setattr(colour_meaning, "COLOURS_AT_ONCE", 200)


@pytest.mark.parametrize("suffix", ["exr", "tif"])
@pytest.mark.parametrize("tiles", [{}, {"tile_width": 16, "tile_height": 16}])
@pytest.mark.parametrize("kind", [np.float16, np.float32])
def test_floats_are_linear_in_tiles_or_lines(suffix, tiles, kind):
    pixels = (4 * LINEAR - 1).astype(kind)
    colours = read(write(f"a.{suffix}", pixels, **tiles), "srgb")
    assert_holds(colours, pixels)
    assert colours.own_light == "xy:0.3127,0.329"


@pytest.mark.parametrize("tiles", [{}, {"tile_width": 16, "tile_height": 16}])
@pytest.mark.parametrize("corner", [(5, 9), (-3, -7)])
def test_only_the_data_window_holds_colours(tiles, corner):
    window = {"x": corner[0], "y": corner[1], "full_width": 64, "full_height": 64}
    assert_holds(read(write("a.exr", LINEAR, **window, **tiles), "srgb"), LINEAR)


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_integers_are_decoded_by_the_curve(name):
    assert_holds(read(save(name), "srgb"), srgb_curve(CODES / 255))
    deep = (LINEAR * 65535).astype(np.uint16)
    assert_holds(read(write(name, deep), "srgb"), srgb_curve(deep / 65535))
    assert_holds(read(save(name), "adobe-rgb"), (CODES / 255) ** (563 / 256), "adobe-rgb")


def test_chromaticities_keep_their_decimals(caplog):
    name = write("a.exr", np.eye(3, dtype=np.float32)[None], attributes={"chromaticities": P3})
    with caplog.at_level(logging.INFO, "catcheck"):
        colours = read(name)
    assert_holds(colours, np.eye(3)[None], "display-p3")
    assert colours.xyz[0, 2] == 0
    assert "comes from its chromaticities" in caplog.text


@pytest.mark.parametrize("name", ["a.exr", "a.tif", "a.png"])
def test_no_space_is_guessed(name):
    write(name, LINEAR) if name == "a.exr" else save(name)
    with pytest.raises(catcheck.InputError, match=r"colour space.*--rgb-space"):
        read(name)


def test_the_users_space_wins_with_a_warning():
    name = write("a.exr", LINEAR, attributes={"chromaticities": P3})
    assert_holds(read(name, "display-p3"), LINEAR, "display-p3")
    with pytest.warns(catcheck.InputWarning, match="--rgb-space acescg is used"):
        assert_holds(read(name, "acescg"), LINEAR, "acescg")


def test_an_interop_id_names_a_space_and_wins_over_the_chromaticities():
    stated = {"colorInteropID": "lin_ap1_scene"}
    assert_holds(read(write("a.exr", LINEAR, attributes=stated)), LINEAR, "acescg")
    write("a.exr", LINEAR, attributes=stated | {"chromaticities": P3})
    with pytest.warns(catcheck.InputWarning, match="wins over its chromaticities"):
        assert_holds(read("a.exr"), LINEAR, "acescg")
    write("a.exr", LINEAR, attributes={"colorInteropID": "data"})
    with pytest.raises(catcheck.InputError, match="no known space"):
        read("a.exr")
    with pytest.warns(catcheck.InputWarning, match="--rgb-space is used instead"):
        assert_holds(read("a.exr", "rec2020"), LINEAR, "rec2020")


def test_the_white_of_an_exr_of_xyz_is_no_light():
    stated = {"chromaticities": (1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3)}
    for channels in ("RGB", "XYZ"):
        colours = read(write("a.exr", LINEAR, channels, stated))
        assert_holds(colours, LINEAR, np.eye(3), tolerance=0)
        assert colours.own_light is None


@pytest.mark.parametrize("compression", [None, "lzw", "zlib"])
@pytest.mark.parametrize("planes", ["contig", "separate"])
@pytest.mark.parametrize("layout", [{"tile": (16, 16)}, {"rowsperstrip": 1}, {"rowsperstrip": 13}])
@pytest.mark.parametrize("rows", [1, 37])
def test_64_bit_tiffs_in_every_layout(compression, planes, layout, rows):
    pixels = LINEAR[:rows].astype(float)
    stored = pixels if planes == "contig" else np.moveaxis(pixels, -1, 0)
    options = {"compression": compression, "planarconfig": planes, "byteorder": ">", **layout}
    tifffile.imwrite("a.tif", stored, photometric="rgb", **options)
    assert_holds(read("a.tif", "srgb"), pixels)


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_a_tiff_may_store_white_as_zero(kind):
    tifffile.imwrite("a.tif", np.array([[0, np.iinfo(kind).max]], kind), photometric="miniswhite")
    assert read("a.tif", "srgb").xyz[:, 1] == pytest.approx([1, 0])


def test_a_jpeg_tiff_is_read_as_rgb():
    pixels = np.broadcast_to(np.array([200, 50, 20], np.uint8), (16, 16, 3))
    tifffile.imwrite("a.tif", pixels, photometric="rgb", compression="jpeg")
    assert_holds(read("a.tif", "srgb"), srgb_curve(pixels / 255), tolerance=0.01)


@pytest.mark.parametrize(
    ("tag", "value", "cause"),
    [
        ("Compression", 1, "predictor"),
        ("StripByteCounts", 0, "strip or a tile is missing"),
        ("PhotometricInterpretation", 1, "marked as grey"),
        ("ImageWidth", 2**22, "over the limit"),
    ],
)
def test_a_tiff_whose_pixels_are_in_doubt_is_refused(tag, value, cause):
    tifffile.imwrite("a.tif", CODES, compression="zlib", predictor=True)
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        file.pages.first.tags[tag].overwrite(value)
    with pytest.raises(catcheck.InputError, match=cause):
        read("a.tif", "srgb")


def test_a_pngs_chunks_state_its_space():
    decoded = srgb_curve(CODES / 255)
    assert_holds(read(save("a.png", chunks={b"sRGB": b"\0"})), decoded)
    assert_holds(read(save("a.png", chunks={b"cICP": bytes([12, 13, 0, 1])})), decoded, "displayp3")
    chrm = {b"cHRM": struct.pack(">8I", *(round(1e5 * each) for each in P3[6:] + P3[:6]))}
    name = save("a.png", chunks=chrm | {b"gAMA": struct.pack(">I", 50_000)})
    assert_holds(read(name), (CODES / 255) ** 2, "display-p3")
    for chunks, cause in [(chrm, "need a curve"), ({b"cICP": bytes([9, 16, 0, 1])}, "cICP")]:
        with pytest.raises(catcheck.InputError, match=cause):
            read(save("a.png", chunks=chunks))


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
@pytest.mark.parametrize(
    ("tag", "curve"),
    [
        (curv(), lambda x: x),
        (curv(461), lambda x: x ** (461 / 256)),
        (curv(0, 13107, 65535), lambda x: np.maximum(0.4 * x, 1.6 * x - 0.6)),
        (para(0, 1.75), lambda x: x**1.75),
        (para(1, 2, 1.25, -0.25), lambda x: np.where(x < 0.2, 0, (1.25 * x - 0.25) ** 2)),
        (para(2, 2, 1, -0.25, 0.125), lambda x: np.where(x < 0.25, 0, (x - 0.25) ** 2) + 0.125),
        (para(3, 2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045), srgb_curve),
        (
            para(4, 2, 0.5, 0, 0.25, 0.5, 0.5, 0.125),
            lambda x: np.where(x < 0.5, x / 4 + 0.125, x * x / 4 + 0.5),
        ),
    ],
    ids=range(8),
)
def test_a_profile_gives_the_matrix_and_the_curve(name, tag, curve):
    colours = read(save(name, icc_profile=with_curves(tag)))
    assert_holds(colours, curve(CODES / 255), DISPLAY_P3.T, 5e-5)
    assert colours.own_light == "icc-d50"


def test_each_channel_has_its_own_curve_in_a_profile_that_is_given():
    Path("p.icc").write_bytes(with_curves(curv(256), curv(512), curv(768)))
    linear = (CODES / 255) ** [1, 2, 3]
    assert_holds(read(save("a.png"), "p.icc"), linear, DISPLAY_P3.T, 5e-5)


def test_a_profile_is_read_as_little_cms_reads_it(outside_data):
    path = outside_data / "profiles" / "compact_DisplayP3-v4.icc"
    colours = read(save("a.png", icc_profile=path.read_bytes()))
    xyz = catcheck.adapt(colours.xyz, colours.own_light, "icc-d50", "bradford").XYZ
    lab = ImageCms.profileToProfile(
        Image.fromarray(CODES), str(path), ImageCms.createProfile("LAB"), 1, "LAB"
    )
    lightness = np.asarray(lab)[..., 0].ravel() / 2.55
    bright = xyz[:, 1] > 0.01
    np.testing.assert_allclose(116 * np.cbrt(xyz[bright, 1]) - 16, lightness[bright], atol=0.5)


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        (with_curves(curv(), more=[(b"A2B0", b"mft2" + bytes(60))]), "just a matrix and curves"),
        (with_curves(para(9, 1)), "no known curv or para type"),
        (with_curves(curv(0, 1, 2)[:-4]), "curve of the profile cannot be used"),
        (with_curves(curv())[:150], "profile"),
    ],
    ids=["tables", "unknown curve", "short curve", "short profile"],
)
def test_other_profiles_are_refused(profile, cause):
    with pytest.raises(catcheck.InputError, match=f"{cause}.*--rgb-space"):
        read(save("a.png", icc_profile=profile))


def test_a_grey_profile_gives_greys_under_its_white():
    grey = profile_bytes(colorants=[], more=[(b"kTRC", curv(512))]).replace(b"RGB ", b"GRAY")
    colours = read(save("a.png", CODES[..., 0], icc_profile=grey))
    assert_holds(colours, (CODES[..., [0, 0, 0]] / 255) ** 2, np.diag([0.9642, 1, 0.8249]), 1e-5)


@pytest.mark.parametrize(
    ("name", "space"),
    [
        ("compact_DisplayP3-v4.icc", "display-p3"),
        ("compact_Rec2020-v4.icc", "rec2020"),
        ("compact_sRGB-v4.icc", "srgb"),
        ("argyll_DisplayP3.icm", "display-p3"),
    ],
)
def test_a_real_profile_gives_the_colours_of_its_named_space(outside_data, name, space):
    named = read(save("a.png"), space)
    tagged = read(save("a.png", icc_profile=(outside_data / "profiles" / name).read_bytes()))
    assert tagged.own_light == named.own_light
    np.testing.assert_allclose(tagged.xyz, named.xyz, atol=0 if space != "rec2020" else 1e-3)


@pytest.mark.parametrize("stated_by", ["chad", "arts"])
def test_a_profile_of_an_unknown_space_is_taken_back_to_its_own_white(stated_by):
    tags, white = adapted_profile("cat16", white=(0.35, 0.33)), np.array([35, 33, 32]) / 33
    to_xyz = np.linalg.solve(tags["chad"], tags["colorants"].T)
    if stated_by == "arts":
        tags |= {"chad": None, "white": white, "more": arts(MATRICES["cat16"].array)}
    colours = read(save("a.png", icc_profile=profile_bytes(**tags)))
    assert_holds(colours, CODES / 255, to_xyz, 1e-4)
    xy = colours.own_light.removeprefix("xy:").split(",")
    assert list(map(float, xy)) == pytest.approx([0.35, 0.33], abs=2e-5)


def test_a_profile_after_rgb_stays_as_stored():
    Path("p.icc").write_bytes(profile_bytes(**adapted_profile()))
    assert_holds(read(save("a.png"), "p.icc"), CODES / 255, "display-p3")
    stored = read("a.png", "rgb:p.icc")
    assert_holds(stored, CODES / 255, DISPLAY_P3.T, 5e-5)
    assert stored.own_light == read("rgb:p.icc").own_light == "icc-d50"


def test_floats_are_decoded_by_their_profiles_curve_unless_the_user_says_linear():
    greys = LINEAR[..., [0, 0, 0]].astype(float)
    Image.fromarray(LINEAR[..., 0]).save("a.tif", icc_profile=with_curves(curv(512)))
    with pytest.warns(catcheck.InputWarning, match="linear:NAME"):
        assert_holds(read("a.tif"), greys**2, DISPLAY_P3.T, 5e-5)
    with pytest.warns(catcheck.InputWarning, match="--rgb-space srgb is used"):
        assert_holds(read("a.tif", "linear:srgb"), greys)


def test_integers_need_a_space_with_a_curve():
    xy = np.reshape(P3, (4, 2))
    space = SimpleNamespace(primaries=xy[:3], whitepoint=xy[3], cctf_decoding=np.square)
    assert_holds(read(save("a.png"), space), (CODES / 255) ** 2, "display-p3")
    with pytest.raises(catcheck.InputError, match="need a curve"):
        read(save("a.png"), ",".join(map(str, P3)))


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_unassociated_alpha_changes_no_colour(name):
    alpha = CODES[::-1, :, :1] // 64 * 64
    assert_holds(read(save(name, np.dstack([CODES, alpha])), "srgb"), srgb_curve(CODES / 255))


def test_associated_alpha_is_divided_out_before_the_curve():
    pixels = np.array([[[40, 20, 10, 51], [200, 100, 50, 255], [0, 0, 0, 0]]], np.uint8)
    plain = np.array([[[200, 100, 50], [200, 100, 50], [0, 0, 0]]])
    assert_holds(read(write("a.tif", pixels), "srgb"), srgb_curve(plain / 255))


def test_channels_are_chosen_by_name():
    others = np.full((37, 21, 4), [0.25, np.nan, np.inf, -5], np.float32)
    names = ["A", "Z", "Depth", "diffuse.R", "B", "G", "R"]
    name = write("a.exr", np.dstack([others, LINEAR[..., ::-1]]), names)
    assert_holds(read(name, "srgb"), LINEAR)


def test_xyz_channels_stand_as_they_are():
    colours = read(write("a.exr", LINEAR, "XYZ"))
    assert_holds(colours, LINEAR, np.eye(3))
    assert colours.own_light is None
    colours = read(write("a.exr", LINEAR, "XYZ", {"chromaticities": P3}))
    assert_holds(colours, LINEAR, np.eye(3))
    assert colours.own_light == "xy:0.3127,0.329"


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
@pytest.mark.parametrize("mode", ["1", "L", "LA", "P"])
def test_grey_and_palette_images_give_their_colours(name, mode):
    shown = np.asarray(Image.fromarray(CODES).convert(mode).convert("RGB"))
    assert_holds(read(save(name, mode=mode), "srgb"), srgb_curve(shown / 255))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: save("a.tif", mode="CMYK"), "CMYK image"),
        (lambda: save("a.tif", mode="LAB"), "CIELAB image"),
        (lambda: write("a.exr", LINEAR, ["Y", "RY", "BY"]), "its channels are"),
        (lambda: write("a.exr", LINEAR, ["N.x", "N.y", "N.z"]), "its channels are N.x"),
        (lambda: write("a.exr", CODES.astype(np.uintc)), "its values are uint"),
        (lambda: write("a.tif", CODES.astype(np.int16)), "its values are int16"),
        (lambda: write("a.exr", LINEAR * np.nan), "no pixel that is finite"),
        (lambda: write("a.tif", np.full((2, 2, 3), 1e200)), "too large"),
    ],
)
def test_what_holds_no_colours_is_refused(make, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        read(make(), "srgb")


@pytest.mark.parametrize("name", ["a.exr", "a.tif", "a.png"])
@pytest.mark.parametrize("share", [0.01, 0.6])
def test_a_truncated_file_is_refused(name, share):
    data = Path(write(name, LINEAR) if name == "a.exr" else save(name)).read_bytes()
    Path(name).write_bytes(data[: int(share * len(data))])
    with pytest.raises(catcheck.InputError, match="damaged"):
        read(name, "srgb")


def test_further_pages_get_a_warning():
    save("a.tif", save_all=True, append_images=[Image.new("RGB", (2, 2))])
    with pytest.warns(catcheck.InputWarning, match="Only the first"):
        assert_holds(read("a.tif", "srgb"), srgb_curve(CODES / 255))


def test_a_large_image_is_refused_from_its_header():
    data = bytearray(Path(save("a.png")).read_bytes())
    data[16:24] = struct.pack(">2I", 10_000, 5_001)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    Path("a.png").write_bytes(data)
    with pytest.raises(catcheck.InputError, match=r"10,000 × 5,001 pixels.*limit of 50,000,000"):
        read("a.png", "srgb")


@pytest.mark.parametrize(("name", "library"), [("a.png", "OpenImageIO"), ("a.tif", "tifffile")])
def test_without_the_extra_one_line_says_what_to_install(name, library, monkeypatch):
    save(name)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(catcheck.ResourceError, match=r"^.*pip install '\.\[images\]'.*$"):
        read(name, "srgb")


@pytest.fixture
def frame():
    """Grey, but for a red that Bradford turns negative and two pixels that are not finite."""
    pixels = np.full((5, 1300, 3), 0.5, np.float32)
    pixels[0, 1, 0], pixels[1, 3, 2], pixels[4, 1001] = np.nan, -np.inf, (1, 0, 0)
    return write("frame.exr", pixels, attributes={"chromaticities": P3})


def test_the_mask_marks_failing_pixels_and_none_that_is_not_finite(frame):
    found = catcheck.failures(colours=frame, mask="mask.png", **TO_D50)
    assert (found.count, found.non_finite, found.colours[0]["name"]) == (1, 2, "[4, 1001]")
    expected = np.zeros((5, 1300))
    expected[4, 1001] = 255
    with Image.open("mask.png") as mask:
        np.testing.assert_array_equal(mask, expected)


def test_one_failing_pixel_shows_in_a_smaller_picture(frame):
    found = catcheck.failures(colours=frame, **TO_D50)
    findings = found._findings
    shown = pictures(findings.only_cell, only_image(findings.plan), found.mask, 0, 0)
    assert np.argwhere(shown.failing).tolist() == [[1, 333]]
    np.testing.assert_allclose(srgb_curve(shown.after), 0.5, atol=1e-6)
    assert (shown.before[..., 2] > shown.before[..., 0] + 0.05).all()  # D65 is bluer than D50


def test_a_result_file_keeps_the_counts(frame):
    results = catcheck.run(colours=frame, output="a.h5", **TO_D50)
    assert catcheck.load("a.h5").totals == results.totals
    assert (results.totals[0]["tested"], results.totals[0]["failed"]) == (5 * 1300 - 2, 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--colours", "a.png", "--mask", "a.png"], "also an input"),
        (["--colours", "a.png", "--plot", "a.png"], "also an input"),
        (["--colours", "a.png", "--plot", "b.png", "--mask", "b.png"], "both name"),
        (["--colours", "ces", "--mask", "b.png"], "exactly one image"),
    ],
)
def test_no_mask_or_figure_costs_a_file(command, options, cause):
    before = Path(save("a.png", chunks={b"sRGB": b"\0"})).read_bytes()
    with pytest.raises(catcheck.InputError, match=cause):
        command("failures", "-m", "cat02", "-i", "A", *options)
    assert Path("a.png").read_bytes() == before and not Path("b.png").exists()


def test_the_command_writes_both_pictures_and_ends_quietly(frame, process):
    study = ["-m", "bradford", "--to", "icc-d50", "--check", "xyz", "--colours", frame]
    done = process("failures", *study, "--mask", "mask.png", "--plot", "figure.svg")
    assert all(fact in done.stdout for fact in ("mask.png", "1 of 6,500"))
    assert "comes from its chromaticities" in done.stderr and "nanobind" not in done.stderr
    for title in ("Before: under", "After: bradford", "Where: 1 of 6,498 pixels"):
        assert title in Path("figure.svg").read_text(encoding="utf-8")


def test_limits_takes_the_own_light_of_an_image(command):
    found = command("limits", "--inside", save("a.png"), "--rgb-space", "prophoto", "--json")
    assert found["volume"] == catcheck.limits("D50", lightness=50).volume


@pytest.mark.parametrize(("connection", "y"), [(b"XYZ ", 128 / 255), (b"Lab ", 0.18583)])
def test_the_curve_of_a_grey_profile_gives_its_connection_spaces_value(connection, y):
    profile = profile_bytes(colorants=(), more={b"kTRC": curv()})
    profile = profile.replace(b"RGB XYZ ", b"GRAY" + connection)
    colours = read(save("a.png", np.array([[0, 128, 255]], np.uint8), icc_profile=profile))
    assert colours.xyz[:, 1] == pytest.approx([0, y, 1], abs=1e-5)
