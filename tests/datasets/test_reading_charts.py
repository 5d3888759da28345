"""Files of colours that state their white or scale: CGATS, CxF and tables with notes."""

import csv
import logging
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck.arguments.colours import resolve_colours

FOLDER = Path(__file__).parents[1] / "files" / "inputs"
with (FOLDER / "inputs.csv").open(encoding="utf-8") as file:
    LISTED = [row for row in csv.DictReader(file) if row["kind"] == "colours"]

# Published whites. That of F11 is from x, y = 0.38541, 0.37123; ASTM E308 differs by 0.05.
D65_10, D50_10, A_2 = (94.81, 100, 107.32), (96.72, 100, 81.43), (109.85, 100, 35.58)
D65_2, F11_10, ICC = (95.04, 100, 108.89), (103.82, 100, 65.56), (96.42, 100, 82.49)


def read(given):
    if isinstance(given, str):
        Path("chart.txt").write_text(given, encoding="utf-8")
    (colours,) = resolve_colours(given if isinstance(given, Path) else "chart.txt")
    return colours


def cgats(keywords, fields="LAB_L LAB_A LAB_B", values="100 0 0"):
    return (
        f"{keywords}\nBEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\n"
        f"BEGIN_DATA\n{values}\nEND_DATA\n"
    )


def cxf(*objects):
    """Each object is a list of (kind, specification, components)."""
    text = "<CxF><Resources><ObjectCollection>"
    for number, records in enumerate(objects):
        text += f'<Object Name="p{number}"><ColorValues>'
        for kind, key, components in records:
            inner = "".join(f"<{name}>{value}</{name}>" for name, value in components.items())
            text += f'<ColorCIE{kind} ColorSpecification="{key}">{inner}</ColorCIE{kind}>'
        text += "</ColorValues></Object>"
    text += "</ObjectCollection><ColorSpecificationCollection>"
    for light, angle in (("A", 2), ("F11", 10), ("Custom", 2)):
        text += (
            f'<ColorSpecification Id="{light}"><TristimulusSpec><Illuminant>{light}</Illuminant>'
            f"<Observer>{angle}_Degree</Observer></TristimulusSpec></ColorSpecification>"
        )
    return text + "</ColorSpecificationCollection></Resources></CxF>"


LAB_WHITE = {"L": 100, "A": 0, "B": 0}


@pytest.mark.parametrize("row", LISTED, ids=lambda row: row["file"])
def test_listed_files(row):
    colours = read(FOLDER / row["file"])
    assert len(colours.colour_names()) == int(row["count"])
    if row["x"]:
        first = colours.xyz[0]
        assert first[:2] / first.sum() == pytest.approx([float(row[k]) for k in "xy"], abs=1e-4)


@pytest.mark.parametrize(
    ("text", "white"),
    [
        (cgats('ILLUMINATION_NAME "D50"\nOBSERVER_ANGLE "10"'), D50_10),
        (cgats('ILLUMINATION_NAME "D50"\nOBSERVER_ANGLE "2"'), ICC),
        (cgats('KEYWORD "ILLUMINANT"\nILLUMINANT "CIE A"'), A_2),
        (cgats('WEIGHTING_FUNCTION "OBSERVER, 10 degree; ILLUMINANT, FL11"'), F11_10),
        (cgats('MEASUREMENT_SOURCE "Illumination=D65 ObserverAngle=10° Filter=No"'), D65_10),
        (cgats('MEASUREMENT_SOURCE "A"'), ICC),  # the instrument's lamp
        (cgats('MEDIA_WHITE_POINT "80 83 70"'), ICC),
        (cgats('ILLUMINANT_WHITE_POINT_XYZ "1.0985 1 0.3558"'), A_2),
        (cgats('CTI3\nILLUMINANT_WHITE_POINT_XYZ "1.0985 1 0.3558"'), ICC),
        (cgats('ILLUMINANT "D65"', "LCH_L LCH_C LCH_H"), D65_2),
        ("# Illuminant: D65/10°\nL*,a*,b*\n100,0,0\n", D65_10),
        ("Illuminant/Observer;D65/10\nL*;a*;b*\n100;0;0\n", D65_10),
        ("Illuminant,D65\nObserver,CIE 1964\nL,a,b\n100,0,0\n", D65_10),
        ("# White point: 0.44758 0.40745\nL,a,b\n100,0,0\n", A_2),
        ("Illuminant,Observer,L,a,b\nD65,10°,100,0,0\n", D65_10),
        (cxf([("Lab", "F11", LAB_WHITE)]), F11_10),
        (cxf([("LCh", "A", {"L": 100, "C": 0, "H": 0})]), A_2),
        (cxf([("XYZ", "A", dict(zip("XYZ", A_2, strict=True))), ("Lab", "A", LAB_WHITE)]), A_2),
        (cxf([("xyY", "A", {"x": 0.44758, "y": 0.40745, "Y": 100})]), A_2),
    ],
)
def test_the_stated_white_is_used(text, white):
    assert 100 * read(text).xyz == pytest.approx(np.array([white]), abs=0.04)


@pytest.mark.parametrize(
    "text",
    [
        "L*,C*ab,h°\n50,30,90\n",
        "L*,C*,hab\n50,30,90\n",
        "Hue angle (deg),Chroma,Lightness\n90,30,50\n",
        "L,C,h (rad)\n50,30,1.570796327\n",
        cgats("CGATS.17", "LAB_L LAB_C LAB_H", "50 30 90"),
    ],
)
def test_spellings_of_lch(text):
    assert read(text).xyz == pytest.approx(read("L,a,b\n50,0,30\n").xyz)


@pytest.mark.parametrize(
    ("keywords", "top", "first"),
    [
        ('LUMINANCE_XYZ_CDM2 "76 80 87"\nNORMALIZED_TO_Y_100 "NO"', 40, 0.5),
        ('LUMINANCE_XYZ_CDM2 "380 400 435"\nNORMALIZED_TO_Y_100 "YES"', 100, 1),
        ('LUMINANCE_XYZ_CDM2 "380 400 435"', 100, 1),
        ('LUMINANCE_XYZ_CDM2 "380 400 435"', 400, 1),
        ('NORMALIZED_TO_Y_100 "NO"', 250, 1),
    ],
)
def test_the_stated_scale_is_used(keywords, top, first):
    text = cgats(f"CTI3\n{keywords}", "XYZ_X XYZ_Y XYZ_Z", f"{top} {top} {top}\n1 1 1")
    assert read(text).xyz[:, 1] == pytest.approx([first, first / top])


def test_values_of_the_samples():
    assert read(FOLDER / "cgats_absolute.ti3").xyz[:, 1] == pytest.approx([1, 28.9 / 400])
    grey = read(FOLDER / "cxf_lab_only.cxf").xyz[2]
    assert 100 * grey / grey[1] == pytest.approx(D65_10, abs=0.02)
    for name, count in (("lab_only", 3), ("spectra_and_lab", 3), ("two_kinds", 2)):
        names = read(FOLDER / f"cxf_{name}.cxf").colour_names()
        assert [each.split()[0] for each in names] == ["p0", "p1", "p2"][:count]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (FOLDER / "cxf_some_lab_only.cxf", "no spectrum.*not read: 'p1', 'p2'"),
        (cxf(*[[("Lab", key, LAB_WHITE)] for key in ("F11", "A", "A")]), "not read: 'p0'"),
        (cxf([("Lab", "Custom", LAB_WHITE)]), "illuminant 'CUSTOM' is not known"),
        (cxf([("Lab", "missing", LAB_WHITE)]), "illuminant 'UNDEFINED' is not known"),
        (cgats('ILLUMINANT "D65"\nOBSERVER_ANGLE "4"'), "observer '4' is not known"),
        ("L,C,h\n0.6,0.2,30\n0.9,0.1,100\n", "no L is above 1"),
    ],
)
def test_what_is_not_used_is_named(given, cause):
    with pytest.warns(catcheck.InputWarning, match=cause):
        read(given)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cgats('ILLUMINANT_WHITE_POINT_XYZ "1 0 1"'), "'1 0 1' is no white"),
        ("Illuminant,L,a,b\nD65,50,0,0\nA,50,0,0\n", "both A and D65"),
        ("L,C,h\n50,-3,10\n", "line 2: the chroma C is negative"),
        ("L,u,v,C,h\n50,3,4,5,53\n", "no heading"),
        (cxf([("Lab", "A", {"L": 50, "A": 0})]), "value is missing"),
    ],
)
def test_errors(text, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        read(text)


def test_a_run_takes_the_stated_white(command):
    Path("pink.csv").write_text("# White point: 0.50 0.33\nname,X,Y,Z\nc,9.34,28.55,22.1\n")
    study = ["-m", "cat16", "--colours", "pink.csv", "--json"]
    (row,) = command("failures", *study, "--check", "xyz")["colours"]
    assert row["value"] == pytest.approx(-2.04, abs=0.005)
    results = catcheck.run("cat16", colours="pink.csv", checks="xyz", output="pink.h5")
    assert (results.totals[0]["tested"], results.passed) == (1, False)
    assert catcheck.load("pink.h5").totals == results.totals


@pytest.mark.parametrize("observer", [{}, {"observer": 1964}])
@pytest.mark.parametrize(("stated", "white"), [("D65/10°", D65_10), ("F11/10°", F11_10)])
def test_the_own_light_has_the_white_of_the_stated_observer(stated, white, observer):
    read(f"# Illuminant: {stated}\nL*,a*,b*\n50,0,0\n")
    lighting = catcheck.run("cat02", colours="chart.txt", **observer)._plan.lighting
    assert 100 * lighting.whites == pytest.approx(np.array([white]), abs=0.04)


def test_adapt_does_not_take_another_observers_white_for_the_stated_one():
    read("# Illuminant: D65/10°\nL*,a*,b*\n100,0,0\n")
    with pytest.raises(catcheck.InputError, match="--observer 1964"):
        catcheck.adapt(None, "D65", "E", colours="chart.txt")
    found = catcheck.adapt(None, "D65", "E", colours="chart.txt", observer=1964)
    assert found.XYZ[0] == pytest.approx([100, 100, 100], abs=0.05)


def test_the_notice_of_a_stated_white_names_no_option(caplog):
    with caplog.at_level(logging.INFO, "catcheck"):
        catcheck.adapt(None, "A", "D65", colours=FOLDER / "cgats_white_stated.ti3")
    assert "0.4476, 0.4074" in caplog.text
    assert " -" not in caplog.text


@pytest.mark.parametrize(
    ("given", "light", "observer"),
    [
        (["munsell"], "C", 1931),
        (["pointer"], "C", 1931),
        (["icc-pcs"], "D50", 1931),
        (["rgb:prophoto"], "D50", 1931),
        (["rgb:acescg"], "D65", 1931),
        (["ces"], "D65", 1931),
        (["rgb.csv", "--rgb-space", "linear:ntsc-1953"], "C", 1931),
        (["lab.csv"], "F11", 1964),
        (["munsell", "-i", "A"], "A", 1931),
    ],
)
def test_limits_takes_the_own_light_of_any_set(given, light, observer, command):
    Path("rgb.csv").write_text("R,G,B\n0.5,0.5,0.5\n")
    Path("lab.csv").write_text("# Illuminant: F11/10\nL,a,b\n50,0,0\n")
    found = command("limits", "--inside", *given, "--lightness", 50, "--json")
    assert found["volume"] == catcheck.limits(light, observer=observer, lightness=50).volume
    assert given != ["munsell"] or found["outside"] == 12


@pytest.mark.parametrize("name", ["cgats_white_stated.ti3", "cgats_lab_d65.txt"])
def test_limits_takes_the_stated_light(name, command):
    assert command("limits", "--inside", FOLDER / name, "--json")["inside"] == 2


def test_limits_warns_under_another_white():
    with pytest.warns(catcheck.InputWarning, match=r"its white is A .*not the white of this light"):
        inside = catcheck.limits("D65", lightness=50).contains(FOLDER / "cgats_white_stated.ti3")
    assert inside.tolist() == [False, True]
