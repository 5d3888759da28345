"""Corresponding colours: Luo and Rhodes' files, and users' own tables."""

import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.names import storable
from catcheck_datasets.readers.colours import headed_table
from catcheck_datasets.readers.numbers import parse_table
from catcheck_datasets.readers.sheets import Row, read_sheets
from catcheck_datasets.readers.text import fault

COLUMNS = [f"{axis}{kind}" for kind in ("1", "2", "w1", "w2") for axis in "XYZ"]


@dataclass(frozen=True, eq=False)
class PairSet:
    """Colours under a first white, and those that look the same under a second. White has Y = 1."""

    name: str
    group: str  # sets from one study, which cross-validation leaves out together
    whites: Floats  # (2, 3)
    colours: Floats  # (2, pairs, 3)
    degree: float


def degree_from(surround: float, adapting_luminance: float) -> float:
    """CIECAM02's D, from F and L_A."""
    return surround * (1 - math.exp((-adapting_luminance - 42) / 92) / 3.6)


def pair_set(name: str, group: str, whites: Floats, pairs: Floats, degree: float) -> PairSet:
    """From rows of six numbers, on any scale that they share with their whites."""
    whites, colours = whites.reshape(2, 3), pairs.reshape(-1, 2, 3).swapaxes(0, 1)
    return PairSet(name, group, whites / whites[:, 1:2], colours / whites[:, None, 1:2], degree)


def _require_usable(path: Path, line: int, whites: Floats, pairs: Floats) -> None:
    if not ((whites > 1e-9) & (whites < 1e9)).all() or np.abs(pairs).max() > 10 * whites.max():
        raise fault(path, line, "whites must be above 0, and on the same scale as the colours.")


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


def _key(cell: str) -> str:
    return re.sub(r"[_ ]", "", cell).lower()


def _pair_columns(cells: list[str]) -> tuple[str, list[int]] | None:
    keys, wanted = [_key(cell) for cell in cells], [_key(name) for name in COLUMNS]
    extra = ["d"] if "d" in keys else [key for key in ("la", "f") if key in keys and "la" in keys]
    if all(keys.count(key) == 1 for key in wanted):
        return " ".join(extra), [keys.index(key) for key in wanted + extra]
    return None


def read_pairs(path: Path) -> list[PairSet]:
    """A table with `COLUMNS`; `set`, `group`, and `D` or `L_A` and `F`, are optional."""
    extra, values, heading, rows = headed_table(path, _pair_columns, ", ".join(COLUMNS))
    keys = [_key(cell) for cell in heading.cells]

    spellings: dict[str, str] = {}

    def label(row: Row, key: str) -> str:
        """In its first spelling, so that "Lab" and "lab." are one set."""
        text = row.cell(keys.index(key)) if key in keys else ""
        folded = " ".join(unicodedata.normalize("NFC", text).casefold().rstrip(".").split())
        return spellings.setdefault(folded, text)

    members: dict[object, list[int]] = {}
    for index, row in enumerate(rows):
        members.setdefault(label(row, "set") or tuple(values[index, 6:]), []).append(index)
    sets = []
    for number, indices in enumerate(members.values(), start=1):
        first, conditions = rows[indices[0]], values[indices[0], 6:]
        for index in indices:
            if (values[index, 6:] != conditions).any():
                raise fault(path, rows[index].line, "the whites or the degree change within a set.")
        _require_usable(path, first.line, conditions[:6], values[indices, :6])
        degree = _degree(dict(zip(extra.split(), conditions[6:].tolist(), strict=True)))
        if not 0 <= degree <= 1:
            raise fault(path, first.line, "D and F must be from 0 to 1, and L_A at least 0.")
        name = storable(label(first, "set") or f"{path.stem} {number}")
        group = storable(label(first, "group") or name)
        sets.append(pair_set(name, group, conditions[:6], values[indices, :6], degree))
    return sets


def _degree(given: dict[str, float]) -> float:
    if "la" not in given:
        return given.get("d", 1.0)
    return degree_from(given.get("f", 1.0), given["la"]) if given["la"] >= 0 else math.nan
