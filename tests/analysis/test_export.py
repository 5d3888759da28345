"""What `export` finds, says and refuses. test_export_runs.py runs what it writes."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck.geometry import spaces
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.rgb import find_space
from catcheck.model.transforms.cures import PRICE
from catcheck_datasets.colorimetry import unit_sum
from helpers import words

P3, D65 = "rgb:display-p3", "xy:0.3127,0.329"
P3_TO_D50 = [
    [1.0509993, 0.0203428, -0.0505679],
    [0.0328107, 0.9878119, -0.0174436],
    [-0.0056923, 0.0121274, 0.7512759],
]


@pytest.mark.parametrize("matrix", ["bradford", "nearest:bradford"])
@pytest.mark.parametrize("source", [D65, P3])
def test_keeping_display_p3(matrix, source):
    found = catcheck.export(matrix, source, "icc-d50", keep=P3, checks="xyz")
    to_xyz = find_space("display-p3").to_xyz if source == P3 else np.eye(3)
    assert found.transform == pytest.approx(P3_TO_D50 @ to_xyz, abs=2e-7)
    assert [found.moved["mean"], found.moved["largest"]] == pytest.approx(
        [0.0446, 0.5323], abs=1e-4
    )
    assert found.lowest == pytest.approx(1e-5, abs=1e-7)
    assert (found.matrix, found.cure) == ("nearest:bradford", None)


def test_keeping_the_locus_is_nearest():
    kept = catcheck.export("cat16", "A", "D65", keep="locus").transform
    assert kept == pytest.approx(catcheck.adapt(None, "A", "D65", "nearest:cat16").transform)


def test_a_colour_is_kept_in_each_check_that_it_passes_unadapted():
    found = catcheck.export("bradford", D65, "icc-d50", keep=P3, checks=["xyz", "rgb:srgb"])
    xyz, srgb = found.checks
    assert (xyz["already_negative"], xyz["failed"], srgb["failed"]) == (0, 0, 0)
    assert srgb["already_negative"] > 0 < srgb["tested"]


@pytest.mark.parametrize(
    ("cure", "mean", "largest"), [("nearest", 1.845, 6.514), ("safe", 0.0099, 1.5292)]
)
def test_how_far_a_cure_moves_srgb(cure, mean, largest):
    for source in ("rgb:srgb", D65):
        moved = catcheck.export(f"{cure}:cat16", source, "xy:0.4476,0.4074").moved
        assert [moved["mean"], moved["largest"]] == pytest.approx([mean, largest], abs=2e-4)


def test_a_failing_transform_is_written_with_a_cure(command):
    printed = words(command("export", "cat02", "--from", "A", "--to", "D65", "-o", "a.c"))
    answer = printed.partition("lowest")[0]
    for fact in ("a.c", "cat02", "from A", "D65", "float32", "locus fail"):
        assert fact in answer
    assert "catcheck export nearest:cat02 --from A --to D65" in printed
    for text in (printed, words(Path("a.c").read_text("utf-8").replace("//", ""))):
        assert "`nearest:cat02`" in text
        assert "Imaginary" in text
    assert "void adapt(const float in[3], float out[3])" in Path("a.c").read_text("utf-8")


def test_the_sources_own_colours_are_tested_too():
    found = catcheck.export("bradford", P3, "icc-d50")
    assert [each["check"] for each in found.checks if each["failed"] and each["colours"] == P3]
    assert f"--keep {P3}" in found.cure
    assert found.moved["largest"] == 0


def test_only_cures_that_exist_are_named(command):
    green = ["--from", "D65", "--to", "xy:0.30,0.66"]  # where safe:bradford is undefined
    for printed in (
        command("export", "bradford", *green),
        command("adapt", "73", "27", "0", "-m", "bradford", *green),
        command("run", "-m", "bradford", "-i", "D65", "--reference", green[-1]),
    ):
        assert "nearest:bradford" in printed
        assert "safe:bradford" not in printed
    printed = words(command("export", "fixed:1 0 0 0 1 0 0 0 -1", "--from", "A", "--to", "D65"))
    assert "No cure" in printed
    assert "nearest" not in printed


def test_nearest_is_no_cure_for_an_rgb_check(command):
    printed = command("export", "cat16", "--from", "A", "--to", "D65", "--check", "rgb:rec2020")
    assert "No cure" in words(printed)
    assert "nearest:cat16" not in printed


def test_code_that_drifts_from_the_transform_says_so():
    usual = catcheck.export("safe:cat16", "A", "D65")
    assert 0 < usual.drift < 0.01
    assert "magnify rounding" not in words(repr(usual))
    red = "xy:0.732,0.266"
    found = catcheck.export("safe:xyz", red, red, output="a.py")
    code = runpy.run_path("a.py")
    locus = unit_sum(locus_samples("1931").xyz)
    white = np.array([0.732, 0.266, 0.002]) / 0.266
    # Between equal whites the transform itself moves nothing.
    moved = spaces.difference(100 * locus, 100 * code["adapt"](locus), white, "ciede2000")
    assert found.drift == pytest.approx(moved.max(), rel=0.2)
    assert found.drift > 1
    for text in (repr(found), Path("a.py").read_text("utf-8").replace("#", "")):
        assert "magnify rounding" in words(text)


def test_the_price_is_stated(command):
    printed = command("export", "nearest:cat16", "--from", "A", "--to", "D65", "-o", "a.clf")
    assert PRICE in words(printed)
    assert PRICE in Path("a.clf").read_text("utf-8")


def test_a_notebook_shows_the_matrix_and_its_price():
    found = catcheck.export("nearest:cat16", "A", "D65")
    page = found._repr_html_()
    assert f"{found.transform[0, 0]:.9f}" in page
    assert f"{found.moved['largest']:.4f}" in page
    assert PRICE in page


def test_colours_that_are_left_out_are_counted_on_the_screen(command):
    given = ["export", "bradford", "--from", D65, "--to", "icc-d50", "--keep", P3]
    assert "left out" not in words(command(*given))
    (trial,) = command(*given, "--check", "rgb:srgb", "--json")["checks"]
    assert f"{trial['already_negative']:,}" in command(*given, "--check", "rgb:srgb")


def test_the_json(command):
    found = command("export", "cat16", "--from", "A", "--to", "rgb:srgb", "-o", "a.json", "--json")
    assert found["transform"] == catcheck.adapt(None, "A", "rgb:srgb", "cat16").transform.tolist()
    assert (found["output"], found["lowest"] < 0) == ("a.json", True)
    written = json.loads(Path("a.json").read_text("utf-8"))
    for vector in written["test_vectors"]:
        result = np.dot(written["transform"], vector["input"])
        assert result == pytest.approx(vector["output"], abs=1e-6)
    assert catcheck.export("safe:cat16", "A", "D65", output="a.json").transform is None
    written = json.loads(Path("a.json").read_text("utf-8"))
    assert (written["transform"], len(written["safe"]["before"])) == (None, 143)


@pytest.mark.parametrize(
    "arguments",
    [
        ["cat16", "--to", "xy:0.6,0.39", "--keep", "rgb:srgb", "--check", "rgb:srgb"],
        ["nearest:fixed:1 0 0 0 1 0 0 0 -1", "--to", D65],
    ],
)
def test_no_nearest_matrix_is_a_negative_verdict(command, arguments):
    given = ["export", *arguments, "--from", D65, "-o", "a.c"]
    assert "no nearest:" in command(*given, status=1).splitlines()[0]
    found = command(*given, "--json", status=1)
    assert [found[key] for key in ("transform", "lowest", "moved", "output")] == [None] * 4
    assert not Path("a.c").exists()


def test_a_check_with_nothing_to_test_is_no_pass():
    found = catcheck.export("cat16", "A", "D65", checks="rgb:srgb")
    assert found.lowest is None
    assert "Nothing was tested" in repr(found)


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        ("safe:cat16", {"output": "a.clf"}, "CLF.*safe:cat16.*not linear"),
        ("safe:cat16", {"keep": "locus"}, "safe: or --keep"),
        (lambda xyz, white, reference: xyz * reference / white, {}, "cannot be exported"),
        ("cat16", {"output": "a.txt"}, r"end in \.c"),
        ("cat16", {"checks": "ciecam02"}, "ciecam02.*xyz, hpe and rgb:NAME"),
        ("cat16", {"keep": ["locus", "ces"]}, "one set.* 2"),
        ("cat16", {"keep": np.zeros((1, 3))}, "but black"),
        ("cat16", {"name": "f(){} void g"}, "no identifier"),
        ("cat16", {"name": "adapt\n"}, "no identifier"),
        ("cat16", {"name": "2nd"}, "no identifier"),
        ("cat16", {"name": "float", "output": "a.c"}, "reserved in C"),
        ("cat16", {"name": "main", "output": "a.c"}, "reserved in C"),
        ("cat16", {"name": "vec3", "output": "a.glsl"}, "reserved in GLSL"),
        ("cat16", {"name": "gl_adapt", "output": "a.glsl"}, "reserved in GLSL"),
        ("cat16", {"name": "lambda", "output": "a.py"}, "reserved in Python"),
        ("cat16", {"name": "np", "output": "a.py"}, "reserved in Python"),
    ],
)
def test_refusals(matrix, options, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.export(matrix, "A", "D65", **options)
    assert not list(Path().iterdir())


def test_an_input_is_never_replaced():
    Path("m.json").write_text("[[0.8, 0.3, -0.1], [-0.6, 1.6, 0.0], [0, 0, 1]]")
    with pytest.raises(catcheck.InputError, match="also an input"):
        catcheck.export("m.json", "A", "D65", output="m.json")


def test_a_config_file(command):
    Path("job").mkdir()
    Path("job/kept.csv").write_text("name,X,Y,Z\nred,68,32,0\n")
    lines = ['matrix = "bradford"', 'from = "D65"', 'to = "D50"', 'keep = "kept.csv"']
    Path("job/c.toml").write_text("\n".join(["[export]", *lines, 'output = "a.py"', 'name = "f"']))
    assert command("export", "--config", "job/c.toml", "--json")["lowest"] > 0
    assert "def f(" in Path("job/a.py").read_text("utf-8")
