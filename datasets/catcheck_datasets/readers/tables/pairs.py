"""Corresponding colours: Luo and Rhodes' files, and users' own tables."""

import dataclasses
import unicodedata
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import degree_from
from catcheck_datasets.errors import InputError, fault
from catcheck_datasets.names import storable
from catcheck_datasets.pair_sets import PairSet, pair_set, table_2_degree
from catcheck_datasets.published import table_2
from catcheck_datasets.readers.formats.data_frames import DataFrame
from catcheck_datasets.readers.formats.reading import read_sheets, sheets_in
from catcheck_datasets.readers.numbers import parse_table
from catcheck_datasets.readers.opening import read_bytes
from catcheck_datasets.readers.sheet import Sheet, grouped
from catcheck_datasets.readers.tables import pair_columns
from catcheck_datasets.readers.tables.headed import Table, frame_table, sheet_table


def _require_usable(source: object, line: int, whites: Floats, pairs: Floats) -> None:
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


def read_pairs(source: Path | DataFrame) -> list[PairSet]:
    if not isinstance(source, Path):
        return _table_sets(frame_table(source, pair_columns.PAIRS), "set")
    if source.is_dir():
        return _luo_rhodes_folder(source)
    data = read_bytes(source)
    sheets = sheets_in(data, source)
    if [len(line.split()) for line in data.lstrip().split(b"\n", 2)[:2]] == [6, 1]:
        return [_luo_rhodes_set(sheets, source)]
    return _table_sets(sheet_table(sheets, pair_columns.PAIRS, source), source.stem)


def _luo_rhodes_folder(folder: Path) -> list[PairSet]:
    """The 21 files of the paper's Table 2, which may lie up to two folders down."""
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
    _require_usable(path, 1, values[0], values[1:])
    # The file does not state its degree, which is known only for the sets of Table 2.
    known = next((name for name in table_2() if name.lower() == path.stem.lower()), None)
    group, degree = (
        (table_2()[known]["group"], table_2_degree(known)) if known else (path.stem, 1.0)
    )
    return pair_set(path.stem, group, values[0], values[1:], degree)


def _table_sets(table: Table, stem: str) -> list[PairSet]:
    """Rows belong together if they name one set, or name none and share their conditions."""
    pair_columns.check_condition_columns(table)
    set_names, group_names = _labels(table, "set"), _labels(table, "group")
    members = grouped(range(len(set_names)), lambda k: set_names[k] or tuple(table.values[k, 6:]))
    sets = []
    for number, rows in enumerate(members.values(), start=1):
        name = storable(set_names[rows[0]] or f"{stem} {number}")
        sets.append(_one_set(table, rows, name, storable(group_names[rows[0]] or name)))
    return sets


def _labels(table: Table, column: str) -> list[str]:
    """A column's texts, each in its first spelling, so that "Lab" and "lab." are one set."""
    names = pair_columns.column_names(table.heading.cells)
    if column not in names:
        return [""] * len(table.values)
    spellings: dict[str, str] = {}
    return [
        spellings.setdefault(_folded(text), text) for text in table.cells_of(names.index(column))
    ]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().rstrip(".").split())


def _one_set(table: Table, rows: list[int], name: str, group: str) -> PairSet:
    pairs, conditions = table.values[rows, :6], table.values[rows[0], 6:]
    for row in rows:
        if (table.values[row, 6:] != conditions).any():
            raise table.fault_in(row, "the whites or the degree change within a set.")
    _require_usable(table.source, int(table.lines[rows[0]]), conditions[:6], pairs)
    return pair_set(name, group, conditions[:6], pairs, _degree(table, rows[0]))


def _degree(table: Table, row: int) -> float:
    given = {
        name: float(value) * pair_columns.unit_factor(table, name)
        for name, value in zip(table.columns.names, table.values[row], strict=True)
        if name not in pair_columns.COLUMNS
    }
    degree, surround = given.get("D", 1.0), given.get("F", 1.0)
    if not (0 <= degree <= 1 and 0 <= surround <= 1 and given.get("L_A", 0) >= 0):
        raise table.fault_in(row, "D and F must be from 0 to 1, and L_A at least 0.")
    return degree_from(surround, given["L_A"]) if "L_A" in given else degree
