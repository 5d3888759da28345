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
from catcheck_datasets.readers import text
from catcheck_datasets.readers.formats import limits
from catcheck_datasets.readers.spectra.reading import read_lights
from helpers import assert_same_counts

NM = np.arange(380, 781, 10)
WARM = np.round(20 + (NM - 380) / 4 + 30 * np.sin(NM / 17) ** 2, 2)
COOL = WARM[::-1]


def write(content, name="lamp.txt"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(name)


def rows(pattern, nm=NM):
    columns = zip(nm, WARM, COOL, strict=True)
    return "".join(
        pattern.format(i=i, nm=w, um=w / 1000, a=a, b=b, photons=a * w) + "\n"
        for i, (w, a, b) in enumerate(columns)
    )


def across(label, values, mark=","):
    return mark.join([label, *map(str, values)]) + "\n"


def assert_spectra(lights, *expected):
    assert len(lights) == len(expected)
    for light, power in zip(lights, expected, strict=True):
        assert light.wavelengths.tolist() == NM.tolist()
        assert light.power == pytest.approx(power, rel=1e-12)


PLAIN = rows("{nm},{a}")
SHUFFLED = np.random.default_rng(0).permutation(PLAIN.splitlines(True))
TWO_ROWS = across("nm", NM) + across("{}", WARM) + across("{}", NM * 1.0) + across("{}", COOL)
TM2714 = (
    '<?xml version="1.0"?>\n<IESTM2714 xmlns="iestm2714"><SpectralDistribution>\n'
    + rows('<SpectralData wavelength="{nm}">{a}</SpectralData>')
    + "</SpectralDistribution></IESTM2714>"
)
CGATS = (
    'SPECT\nSPECTRAL_START_NM "380"\nSPECTRAL_END_NM "780"\nBEGIN_DATA_FORMAT\n'
    + across("SAMPLE_ID", [f"SPEC_{nm}" for nm in NM], " ")
    + f"END_DATA_FORMAT\nNUMBER_OF_SETS 1\nBEGIN_DATA\n{across('1', WARM, ' ')}END_DATA\n"
)
ONE_SPECTRUM = {
    "plain": PLAIN,
    "unit after a space": rows("{nm} nm  {a}"),
    "words round the wavelength": "TLMF,---\n\n" + rows("Spectral Data {nm}[nm],{a}"),
    "keys and values": "IRR\t2.6\nLambdaP\t456\n" + rows("{nm}nm\t{a}") + "CCT\t5465\n",
    "micrometres": rows("{um};{a}").replace(".", ","),
    "pandas index": ",wavelength,power\n" + rows("{i},{nm},{a}"),
    "pandas numbers as heading": "0,1\n" + PLAIN,
    "an index that looks like wavelengths": ",nm,power\n" + rows("5{i:02},{nm},{a}"),
    "values first": "power,wavelength\n" + rows("{a},{nm}"),
    "a count on top": "41\n" + PLAIN,
    "a repeated heading": "nm,p\n" + PLAIN.replace("\n600,", "\n\nnm,p\n600,"),
    "a repeated row": PLAIN + PLAIN.splitlines()[-1],
    "notes and totals": "nm,p,notes\n" + PLAIN.replace("\n600,", ",odd\n600,") + "Total,3000.5\n",
    "photons in the heading": "nm,µmol/m2/s/nm\n" + rows("{nm},{photons}"),
    "photons in a note": '"REM: lamp (QNTM)"\n"MIN:  300NM  1.5E-04"\n' + rows(" {nm}  {photons}"),
    "a photon total": "PPFD [umol/m2/s],0.4\nName,Quantum board\n" + PLAIN,
    "energy, then photons": f"[µW/cm2/nm]\n{PLAIN}\n[µE/m2/s/nm]\n" + rows("{nm},{photons}"),
    "coarse, then fine": "".join(PLAIN.splitlines(True)[::2]) + "\n" + PLAIN,
    "raw counts beside": "W\tD\tS\tP\n" + rows("{nm}\t1.5\t{b}\t{a}") + ">>>End<<<\n0.1\n0.2\n",
    "two rows": across("nm", NM) + across("lamp", WARM),
    "a photon total as the last note": "PPFD,153 umol/m2/s\n" + PLAIN,
    "a photon total in a row": across("name,PPFD", NM) + across("a,153", WARM),
    "photons in a lamp's name": "Unit,Quantalux QL-5\nnm,Photon Grow at 200 PPFD\n" + PLAIN,
    "photons over spaces": "Wavelength (nm)  Photon flux (umol/m2/s)\n" + rows("{nm} {photons}"),
    "photons as a last word": "Wavelength nm Photons\n" + rows("{nm} {photons}"),
    "photons in a footer": rows("{nm},{photons}") + "Units: umol/m2/s/nm\n",
    "photons in a title": "Photon flux density [umol/m2/s]\nnm,lamp\n" + rows("{nm},{photons}"),
    **{
        f"photons as {unit}": f"nm,{unit}\n" + rows("{nm},{photons}")
        for unit in ("PhotonFlux", "quantum flux", "ph/cm2/s/nm", "µEm-2s-1", "uEinstein/m2/s")
    },
    "numbers in titles": "400 lm lamp at 25 C\n380 780 10\n"
    + rows("{nm} {a}")
    + "41 pixels, 25 ms",
    "columns that are no spectra": "nm,p,Uncertainty (%),Pixel #\n" + rows("{nm},{a},2.5,{i}"),
    "shuffled, with a gap": "".join(SHUFFLED[:20]) + "\n" + "".join(SHUFFLED[20:]),
    "TM-27-14": TM2714,
    "CGATS": CGATS,
}
TWO_SPECTRA = {
    "columns": "nm,warm,cool\n" + rows("{nm},{a},{b}"),
    "units under the names": ",warm,cool\nnm,W/nm,W/nm\n" + rows("{nm},{a},{b}"),
    "spaces": "Wavelength (nm) warm cool\n" + rows("{nm} {a} {b}"),
    "a column of wavelengths each": "nm,warm,nm,cool\n" + rows("{nm},{a},{nm},{b}"),
    "rows": across("name", NM) + across("warm", WARM) + across("cool", COOL),
    "R's index": '"nm"\t"warm"\t"cool"\n' + rows('"{i}"\t{nm}\t{a}\t{b}'),
    "long": "lamp,nm,power\n" + rows("warm,{nm},{a}") + rows("cool,{nm},{b}"),
    "a row of wavelengths each": TWO_ROWS.format("warm", "nm", "cool"),
    "stacked": f"nm,warm\n{PLAIN}\nnm,cool\n" + rows("{nm},{b}"),
}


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
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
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
        ("nm,power\n", "no spectrum was found"),
        (rows("{nm},0"), "line 1: 'lamp' is all zero"),
        ("nm,a,b\n" + rows("{nm},{a},"), "line 1: the spectrum 'b' is empty"),
        (re.sub(r"\n400,.*", "\n400,", PLAIN), "line 3: a value is missing"),
        (re.sub(r"\n400,.*", "\n400,nan", PLAIN), "line 3: 'nan' is not a finite number"),
        (re.sub(r"\n780,.*", "\n780,n/a", PLAIN), "line 41: 'n/a' is not a finite number"),
        (re.sub(r"\n380,.*", "\n380,n/a", "nm,p\n" + PLAIN), "line 2: 'n/a' is not"),
        (PLAIN.replace("\n600,", "\n6OO,"), "line 23: '6OO' is not"),
        (PLAIN.replace("\n600,", "\n,"), "line 23: a value is missing"),
        (PLAIN.replace("\n600,", "\n60,"), "line 23: '60' is not a wavelength"),
        (PLAIN + "500,1.5\n", "line 42: 500 nm stands twice"),
        (PLAIN.replace(".", ","), "commas are ambiguous"),
        (rows("{nm}\t950").replace("950", "1,020", 1), "line 1: '1,020' is ambiguous"),
        (rows("{nm},{nm}.5,{a}"), "layout is ambiguous"),
        (across("nm", NM) + across("lamp", WARM[:-1]), "line 2: a value is missing"),
        (TM2714.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "XML entities"),
        (across("a,b,n/a", NM[1:]) + across("1,2", WARM), "'n/a' stands where a wavelength"),
        (rows("{nm};950").replace("950", "1.850", 1), "line 1: '1.850' is ambiguous"),
        (TWO_SPECTRA["rows"] + across("dark", [""] * 41), "line 4: a value is missing"),
        (TWO_SPECTRA["rows"] + across("late", [""] * 20 + [1.5] * 21), "line 4: a value is"),
        ("nm,a,b\n" + rows("{nm},{a},NA"), "line 2: 'NA' is not"),
        (PLAIN + rows("{nm}.5,{b}"), "line 42: the wavelengths start again"),
        ("Frequency (THz),p\n" + PLAIN, "no spectrum was found"),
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
        (TWO_SPECTRA["rows"] + across("Total", WARM + COOL), "'Total' is taken for a footer"),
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
        (limits, "MOST_CELLS", "entities"),
        (limits, "LARGEST_UNPACKED", "unpacks"),
        (text, "LARGEST_FILE", "over the limit"),
    ):
        monkeypatch.setattr(module, limit, 1000)
        with pytest.raises(catcheck.InputError, match=cause):
            catcheck.lights("book.dat")


def test_a_folder_and_repeated_names():
    Path("lamps").mkdir()
    write("nm,x,x\n" + rows("{nm},{a},{a}"), "lamps/a.csv")
    write(PLAIN, "lamps/b.csv")
    write("Measured by hand.", "lamps/notes.txt")
    with pytest.warns(catcheck.InputWarning, match="Skipped lamps/notes.txt"):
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
