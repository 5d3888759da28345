"""A table gives the same spectra, and the same refusals, whether it runs down or across."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck.arguments import bounds
from catcheck_datasets.readers import read_lights, read_spectra
from catcheck_datasets.readers.spectra import reading
from catcheck_datasets.readers.spectra.finder import search
from sample_spectra import COOL, NM, PLAIN, WARM, assert_spectra, write

FOLDER = Path(__file__).parents[1] / "files" / "inputs"
FAR = np.array([50, 75, 100, 150, 250, *NM[2:-3]])
INFRARED = NM + 600

either_way = pytest.mark.parametrize("way", ["down", "across"])


def table(way, *series, mark=","):
    lines = series if way == "across" else itertools.zip_longest(*series, fillvalue="")
    return write("".join(mark.join(map(str, line)).rstrip(mark) + "\n" for line in lines))


def described(spectra):
    return [(s.name, s.wavelengths.tolist(), s.values.tolist(), s.stated) for s in spectra]


@pytest.mark.parametrize("seed", range(60))
def test_a_table_and_its_transpose_give_the_same_spectra(seed):
    random = np.random.default_rng(seed)
    mark, is_headed = random.choice([",", ";", "\t"]), random.random() < 0.7
    unit = random.choice(["", " (W/m2/nm)", " (umol/m2/s/nm)", " reflectance (%)"])
    series, expected = [], []
    for _ in range(random.integers(1, 4) if is_headed else 1):
        nm = np.round(370 + np.cumsum(random.uniform(8, 12, 41)), 1)
        order = slice(None, None, random.choice([1, -1]))
        series.append(["Wavelength (nm)", *nm[order]])
        for _ in range(random.integers(1, 4)):
            values = np.round(random.uniform(0, 50, 41), 4)
            series.append([f"lamp {len(series)}{unit}", *values[order]])
            expected.append((nm.tolist(), values.tolist()))
    series = series if is_headed else [each[1:] for each in series]
    down, across = (
        described(read_spectra(table(w, *series, mark=mark))) for w in ("down", "across")
    )
    assert down == across
    assert [each[1:3] for each in down] == expected


@either_way
@pytest.mark.parametrize(
    "edges",
    [{"from": -5, "to": 5}, {"a": -5, "b": 0, "c": 5}, {"min wavelength": -4, "max wavelength": 4}],
)
def test_the_edges_of_bands(way, edges):
    path = table(way, *([name, *NM + shift] for name, shift in edges.items()), ["lamp", *WARM])
    assert_spectra(read_lights(path), WARM)


@either_way
@pytest.mark.parametrize(
    ("heading", "written", "nm"),
    [
        ("Wavelength (nm)", FAR, FAR),
        ("nm", FAR[::-1], FAR[::-1]),
        ("λ (µm)", FAR / 1000, FAR),
        ("Wavelength (Å)", FAR * 10, FAR),
        ("Wavelength (µm)", *(np.geomspace(120, 1e6, 41).round() / k for k in (1000, 1))),
    ],
)
@pytest.mark.filterwarnings("ignore::catcheck.InputWarning")
def test_headed_wavelengths_may_reach_far_beyond_the_visible(way, heading, written, nm):
    second = [heading, *written], ["cool", *COOL]
    for series in (second, (["nm", *NM], ["warm", *WARM], *second)):
        lights = read_lights(table(way, *series))
        assert len(lights) == len(series) // 2
        assert lights[-1].wavelengths == pytest.approx(np.sort(nm))
        assert lights[-1].power == pytest.approx(COOL[np.argsort(nm)])


@either_way
@pytest.mark.parametrize("heading", ["Wavelength (nm)", "nm", "Lamp B wavelength", "lambda_2"])
@pytest.mark.parametrize("numbers", [INFRARED, np.arange(1, 42), COOL / 1000])
def test_headed_wavelengths_that_cannot_be_used_are_refused(way, heading, numbers):
    path = table(way, ["nm", *NM], ["warm", *WARM], [heading, *numbers], ["cool", *COOL])
    with pytest.raises(catcheck.InputError, match=r"wavelengths in (column|row) 3"):
        read_lights(path)


@either_way
def test_wavelengths_with_no_values_after_them_are_no_light(way):
    first = ["nm", *NM], ["warm", *WARM]
    assert_spectra(read_lights(table(way, *first, ["Wavelength (µm)", *NM / 1000])), WARM)
    with pytest.raises(catcheck.InputError, match=r"(column|row) 3"):
        read_lights(table(way, *first, ["Wavelength", *NM + 5]))


@either_way
@pytest.mark.parametrize("name", ["Wave 2", "WL", "Power per wavelength", "Lambda 950 lamp"])
def test_a_name_that_only_resembles_wavelengths(way, name):
    path = table(way, ["nm", *NM], ["warm", *WARM], [name, *COOL])
    assert_spectra(read_lights(path), WARM, COOL)


@either_way
@pytest.mark.parametrize(("index", "typo"), [(0, 38), (20, 58), (40, 780_000)])
def test_a_heading_does_not_excuse_a_mistyped_wavelength(way, index, typo):
    nm = [*NM[:index], typo, *NM[index + 1 :]]
    with pytest.raises(catcheck.InputError, match=f"'{typo}'"):
        read_lights(table(way, ["nm", *nm], ["warm", *WARM]))


@either_way
@pytest.mark.parametrize("is_headed", [False, True])
@pytest.mark.parametrize(
    ("index", "number", "word"),
    [
        (0, 370, "Gain"),
        (0, 300, "Integration time 100 ms"),
        (0, 360, "Exposure 40 ms"),
        (0, 300, '"Scale, x100"'),
        (0, 300, "(Scale)"),
        (20, 250, "Scale"),
        (41, 900, "Integration time (ms)"),
    ],
)
def test_a_setting_is_no_point(way, is_headed, index, number, word):
    series = [
        ["nm", *NM[:index], number, *NM[index:]],
        ["warm", *WARM[:index], 1, *WARM[index:]],
        [*[""] * (index + 1), word],
    ]
    path = table(way, *(each if is_headed else each[1:] for each in series))
    with pytest.warns(catcheck.InputWarning, match=rf"line \d+.*{number}"):
        assert_spectra(read_lights(path), WARM)


@either_way
@pytest.mark.parametrize("flags", [["ok"] * 41, [f"scan {k}" for k in range(41)]])
def test_a_setting_among_flags(way, flags):
    path = table(way, ["nm", 250, *NM], ["warm", 1, *WARM], ["", "Scale", *flags])
    if way == "across":  # a full row of words is a faulty spectrum
        with pytest.raises(catcheck.InputError, match="line 3"):
            read_lights(path)
    else:
        with pytest.warns(catcheck.InputWarning, match="250"):
            assert_spectra(read_lights(path), WARM)


@either_way
@pytest.mark.parametrize(
    ("index", "number", "word"), [(0, 320, "Hg"), (20, 455, "Level"), (41, 900, "extrapolated")]
)
def test_a_stray_point_with_another_word_is_refused(way, index, number, word):
    series = [[*NM[:index], number, *NM[index:]], [*WARM[:index], 1, *WARM[index:]]]
    with pytest.raises(catcheck.InputError, match=rf"line \d+.*{number}.*{word}"):
        read_lights(table(way, *series, [*[""] * index, word]))
    assert number in read_lights(table(way, *series))[0].wavelengths


@pytest.mark.parametrize("notes", ["250,1,Scale\n", "120,3,Level\n250,1,Scale\n"])
def test_settings_above_the_heading_are_notes(notes):
    assert_spectra(read_lights(write(f"{notes}Wavelength,Power\n{PLAIN}")), WARM)


def test_a_note_where_a_long_table_starts_again():
    notes = [*[""] * 40, "last", "low gain"]
    path = table("down", ["Gain"] * 41 + ["b"] * 41, [*NM, *NM], [*WARM, *COOL], notes)
    assert_spectra(read_lights(path), WARM, COOL)


@pytest.mark.parametrize(
    "summary",
    [
        [["Dominant wavelength (nm)", 580]],
        [[], ["Peak wavelength (nm)", 450], ["CCT", 2700]],
        [["CCT", 2700], ["Hauptwellenlänge", 450]],
        [[], ["Peak wavelength", 450, 600], ["Peak value", 1.5, 1.2]],
    ],
)
def test_a_summary_beside_a_spectrum(summary):
    assert_spectra(read_lights(table("down", ["nm", *NM], ["warm", *WARM], *summary)), WARM)


@either_way
@pytest.mark.parametrize(
    "heading", ["Wavelength error (nm)", "wavelength_std", "Δλ", "Wavelength bin width [nm]"]
)
def test_a_tolerance_of_wavelengths_is_no_light(way, heading):
    path = table(way, ["nm", *NM], ["warm", *WARM], [heading, *COOL / 100])
    assert_spectra(read_lights(path), WARM)


@either_way
@pytest.mark.parametrize("heading", ["Power vs wavelength (nm)", "Wavelength shifted LED"])
def test_a_light_may_mention_wavelengths(way, heading):
    path = table(way, ["nm", *NM], ["warm", *WARM], [heading, *COOL / 100])
    assert_spectra(read_lights(path), WARM, COOL / 100)


@pytest.mark.parametrize("mark", [", ", " "])
@pytest.mark.parametrize(("start", "end"), [("[", "];"), ("c(", ")"), ("{", ""), ("[ ", "]")])
def test_lists_in_code_do_not_lose_their_ends(mark, start, end):
    lines = (f"{k} = {start}{mark.join(map(str, v))}{end}\n" for k, v in [("wl", NM), ("e", WARM)])
    with pytest.raises(catcheck.InputError, match=r"line 1.*[37]80"):
        read_lights(write("".join(lines)))


def test_a_matrix_in_code_does_not_lose_its_first_point():
    with pytest.raises(catcheck.InputError, match=r"line 1.*380"):
        read_lights(write(f"d = [{PLAIN.replace(',', ' ')}];"))


def test_a_setting_named_in_the_column_of_the_index():
    points = "".join(f"{k},{line}\n" for k, line in enumerate(PLAIN.splitlines()))
    with pytest.warns(catcheck.InputWarning, match="line 1.*Scale"):
        assert_spectra(read_lights(write(f"Scale,250,1\n{points}")), WARM)


def test_a_damaged_row_is_not_taken_for_a_setting():
    points = "".join(f"{k},{line}\n" for k, line in enumerate(PLAIN.splitlines()))
    with pytest.raises(catcheck.InputError, match="line 19"):
        read_lights(write(points.replace("18,560,", "x560,")))


@either_way
@pytest.mark.parametrize("index", [0, 20, 40])
@pytest.mark.parametrize("word", ["checked", "low gain", "Integration time 100 ms"])
def test_a_point_with_a_note_is_a_point(way, index, word):
    path = table(way, NM, WARM, [*[""] * index, word])
    assert_spectra(read_lights(path), WARM)


def test_the_second_of_two_tables_side_by_side():
    _, second = catcheck.lights(FOLDER / "two_tables_side_by_side.csv")
    assert [second["x"], second["y"]] == pytest.approx([0.2334, 0.2880], abs=1e-4)


def many_lamps(layout, count, mark):
    lamps = [[f"L{k}a", *WARM + k] for k in range(count)]
    if layout == "long":
        points = [(name, *p) for name, *values in lamps for p in zip(NM, values, strict=True)]
        return table("across", ["lamp", "nm", "power"], *points, mark=mark)
    way, _, own_wavelengths = layout.partition(" ")
    pairs = [series for lamp in lamps for series in (["nm", *NM], lamp)]
    return table(way, *(pairs if own_wavelengths else [["nm", *NM], *lamps]), mark=mark)


def never(*_):
    pytest.fail("The work was started before the limit was applied.")


@pytest.mark.parametrize("mark", [",", " ", "\t"])
@pytest.mark.parametrize("layout", ["down", "across", "down in pairs", "across in pairs", "long"])
def test_too_many_spectra_are_refused_before_the_text_is_split(layout, mark, monkeypatch):
    monkeypatch.setattr(bounds, "MAXIMUM_LIGHTS", 200)
    assert len(catcheck.lights(many_lamps(layout, 200, mark))) == 200
    path = many_lamps(layout, 201, mark)
    assert len(catcheck.lights(f"{path}::L7a")) == 1
    monkeypatch.setattr(reading, "sheets_in", never)
    with pytest.raises(catcheck.InputError, match="200 spectra"):
        catcheck.lights(path)


def test_too_many_spectra_in_a_container_are_refused_before_they_are_parsed(monkeypatch):
    path = write(str({"nm": NM.tolist(), "a": WARM.tolist(), "b": COOL.tolist()}).replace("'", '"'))
    assert len(read_lights(path, maximum=2)) == 2
    monkeypatch.setattr(search, "block_spectra", never)
    with pytest.raises(catcheck.InputError, match="limit of 1 "):
        read_lights(path, maximum=1)


def test_a_folder_counts_its_files_and_their_spectra(monkeypatch):
    Path("lamps").mkdir()
    for name in "abc":
        table("down", ["nm", *NM], ["warm", *WARM], ["cool", *COOL]).rename(f"lamps/{name}.csv")
    assert len(read_lights(Path("lamps"), maximum=6)) == 6
    with pytest.raises(catcheck.InputError, match=r"lamps: .*5 spectra"):
        read_lights(Path("lamps"), maximum=5)
    monkeypatch.setattr(reading, "read_bytes", never)
    with pytest.raises(catcheck.InputError, match="2 files"):
        read_lights(Path("lamps"), maximum=2)
