"""Tables of R, G, B and `.npy` arrays as sets, and the names of samples."""

from pathlib import Path

import colour
import numpy as np
import pandas
import pytest

import catcheck
from catcheck.arguments.colours import resolve_colours
from helpers import own_command

SAMPLE = str(Path(__file__).parents[1] / "files" / "inputs" / "colours_rgb.csv")
P3 = ["--rgb-space", "linear:display-p3"]
TO_PCS = ["-m", "bradford", "--reference", "icc-d50", "--check", "xyz"]


def read(text, rgb_space=None):
    Path("chart.txt").write_text(text)
    return resolve_colours("chart.txt", rgb_space=rgb_space)[0]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("given", [SAMPLE, pandas.read_csv(SAMPLE)], ids=["file", "frame"])
@pytest.mark.parametrize(
    "space",
    [
        "linear:srgb",
        "Linear:rgb:sRGB",
        ".64,.33,.3,.6,.15,.06,.3127,.329",
        colour.RGB_COLOURSPACES["Linear Rec.709 (sRGB)"],
    ],
)
def test_rgb_is_linear_under_the_spaces_white(given, space):
    (found,) = resolve_colours(given, rgb_space=space)
    np.testing.assert_allclose(colour.XYZ_to_xy(found.xyz), [[0.64, 0.33], [0.3127, 0.329]])
    assert found.xyz[:, 1] == pytest.approx([0.212639, 0.18], abs=1e-6)
    assert (found.own_light, found.colour_names()) == ("xy:0.3127,0.329", ["red", "grey"])
    with pytest.raises(catcheck.InputError, match="--rgb-space"):
        resolve_colours(given)


@pytest.mark.parametrize(
    ("text", "space", "y"),
    [
        ("R,G,B\n128,128,128\n", "srgb", 0.215861),
        ("R',G',B'\n0.5,0.5,0.5\n", "srgb", 0.214041),
        ("R (10 bit),G (10 bit),B (10 bit)\n200,200,200\n", "srgb", 0.031721),
        ("R (%),G (%),B (%)\n50,50,50\n", "encoded:srgb", 0.214041),
        ("R (%),G (%),B (%)\n50,50,50\n", "linear:srgb", 0.5),
        ("linear R,linear G,linear B\n0.5,0.5,0.5\n", "srgb", 0.5),
        ("R_lin,G_lin,B_lin\n0.5,0.5,0.5\n", "encoded:srgb", 0.214041),
        ("R,G,B\n0.5,0.5,0.5\n", "acescg", 0.5),
        ("R (16-bit float),G,B\n0.5,0.5,0.5\n", "linear:srgb", 0.5),
        ("R (non-linear),G,B\n0.5,0.5,0.5\n", "srgb", 0.214041),
        (
            "CTI1\nBEGIN_DATA_FORMAT\nRGB_R RGB_G RGB_B\nEND_DATA_FORMAT\n"
            "BEGIN_DATA\n50 50 50\nEND_DATA",
            "srgb",
            0.214041,
        ),
    ],
)
def test_the_user_or_else_the_table_says_how_it_is_encoded(text, space, y):
    assert read(text, space).xyz[0, 1] == pytest.approx(y, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "space", "cause"),
    [
        ("R,G,B\n1,0.5,0\n", "srgb", "linear: or encoded:"),
        ("R,G,B\n1,0,0\n", "srgb", "linear: or encoded:"),
        ("R (no gamma),G,B\n1,0.5,0\n", "srgb", "linear: or encoded:"),
        ("R (gamma 1.0),G,B\n1,0.5,0\n", "srgb", "linear: or encoded:"),
        ("R (not linear),G,B\n1,0.5,0\n", "srgb", "linear: or encoded:"),
        ("R (8 bit),G,B\n1,0.5,0\n", "srgb", "fractions of 1"),
        ("R (%),G (%),B (%)\n100,50,0\n", "srgb", "linear: or encoded:"),
        ("R,G,B\n255,128,0\n", "acescg", "code values"),
        ("R,G,B\n255,128,0\n", "linear:srgb", "code values"),
        ("R,G,B\n1023,128,0\n", "encoded:srgb", "code values"),
        ("R,G,B\n255,127.5,0\n", "encoded:srgb", "from 0 to 1"),
        ("R,G,B\n1,0.5,-0.1\n", "encoded:srgb", "from 0 to 1"),
        ("R,G,B\n1,0.5,0\n", "encoded:.64,.33,.3,.6,.15,.06,.3127,.329", "need a curve"),
    ],
)
def test_values_of_doubtful_meaning_are_refused(text, space, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        read(text, space)


def test_bright_values_get_a_warning():
    with pytest.warns(UserWarning, match="87.5 is taken as linear"):
        assert read("R,G,B\n0,0,1\n87.5,87.5,87.5\n", "linear:srgb").xyz[1, 1] == pytest.approx(
            87.5
        )


@pytest.mark.parametrize(
    "text",
    [
        "RGB_R,RGB_G,RGB_B,XYZ_X,XYZ_Y,XYZ_Z\n255,0,0,41,21,2\n",
        "Reflectance\nnm,Red,Green,Blue\n400,0.1,0.1,0.6\n500,0.1,0.5,0.3\n700,0.7,0.1,0.1\n",
    ],
)
def test_measurements_win_over_rgb(text):
    with pytest.warns(UserWarning, match="--rgb-space has no effect"):
        np.testing.assert_array_equal(read(text, "srgb").contents, read(text).contents)


def test_an_unused_space_changes_no_plan():
    with pytest.warns(UserWarning, match="--rgb-space has no effect"):
        catcheck.run("cat02", "xy:0.4,0.4", rgb_space="srgb", output="{plan}.h5")
    catcheck.run("cat02", "xy:0.4,0.4", output="{plan}.h5")
    (path,) = Path().glob("*.h5")
    assert "--rgb-space" not in own_command(path)


def test_commands_repeat_the_space(command):
    printed = command("run", *TO_PCS, "--colours", SAMPLE, *P3, "-o", "first.h5")
    assert "--rgb-space linear:display-p3" in printed
    assert command(*own_command("first.h5"), "-o", "first.h5", "--json")
    proof = ["prove", "bradford", "--from", "D65", "--to", "icc-d50", "--colours", SAMPLE, *P3]
    assert command(*proof, "--json", status=1)["checks"][0]["witness"]["name"] == "red"
    assert "--rgb-space linear:display-p3" in command("limits", "--inside", SAMPLE, *P3)


@pytest.mark.parametrize(
    ("headings", "rows", "name"),
    [
        ("SAMPLE_ID", ["16", "17"], "17"),
        ("patch", ["A1", "B7"], "B7"),
        ("SAMPLE_ID,SAMPLE_NAME", ["1,grey", "2,brick"], "brick"),
        ("SAMPLE_ID,SAMPLE_NAME", ["16,grey", "17,"], "17"),
        ("batch,id", ["first,16", "first,17"], "17"),
        ("id,remark", ["1,pale", "2,vivid"], "vivid"),
    ],
)
def test_a_name_or_id_reaches_every_output(headings, rows, name, command):
    Path("chart.csv").write_text(f"{headings},R,G,B\n{rows[0]},0.2,0.2,0.2\n{rows[1]},1,0,0\n")
    failures = ["failures", *TO_PCS, "--colours", "chart.csv", *P3]
    assert f" {name} " in command(*failures, "-o", "all.csv")
    assert pandas.read_csv("all.csv", dtype=str)["name"].tolist() == [name]
    assert command(*failures, "--json")["colours"][0]["name"] == name
    inside = ["limits", "--inside", "chart.csv", *P3]
    assert f"outside: {name}." in command(*inside)
    assert command(*inside, "--json")["outside_names"] == [name]


def test_an_array_file_is_the_array():
    image = np.full((2, 4, 3), 20, np.float32)
    image[1, 2], image[0, 1] = [30.6, 2.38, 155.3], np.nan
    np.save("frame.npy", image)
    file, array = (catcheck.failures("cat02", "P1000", colours=c) for c in ("frame.npy", image))
    assert np.argwhere(file.mask).tolist() == np.argwhere(array.mask).tolist() == [[1, 2]]
    assert file.colours == [{**each, "colours": "frame"} for each in array.colours]
    assert file.non_finite == 1


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([[1, 2, None]]), "pickle"),
        (np.ones((3, 4)), r"not \(3, 4\)"),
        (np.ones((2, 3), complex), "real numbers"),
        (np.full((2, 3), np.nan), "no colour that is finite"),
    ],
)
def test_bad_array_files(array, cause):
    np.save("bad.npy", array)
    with pytest.raises(catcheck.InputError, match=f"bad.npy.*{cause}"):
        resolve_colours("bad.npy")


def test_a_large_array_is_refused_by_its_header():
    np.lib.format.open_memmap("large.npy", "w+", np.uint8, (40_000_001, 3))
    with pytest.raises(catcheck.InputError, match="over the limit of 40,000,000"):
        resolve_colours("large.npy")
