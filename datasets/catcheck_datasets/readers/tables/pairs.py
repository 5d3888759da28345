"""Corresponding colours: Luo and Rhodes' files, and users' own tables."""

import dataclasses
import re
import unicodedata
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import degree_from
from catcheck_datasets.errors import InputError, fault, warn
from catcheck_datasets.names import compact, storable
from catcheck_datasets.pair_sets import PairSet, pair_set, table_2_degree
from catcheck_datasets.published import table_2
from catcheck_datasets.readers.formats.data_frames import DataFrame
from catcheck_datasets.readers.formats.reading import read_sheets, sheets_in
from catcheck_datasets.readers.headings import name_and_unit
from catcheck_datasets.readers.numbers import parse_table
from catcheck_datasets.readers.opening import read_bytes
from catcheck_datasets.readers.sheet import Sheet, grouped
from catcheck_datasets.readers.tables.headed import (
    Columns,
    HeadedTable,
    TableKind,
    frame_table,
    sheet_table,
)

COLUMNS = [f"{axis}{kind}" for kind in ("1", "2", "w1", "w2") for axis in "XYZ"]

_SIDES = {
    "1": "1|t|test|src|source",
    "2": "2|r|ref|reference|dst|dest|destination|target|match",
}
_WHITE = "(?:w|n|white|whitepoint)"
# Patterns for the compact form of each heading.
_SPELLINGS = {
    **{
        f"{axis}{side}": f"{axis}(?:{words})|(?:{words}){axis}"
        for side, words in _SIDES.items()
        for axis in "XYZ"
    },
    **{
        f"{axis}w{side}": f"{axis}{white}|{white}{axis}|{axis}?{_WHITE}{axis}(?:{words})"
        for side, words in _SIDES.items()
        for white in [f"(?:{_WHITE}(?:{words})|(?:{words}){_WHITE})"]
        for axis in "XYZ"
    },
    "D": "d|d?(?:degree(?:of)?(?:chromatic)?(?:adaptation)?|adaptation(?:degree|factor))d?",
    "L_A": "la|ladapt\\w*|(?:la)?(?:adapt(?:ing|ation)?(?:field)?lum(?:inance)?"
    "|luminanceof(?:the)?adapt(?:ing|ation)(?:field)?)(?:la)?",
    "F": "f|f?surround(?:factor)?f?",
    "set": "set(?:name|id)?",
    "group": "group(?:name|id)?",
}
_PATTERNS = {name: re.compile(pattern, re.IGNORECASE) for name, pattern in _SPELLINGS.items()}
_LIKE_A_CONDITION = re.compile(
    r"adapt|degree|surround|(?<!il)lumin|illuminance|(?:^|[\W_])(?:l[_ ]?a|d|f)\d?(?:$|[\W_])",
    re.IGNORECASE,
)

# What a value in each unit is multiplied by. The units are in compact form, but for %.
_PLAIN_NUMBER = {"": 1.0, "1": 1.0, "01": 1.0, "0to1": 1.0, "%": 0.01, "percent": 0.01}
_UNITS = {
    "D": _PLAIN_NUMBER,
    "F": _PLAIN_NUMBER,
    "L_A": {
        "": 1.0,
        "cdm2": 1.0,
        "cdperm2": 1.0,
        "cdsqm": 1.0,
        "nit": 1.0,
        "nits": 1.0,
        "fl": 3.426259,
    },
}
# CIECAM02's F, written without a decimal mark so that it suits any table.
_SURROUNDS = {"average": "1", "avg": "1", "dim": "9e-1", "dark": "8e-1"}


def read_pairs(source: Path | DataFrame) -> list[PairSet]:
    """Sets of corresponding colours from a table, a Luo and Rhodes file, or a folder of those."""
    if not isinstance(source, Path):
        return _table_sets(frame_table(source, PAIRS), "set")
    if source.is_dir():
        return _luo_rhodes_folder(source)
    data = read_bytes(source)
    sheets = sheets_in(data, source)
    if [len(line.split()) for line in data.lstrip().split(b"\n", 2)[:2]] == [6, 1]:
        return [_luo_rhodes_set(sheets, source)]
    return _table_sets(sheet_table(sheets, PAIRS, source), source.stem)


def _column_names(cells: list[str]) -> list[str]:
    """Each heading in its standard spelling, such as "Xw1" or "L_A". Empty if it is not known."""
    return [_column_name(cell) for cell in cells]


def _column_name(heading: str) -> str:
    """One heading's standard spelling, such as "Xw1" for "X white (test)". Empty if unknown."""
    # The brackets may hold a unit, or a part of the name, as in "X (test)".
    for key in (compact(name_and_unit(heading)[0]), compact(heading[:80])):
        for name, pattern in _PATTERNS.items():
            if pattern.fullmatch(key):
                return name
    return ""


def _find_columns(cells: list[str]) -> Columns | None:
    """The columns of a table of corresponding colours, or None if the cells head no such table.

    They are X1 … Z2 and Xw1 … Zw2, and then any D, or else any L_A with its F.
    """
    if len(cells) < len(COLUMNS):
        return None
    names = _column_names(cells)
    if any(names.count(name) != 1 for name in COLUMNS):
        return None
    wanted = list(COLUMNS)
    if "D" in names:
        wanted.append("D")
    elif "L_A" in names:
        wanted += [name for name in ("L_A", "F") if name in names]
    return Columns(tuple(wanted), [names.index(name) for name in wanted])


PAIRS = TableKind("pair", ", ".join(COLUMNS), _find_columns, words={"F": _SURROUNDS})


def _unit_factor(table: HeadedTable, name: str) -> float:
    """The factor that turns the column D or F into a fraction of 1, or L_A into cd/m²."""
    heading = table.heading.cells[table.columns.indices[table.columns.names.index(name)]]
    unit = name_and_unit(heading)[1]
    key = "%" if unit == "%" else compact(unit)
    if key in ("unitless", "dimensionless", "none") or _column_name(unit) == name:  # "degree (D)"
        key = ""
    if key not in _UNITS[name]:
        wanted = "in cd/m²" if name == "L_A" else "as a number from 0 to 1"
        cause = f"the unit of '{heading}' is not known for {name}. Give it {wanted}."
        raise fault(table.source, table.heading.line, cause)
    return _UNITS[name][key]


def _check_condition_columns(table: HeadedTable) -> None:
    """Refuse two columns for one of D, F and L_A, and warn of any like them that is not read."""
    names = _column_names(table.heading.cells)
    read = table.columns.names[len(COLUMNS) :]
    for name in read:
        if names.count(name) > 1:
            cause = f"{names.count(name)} columns give {name}. Keep one."
            raise fault(table.source, table.heading.line, cause)
    degree = f"comes from {' and '.join(read)}" if read else "is 1"
    for column, (heading, name) in enumerate(zip(table.heading.cells, names, strict=True)):
        is_like = name in _UNITS or (not name and _LIKE_A_CONDITION.search(heading))
        if is_like and column not in table.columns.indices:
            warn(
                f"{table.source}: the column '{heading:.40}' is not read, and the degree of "
                f"adaptation {degree}. It is taken from a column D, or else from L_A and F."
            )


def _luo_rhodes_folder(folder: Path) -> list[PairSet]:
    """The sets in the 21 files that `table_2` lists, which may lie up to two folders down."""
    found = {
        path.name.lower(): path
        for pattern in ("*/*/*", "*/*", "*")
        for path in folder.glob(pattern)
    }
    if missing := [f"{name}.dat" for name in table_2() if f"{name}.dat".lower() not in found]:
        raise InputError(f"The folder {folder} lacks these Luo-Rhodes files: {', '.join(missing)}.")
    paths = {name: found[f"{name}.dat".lower()] for name in table_2()}
    return [
        dataclasses.replace(_luo_rhodes_set(read_sheets(path), path), name=name)
        for name, path in paths.items()
    ]


def _luo_rhodes_set(sheets: list[Sheet], path: Path) -> PairSet:
    """One of Luo and Rhodes' files: two whites, the number of pairs, then a pair on each line."""
    rows = [row for sheet in sheets[:1] for row in sheet.rows if not row.comment]
    for index, row in enumerate(rows):
        if len(row.cells) != (expected := 1 if index == 1 else 6):
            raise fault(
                path, row.line, f"{expected} number(s) should stand here, not {len(row.cells)}."
            )
    if len(rows) < 3 or rows[1].cells != [str(len(rows) - 2)]:
        raise fault(
            path, 2, f"the number of pairs should stand here, and {max(len(rows) - 2, 0)} follow."
        )
    del rows[1]
    values = parse_table([r.cells for r in rows], [[r.line] * 6 for r in rows], str(path), " ")
    _require_same_scale(path, 1, values[0], values[1:])
    # The file does not state its degree, which is known only for the sets of Table 2.
    known = next((name for name in table_2() if name.lower() == path.stem.lower()), None)
    group, degree = (
        (table_2()[known]["group"], table_2_degree(known)) if known else (path.stem, 1.0)
    )
    return pair_set(path.stem, group, values[0], values[1:], degree)


def _table_sets(table: HeadedTable, stem: str) -> list[PairSet]:
    """A `PairSet` for each set that a table of corresponding colours names.

    Rows with no name are grouped by their whites and degree, and named `stem` with a number.
    """
    _check_condition_columns(table)
    set_names, group_names = _labels(table, "set"), _labels(table, "group")
    members = grouped(range(len(set_names)), lambda k: set_names[k] or tuple(table.values[k, 6:]))
    sets = []
    for number, rows in enumerate(members.values(), start=1):
        name = storable(set_names[rows[0]] or f"{stem} {number}")
        sets.append(_one_set(table, rows, name, storable(group_names[rows[0]] or name)))
    return sets


def _labels(table: HeadedTable, column: str) -> list[str]:
    """Each row's text in the `column` "set" or "group". All are empty if there is no such column.

    Each text takes its first spelling, so that "Lab" and "lab." are one set.
    """
    names = _column_names(table.heading.cells)
    if column not in names:
        return [""] * len(table.values)
    spellings: dict[str, str] = {}
    return [
        spellings.setdefault(_comparable(text), text)
        for text in table.cells_of(names.index(column))
    ]


def _comparable(text: str) -> str:
    """A label without differences of letter case, spacing, Unicode form or a final full stop."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().rstrip(".").split())


def _one_set(table: HeadedTable, rows: list[int], name: str, group: str) -> PairSet:
    """The set of the table's `rows`, given as indices. They must share their whites and degree."""
    pairs, conditions = table.values[rows, :6], table.values[rows[0], 6:]
    differs = (table.values[rows, 6:] != conditions).any(axis=1)
    if differs.any():
        cause = "the whites or the degree change within a set."
        raise table.fault_in(rows[differs.argmax()], cause)
    _require_same_scale(table.source, int(table.lines[rows[0]]), conditions[:6], pairs)
    return pair_set(name, group, conditions[:6], pairs, _degree(table, rows[0]))


def _degree(table: HeadedTable, row: int) -> float:
    """A row's degree of adaptation: its D, or else CIECAM02's for its L_A and F, or else 1."""
    given = {
        name: float(value) * _unit_factor(table, name)
        for name, value in zip(table.columns.names, table.values[row], strict=True)
        if name not in COLUMNS
    }
    degree, surround = given.get("D", 1.0), given.get("F", 1.0)
    if not (0 <= degree <= 1 and 0 <= surround <= 1 and given.get("L_A", 0) >= 0):
        raise table.fault_in(row, "D and F must be from 0 to 1, and L_A at least 0.")
    return degree_from(surround, given["L_A"]) if "L_A" in given else degree


def _require_same_scale(source: object, line: int, whites: Floats, pairs: Floats) -> None:
    """Refuse whites that are not positive, or not on the scale of their colours.

    `whites`, and each row of `pairs`, hold X, Y, Z of the first side and then of the second.
    """
    if not ((whites > 1e-9) & (whites < 1e9)).all():
        raise fault(source, line, "whites must be above 0, and on the same scale as the colours.")
    for side in (slice(0, 3), slice(3, 6)):
        white, colours = whites[side], np.abs(pairs[:, side])
        white_y, brightest = white[1], colours[:, 1].max()
        only_white_on_100 = white_y >= 50 and 0 < brightest <= 1.2 and colours.max() <= 2
        only_white_on_1 = white_y <= 1.2 and brightest > 2 * white_y
        if only_white_on_100 or only_white_on_1 or colours.max() > 10 * white.max():
            cause = (
                f"the white has Y = {white_y:g}, but its brightest colour has Y = {brightest:g}. "
                "Put both on the same scale; for colours that are really so dark, on 0–1."
            )
            raise fault(source, line, cause)
