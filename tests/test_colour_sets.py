from pathlib import Path

import numpy as np
import pytest

import catcheck
import naive
from catcheck.arguments.colours import resolve_colours
from catcheck_datasets.matrices import MATRICES

D50 = np.array([0.9642, 1, 0.8249])


def read(text):
    Path("colours.csv").write_text(text)
    return resolve_colours("colours.csv")[0].xyz


@pytest.mark.parametrize(
    ("space", "lowest_z"), [("Display-P3", -0.001050), ("rec2020", -0.001933), ("sRGB", 0)]
)
def test_bradford_to_the_connection_space(space, lowest_z):
    results = catcheck.run("bradford", colours=f"rgb:{space}", reference="icc-d50", checks="xyz")
    (row,) = results.totals
    assert results.axes["illuminant"] == ["xy:0.3127,0.329"]
    assert (row["failed"] > 0, row["already_negative"]) == (lowest_z < 0, 0)
    white = np.array([0.3127, 0.329, 0.3583]) / 0.329
    rows = naive.transform(MATRICES["bradford"].array, white, D50, 1)
    colours = resolve_colours(f"rgb:{space}")[0].xyz
    assert row["failed"] == naive.failures(rows, colours)
    assert naive.responses(rows, colours).min() == pytest.approx(lowest_z, abs=5e-7)


def test_colours_that_were_negative_already_are_counted_apart():
    checks = ["xyz", "hpe", "sensor"]
    results = catcheck.run("cat02", colours="icc-pcs", checks=checks, output="pcs.h5")
    assert results.axes["illuminant"] == ["icc-d50"]
    colours = resolve_colours("icc-pcs")[0].xyz
    reference = naive.weights(*naive.spectrum("D65"), step=0.1).sum(axis=0)
    for check, row in zip(checks, results.totals, strict=True):
        before, after = (
            naive.responses(
                naive.check_rows(check, MATRICES["cat02"].array, D50, reference, d), colours
            )
            for d in (0, 1)
        )
        already = (before < 0).any(axis=1) & (check != "sensor")
        assert row["already_negative"] == already.sum()
        assert row["failed"] == ((after < 0).any(axis=1) & ~already).sum() > 0
        assert row["tested"] == len(colours) > row["outside_locus"] > already.sum()
    assert catcheck.load("pcs.h5").totals == results.totals


def test_colours_outside_the_locus_are_reported(command):
    read("x,y,Y\n0.3,0.3,20\n0.05,0.1,20\n0.1,0.89,20\n")
    assert "2 outside the locus" in command("run", "--colours", "colours.csv", "-i", "A")


@pytest.mark.parametrize(
    "text",
    [
        "X,Y,Z\n96.42,100,82.49\n",
        "Patches\n\nname;Z;X;Y\nwhite;82,49;96,42;100\nEnd of file\n",
        ",XYZ_X,XYZ_Y,XYZ_Z\n0,96.42,100,82.49\n",
        f"x\ty\tY\n{96.42 / 278.91}\t{100 / 278.91}\t100\n",
        "X Y Z name\n0 96.42 100 82.49 white\n",
        "name,X,Y,Z\n,cd/m2,cd/m2,cd/m2\n#fff,96.42,100,82.49\n",
        "R,G,B,L*,a*,b*\n255,255,255,100,0,0\n",
        "BEGIN_DATA_FORMAT\nSAMPLE_ID LAB_L LAB_A LAB_B\nEND_DATA_FORMAT\nNUMBER_OF_SETS 1\n"
        "BEGIN_DATA\nA1 100 0 0\nEND_DATA\n",
        "# ICC\nL* a* b*\n100 0 0\n",
    ],
)
def test_files(text):
    assert read(text) == pytest.approx(D50[None])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,3\n", "line 1: no heading"),
        ("X,Y,Z\n", "no values"),
        ("X,Y,Z\n1,2,3\n4,,6\n", "line 3: a value is missing"),
        ("X,Y,Z\n1,2,3\n4,5\n", "line 3: a value is missing"),
        ("X,Y,Z\n1,5,2,5,3,5\n", "line 2: the row has more values"),
        ("Sample name X Y Z dE\na 41.24 21.26 1.93 0.5\n", "line 2: the row has fewer"),
        ("name X Y Z\nPatch 2 41.24 21.26 1.93\n", "line 2: the row has more"),
        ("x,y,z\n0.3,0.3,0.4\n", "chromaticities"),
        ("x,y,Y\n0.3,0,10\n", "line 2: y is 0"),
        ("X,Y,Z\n1,2,3\nL,a,b\n50,0,0\n", "line 3: a second table"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        read(text)


def test_a_scale_of_one_is_doubted():
    with pytest.warns(catcheck.InputWarning, match="Y = 100"):
        read("X,Y,Z\n0.95,1,1.08\n0.2,0.1,0.02\n")


def test_an_unknown_space_gets_the_nearest():
    with pytest.raises(catcheck.InputError, match="Nearest known: acescg"):
        resolve_colours("rgb:acescgg")
