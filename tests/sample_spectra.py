"""Two spectra, in the layouts and formats that users save them in."""

import io
import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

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
nm, warm, cool = NM.tolist(), WARM.tolist(), COOL.tolist()
FRAME = pd.DataFrame({"warm": WARM, "cool": COOL}, pd.Index(NM, name="wavelength"))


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
ONE_IN_A_CONTAINER = {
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
TWO_IN_A_CONTAINER = {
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
    samples = [*ONE_IN_A_CONTAINER.values(), *TWO_IN_A_CONTAINER.values(), COMPRESSED]
    return [each.encode() if isinstance(each, str) else each for each in samples]
