"""What headings and notes decide: units, quantities, which columns count, and FILE::NAME."""

import re
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck.arguments.lights import resolve_lights
from catcheck_datasets.readers import read_lights, read_spectra
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.spectra.spectrum import Quantity
from sample_spectra import COOL, NM, PLAIN, WARM, across, assert_spectra, rows, write

BOTH = rows("{nm},{a},{b}")
NOISE = np.random.default_rng(0).normal(10, 1, 41).round(2)


def columns(heading, *values):
    return heading + "\n" + "".join(map(across, map(str, NM), zip(*values, strict=True)))


@pytest.mark.parametrize(
    "content",
    [
        "nm,Irradiance (W/m2/nm),Photon flux (µmol/m2/s/nm)\n" + rows("{nm},{a},{photons}"),
        "nm,Lamp [umol/m2/s/nm],Lamp [mW/m2/nm]\n" + rows("{nm},{photons},{a}"),
        "Units: umol/m2/s/nm\nnm,lamp (W/m2/nm)\n" + PLAIN,
        "# converted from W/m2/nm to umol/m2/s/nm\n" + rows("{nm},{photons}"),
        "# Converted to energy from photon flux\n" + PLAIN,
        "Wave Irradiance\n[nm] [umol/m2/s/nm]\n" + rows("{nm} {photons}"),
        columns("nm,Dark,Reference,Raw,Processed", COOL, COOL, COOL, WARM),
        columns("nm,counts,irradiance", COOL, WARM),
        columns(
            "nm,Sample,Dark,Scope corrected\n[nm],[counts],[counts],[counts]", COOL, COOL, WARM
        ),
        columns("nm,lamp,dark", WARM, NOISE),
        columns("nm,lamp,Status,SD,Frequency", WARM, NM // 600, NOISE, (299792 / NM).round(1)),
        "from,to,lamp\n" + "".join(f"{w - 4},{w + 4},{v}\n" for w, v in zip(NM, WARM, strict=True)),
        "".join(f"{w - 5} {w} {w + 5} {v}\n" for w, v in zip(NM, WARM, strict=True)),
        "41\n" + rows("{nm}\n{a}"),
        "Wavelength (Å),flux\n" + rows("{nm}0,{a}"),
        'Lamp,"12 inch\n' + PLAIN + 'Size,12"\n',
        *(
            f"{note}\n{PLAIN}"
            for note in (
                "Sensitivity: High",
                "Sensitivity,High",
                "# lamp measured on a reflectance standard",
                "# 99% reflectance panel",
                "Transmission,USB",
                "nm,Reflector lamp",
                "nm,Transmission hall",
                "Irradiance corrected for transmittance",
            )
        ),
    ],
    ids=lambda content: content[:40],
)
def test_one_light(content):
    assert_spectra(read_lights(write(content)), WARM)


@pytest.mark.parametrize(
    "content",
    [
        *(f"nm,lamp,{name}\n{BOTH}" for name in ("Pixel", "Index", "Reference", "Notes", "eV")),
        "nm,Reference (W/m2/nm),Sample (W/m2/nm)\n" + BOTH,
        "nm,Irradiance,Dark red\n" + BOTH,
        "nm,a,b\nnm,umol/m2/s/nm,\n" + rows("{nm},{photons},{b}"),
        "nm,a,b\nnm,umol/m2/s/nm,W/m2/nm\n" + rows("{nm},{photons},{b}"),
        "Units: umol/m2/s/nm\nnm,a,b (W/m2/nm)\n" + rows("{nm},{photons},{b}"),
        "lamp,nm,power\n" + rows("warm,{nm},{a}\ncool,{nm},{b}"),
        "nm,lamp,unit,power\n" + rows("{nm},warm,W/nm,{a}\n{nm},cool,W/nm,{b}"),
        "nm,lamp,power,notes\n" + rows("{nm},warm,{a},ok\n{nm},cool,{b},row {i}"),
        ",nm,variable,value\n" + rows("{i},{nm},warm,{a}") + rows("{i},{nm},cool,{b}"),
        "nm,lamp,power\n" + rows("{nm},2700,{a}") + rows("{nm},6500,{b}"),
        across("name", NM) + across("#1", WARM) + across("#2 lamp", COOL),
        "lamp,nm,power\n" + rows("#1,{nm},{a}") + rows("#2,{nm},{b}"),
        across("# name", NM) + across("a", WARM) + across("b", COOL) + "End of data,,,\n",
    ],
    ids=lambda content: content[:40],
)
def test_two_lights(content):
    assert_spectra(read_lights(write(content)), WARM, COOL)


def test_a_short_second_table_is_read_under_a_heading_of_two_rows():
    content = "nm,power\nvacuum,relative\n" + PLAIN + "\n400,1.5\n500,2.5\n600,1.5\n"
    assert [len(each.values) for each in read_spectra(write(content))] == [41, 3]


def test_two_named_lamps_may_be_the_same_light():
    content = "nm,a (W/m2/nm),b (umol/m2/s/nm)\n" + rows("{nm},{a},{photons}")
    assert_spectra(read_lights(write(content)), WARM, WARM)


@pytest.mark.parametrize(
    ("content", "doubt", "count"),
    [
        (across("nm", NM) + across("a", WARM) + across("# b", COOL), "line 3: a full row", 1),
        (PLAIN.replace("\n600,", "\n# 600,"), "line 23: a full row", 1),
        (PLAIN.replace("\n600,", "\n#600,"), "line 23: it is taken for a comment", 1),
        ("# multiply by the wavelength to get photon flux\n" + PLAIN, "photons: or energy:", 1),
        (across("nm", NM) + "Second batch\n" + across("a", WARM), "has no values", 1),
        ("nm,Power LED,Dark\n" + BOTH, "may be raw counts", 2),
        ("nm,mean,sd\n" + BOTH, "may be an uncertainty", 2),
        ("nm,Bright,Dark\n" + BOTH, "may be raw counts", 2),
        ("nm,Irradiance,Reflectance\n" + BOTH, "Skipped.*holds reflectance", 1),
    ],
    ids=lambda value: str(value)[:20],
)
def test_nothing_is_left_out_or_assumed_in_silence(content, doubt, count):
    with pytest.warns(catcheck.InputWarning, match=doubt):
        assert len(read_lights(write(content))) == count


def test_a_hash_before_a_digit_starts_a_name_in_any_sheet():
    with pytest.warns(catcheck.InputWarning, match="line 3: a full row"):
        (sheet,) = read_sheets(write("name,X,Y,Z\n#1,1,2,3\n# old,4,5,6\n#2,,,\n"))
    assert [row.cells[0] for row in sheet.rows if not row.comment] == ["name", "#1", "#2"]


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("nm,p\n" + re.sub(r"(3[89]0),.*", r"\1,below range", PLAIN), 2),
        (re.sub(r"780 .*", "780 saturated", rows("{nm} {a}")), 41),
        (across("nm", NM) + across("a", WARM) + across("lamp b", ["low"] * 41), 3),
        (across("nm", NM) + across("a", WARM) + across("lamp b", [""] * 41), 3),
        (across("nm", NM) + "lamp b,,\n" + across("a", WARM), 2),
        ("nm,p\n" + PLAIN.replace("380,", "n/a,"), 2),
        ("nm,p\n" + PLAIN.replace("380,", ","), 2),
        (PLAIN.replace("380,", "#DIV/0!,"), 1),
        (PLAIN.replace("780,", "about 780,"), 41),
    ],
    ids=range(9),
)
def test_text_or_nothing_in_place_of_values_is_an_error(content, line):
    with pytest.raises(catcheck.InputError, match=f"line {line}: "):
        read_lights(write(content))


@pytest.mark.parametrize(
    ("top", "quantity", "full_scale"),
    [
        ("nm,lamp", "unstated", None),
        ("nm,lamp (W/m2/nm)", "emission", None),
        ("SpectralQuantity,R-Factor\nnm,tile", "reflectance", None),
        ("nm,%R", "reflectance", 100),
        ("nm,T (%)", "transmittance", 100),
        ("nm,Reflectance (0-1)", "reflectance", 1),
        ("nm,Filter transmission", "transmittance", None),
        ("# Spectral reflectance of a tile, in percent", "reflectance", 100),
        ("Measurement mode,Transmission\nnm,sample", "transmittance", None),
        ("YUNITS\tABSORBANCE", "absorbance", None),
        ("Camera spectral sensitivity\nnm,red", "sensitivity", None),
        ("nm,Quantum efficiency (%)", "sensitivity", 100),
    ],
)
def test_stated_quantities(top, quantity, full_scale):
    (spectrum,) = read_spectra(write(f"{top}\n{PLAIN}"))
    assert (spectrum.quantity, spectrum.full_scale) == (Quantity(quantity), full_scale)
    assert spectrum.values.tolist() == WARM.tolist()


def test_spectra_need_not_be_lights():
    black, grey = read_spectra(
        write("Reflectance\nnm,black,grey\n520,0,20%\n510,0,10%\n500,0,5%\n")
    )
    assert (black.wavelengths.tolist(), black.values.tolist()) == ([500, 510, 520], [0, 0, 0])
    assert (grey.values.tolist(), grey.full_scale) == ([5, 10, 20], 100)


def test_one_spectrum_of_a_file():
    write("nm,Warm (W/nm),a::b,off\n" + rows("{nm},{a},{b},0"))
    for given in ("lamp.txt::Warm (W/nm)", "lamp.txt::warm", Path("lamp.txt::column 2")):
        assert_spectra(resolve_lights(given), WARM)
    assert_spectra(resolve_lights("energy:lamp.txt::a::b"), COOL)
    assert_spectra(resolve_lights("photons:lamp.txt::a::b"), COOL / NM)
    with pytest.raises(catcheck.InputError, match=r"Unknown spectrum.*'of'.*off"):
        resolve_lights("lamp.txt::of")
    with pytest.raises(catcheck.InputError, match="no file or folder other"):
        resolve_lights("other::a")


def test_what_is_set_aside_can_be_asked_for():
    write("nm,Irradiance,Dark\n" + BOTH)
    assert_spectra(resolve_lights("lamp.txt::dark"), COOL)


SQUARE = across("400", [500, 600, 700]) + "500,1.5,2,3\n600,2,1.5,1\n700,3,1,1.5\n"


@pytest.mark.filterwarnings("ignore::catcheck.InputWarning")
@pytest.mark.parametrize(
    ("content", "offers"),
    [(rows("{nm},{nm}.5,{a}"), 1), (rows("{nm},{a:.0f},{b:.0f}"), 1), (SQUARE, 2), (BOTH, 1)],
    ids=["two axes", "commas", "either way", "several"],
)
def test_what_a_message_offers_works(content, offers):
    write(content)
    with pytest.raises(catcheck.InputError) as refusal:
        catcheck.adapt([20, 30, 10], "lamp.txt", "D65")
    offered = re.findall(r"'(lamp\.txt::[^']+)'", str(refusal.value))
    assert len(offered) == offers
    assert all(len(resolve_lights(each)) == 1 for each in offered)


@pytest.mark.parametrize("given", ["lamp.h5::lamp", "photons:lamp.h5::lamp", {"a": "lamp.h5"}])
def test_an_output_never_replaces_the_file(given):
    write(PLAIN, "lamp.h5")
    with pytest.raises(catcheck.InputError, match="also an input"):
        catcheck.run("bs", given, colours="locus", output="lamp.h5", overwrite=True)
