"""The failing colours, one by one."""

import collections
from pathlib import Path

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import catcheck
import naive
from catcheck.analysis.failures.listing import different_colours
from catcheck_datasets.matrices import MATRICES
from helpers import words

PLAN = {
    "matrices": ["cat02", "cat16"],
    "illuminants": ["P400", "A", "xy:0.14,0.04"],
    "colours": ["optimal", "locus", "rgb:acescg", "ces"],
    "checks": ["xyz", "sensor", "achromatic"],
    "step": 1,
    "tolerance": 0.1,
}


@pytest.mark.parametrize("threshold", [0, 0.2])
def test_there_is_a_row_for_each_negative_colour(threshold):
    found = catcheck.failures(**PLAN, threshold=threshold, output="all.csv", top=25)
    table = pandas.read_csv("all.csv", keep_default_na=False, na_values=[""], low_memory=False)
    rows = table.groupby(["matrix", "colours", "check"]).size().to_dict()
    totals = catcheck.run(**PLAN, threshold=threshold).totals
    assert rows == {
        (r["matrix"], r["colours"], r["check"]): r["negative"] for r in totals if r["negative"]
    }
    assert found.count == len(table) == len(found.to_pandas())
    assert found.arrays["value"] == pytest.approx(table.value.to_numpy(), rel=1e-9)
    assert [colour["value"] for colour in found.colours] == sorted(found.arrays["value"])[:25]
    assert found.undefined == [{"matrix": "cat02", "illuminant": "xy:0.14,0.04"}]


@pytest.mark.parametrize("top", [1, 4, 300])
@pytest.mark.parametrize("checks", [["xyz", "hpe"], "sensor", ["hpe", "achromatic"]])
def test_the_lowest_are_the_same_without_looking_at_all(checks, top):
    """A file needs all. With `sensor`, a listed colour has the same value under every light."""
    plan = PLAN | {"checks": checks, "illuminants": ["A", "P60", "P1000", "P20", "P400"]}
    found, written = (catcheck.failures(**plan, top=top, output=o) for o in (None, "all.csv"))
    assert len(found.colours) == top
    assert found.colours == written.colours
    assert different_colours(found) == different_colours(written)


def test_the_lowest_need_only_the_lights_that_go_lowest():
    calls = collections.Counter()

    def darkening(xyz, white, reference):
        calls[round(white[0] / white[1], 3)] += 1
        return xyz - white / white[1] * [xyz.max(), 0, 0]

    study = darkening, ["xy:0.3,0.3", "xy:0.6,0.3", "xy:0.15,0.3"]
    catcheck.run(*study, colours="locus", checks="xyz")
    for_a_run = calls.copy()
    calls.clear()
    found = catcheck.failures(*study, colours="locus", checks="xyz", top=1)
    assert found.colours[0]["illuminant"] == "xy:0.6,0.3"
    assert list(calls - for_a_run) == [0.6 / 0.3]


def test_the_file_does_not_depend_on_the_threads(command):
    study = ["failures", "-m", "cat02", "-i", "planck:2000:20000:2000", "--step", 0.5]
    for threads in (1, 3):
        command(*study, "--threads", threads, "-o", f"{threads}.csv")
    assert Path("1.csv").read_bytes() == Path("3.csv").read_bytes()


def test_a_row_can_be_computed_again_from_its_wavelengths():
    table = catcheck.failures(
        "cat02", "A", colours="optimal", checks="hpe", reference="P20", step=2, tolerance=0.2
    ).to_pandas()
    weights, reference = (naive.weights(*naive.spectrum(n), step=2) for n in ("A", "planck:2000"))
    white, reference, nm = weights.sum(axis=0), reference.sum(axis=0), np.arange(380, 781, 2)
    start, end, kind = (
        table[key].to_numpy(float)[:, None] for key in ("start_nm", "end_nm", "type")
    )
    assert set(kind.flat) == {1, 2}
    xyz = (((start <= nm) & (nm <= end)) == (kind == 1)) @ weights
    adapted = xyz @ naive.transform(MATRICES["cat02"].array, white, reference, 1).T
    cones = adapted @ naive.HPE.T
    clipped = np.linalg.solve(naive.HPE, np.maximum(cones, 0).T).T

    def lab(colours, under):
        return naive.colour.XYZ_to_Lab(colours, naive.colour.XYZ_to_xy(under))

    assert table[["X", "Y", "Z"]].to_numpy() == pytest.approx(100 * xyz, abs=1e-9)
    assert table[["L", "a", "b"]].to_numpy() == pytest.approx(lab(xyz, white), abs=1e-7)
    assert table.value.to_numpy() == pytest.approx(100 * cones.min(axis=1), abs=1e-9)
    assert table.channel.tolist() == ["RGB"[k] for k in cones.argmin(axis=1)]
    moved = naive.colour.delta_E(lab(adapted, reference), lab(clipped, reference), "CIE 2000")
    assert table.delta_E.to_numpy() == pytest.approx(moved, abs=1e-6)


def test_colours_have_their_names_which_stay_text(command):
    Path("mine.csv").write_text('X,Y,Z,name\n20,20,20,grey\n30.6,2.38,155.3,"=1+1, violet é"\n')
    sets = ["--colours", "mine.csv", "--colours", "munsell", "--colours", "locus"]
    arguments = ["failures", "-m", "cat02", "-i", "P1000", *sets, "--check", "xyz"]
    assert "mine =1+1, violet é 30.60, 2.38, 155.30 Y = -3.5" in words(
        command(*arguments, "--top", 999)
    )
    printed = command(*arguments, "-o", "all.csv", "--top", 1, "--json")
    names = pandas.read_csv("all.csv", encoding="utf-8-sig").groupby("colours").name.first()
    assert names.mine == "'=1+1, violet é"
    assert names.locus == "360 nm (1931)"
    assert "/" in names.munsell
    assert len(printed["colours"]) == 1


def test_nothing_fails(command):
    safe = ["failures", "-m", "fit-nested", "-i", "A", "--check", "hpe"]
    printed = command(*safe, "-o", "none.csv", "--plot", "none.png", "--json")
    assert (printed["count"], printed["colours"], len(pandas.read_csv("none.csv"))) == (0, [], 0)
    assert len(catcheck.failures("fit-nested", "A", checks="hpe").to_pandas()) == 0


def test_the_figure_colours_the_deepest_darkest():
    found = catcheck.failures("cat02", "P1000", colours="locus", checks="xyz")
    (dots,) = catcheck.plot(found, Figure().subplots()).collections
    x, y, z = found.colours[0]["XYZ"]
    assert dots.get_array()[-1] == dots.norm.vmax == -found.colours[0]["value"]
    assert dots.get_offsets()[-1].tolist() == pytest.approx(
        np.array([4 * x, 9 * y]) / (x + 15 * y + 3 * z)
    )
