"""Corresponding-colour data: built in, fetched, or from the user's files."""

import contextlib
import dataclasses
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import cached_tables, colour_science
from catcheck_datasets.degree import degree_from
from catcheck_datasets.errors import InputError, ResourceError, unknown
from catcheck_datasets.files import existing_path
from catcheck_datasets.published import table_2
from catcheck_datasets.readers.formats.data_frames import DataFrame, is_data_frame
from catcheck_datasets.readers.tables.pairs import (
    PairSet,
    is_luo_rhodes,
    pair_set,
    read_luo_rhodes,
    read_pairs,
)

DataLike: TypeAlias = str | os.PathLike[str] | DataFrame | None

ZENODO_RECORD = "3270903"  # Luo and Rhodes (1999), which may not be redistributed
BUILT_IN = "Breneman's (1987) experiments, from colour-science"
HOW_TO_GET = (
    "Table 2 needs Luo and Rhodes' data: give `--data DIR`, or `--data luo-rhodes` to fetch it "
    "(which needs catcheck's `data` extra)."
)

# Breneman (1987) gives chromaticities only. These are the luminances of Luo and Rhodes' version.
_BRENEMAN_EXPERIMENTS = (1, 2, 3, 4, 6, 8, 9, 11, 12)
_BRENEMAN_Y = {
    "Illuminant": 100,
    **dict.fromkeys(["Gray", "Skin", "Orange", "Yellow", "Blue-green", "Sky"], 28.12),
    **dict.fromkeys(["Red", "Brown", "Foliage", "Green", "Blue", "Purple"], 11.25),
}


class VisualData(NamedTuple):
    description: str
    sets: list[PairSet]
    is_table_2: bool = False

    def only(self, patterns: Sequence[object]) -> "VisualData":
        """The sets that have one of these names or groups, in any letter case."""
        kept: set[PairSet] = set()
        for pattern in patterns:
            form = re.compile(".*".join(map(re.escape, str(pattern).split("*"))), re.IGNORECASE)
            found = {s for s in self.sets if form.fullmatch(s.name) or form.fullmatch(s.group)}
            if not found:
                names = [name for each in self.sets for name in (each.name, each.group)]
                raise unknown("set or group", pattern, names)
            kept |= found
        if len(kept) == len(self.sets):
            return self
        description = f"{len(kept)} of the sets in {self.description}"
        return VisualData(description, [each for each in self.sets if each in kept])


def visual_data(given: DataLike) -> VisualData:
    if is_data_frame(given):
        return VisualData("the pairs in a DataFrame", read_pairs(given))
    if not isinstance(given, str | os.PathLike | None):
        raise InputError(
            f"The data must be a file, a folder or a DataFrame, not a {type(given).__name__}."
        )
    word = given.strip().lower() if isinstance(given, str) else given
    if word in (None, "breneman"):
        return VisualData(BUILT_IN, _breneman())
    path = _fetched() if word == "luo-rhodes" else existing_path(given)
    if path is None:
        raise InputError(f"There is no file or folder {given}. {HOW_TO_GET}")
    if path.is_dir():
        return VisualData("Luo and Rhodes' (1999) 21 sets", _luo_rhodes(path), is_table_2=True)
    sets = [_one_luo_rhodes(path)] if is_luo_rhodes(path) else read_pairs(path)
    return VisualData(f"the pairs in {path.name}", sets)


def _one_luo_rhodes(path: Path) -> PairSet:
    """The file does not state its degree, which is known only for the sets of Table 2."""
    for name, row in table_2().items():
        if name.lower() == path.stem.lower():
            return read_luo_rhodes(path, row["group"], _degree(name))
    return read_luo_rhodes(path, path.stem, 1.0)


def _degree(name: str) -> float:
    return degree_from(float(table_2()[name]["F"]), float(table_2()[name]["L_A"]))


def _tabulate_breneman(colour: Any) -> dict[str, Floats]:
    # colour-science's own converter uses other luminances, and fails on experiment 9.
    tables = {}
    for number in _BRENEMAN_EXPERIMENTS:
        rows = [r for r in colour.BRENEMAN_EXPERIMENTS[number] if r.name in _BRENEMAN_Y]
        xy = colour.Luv_uv_to_xy(np.array([[row.uv_m, row.uv_t] for row in rows]))
        luminance = np.array([_BRENEMAN_Y[row.name] for row in rows])[:, None, None]
        tables[f"Brene.p{number}"] = (colour.xy_to_XYZ(xy) * luminance).reshape(-1, 6)
    return tables


def _breneman() -> list[PairSet]:
    tables = cached_tables("breneman", repr(_BRENEMAN_Y), _tabulate_breneman)
    return [pair_set(name, name, rows[0], rows[1:], _degree(name)) for name, rows in tables.items()]


def _luo_rhodes(folder: Path) -> list[PairSet]:
    found = {
        path.name.lower(): path
        for pattern in ("*/*/*", "*/*", "*")
        for path in folder.glob(pattern)
    }
    if missing := [f"{name}.dat" for name in table_2() if f"{name}.dat".lower() not in found]:
        raise InputError(f"The folder {folder} lacks these Luo-Rhodes files: {', '.join(missing)}.")
    return [
        dataclasses.replace(
            read_luo_rhodes(found[f"{name}.dat".lower()], row["group"], _degree(name)), name=name
        )
        for name, row in table_2().items()
    ]


def _fetched() -> Path:
    """colour-datasets' folder for the record, which it downloads the first time."""
    with colour_science(), contextlib.redirect_stdout(sys.stderr):
        try:
            from colour_datasets.records import Configuration, Record
        except ImportError as error:
            raise ResourceError(
                f"Fetching needs colour-datasets ({error}). Run pip install '.[data]' in "
                "catcheck's folder, or give the files with --data DIR."
            ) from None
        record = Record({"id": ZENODO_RECORD})
        if not record.synced():
            try:
                Record.from_id(ZENODO_RECORD).pull()
            except (OSError, ValueError, KeyError) as error:
                raise ResourceError(
                    f"Cannot fetch Zenodo record {ZENODO_RECORD} ({error}). Download it yourself, "
                    "and give its folder with --data DIR."
                ) from None
        return Path(record.repository, Configuration().deflate_directory)
