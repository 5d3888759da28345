"""A file that is past a limit is refused before its parser is called."""

import io
import json
import tomllib
import zipfile
from pathlib import Path

import defusedxml.sax
import numpy as np
import openpyxl
import pytest
import scipy.io
import xlrd

from catcheck import InputError
from catcheck_datasets.readers import ocio, opening, read_colours, read_ocio
from catcheck_datasets.readers.formats import cgats, delimited, jcamp, json_file, matlab
from catcheck_datasets.readers.formats.reading import read_sheets, sheets_in
from catcheck_datasets.readers.tables import bulk
from refusals import xls
from sample_spectra import jcamp as jcamp_text
from sample_spectra import matlab as matlab_bytes

CGATS = "BEGIN_DATA_FORMAT\nA B\nEND_DATA_FORMAT\nBEGIN_DATA\n{}END_DATA\n"


@pytest.fixture(autouse=True)
def _low_limits(monkeypatch):
    monkeypatch.setattr(opening, "MAXIMUM_CELLS", 1000)
    monkeypatch.setattr(opening, "MAXIMUM_LINES", 400)
    monkeypatch.setattr(opening, "MAXIMUM_NODES", 100)
    monkeypatch.setattr(opening, "LARGEST_CONFIGURATION", 1000)


def forbid(monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail(f"{name} was called"))


def xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for _ in range(rows):
        book.active.append([1] * 10)
    book.save(file)
    return file.getvalue()


PAST_A_LIMIT = {
    "one line": ("1," * 1001, "cells", delimited, "split_lines"),
    "empty cells": (";" * 1001, "cells", delimited, "split_lines"),
    "words": ("a  " * 1001, "cells", delimited, "split_lines"),
    "one column": ("1\n" * 401, "lines", delimited, "split_lines"),
    "old line ends": ("1\r" * 401, "lines", delimited, "split_lines"),
    "CGATS": (CGATS.format("1 2 " * 501 + "\n"), "cells", cgats, "split_lines"),
    "JCAMP-DX, stated": (jcamp_text("380 A\n", count=501), "cells", jcamp, "_sheet"),
    "JCAMP-DX, unstated": (jcamp_text("380" + "A" * 1001 + "\n"), "cells", jcamp, "_sheet"),
    "JSON list": (json.dumps([1] * 1002), "cells", json_file, "_documents"),
    "JSON string": (json.dumps({"a": "1\n" * 1001}), "cells", json_file, "_documents"),
    "JSON lists": (json.dumps([[]] * 100), "elements", json_file, "_documents"),
    "JSON values beside a list": (json.dumps([[], *[1] * 100]), "elements", json_file, "Node"),
    "XML list": (f"<a>{'1 ' * 1001}</a>", "cells", defusedxml.sax, "parseString"),
    "XML elements": (f"<a>{'<b>1</b>' * 100}</a>", "elements", defusedxml.sax, "parseString"),
    "xlsx": (xlsx(101), "cells", openpyxl, "load_workbook"),
    "xls": (xls(101, 10), "cells", xlrd.Book, "sheet_by_index"),
    "MATLAB numbers": (matlab_bytes(a=np.ones(1001)), "cells", scipy.io, "loadmat"),
    "MATLAB cells": (matlab_bytes(a=np.ones(101, object)), "elements", matlab._Checker, "_packed"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_the_parser_is_never_called(case, monkeypatch):
    content, limit, *parser = PAST_A_LIMIT[case]
    forbid(monkeypatch, *parser)
    with pytest.raises(InputError, match=f"limit of .* {limit}"):
        sheets_in(content.encode() if isinstance(content, str) else content, "file")


@pytest.mark.parametrize(
    "content", [b"1,2,3,4\n" * 250, b" 1   2 \n" * 400, xlsx(90), xls(90, 10)], ids=len
)
def test_a_file_within_the_limits_is_read(content):
    (sheet,) = sheets_in(content, "file")
    assert sum(len(row.cells) for row in sheet.rows) >= 800


def test_the_keywords_of_cgats_count_again_in_each_block():
    keywords = "".join(f"KEY{k} 1\n" for k in range(50))
    with pytest.raises(InputError, match="cells"):
        sheets_in((keywords + CGATS.format("1 2\n") * 10).encode(), "file")


def test_a_long_table_has_the_same_limit(monkeypatch):
    monkeypatch.setattr(bulk, "START_LENGTH", 200)
    forbid(monkeypatch, np, "loadtxt")
    Path("colours.csv").write_text("X,Y,Z\n" + "1.5,2.5,3.5\n" * 333)
    with pytest.raises(InputError, match="cells"):
        read_colours(Path("colours.csv"))


@pytest.mark.parametrize("delimiter", ";\t ")
def test_decimal_commas_are_no_cells(delimiter):
    row = delimiter.join(["1,5", "2,5", "3,5"])
    Path("colours.csv").write_text(delimiter.join("XYZ") + f"\n{row}" * 330)
    assert read_colours(Path("colours.csv")).count == 330


def test_the_size_of_a_file_is_checked(monkeypatch):
    monkeypatch.setattr(opening, "LARGEST_FILE", 10)
    Path("file").write_text("1" * 10)
    assert read_sheets(Path("file"))
    Path("file").write_text("1" * 11)
    with pytest.raises(InputError, match="limit"):
        read_sheets(Path("file"))


def test_a_large_config_is_not_parsed(command, monkeypatch):
    Path("study.toml").write_text("[run]\nstep = 5\n" + "#" * 1000)
    forbid(monkeypatch, tomllib, "loads")
    with pytest.raises(InputError, match="limit"):
        command("run", "--config", "study.toml")


def test_a_deeply_nested_config_is_refused(command, monkeypatch):
    monkeypatch.setattr(opening, "LARGEST_CONFIGURATION", 2**20)
    Path("study.toml").write_text("[run]\nstep = " + "[" * 100_000)
    with pytest.raises(InputError, match="TOML"):
        command("run", "--config", "study.toml")


def saved_configuration(name, text):
    if name.endswith(".ocioz"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("config.ocio", text)
    else:
        Path(name).write_text(text)
    return name


@pytest.mark.parametrize("name", ["config.ocio", "config.ocioz"])
def test_a_large_opencolorio_configuration_is_not_parsed(monkeypatch, name):
    forbid(monkeypatch, pytest.importorskip("PyOpenColorIO"), "ClearAllCaches")
    with pytest.raises(InputError, match="limit"):
        read_ocio(saved_configuration(name, "ocio_profile_version: 2\n" + "#" * 1000))


@pytest.mark.parametrize("name", ["config.ocio", "config.ocioz"])
def test_opencolorio_spaces_are_counted_first(monkeypatch, name):
    forbid(monkeypatch, pytest.importorskip("PyOpenColorIO"), "ClearAllCaches")
    monkeypatch.setattr(ocio, "MAXIMUM_SPACES", 2)
    spaces = "".join(f"  - !<ColorSpace> {{name: {space}}}\n" for space in "abc")
    with pytest.raises(InputError, match="limit of 2 "):
        read_ocio(saved_configuration(name, f"ocio_profile_version: 2\ncolorspaces:\n{spaces}"))


def test_an_opencolorio_archive_within_the_limits_is_read():
    library = pytest.importorskip("PyOpenColorIO")
    text = "ocio_profile_version: 1\ncolorspaces:\n  - !<ColorSpace> {name: mine}\n"
    plain = Path(saved_configuration("config.ocio", text)).absolute()
    library.Config.CreateFromFile(str(plain)).archive("config.ocioz")
    assert [space.name for space in read_ocio("config.ocioz")] == ["mine"]
