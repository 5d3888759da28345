"""RGB spaces as checks and as sets, and images."""

import re

import colour
import numpy as np
import pytest

import catcheck
from catcheck.arguments.ends import resolve_space
from finished_matrices import bradford

CANDLE = {"illuminants": "xy:0.5378,0.4112", "reference": "xy:0.3127,0.329"}


@pytest.mark.parametrize(
    ("check", "expected"), [("rgb:srgb", [5297, 5447]), ("rgb:rec2020", [1146, 3493])]
)
def test_negative_rgb_comes_long_before_negative_xyz(check, expected):
    plan = {**CANDLE, "colours": "rgb:srgb", "checks": check}
    results = catcheck.run(["bradford", "cat16"], **plan, output="rgb.h5")
    assert [row["negative"] for row in results.totals] == expected
    assert catcheck.load("rgb.h5").totals == results.totals
    assert catcheck.failures(["bradford", "cat16"], **plan).count == sum(expected)
    assert check in catcheck.report("rgb.h5", "rgb.html").read_text("utf-8")


def test_no_colour_of_a_cube_fails_its_own_check_when_nothing_is_adapted():
    plan = {"colours": "rgb:srgb", "checks": "rgb:srgb", "reference": "xy:0.3127,0.329"}
    assert catcheck.run("cat16", **plan).totals[0]["negative"] == 0


def test_the_check_on_optimum_colours_agrees_with_a_function():
    plan = {"illuminants": "A", "checks": "rgb:rec2020", "colours": "optimal", "lightness": 50}
    by_matrix, by_function = catcheck.run(["bradford", bradford], **plan).totals
    assert 0 < by_matrix["negative"] == by_function["negative"] < by_matrix["tested"]


@pytest.mark.parametrize(
    "space",
    ["rgb:0.68,0.32,0.265,0.69,0.15,0.06,0.3127,0.329", colour.RGB_COLOURSPACES["Display P3"]],
)
def test_a_set_from_primaries_or_a_colourspace(space):
    (row,) = catcheck.run("bradford", colours=space, reference="icc-d50", checks="xyz").totals
    assert (row["tested"], row["negative"]) == (6146, 32)


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ("0.6,0.3,0.3,0.6", "eight numbers"),
        ("0.1,0.1,0.2,0.2,0.3,0.3,0.3,0.33", "one line"),
        ("0.64,0.33,0.3,0.6,0.15,0.06,0.1,0.7", "outside its primaries"),
    ],
)
def test_bad_primaries(numbers, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.run(colours=f"rgb:{numbers}")


def test_an_image_gives_a_mask_and_its_non_finite_pixels_are_counted_apart():
    image = np.random.default_rng(0).uniform(0, 100, (12, 20, 3)) ** 3 / 1e4
    image[3, 4, 0], image[5, 6, 2] = np.nan, np.inf
    plan = {"illuminants": "xyz:110,100,35", "reference": "xyz:95,100,109", "checks": "xyz"}
    with np.errstate(invalid="ignore"):
        adapted = bradford(image, np.array([110, 100, 35]), np.array([95, 100, 109]))
    expected = (adapted.min(axis=-1) < 0) & np.isfinite(image).all(axis=-1)

    listed = catcheck.failures("bradford", colours=image, **plan)
    np.testing.assert_array_equal(listed.mask, expected)
    assert (listed.count, listed.non_finite) == (expected.sum(), 2)
    assert listed.count > 0
    catcheck.run("bradford", colours=image, **plan, output="image.h5")
    (row,) = catcheck.load("image.h5").totals
    assert (row["tested"], row["non_finite"]) == (238, 2)


@pytest.mark.parametrize(
    "space",
    [
        "rgb:lin_ciexyzd65_scene",
        "rgb:CIE XYZ-D65 - Scene-referred",
        colour.RGB_COLOURSPACES.get("lin_ciexyzd65_scene"),
    ],
)
def test_xyz_under_d65_has_that_white(space):
    found = catcheck.adapt([0.95046, 1, 1.08906], space, "rgb:srgb")
    assert found.RGB.tolist() == pytest.approx([1, 1, 1], abs=2e-5)


@pytest.mark.parametrize("name", colour.RGB_COLOURSPACES)
def test_every_named_space_has_the_white_of_its_name_and_a_relative_curve(name):
    space, theirs = resolve_space(name), colour.RGB_COLOURSPACES[name]
    if "d65" in name.lower():
        assert space.own_light == "xy:0.3127,0.329"
    (curve,) = resolve_space(theirs).find_curves()
    # Only a camera's curve, or RIMM's, goes far above white. DCDM's ends at 52.37 of 48 cd/m².
    decoder = getattr(theirs.cctf_decoding, "__name__", "")
    if not re.search("log_decoding|oetf_inverse_(Blackmagic|DaVinci)|RIMM", decoder):
        assert curve[-1] == pytest.approx(52.37 / 48 if name == "DCDM XYZ" else 1, abs=1e-3)


def test_the_white_of_dcdm_decodes_to_one():
    code = round((48 / 52.37) ** (1 / 2.6) * 65535)
    assert resolve_space("dcdm-xyz").find_curves()[0, code] == pytest.approx(1, abs=1e-4)
