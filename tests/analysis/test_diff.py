"""`diff`: its statistics, its gate, its files and its figures."""

import re
import threading
from pathlib import Path

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import catcheck
import naive
from catcheck.analysis.diff.scan import UpperTail
from catcheck_datasets.matrices import MATRICES
from helpers import words
from naive import colour

SOURCE, TARGET = "xy:0.3127,0.329", "xy:0.4476,0.4074"
WHITES = colour.xy_to_XYZ([[0.3127, 0.329], [0.4476, 0.4074]])
BRADFORD, CAT16 = (naive.transform(MATRICES[m].array, *WHITES, 1) for m in ("bradford", "cat16"))
ACROSS = {"illuminants": SOURCE, "reference": TARGET}


def my_bradford(xyz, white, reference):
    return xyz @ naive.transform(MATRICES["bradford"].array, white / 100, reference / 100, 1).T


def nothing(xyz, white, reference):
    return xyz


def lab(xyz):
    return colour.XYZ_to_Lab(xyz / 100, [0.4476, 0.4074])


def expected_delta_e(xyz):
    return colour.delta_E(lab(xyz @ CAT16.T), lab(xyz @ BRADFORD.T))


def statistics(row):
    return [row[key] for key in ("mean", "p95", "largest", "over_1")]


@pytest.mark.parametrize(
    ("first", "second", "options", "expected"),
    [
        ("bradford", "cat02", {"reference": "xy:0.32168,0.33767"}, (0.1039, 0.2090, 0.2971, 0)),
        ("cat16", "bradford", {}, (3.2468, 6.7903, 9.5708, 5676)),
        ("cat16", my_bradford, {}, (3.2468, 6.7903, 9.5708, 5676)),
        ("cat16", "safe:cat16", {}, (0.0099, 0, 1.5292, 17)),
        ("cat16", "nearest:cat16", {}, (1.8450, 4.5215, 6.5140, 4277)),
        ("nearest:cat16", None, {"round_trip": True}, (1.3342, 2.7829, 3.2220, 3364)),
        ("cat16", None, {"round_trip": True, "degree": 0.8}, (4.0659, 9.0637, 13.1844, 6135)),
        ("two-step:cat16", None, {"round_trip": True, "degree": 0.8}, (0, 0, 0, 0)),
        ("safe:cat16", None, {"round_trip": True}, (0, 0, 0, 0)),
        (my_bradford, None, {"round_trip": True}, (0, 0, 0, 0)),
        ("cat16", "cat16", {}, (0, 0, 0, 0)),
    ],
)
def test_the_known_differences_on_srgb(first, second, options, expected):
    options = {"reference": TARGET} | options
    (row,) = catcheck.diff(first, second, colours="rgb:srgb", **options).rows
    assert row["tested"] == 6146
    assert statistics(row) == pytest.approx(expected, abs=5e-5)


def test_a_long_array_gives_numpys_statistics_on_any_threads():
    xyz = np.random.default_rng(0).uniform(-2, 100, (270_001, 3))
    one, three = (
        catcheck.diff("cat16", "bradford", **ACROSS, colours=xyz, threads=threads, max_delta_e=5)
        for threads in (1, 3)
    )
    assert one.to_dict() == three.to_dict()
    expected, (row,) = expected_delta_e(xyz), one.rows
    summary = expected.mean(), np.percentile(expected, 95), expected.max(), (expected > 1).sum()
    assert statistics(row) == pytest.approx(summary, rel=1e-10)
    assert (row["over_limit"], row["worst"]) == ((expected > 5).sum(), one.worst[0])
    assert [each["name"] for each in one.worst] == [f"[{k}]" for k in np.argsort(-expected)[:5]]
    worst = xyz[expected.argmax()]
    stages = [row["worst"][key] for key in ("XYZ", "first", "second")]
    np.testing.assert_allclose(stages, [worst, CAT16 @ worst, BRADFORD @ worst])
    np.testing.assert_allclose(three.map, expected, rtol=1e-8)


@pytest.mark.parametrize("count", [1, 2, 21, 1000])
@pytest.mark.parametrize("arrange", [np.copy, np.sort, np.flip, np.round, np.zeros_like])
def test_the_streamed_percentile_is_exact(count, arrange):
    values, tail = arrange(np.random.default_rng(count).exponential(size=count)), UpperTail(count)
    for part in np.array_split(values, min(count, 37)):
        tail.add(part)
    assert tail.percentile() == pytest.approx(np.percentile(values, 95), rel=1e-14)


def test_the_shares_of_lightness_chroma_and_hue():
    xyz = np.random.default_rng(0).uniform(10, 90, (30, 3))
    terms = np.array(list(map(naive.ciede2000, lab(xyz @ CAT16.T), lab(xyz @ BRADFORD.T))))[:, 1:]
    (row,) = catcheck.diff("cat16", "bradford", **ACROSS, colours=xyz).rows
    shares = [row[f"{part}_percent"] for part in ("lightness", "chroma", "hue")]
    assert shares == pytest.approx(100 * (terms**2).sum(axis=0) / (terms**2).sum())


def test_each_light_and_set_has_its_own_row():
    options = {"colours": ["ces", "optimal"], "step": 5, "lightness": [20, 50], "tolerance": 1}
    rows = catcheck.diff("cat02", "cat16", ["A", "F11"], **options).rows
    assert [row["colours"] for row in rows] == ["ces", "optimal"] * 2
    assert rows[2:] == catcheck.diff("cat02", "cat16", "F11", **options).rows
    counted = {r["colours"]: r["tested"] for r in catcheck.run("cat02", "A", **options).totals}
    assert [row["tested"] for row in rows[:2]] == [99, counted["optimal"]]
    assert rows[0]["worst"]["name"].startswith("CES")
    assert rows[1]["worst"]["name"].endswith(" nm")


def test_a_finished_matrix_passes_against_its_own_transform_only(command):
    fixed = "fixed:" + " ".join(f"{value:.7f}" for value in BRADFORD.ravel())
    options = "--colours", "rgb:srgb", "--reference", TARGET, "--max-delta-e", 0.001
    assert command("diff", fixed, "bradford", *options).startswith("PASSED")
    assert command("diff", fixed, "cat02", *options, status=1).startswith("FAILED")


def test_a_function_that_does_nothing_fails_and_is_named():
    found = catcheck.diff(nothing, "bradford", **ACROSS, colours="rgb:srgb", max_delta_e=5)
    assert not found.passed
    assert found.rows[0]["white"] == pytest.approx(colour.delta_E(*lab(100 * WHITES)))
    assert [each["kind"] for each in found.cautions] == ["white"]
    there_and_back = catcheck.diff(nothing, illuminants="A", round_trip=True, max_delta_e=1)
    assert (there_and_back.verdict, there_and_back.passed) == ("not-shown", False)
    assert there_and_back.cautions[0]["message"][:60] in repr(there_and_back)


def test_a_function_stays_in_the_callers_thread():
    callers = set()

    def watched(xyz, white, reference):
        callers.add(threading.get_ident())
        return xyz

    catcheck.diff(watched, "cat02", ["A", "F2"])
    assert callers == {threading.get_ident()}


def test_a_result_that_is_not_finite_fails_without_a_limit(command):
    code = "import numpy\ndef f(xyz, w, r): return numpy.where(xyz[:, 1:2] > 80, numpy.nan, xyz)"
    Path("holes_in_diff.py").write_text(code)
    arguments = "diff", "py:holes_in_diff:f", "cat02", "-i", "A", "--colours", "colorchecker"
    found = command(*arguments, "--json", "--plot", "holes.png", status=1)
    (row,) = found["rows"]
    assert (found["passed"], row["non_finite_output"], row["largest"]) == (False, 1, None)
    assert row["worst"]["name"].startswith("white")
    assert "1 of 24 results" in command(*arguments, "--max-delta-e", 1000, status=1)


@pytest.mark.parametrize(
    ("arguments", "key", "said"),
    [
        (["cat16", "-i", "A", "-i", "xy:0.4,0.4"], "untested", "NOT TESTED"),
        (["cat16", "-i", "xy:0.4,0.4"], "untested", "NOT TESTED"),
        (["cat16", "-i", "xy:0.4,0.4", "--colours", "ces", "--colours", "locus"], "rows", "ces"),
        (["cat16", "-i", "A", "-i", "xy:0.72,0.27", "--colours", "locus"], "undefined", "UNDEF"),
    ],
)
def test_what_was_not_compared_is_no_pass(command, arguments, key, said):
    found = command("diff", "cat02", *arguments, "--max-delta-e", 1000, "--json", status=1)
    assert found[key] and not found["passed"]
    assert said in command("diff", "cat02", *arguments)


def test_the_limit_itself_passes():
    largest = catcheck.diff("cat02", "cat16", "A").rows[0]["largest"]
    assert catcheck.diff("cat02", "cat16", "A", max_delta_e=largest).passed
    assert not catcheck.diff("cat02", "cat16", "A", max_delta_e=np.nextafter(largest, 0)).passed


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["cat02"], {}, "either two transforms"),
        (["cat02", "cat16"], {"round_trip": True}, "either two transforms"),
        (["paper", "cat16"], {}, "One matrix is needed"),
        (["fixed:1 0 0 0 1 0 0 0 2"], {"round_trip": True}, "no round trip"),
        (["cat02", "cat16"], {"degree": "0.5,1"}, "catcheck diff cat02 cat16 --degree 1"),
        (["cat02", "cat16"], {"max_delta_e": np.nan}, "finite"),
        (["cat02", "cat16", "xy:0.72,0.27"], {}, "cat02 is undefined"),
    ],
)
def test_bad_input_names_its_cause(arguments, options, message):
    with pytest.raises(catcheck.InputError, match=message):
        catcheck.diff(*arguments, **options)


def test_the_csv_has_every_colour_by_name_and_spares_the_input(command):
    Path("chart.csv").write_text("name,X,Y,Z\n=red,41,21,2\nblå,18,7,95\n", encoding="utf-8")
    options = ACROSS | {"colours": "chart.csv"}
    catcheck.diff("cat16", "bradford", **options, output="all.csv")
    table, xyz = pandas.read_csv("all.csv"), np.array([[41, 21, 2], [18, 7, 95]])
    assert table["name"].tolist() == ["'=red", "blå"]
    np.testing.assert_allclose(table["delta_E"], expected_delta_e(xyz))
    np.testing.assert_allclose(table[["second_X", "second_Y", "second_Z"]], xyz @ BRADFORD.T)
    with pytest.raises(catcheck.InputError, match="also an input"):
        catcheck.diff("cat16", "bradford", **options, output="chart.csv")


def test_the_screen_the_table_and_pandas_agree(command):
    Path("job.toml").write_text('[diff]\nfirst = "cat16"\nsecond = "bradford"\nmax-delta-e = 5\n')
    options = "--config", "job.toml", "--colours", "rgb:srgb", "--reference", TARGET
    screen = words(command("diff", *options, "-o", "rows.md", "--details", status=1))
    assert re.search(r"3\.25 \D*average\D* 9\.57", screen)
    assert "6,146 3.25 6.79 9.57 5,676 0.00" in screen and "RGB 0 0 1 9.57" in screen
    table = words(Path("rows.md").read_text(encoding="utf-8"))
    assert "FAILED" in table and "| 3.25 | 6.79 | 9.57 |" in table
    found = catcheck.diff("cat16", "bradford", colours="rgb:srgb", reference=TARGET)
    assert statistics(found.to_pandas().iloc[0]) == statistics(found.rows[0])


def test_an_images_map_keeps_its_places_and_its_one_bad_pixel():
    image = np.tile(50 * WHITES[0], (4, 1300, 1))
    image[1, 701], image[3, 5, 0] = [18, 7, 95], np.nan
    found = catcheck.diff("cat16", "bradford", **ACROSS, colours=image)
    assert (found.non_finite, found.rows[0]["tested"]) == (1, 4 * 1300 - 1)
    assert np.argwhere(found.map > 1e-9).tolist() == [[1, 701]]
    assert np.argwhere(np.isnan(found.map)).tolist() == [[3, 5]]
    drawn = catcheck.plot(found, Figure().subplots(), colours="colours").images[0].get_array()
    assert drawn.shape[1] < 1300 and drawn.max() == found.rows[0]["largest"]


def test_the_swatches_show_the_two_results():
    grey = np.array([21.586 * WHITES[0]])  # sRGB's 128

    def doubled(xyz, white, reference):
        return 2 * my_bradford(xyz, white, reference)

    found = catcheck.diff("bradford", doubled, **ACROSS, colours=grey)
    fills = [each.get_facecolor()[:3] for each in catcheck.plot(found, Figure().subplots()).patches]
    np.testing.assert_allclose(255 * np.array(fills), [[128] * 3, [175.6] * 3], atol=0.1)


def test_colours_with_no_finite_result_are_still_drawn():
    found = catcheck.diff(lambda xyz, white, reference: xyz * np.nan, "cat16", "A")
    dots = catcheck.plot(found, Figure().subplots(), colours="ces").collections[0]
    assert dots.get_offsets().count() == 2 * 99


def test_swatches_outside_srgb_keep_their_ratio_of_luminance():
    blue = np.array([[18.05, 7.22, 95.05]])
    found = catcheck.diff("bradford", "cat16", "A", colours=blue)
    fills = [each.get_facecolor()[:3] for each in catcheck.plot(found, Figure().subplots()).patches]
    shown = colour.sRGB_to_XYZ(np.array(fills))[:, 1]
    ratio = found.worst[0]["first"][1] / found.worst[0]["second"][1]
    assert ratio > 3 and shown[0] / shown[1] == pytest.approx(ratio, rel=0.01)


def test_a_sets_own_white_cannot_pass_a_function_that_does_nothing():
    with pytest.raises(catcheck.InputError, match="nothing is adapted"):
        catcheck.diff(nothing, "bradford", colours="rgb:srgb", max_delta_e=1)


@pytest.mark.parametrize(
    ("lights", "kinds"), [(None, ["idle"]), ("D65", ["idle"]), (["D65", "A"], [])]
)
def test_it_is_said_if_nothing_is_adapted(lights, kinds):
    found = catcheck.diff("cat16", "bradford", lights, colours="rgb:srgb")
    assert [each["kind"] for each in found.cautions] == kinds


def test_the_markdown_table_has_a_title():
    catcheck.diff("cat16", "bradford", "A", output="rows.md")
    assert Path("rows.md").read_text("utf-8").startswith("**Colour difference.** cat16 and")


def test_a_colour_that_fills_many_pixels_is_among_the_worst_once():
    palette = np.random.default_rng(0).uniform(5, 90, (8, 3))
    image = np.tile(palette, (600, 60, 1))  # several chunks, and each has every colour
    found = catcheck.diff("cat16", "bradford", colours=image, **ACROSS)
    order = np.argsort(-expected_delta_e(palette))[:5]
    np.testing.assert_allclose([each["XYZ"] for each in found.worst], palette[order])
    assert [each["name"] for each in found.worst] == [f"[0, {k}]" for k in order]
    assert found.rows[0]["tested"] == 600 * 480
