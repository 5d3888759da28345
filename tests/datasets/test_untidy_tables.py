"""Spectra and matrices with notes, settings, units and other columns around them."""

import logging
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck_datasets.readers import read_lights, read_matrices, read_spectra
from sample_spectra import COOL, NM, PLAIN, WARM, across, assert_spectra, rows, write

FOLDER = Path(__file__).parents[1] / "files" / "inputs"
BRADFORD = [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
NINE = " ".join(map(str, np.ravel(BRADFORD)))
ENTRIES = "m11 m12 m13 m21 m22 m23 m31 m32 m33"


def beside(text, *notes):
    lines = text.splitlines()
    lines[: len(notes)] = map(str.__add__, lines, notes)
    return "\n".join(lines) + "\n"


def directions(*angles):
    point = '<IntData w="{}" v="{}" h="0">{}</IntData>'
    points = (point.format(w, v, p) for v, power in angles for w, p in zip(NM, power, strict=True))
    return f"<IESTM33><AngularSpectral>{''.join(points)}</AngularSpectral></IESTM33>"


ONE_LAMP = {
    "keys and numbers": beside(rows("{nm};{a}"), ";Gain;3", ";Repeats;8", ";CCT;3000"),
    "many notes": beside(rows("{nm}\t{a}"), *(f"\t\tR{k}\t{80 + k}" for k in range(15))),
    "notes after spaces": beside(rows("{nm} {a}"), " Exposure 40 ms", " Repeats 8"),
    "headed totals": "nm,lamp,CCT,Ra\n" + beside(PLAIN, ",3000,82"),
    "NULs before cells": rows("\0\0{nm}\t\0\0\0{a}").replace("\n", "\r\n"),
    "unit in square brackets": rows("{nm}nm [W/m²/nm];{a}"),
    "unit after a space": rows("{nm} (mW/m2/nm) {a}"),
    "unit along a row": across("", [f"{w}(W/sr/m2)" for w in NM]) + across("lamp", WARM),
    "settings with tabs": "101\tModel\tX1\t2\n300\tTime (ms)\t40\n" + rows("{nm}\t{a}"),
    "settings with spaces": "7 Level 120.5\n250 Scale 1\n" + rows("{nm} {a}"),
    "settings below": PLAIN + "900,Checksum,77\n",
    "alternate lines below numbers": "bench\n12\n7\n41\n" + rows("{nm}\n{a}"),
    "empty last column": "nm;lamp;spare\n" + rows("{nm};{a};"),
    "empty first column": "nm\tspare\tlamp\n" + rows("{nm}\t\t{a}"),
    "direction of zero": directions((0, WARM)),
    "angle column": "nm,Angle (deg),lamp\n" + rows("{nm},30,{a}"),
}


@pytest.mark.parametrize("form", ONE_LAMP)
def test_one_lamp(form):
    assert_spectra(read_lights(write(ONE_LAMP[form])), WARM)


def test_each_direction_is_a_lamp():
    assert_spectra(read_lights(write(directions((0, WARM), (45, COOL)))), WARM, COOL)


@pytest.mark.parametrize("heading", ["x;a;x.1;b", "X1;Y1;X2;Y2", "a x;a y;b x;b y"])
def test_repeated_wavelengths(heading):
    first, second = read_spectra(write(f"{heading}\n" + rows("{nm};{a};{nm}.5;{b}")))
    assert second.wavelengths == pytest.approx(first.wavelengths + 0.5)
    assert second.values == pytest.approx(COOL)


def test_a_later_spectrum_with_its_own_wavelengths_may_be_longer():
    text = "x,a,x,b\n" + rows("{nm},{a},{nm}.5,{b}") + ",,790,1\n,,800,2\n"
    first, second = read_spectra(write(text))
    assert first.values == pytest.approx(WARM)
    assert second.values == pytest.approx([*COOL, 1, 2])


def test_a_unit_after_the_wavelength_is_used():
    (light,) = catcheck.lights(write(rows("{nm}(umol/m2/s/nm),{a}")))
    (expected,) = catcheck.lights(f"photons:{write(PLAIN)}")
    assert light["x"] == expected["x"]


@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_different_ranges(mark):
    first, second = [*WARM[:30], *[""] * 11], [*[""] * 28, *COOL[28:]]
    table = [("nm", "a", "b"), *zip(NM, first, second, strict=True)]
    a, b = read_spectra(write("\n".join(mark.join(map(str, row)) for row in table)))
    assert (a.wavelengths.tolist(), a.values.tolist()) == (list(NM[:30]), list(WARM[:30]))
    assert (b.wavelengths.tolist(), b.values.tolist()) == (list(NM[28:]), list(COOL[28:]))


@pytest.mark.parametrize("text", [rows("{nm} {a} {b}") + "790 1\n", beside(PLAIN, "", ",5")])
def test_a_ragged_row_that_may_be_a_slip_is_refused(text):
    with pytest.raises(catcheck.InputError, match="value is missing"):
        read_spectra(write(text))


@pytest.mark.parametrize(
    ("read", "name", "said"),
    [
        (read_spectra, "notes_beside_values.csv", "column 7 is taken for notes"),
        (read_spectra, "empty_headed_column.csv", "'spare' is empty"),
        (read_spectra, "columns_of_different_range.csv", "column 3 has values only from 400"),
        (read_spectra, "tm33_one_direction.xml", "'h'"),
        (read_matrices, "matrix_extra_column.csv", "'error' is no part"),
    ],
)
def test_what_is_left_out_is_said(read, name, said, caplog):
    with caplog.at_level(logging.INFO, "catcheck"):
        read(FOLDER / name)
    assert said in caplog.text


def test_values_without_a_wavelength_get_a_warning():
    other = write(rows("{nm}\t{a}\t{b}") + "\t\t0.5\n")
    for path in (FOLDER / "last_row_without_wavelength.csv", other):
        with pytest.warns(catcheck.InputWarning, match=r"line 42: .*no wavelength"):
            read_spectra(path)


@pytest.mark.parametrize("data", ["380AJJJ\n410@", "380AJJJ\n410D", "380ABCD\n410D", "380AJU\n410"])
def test_a_last_line_that_is_only_a_checkpoint(data):
    head = (
        "##TITLE=a\n##JCAMP-DX=4.24\n##FIRSTX=380\n##LASTX=410\n##NPOINTS=4\n##XYDATA=(X++(Y..Y))"
    )
    (spectrum,) = read_spectra(write(f"{head}\n{data}\n##END=\n"))
    assert spectrum.values.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f"year name {ENTRIES} mean max\n1985 b {NINE} 6.5 9", "b"),
        (f"name {ENTRIES}\n2700 {NINE}".replace(" ", ";").replace(".", ","), "2700"),
        (f"{ENTRIES} rms name\n{NINE} 0.5 D=0.8".replace(" ", "\t"), "D=0.8"),
        (
            "X,Y,Z,sum\n" + "\n".join(",".join(map(str, [*row, 1.0])) for row in BRADFORD),
            "lamp",
        ),
        (
            "M = [8951/10000, 333/1250, -807/5000;\n-0.7502, 1.7135, 367/10000;\n"
            "389/10000, -137/2000, 1.0296]",
            "M",
        ),
        (
            r"M = \begin{bmatrix} \frac{8951}{10000} & 0.2664 & -\frac{807}{5000} \\"
            "\n-0.7502 & 1.7135 & 0.0367 \\\\\n0.0389 & -0.0685 & 1.0296 \\end{bmatrix}",
            "M",
        ),
    ],
)
def test_matrices(text, name):
    ((found, matrix),) = read_matrices(write(text))
    assert (found, matrix.tolist()) == (name, BRADFORD)


def test_sample_matrices():
    assert read_matrices(FOLDER / "matrix_fractions.txt")[0][1].tolist() == BRADFORD
    assert list(dict(read_matrices(FOLDER / "matrix_number_in_name.csv"))) == ["D = 0.8", "other"]
    ((_, matrix),) = read_matrices(FOLDER / "matrix_extra_column.csv")
    assert matrix.tolist() == [[0.8, 0.3, -0.1], [-0.6, 1.5, 0.1], [0.01, 0.02, 0.97]]


@pytest.mark.parametrize(
    "text", [f"{ENTRIES} scale\n{NINE} 2", "229 68 -41 / 256\n-192 439 9 / 256\n10 -18 264 / 256"]
)
def test_a_scale_is_not_passed_over(text):
    with pytest.raises(catcheck.InputError):
        read_matrices(write(text))


@pytest.mark.parametrize("entry", ["", "n/a", "about 0.9"])
def test_another_column_does_not_fill_a_hole(entry):
    text = f"name {ENTRIES} error\nb {NINE} 6.5".replace(" ", ",").replace("0.8951", entry)
    with pytest.raises(catcheck.InputError, match="line 2: m11 needs a number"):
        read_matrices(write(text))
