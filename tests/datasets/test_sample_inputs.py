"""The small files in tests/files/inputs, against the readings that inputs.csv lists."""

import csv
import logging
from pathlib import Path

import pytest

import catcheck
from catcheck_datasets.readers import read_spectra
from catcheck_datasets.readers.spectra.spectrum import PERCENT, Quantity, spectrum_xy

FOLDER = Path(__file__).parents[1] / "files" / "inputs"
with (FOLDER / "inputs.csv").open(encoding="utf-8") as file:
    TABLE = list(csv.DictReader(file))


def each_of_kind(kind):
    rows = [row for row in TABLE if row["kind"] == kind]
    return pytest.mark.parametrize("row", rows, ids=[row["file"] for row in rows])


def listed_xy(row):
    return pytest.approx([float(row["x"]), float(row["y"])], abs=3e-4)


@pytest.mark.filterwarnings("ignore:.*narrow_lines.*has no values")
@pytest.mark.filterwarnings("ignore:.*alternating_with_notes.*covers only 260–420 nm")
@pytest.mark.filterwarnings("ignore:.*settings_row.*line 1")
@each_of_kind("light")
def test_lights(row):
    found = catcheck.lights(FOLDER / row["file"])
    assert len(found) == int(row["count"])
    assert [found[0]["x"], found[0]["y"]] == listed_xy(row)


@each_of_kind("reflectance")
def test_reflectances(row):
    spectra = read_spectra(FOLDER / row["file"])
    assert len(spectra) == int(row["count"])
    assert spectrum_xy(spectra[0].wavelengths, spectra[0].values).tolist() == listed_xy(row)
    is_filter = "transmittance" in row["note"]
    assert spectra[0].quantity is (Quantity.TRANSMITTANCE if is_filter else Quantity.REFLECTANCE)
    assert "percent" not in row["note"] or spectra[0].full_scale == PERCENT


@each_of_kind("reflectance")
def test_a_reflectance_is_a_light_only_on_request(row):
    with pytest.raises(catcheck.InputError, match=r"holds (reflect|transmitt)ance.*energy:"):
        catcheck.lights(FOLDER / row["file"])
    assert len(catcheck.lights(f"energy:{FOLDER / row['file']}")) == int(row["count"])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("text_in_last_rows.csv", r"line \d+: '<LOD'.*finite"),
        ("empty_lamp_row.csv", "line 2: .*missing"),
    ],
)
def test_errors(name, cause):
    with pytest.raises(catcheck.InputError, match=f"{name}, {cause}"):
        catcheck.lights(FOLDER / name)


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("band_edges.txt", ["DIRECT", "DIFFUSE DOWN", "DIFFUSE UP", "TOTAL DOWNWELLING"]),
        ("cgats_spaces_in_names.txt", ["brick red", "deep blue"]),
        ("json_arrays.json", ["json_arrays"]),
        ("line_break_in_heading.csv", ["Lamp A W/m2/nm", "Lamp B photon flux (µmol/m2/s/nm)"]),
        ("long_table.csv", ["a", "b"]),
        ("matlab_struct.mat", ["red", "green"]),
        ("reflectance.cxf", ["patch"]),
        ("two_wavelength_rows.csv", ["a", "b"]),
    ],
)
def test_names(name, names):
    assert [spectrum.name for spectrum in read_spectra(FOLDER / name)] == names


@pytest.mark.parametrize(
    ("name", "notice"), [("angstrom.hel", "angstroms"), ("avantes_columns.txt", "'Dark'")]
)
def test_what_was_assumed_is_said(name, notice, caplog):
    with caplog.at_level(logging.INFO, "catcheck"):
        read_spectra(FOLDER / name)
    assert notice in caplog.text
