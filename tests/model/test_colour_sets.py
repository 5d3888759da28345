from pathlib import Path

import numpy as np
import pandas
import pytest

import catcheck
import naive
from catcheck.arguments.colours import resolve_colours
from catcheck_datasets.matrices import MATRICES

D50 = np.array([0.9642, 1, 0.8249])


def read(text):
    Path("colours.csv").write_text(text, encoding="utf-8")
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
        "L* (D50),a* (D50),b* (D50)\n100,0,0\n",
        "CIELAB L* D50,CIELAB a* D50,CIELAB b* D50\n100,0,0\n",
        "X (cd/m²) Y (cd/m²) Z (cd/m²)\n96.42 100 82.49\n",
        "X/%,Y in %,Z %\n96.42,100,82.49\n",
        "X₁₀,Y_10,Tristimulus Z\n96.42,100,82.49\n",
        "X10,Y10,Z10,X,Y,Z\n1,2,3,96.42,100,82.49\n",
        f"CIE-x,CIE-y,Lv [cd/m2]\n{96.42 / 278.91},{100 / 278.91},100\n",
    ],
)
def test_files(text):
    assert read(text) == pytest.approx(D50[None])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,3\n", "line 1: no heading"),
        ("X,Y,Z\n", "no values"),
        ("name,X,Y,Z\nwhite,95,100,108\nblue,,,\n", "line 3:.*'blue'.*no values"),
        ("name,X,Y,Z\nwhite,95,100,108\nblue\nEnd of file\n", "line 3: the colour 'blue'"),
        ("name;X;Y;Z\nwhite;95;100;108\n\nblue;n/a;-;-\n", "line 4: the colour 'blue"),
        ("X,Y,Z,name\n95,100,108,white\n,,,a very dark sky blue\n", "line 3: the colour 'a very"),
        ("name,X,Y,Z\nblue,,,\nwhite,95,100,108\n", "line 2:.*missing"),
        ("X,Y,Z\n1,2,3\n4,,6\n", "line 3:.*missing"),
        ("X,Y,Z\n1,2,3\n4,5\n", "line 3:.*missing"),
        ("X,Y,Z\n1,5,2,5,3,5\n", "line 2:.*more values"),
        ("Sample name X Y Z dE\na 41.24 21.26 1.93 0.5\n", "line 2:.*fewer"),
        ("name X Y Z\nPatch 2 41.24 21.26 1.93\n", "line 2:.*more"),
        ("x,y,z\n0.3,0.3,0.4\n", "chromaticities"),
        ("x,y,Y\n0.3,0,10\n", "line 2: y is 0"),
        ("X,Y,Z\n1,2,3\nL,a,b\n50,0,0\n", "line 3: a second table"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        read(text)


def test_a_scale_of_one_is_doubted():
    with pytest.warns(catcheck.InputWarning, match="--scale"):
        read("X,Y,Z\n0.95,1,1.08\n0.2,0.1,0.02\n")


def test_an_unknown_space_gets_the_nearest():
    with pytest.raises(catcheck.InputError, match=r"Nearest.*acescg"):
        resolve_colours("rgb:acescgg")


def test_a_footer_that_may_be_a_name_is_reported():
    with pytest.warns(catcheck.InputWarning, match="line 4:.*footer"):
        assert len(read("name,X,Y,Z\nwhite,95,100,108\n\nWith thanks to the lab,,,\n")) == 1


@pytest.mark.parametrize(
    "frame",
    [
        pandas.DataFrame({"locus": ["white"], "Z": [82.49], "Y (cd/m2)": [100], "X": [96.42]}),
        pandas.DataFrame({"L*": [100], "a*": [0], "b*": ["0"]}, index=["white"]),
        pandas.DataFrame(100 * D50[None]),
    ],
)
def test_data_frames(frame):
    for given in (frame, [frame]):
        (colours,) = resolve_colours(given)
        assert colours.xyz == pytest.approx(D50[None])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (pandas.DataFrame({"locus": [1], "optimal": [2]}), "columns must be named"),
        (
            pandas.DataFrame({"X": [1, None], "Y": [1, 2], "Z": [1, 2]}),
            "line 3:.*missing",
        ),
        (pandas.DataFrame(columns=list("XYZ")), "no rows"),
        (pandas.DataFrame(), "shape"),
        ([[20, 30, 10]], "not a list"),
        (3, "not a"),
        (np.array(3), "shape"),
    ],
)
def test_faulty_objects(given, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        resolve_colours(given)


@pytest.mark.parametrize("container", [list, tuple, iter, np.array, pandas.Series])
def test_iterables_of_names(container):
    names = ["locus", "optimal"]
    assert [colours.name for colours in resolve_colours(container(names))] == names
