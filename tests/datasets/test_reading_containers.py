"""JSON, XML, MATLAB, xls, JCAMP-DX and CGATS, their limits, and the formats that are not read."""

import io
import json
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import catcheck
from catcheck_datasets.readers.formats import limits
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.spectra.reading import read_lights, read_spectra
from catcheck_datasets.readers.spectra.spectrum import Quantity
from test_reading_spectra import CGATS, COOL, NM, WARM, across, assert_spectra, rows, write

nm, warm, cool = NM.tolist(), WARM.tolist(), COOL.tolist()
FRAME = pd.DataFrame({"warm": WARM, "cool": COOL}, pd.Index(NM, name="wavelength"))
INPUTS = Path(__file__).parent / "files" / "inputs"


def spaced(values):
    return " ".join(map(str, values))


def matlab(compressed=False, **variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=compressed)
    return file.getvalue()


def old_workbook(cells):
    """An Excel 2 file of numbers, from (row, column, value)."""
    records = [struct.pack("<4H3xd", 3, 15, *cell) for cell in cells]
    return struct.pack("<4H", 9, 4, 2, 16) + b"".join(records) + struct.pack("<2H", 10, 0)


def jcamp(data, form="XYDATA=(X++(Y..Y))", count=41, factor=1, last=780):
    header = f"FIRSTX=380\n##LASTX={last}\n##NPOINTS={count}\n##YFACTOR={factor}"
    return (
        f"##TITLE=warm\n##JCAMP-DX=4.24\n##XUNITS=NANOMETERS\n##{header}\n##{form}\n{data}##END=\n"
    )


def cxf(*objects):
    return (
        "<CxF><Objects>"
        + "".join(
            f'<Object Name="{name}"><ColorValues><EmissiveSpectrum ColorSpecification="fine">'
            f"{spaced(values)}</EmissiveSpectrum></ColorValues></Object>"
            for name, values in objects
        )
        + '</Objects><Specs><ColorSpecification Id="coarse"><Range StartWL="400" Increment="20"/>'
        '</ColorSpecification><ColorSpecification Id="fine"><Range StartWL="380" Increment="10"/>'
        "</ColorSpecification></Specs></CxF>"
    )


ANGLES = "".join(f'<IntData h="0" v="{v}">{800 - 4 * v}</IntData>' for v in range(0, 100, 5))
ONE_IN_JSON = {
    "two lists": {"wavelengths": nm, "values": warm, "cri": list(range(80, 95))},
    "x and y": {"x": nm, "y": warm},
    "pairs": list(zip(nm, warm, strict=True)),
    "two rows": {"data": [nm, warm]},
    "records": [{"nm": w, "value": v} for w, v in zip(nm, warm, strict=True)],
    "records, values first": [{"v": v, "w": w} for w, v in zip(nm, warm, strict=True)],
    "keys with units": {"id": 7, **{f"{w}nm": v for w, v in zip(nm, warm, strict=True)}},
    "numbers as text": {"wl": list(map(str, nm)), "spd": list(map(str, warm))},
    "micrometres": {"lambda_um": (NM / 1000).tolist(), "power": warm},
    "start and step": {"start_nm": 380, "step_nm": 10, "spd": warm, "ri": list(range(80, 95))},
    "a list as text": {"start": 380, "step": 10, "spd": spaced(warm)},
    "units beside values": {"wavelength": {"values": (NM / 1000).tolist()}, "e": {"values": warm}},
    "a shape": {"shape": {"start": 380, "end": 780, "interval": 10}, "values": warm},
    "a range": {"wavelength_range": [380, 780], "spectrum": warm},
    "photons": {"unit": "umol/m2/s/nm", "wavelength": nm, "data": (WARM * NM).tolist()},
    "raw beside": {"wavelength": nm, "darkSpectrum": cool, "spd_raw": cool, "spd": warm},
    "pixels beside": {"pixel": list(range(41)), "wavelength": nm, "intensity": warm},
}
TWO_IN_JSON = {
    "lists": {"wavelength": nm, "warm": warm, "cool": cool},
    "keyed": {name: dict(zip(nm, FRAME[name], strict=True)) for name in FRAME},
    "objects": [{"name": name, "wavelengths": nm, "values": list(FRAME[name])} for name in FRAME],
    "shared": {"nm": nm, "lamps": [{"name": name, "spd": list(FRAME[name])} for name in FRAME]},
    "a grid": {"wavelengths": nm, "names": ["warm", "cool"], "spectra": [warm, cool]},
    "a headed grid": [["nm", "warm", "cool"], *zip(nm, warm, cool, strict=True)],
}
ONE_SPECTRUM = {
    **{f"JSON, {name}": json.dumps(value) for name, value in ONE_IN_JSON.items()},
    "TM-33": f"<IESTM33><Emitter><LuminousData>{ANGLES}</LuminousData><EmitterSpectral>"
    + "<NumberWavelength>41</NumberWavelength>"
    + rows('<PwrData w="{nm}">{a}</PwrData>')
    + "</EmitterSpectral></Emitter></IESTM33>",
    "XML, children": "<a>" + rows("<p><Wavelength>{nm}</Wavelength><I>{a}</I></p>") + "</a>",
    "XML, an element for each number": "<a><channelWavelengths>"
    + rows("<double>{nm}</double>")
    + "</channelWavelengths><pixelValues>"
    + rows("<double>{a}</double>")
    + "</pixelValues></a>",
    "XML, attributes of a list": f'<a><spd start="380" step="10">{across("", WARM)}</spd></a>',
    "XML, decimal commas": f"<a><nm>{spaced(NM)}</nm><v>{spaced(WARM).replace('.', ',')}</v></a>",
    "XML, a table as text": "<a><data>" + rows("{nm} {a}") + "</data></a>",
    "CxF": cxf(("warm", WARM)),
    "a table after a tag": "<Data>\n" + rows("{nm},{a}"),
    "MATLAB, vectors": matlab(wl=NM, spd=WARM, note="made up", gain=2),
    "MATLAB, rows": matlab(True, data=[NM, WARM]),
    "MATLAB, Psychtoolbox": matlab(S_lamp=[380, 10, 41], spd_lamp=WARM[:, None]),
    "xls": old_workbook((r, c, v) for c, col in enumerate((nm, warm)) for r, v in enumerate(col)),
    "JCAMP, pairs": jcamp(rows("{nm},{a};"), "XYPOINTS=(XY..XY)"),
    "JCAMP, even": jcamp(f"380 {spaced(WARM[:20])} $$ half\n580 {spaced(WARM[20:])}\n"),
    "JCAMP, packed": jcamp("380" + "".join(f"+{100 * v:.0f}" for v in WARM) + "\n", factor=0.01),
    "JCAMP, commas": jcamp(f"380 {spaced(WARM).replace('.', ',')}\n"),
    "CGATS, wrapped": CGATS.replace(f" {WARM[20]} ", f"\n{WARM[20]} "),
    "CGATS, a name with a hash": CGATS.replace("\n1 ", "\n# the lamp\n#1 "),
    "CGATS, a row for each band": "BEGIN_DATA_FORMAT\nSPECTRAL_NM VALUE\nEND_DATA_FORMAT\n"
    + f"BEGIN_DATA\n{rows('{nm} {a}')}END_DATA",
    "CGATS, paired fields": f"BEGIN_DATA_FORMAT\n{'SPECTRAL_NM SPECTRAL_DEC ' * 41}\n"
    + f"END_DATA_FORMAT\nBEGIN_DATA\n{rows('{nm} {a}')}END_DATA",
}
TWO_SPECTRA = {
    **{f"JSON, {name}": json.dumps(value) for name, value in TWO_IN_JSON.items()},
    **{
        f"pandas, {way}": FRAME.to_json(orient=way)
        for way in ("columns", "index", "split", "table")
    },
    "pandas, numbered": FRAME.reset_index().to_json(),
    "pandas, long": FRAME.reset_index().melt("wavelength").to_json(orient="records"),
    "JSON lines": "\n".join(map(json.dumps, TWO_IN_JSON["objects"])),
    "CxF": cxf(("warm", WARM), ("cool", COOL)),
    "XML, rows": "<a>" + rows('<row nm="{nm}" warm="{a}" cool="{b}"/>') + "</a>",
    "MATLAB, vectors": matlab(wavelength=NM, warm=WARM, cool=COOL),
    "MATLAB, a grid": matlab(wl=NM, names=np.array(["warm", "cool"], object), spd=FRAME.to_numpy()),
    "MATLAB, structs": matlab(lamps=np.array(TWO_IN_JSON["objects"])),
    "JCAMP": jcamp(f"380 {spaced(WARM)}\n")
    + jcamp(f"380 {spaced(COOL)}\n").replace("warm", "cool"),
}
COMPRESSED = jcamp("380A0KU%Tj\n440A5aT@J5\n", count=11, last=480)


def container_samples():
    samples = [*ONE_SPECTRUM.values(), *TWO_SPECTRA.values(), COMPRESSED]
    return [each.encode() if isinstance(each, str) else each for each in samples]


@pytest.mark.parametrize("layout", ONE_SPECTRUM)
def test_one_spectrum(layout):
    assert_spectra(read_lights(write(ONE_SPECTRUM[layout])), WARM)


@pytest.mark.parametrize("layout", TWO_SPECTRA)
def test_two_spectra(layout):
    lights = read_lights(write(TWO_SPECTRA[layout]))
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
    "JPEG image": b"\xff\xd8\xff\xe0\0\x10JFIF\0",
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
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 2**20)
    monkeypatch.setattr(limits, "MOST_CELLS", 10_000)
    monkeypatch.setattr(limits, "MOST_NODES", 1000)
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
    with pytest.warns(catcheck.InputWarning, match="sparse or complex arrays are not read"):
        assert_spectra(read_lights(write(content)), WARM)
