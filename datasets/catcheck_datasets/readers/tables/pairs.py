"""Corresponding colours: Luo and Rhodes' files, and users' own tables."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.degree import degree_from
from catcheck_datasets.names import storable
from catcheck_datasets.readers.formats.data_frames import DataFrame
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.numbers import parse_table
from catcheck_datasets.readers.tables import pair_columns
from catcheck_datasets.readers.tables.headed import Table, frame_table, sheet_table
from catcheck_datasets.readers.text import fault, read_bytes

COLUMNS = pair_columns.COLUMNS


@dataclass(frozen=True, eq=False)
class PairSet:
    """Colours under a first white, and those that look the same under a second. White has Y = 1."""

    name: str
    group: str  # sets from one study, which cross-validation leaves out together
    whites: Floats  # (2, 3)
    colours: Floats  # (2, pairs, 3)
    degree: float


def pair_set(name: str, group: str, whites: Floats, pairs: Floats, degree: float) -> PairSet:
    """From rows of six numbers, on any scale that they share with their whites."""
    whites, colours = whites.reshape(2, 3), pairs.reshape(-1, 2, 3).swapaxes(0, 1)
    return PairSet(name, group, whites / whites[:, 1:2], colours / whites[:, None, 1:2], degree)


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


def is_luo_rhodes(path: Path) -> bool:
    """Whether it starts with a line of six cells, and then a line of one."""
    return [len(line.split()) for line in read_bytes(path).lstrip().split(b"\n", 2)[:2]] == [6, 1]


def read_luo_rhodes(path: Path, group: str, degree: float) -> PairSet:
    """Two whites on the first line, the number of pairs on the second, then a pair on each."""
    rows = [row for sheet in read_sheets(path)[:1] for row in sheet.rows if not row.comment]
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
    return pair_set(path.stem, group, values[0], values[1:], degree)


def read_pairs(given: Path | DataFrame) -> list[PairSet]:
    """A table with `COLUMNS`; `set`, `group`, and `D` or `L_A` and `F`, are optional."""
    if isinstance(given, Path):
        table, stem = sheet_table(read_sheets(given), pair_columns.PAIRS, given), given.stem
    else:
        table, stem = frame_table(given, pair_columns.PAIRS), "set"
    pair_columns.account_for_conditions(table)
    set_names, group_names = _labels(table, "set"), _labels(table, "group")
    members: dict[object, list[int]] = {}
    for row, name in enumerate(set_names):
        members.setdefault(name or tuple(table.values[row, 6:]), []).append(row)
    sets = []
    for number, rows in enumerate(members.values(), start=1):
        name = storable(set_names[rows[0]] or f"{stem} {number}")
        sets.append(_one_set(table, rows, name, storable(group_names[rows[0]] or name)))
    return sets


def _labels(table: Table, column: str) -> list[str]:
    """Each in its first spelling, so that "Lab" and "lab." are one set."""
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
        if name not in COLUMNS
    }
    degree, surround = given.get("D", 1.0), given.get("F", 1.0)
    if not (0 <= degree <= 1 and 0 <= surround <= 1 and given.get("L_A", 0) >= 0):
        raise table.fault_in(row, "D and F must be from 0 to 1, and L_A at least 0.")
    return degree_from(surround, given["L_A"]) if "L_A" in given else degree
