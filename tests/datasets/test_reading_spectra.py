"""Spectra from text, workbooks, folders and objects: their layouts, faults and warnings."""

import csv
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import naive
from catcheck_datasets.readers import opening, read_lights
from helpers import assert_same_counts
from sample_spectra import (
    CGATS,
    COOL,
    NM,
    ONE_SPECTRUM,
    PLAIN,
    TM2714,
    TWO_SPECTRA,
    WARM,
    across,
    assert_spectra,
    rows,
    write,
)


@pytest.mark.parametrize("layout", ONE_SPECTRUM)
def test_one_spectrum(layout):
    assert_spectra(read_lights(write(ONE_SPECTRUM[layout])), WARM)


@pytest.mark.parametrize("layout", TWO_SPECTRA)
def test_two_spectra(layout):
    lights = read_lights(write(TWO_SPECTRA[layout]))
    assert_spectra(lights, WARM, COOL)
    assert [light.name for light in lights] == ["warm", "cool"]


@pytest.mark.filterwarnings("ignore::catcheck.InputWarning")
@given(
    seed=st.integers(0, 2**32),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Lamps at 25 °C, 3 of 12", "# 2024-01-05 12:30"]),
    unit=st.sampled_from(["", "nm", " nm"]),
    flags=st.tuples(*[st.booleans()] * 3),
)
def test_write_then_read(seed, marks, encoding, line_end, title, unit, flags):
    random, (in_rows, descending, headed) = np.random.default_rng(seed), flags
    nm = np.round(370 + np.cumsum(random.uniform(5, 12, 50)), 2)
    spectra = np.round(random.uniform(0, 50, (random.integers(1, 5), 50)), 4)
    order = slice(None, None, -1 if descending else 1)
    table = [[f"{w}{unit}" for w in nm[order]], *([f"{v:.4f}" for v in s[order]] for s in spectra)]
    names = ["wavelength", *(f"lämp{k}" for k in range(len(spectra)))]
    table = [[name, *row] for name, row in zip(names, table, strict=True)] if headed else table
    table = table if in_rows else zip(*table, strict=True)
    lines = [marks[0].join(cell.replace(".", marks[1]) for cell in row) for row in table]
    lights = read_lights(write(line_end.join([title, *lines, "End of data"]).encode(encoding)))
    assert [light.power.tolist() for light in lights] == spectra.tolist()
    assert lights[0].wavelengths.tolist() == nm.tolist()
    assert not headed or [light.name for light in lights] == names[1:]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("nm,power\n", "no spectrum"),
        (rows("{nm},0"), "line 1: 'lamp' is all zero"),
        (re.sub(r"\n400,.*", "\n400,", PLAIN), "line 3: .*missing"),
        (re.sub(r"\n400,.*", "\n400,nan", PLAIN), "line 3: 'nan'.*finite"),
        (re.sub(r"\n780,.*", "\n780,n/a", PLAIN), "line 41: 'n/a'.*finite"),
        (re.sub(r"\n380,.*", "\n380,n/a", "nm,p\n" + PLAIN), "line 2: 'n/a' is not"),
        (PLAIN.replace("\n600,", "\n6OO,"), "line 23: '6OO' is not"),
        (PLAIN.replace("\n600,", "\n,"), "line 23: .*missing"),
        (PLAIN.replace("\n600,", "\n60,"), "line 23: '60' is not a wavelength"),
        (PLAIN + "500,1.5\n", "line 42: 500 nm stands twice"),
        (PLAIN.replace(".", ","), "commas are ambiguous"),
        (rows("{nm}\t950").replace("950", "1,020", 1), "line 1: '1,020' is ambiguous"),
        (rows("{nm},{nm}.5,{a}"), "layout is ambiguous"),
        (across("nm", NM) + across("lamp", WARM[:-1]), "line 2: .*missing"),
        (TM2714.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "XML entities"),
        (across("a,b,n/a", NM[1:]) + across("1,2", WARM), "'n/a' stands where a wavelength"),
        (rows("{nm};950").replace("950", "1.850", 1), "line 1: '1.850' is ambiguous"),
        (TWO_SPECTRA["rows"] + across("dark", [""] * 41), "line 4: .*missing"),
        (TWO_SPECTRA["rows"] + across("late", [""] * 20 + [1.5] * 21), "line 4: a value is"),
        ("nm,a,b\n" + rows("{nm},{a},NA"), "line 2: 'NA' is not"),
        (PLAIN + rows("{nm}.5,{b}"), "line 42: .*start again"),
        ("Frequency (THz),p\n" + PLAIN, "no spectrum"),
        (TM2714[:-20], "line 44: bad XML"),
        (CGATS.removesuffix("END_DATA\n"), "cut short"),
        (CGATS.replace("SETS 1", "SETS 2"), "do not fill"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
)
def test_faults_name_the_file_line_and_cause(content, cause):
    with pytest.raises(catcheck.InputError, match=f"lamp.txt.*{cause}"):
        catcheck.lights(write(content))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("".join(PLAIN.splitlines(True)[8:]), "covers only 460–780 nm"),
        (re.sub(r"\n500,", "\n500,-", PLAIN), "negative values beyond noise"),
        ("x,0.3127\ny,0.3290\n" + PLAIN, "states x, y = 0.3127, 0.3290"),
        ("# x = 0.3127, y = 0.3290\n" + PLAIN, "states x, y = 0.3127, 0.3290"),
        ("CCT=3100K x=0.3100 y=0.3290\n" + PLAIN, "states x, y = 0.3100"),
        (re.sub(r"\n5\d0,.*", "", PLAIN), "no values from 490 to 600 nm"),
        ("x,y\n0.3127,0.3290\n\n" + PLAIN, "states x, y = 0.3127"),
        ("CIE_x,3.127E-01\nCIE_y,3.29E-01\n" + PLAIN, "states x, y = 0.3127"),
        (
            "a,nm,b\n" + rows("{b:.0f},{nm},{a}"),
            "column 1, before the wavelengths",
        ),
        (TWO_SPECTRA["rows"] + across("Total", WARM + COOL), "'Total'.*footer"),
        (CGATS.replace('"380"', '"400"'), "The fields are used"),
    ],
)
def test_doubts_are_warnings(content, doubt):
    with pytest.warns(catcheck.InputWarning, match=doubt):
        catcheck.lights(write(content))


def test_units_can_be_given():
    silent, stated = write(rows("{nm},{photons}")), write("nm,photons\n" + PLAIN, "stated.txt")
    assert_spectra(read_lights(silent, "photons"), WARM)
    assert catcheck.lights(f"photons:{silent}")[0]["x"] == pytest.approx(
        catcheck.lights(f"energy:{stated}")[0]["x"]
    )


def test_workbooks(monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["Measured in the lab"])
    for title, power in (("warm", WARM), ("cool", COOL)):
        sheet = book.create_sheet(title)
        for row in [("Wavelength", "Power"), *zip(NM.tolist(), power.tolist(), strict=True)]:
            sheet.append([None, *row])
    book.save("book.dat")
    assert_spectra(lights := read_lights(Path("book.dat")), WARM, COOL)
    assert [light.name for light in lights] == ["warm", "cool"]
    with zipfile.ZipFile("book.dat", "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE a [<!ENTITY b "c">]>')
    for module, limit, cause in (
        (opening, "MAXIMUM_CELLS", "entities"),
        (opening, "LARGEST_UNPACKED", "unpacks"),
        (opening, "LARGEST_FILE", "over the limit"),
    ):
        monkeypatch.setattr(module, limit, 1000)
        with pytest.raises(catcheck.InputError, match=cause):
            catcheck.lights("book.dat")


def test_a_folder_and_repeated_names():
    Path("lamps").mkdir()
    write("nm,x,x\n" + rows("{nm},{a},{a}"), "lamps/a.csv")
    write(PLAIN, "lamps/b.csv")
    write("Measured by hand.", "lamps/notes.txt")
    skipped = re.escape(f"Skipped {Path('lamps/notes.txt')}")
    with pytest.warns(catcheck.InputWarning, match=skipped):
        assert [light["name"] for light in catcheck.lights("lamps")] == ["x", "x (2)", "b"]
    with pytest.raises(catcheck.InputError, match=r"no file or folder lamps/c\.csv"):
        catcheck.lights("lamps/c.csv")


def test_spectral_objects_give_the_files_counts():
    both = naive.colour.MultiSpectralDistributions(np.transpose([WARM, COOL]), NM, ["warm", "cool"])
    expected = catcheck.run(illuminants=write(TWO_SPECTRA["columns"]), step=1)
    for lights in (both, both.to_sds()):
        assert_same_counts(catcheck.run(illuminants=lights, step=1), expected)
    assert catcheck.lights(naive.colour.SpectralDistribution(WARM, NM))[0]["name"] == "spectrum"


def test_the_plan_follows_contents_and_not_file_names():
    def run(spectrum, name):
        colours = write("X,Y,Z\n20,10,2\n", f"{name}-colours.csv")
        sets = ["optimal", colours]
        return catcheck.run("bs", write(spectrum, name), colours=sets, output="{plan}.h5", step=2)

    assert run(PLAIN, "first").output == run(PLAIN, "second").output
    assert run(PLAIN, "first").output != run(rows("{nm},{b}"), "first").output


def test_names_stay_text_on_the_terminal(command):
    names = ["[bold]x[/b]", "\x1b[2Jwipe", ":smile:"]
    write(",".join(["nm", *names]) + "\n" + rows("{nm},{a},{b},{a}"))
    for printed in (command("lights", "lamp.txt"), command("run", "-i", "lamp.txt", "--step", "5")):
        assert "\x1b" not in printed
    assert all(repr(name)[1:-1] in command("lights", "lamp.txt") for name in names)


def test_real_files(outside_data):
    with (outside_data / "spectra.csv").open(encoding="utf-8") as file:
        expected = list(csv.DictReader(file))
    assert len(expected) == 18
    for row in expected:
        with warnings.catch_warnings():
            if row["file"] == "argyll_office.sp":  # its header contradicts its fields
                warnings.simplefilter("ignore")
            found = catcheck.lights(outside_data / "spectra" / row["file"])
        assert len(found) == int(row["spectra"]), row["file"]
        assert [found[0][k] for k in "xy"] == pytest.approx([float(row[k]) for k in "xy"], abs=5e-4)
