"""JSON, XML, MATLAB, xls, JCAMP-DX and CGATS, their limits, and the formats that are not read."""

import io
import json
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import catcheck
from catcheck_datasets.readers import opening, read_lights, read_spectra
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.spectra.spectrum import Quantity
from sample_spectra import (
    CGATS,
    COMPRESSED,
    COOL,
    NM,
    ONE_IN_A_CONTAINER,
    TWO_IN_A_CONTAINER,
    WARM,
    assert_spectra,
    cool,
    jcamp,
    matlab,
    nm,
    old_workbook,
    spaced,
    warm,
    write,
)

INPUTS = Path(__file__).parents[1] / "files" / "inputs"


@pytest.mark.parametrize("layout", ONE_IN_A_CONTAINER)
def test_one_spectrum(layout):
    assert_spectra(read_lights(write(ONE_IN_A_CONTAINER[layout])), WARM)


@pytest.mark.parametrize("layout", TWO_IN_A_CONTAINER)
def test_two_spectra(layout):
    lights = read_lights(write(TWO_IN_A_CONTAINER[layout]))
    assert_spectra(lights, WARM, COOL)
    assert [light.name for light in lights] == ["warm", "cool"]


def test_lamps_named_after_their_peaks_are_no_wavelengths():
    lights = read_lights(write(json.dumps({"nm": nm, "450": warm, "630": cool})))
    assert_spectra(lights, WARM, COOL)


def test_compressed_jcamp():
    (spectrum,) = read_spectra(write(COMPRESSED))
    assert spectrum.values.tolist() == [10, 12, 14, 16, 16, 16, 15, -1, -1, 0, 15]
    assert spectrum.wavelengths.tolist() == list(range(380, 481, 10))


def test_cgats_states_its_scale():
    text = CGATS.replace("SPECT\n", 'SPECT\nMEAS_TYPE "REFLECTIVE"\nSPECTRAL_NORM "255"\n')
    (spectrum,) = read_spectra(write(text))
    assert (spectrum.quantity, spectrum.full_scale) == (Quantity.REFLECTANCE, 255)


def test_other_readers_get_the_containers_too():
    (sheet,) = read_sheets(INPUTS / "colours_mixed_spacing.cie")
    assert [len(row.cells) for row in sheet.rows] == [4] * 7
    (sheet,) = read_sheets(INPUTS / "old_workbook.xls")
    assert sheet.rows[1].cells == ["380", "0.0206", "0.0217"]


def zipped(member):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(member, "<a/>")
    return file.getvalue()


def nested_struct(depth):
    return {"a": nested_struct(depth - 1)} if depth else {"a": 1}


VECTOR = matlab(a=WARM)
REFUSED = {
    "PDF document": b"%PDF-1.7\n380 1\n780 2\n",
    "JPEG image.*only from OpenEXR, TIFF or PNG": b"\xff\xd8\xff\xe0\0\x10JFIF\0",
    "MATLAB 7.3": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
    "HDF5 file": b"\x89HDF\r\n\x1a\n" + bytes(40),
    "OpenDocument": zipped("content.xml"),
    "Galactic SPC": b"\0K\0\x80" + struct.pack("<i2di", 41, 380, 780, 1) + bytes(500),
    "binary or damaged": bytes(range(256)),
    "HTML page": "<html><body>380 1</body></html>",
    "line 2: bad JSON": '{"nm":\n[380, 390',
    "has 40 values, but there are 41": json.dumps({"nm": nm, "spd": warm[1:]}),
    "needs 41 values, not 40": json.dumps({"start": 380, "end": 780, "step": 10, "spd": warm[1:]}),
    "a value is missing": json.dumps({"nm": nm, "spd": [*warm[1:], None]}),
    "'NaN' is not a finite": json.dumps({"nm": nm, "spd": [np.nan, *warm[1:]]}),
    "'n/a' is not a finite": json.dumps({"nm": ["n/a", *nm[1:]], "spd": warm}),
    "value is missing": json.dumps({"nm": [*nm[:-1], None], "spd": warm}),
    "holds reflectance": json.dumps({"nm": nm, "reflectance": warm}),
    "holds sensitivity": json.dumps({"header": {"type": "sensitivity"}, "nm": nm, "R": warm}),
    "nested over the limit": "[" * 100_000,
    "nested over the limit of 100": "<a>" * 5000 + "</a>" * 5000,
    "100 levels deep": matlab(a=nested_struct(110)),
    "MATLAB file is damaged": VECTOR[:176] + b"\x63" + VECTOR[177:],  # an unknown type code
    "10,000,000 cells": VECTOR[:160] + struct.pack("<2i", 10**6, 10**6) + VECTOR[168:],
    "line 10: the check value differs": COMPRESSED.replace("440A5", "440A6"),
    "more points than": COMPRESSED.replace("KU", "Ks99999999999"),
    "40 points, but ##NPOINTS states 41": jcamp(f"380 {spaced(WARM[1:])}\n"),
    "NTUPLES is not read": "##TITLE=a\n##JCAMP-DX=5\n##NTUPLES=UV\n##END=",
    "1/CM, not a wavelength": COMPRESSED.replace("NANOMETERS", "1/CM"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_give_the_true_cause(cause):
    with pytest.raises(catcheck.InputError, match=f"lamp.txt.*{cause}"):
        read_lights(write(REFUSED[cause]))


def test_small_files_cannot_unfold_without_end(monkeypatch):
    monkeypatch.setattr(opening, "LARGEST_UNPACKED", 2**20)
    monkeypatch.setattr(opening, "MAXIMUM_CELLS", 10_000)
    monkeypatch.setattr(opening, "MAXIMUM_NODES", 1000)
    packed = zlib.compress(bytes(2**22))
    for content, cause in (
        (VECTOR[:128] + struct.pack("<2I", 15, len(packed)) + packed, "unpacks"),
        (old_workbook((row, 255, 1) for row in range(100)), "cells"),
        (json.dumps([[]] * 2000), "elements"),
        ("<a>" + "<b/>" * 2000 + "</a>", "elements"),
        (json.dumps([{f"key {k}": 1} for k in range(200)]), "cells"),
    ):
        with pytest.raises(catcheck.InputError, match=cause):
            read_lights(write(content))


def test_matlab_classes_that_are_not_read_get_a_warning():
    content = matlab(wl=NM, spd=WARM, other={"mask": scipy.sparse.eye(3).tocsc()})
    with pytest.warns(catcheck.InputWarning, match=r"sparse.*not read"):
        assert_spectra(read_lights(write(content)), WARM)
