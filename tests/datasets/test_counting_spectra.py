"""Too many spectra are refused before a file's sheets are built, and no others are."""

import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io

from catcheck import InputError
from catcheck_datasets.readers import read_lights
from catcheck_datasets.readers.spectra import reading
from sample_spectra import NM, WARM

LIMIT = 1100
WAVELENGTHS = NM.tolist()


def lamps(count):
    return {f"L{k}a": np.round(WARM + k % 7, 3).tolist() for k in range(count)}


def words(values):
    return " ".join(map(str, values))


def as_json(**content):
    return json.dumps({"nm": WAVELENGTHS, **content}).encode()


def as_xml(named, end=""):
    items = "".join(
        f'<lamp name="{k}"><values>{words(v)}</values></lamp>' for k, v in named.items()
    )
    return f"<lamps><wavelengths>{words(NM)}</wavelengths>{items}{end}</lamps>".encode()


def as_cgats(named):
    fields = words(f"SPEC_{nm}" for nm in NM)
    sets = "".join(f"{name} {words(values)}\n" for name, values in named.items())
    return (
        f"CGATS.17\nBEGIN_DATA_FORMAT\nSAMPLE_ID {fields}\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS {len(named)}\nBEGIN_DATA\n{sets}END_DATA\n"
    ).encode()


def as_matlab(matrix, nm=NM):
    file = io.BytesIO()
    scipy.io.savemat(file, {"nm": nm, "spd": matrix})
    return file.getvalue()


def as_xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def as_rows(named):
    return [["nm", *WAVELENGTHS], *([name, *values] for name, values in named.items())]


def grid(named):
    return np.array(list(named.values()))


FORMS = {
    "JSON by name": lambda named: as_json(**named),
    "JSON objects": lambda named: as_json(a=[{"name": k, "values": v} for k, v in named.items()]),
    "JSON lines": lambda named: b"\n".join(as_json(name=k, spd=v) for k, v in named.items()),
    "JSON rows": lambda named: as_json(names=list(named), values=grid(named).tolist()),
    "JSON columns": lambda named: as_json(values=grid(named).T.tolist()),
    "XML": as_xml,
    "CGATS": as_cgats,
    "MATLAB rows": lambda named: as_matlab(grid(named)),
    "MATLAB columns": lambda named: as_matlab(grid(named).T),
    "MATLAB structs": lambda named: as_matlab(
        np.array(list(named.items()), dtype=[("name", object), ("values", object)])
    ),
    "xlsx": lambda named: as_xlsx(as_rows(named)),
}


def read(content, maximum=LIMIT):
    Path("lamps").write_bytes(content)
    return read_lights(Path("lamps"), maximum=maximum)


@pytest.mark.parametrize("form", FORMS)
def test_the_limit_is_exact_and_comes_first(form, monkeypatch):
    found = read(FORMS[form](lamps(LIMIT)))
    assert np.array([each.power for each in found]) == pytest.approx(grid(lamps(LIMIT)))
    monkeypatch.setattr(reading, "sheets_in", lambda *_: pytest.fail("The sheets were built."))
    with pytest.raises(InputError, match="1,100 spectra"):
        read(FORMS[form](lamps(LIMIT + 1)))


@pytest.mark.filterwarnings("ignore::catcheck.InputWarning")
@pytest.mark.parametrize("row", [["nm", *WAVELENGTHS], ["Total", *WARM], ["# old", *WARM]])
def test_other_rows_among_the_lamps_are_not_counted(row):
    rows = as_rows(lamps(LIMIT))
    rows.insert(502, row)
    assert len(read(as_xlsx(rows))) == LIMIT


def test_other_lists_and_comments_are_not_counted():
    named = list(lamps(LIMIT).items())
    named.insert(502, ("wavelengths", WAVELENGTHS))
    assert len(read(as_json(**dict(named)))) == LIMIT
    comment = f"<!-- {f'<lamp><values>{words(WARM)}</values></lamp>' * 3} -->"
    assert len(read(as_xml(lamps(LIMIT), comment))) == LIMIT


def test_points_are_not_counted_as_spectra():
    nm = np.linspace(380, 780, 2001)
    values = 2 + np.sin(np.outer(nm, np.arange(1, 9)))
    table = np.column_stack([nm, values]).tolist()
    for content in (json.dumps(table).encode(), as_matlab(values, nm), as_xlsx(table)):
        assert len(read(content, maximum=8)) == 8


def test_rising_spectra_are_counted(monkeypatch):
    temperatures = np.linspace(2000, 9000, LIMIT + 1)[:, None]
    power = NM**-5.0 / np.expm1(1.4388e7 / NM / temperatures)
    monkeypatch.setattr(reading, "sheets_in", lambda *_: pytest.fail("The sheets were built."))
    with pytest.raises(InputError, match="1,100 spectra"):
        read(as_matlab(100 * power / power[:, [18]]))
