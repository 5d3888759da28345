"""Corresponding-colour data: built in, fetched, or from the user's files."""

import contextlib
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from catcheck_datasets.colour_science import colour_science
from catcheck_datasets.errors import InputError, ResourceError, unknown
from catcheck_datasets.files import existing_path
from catcheck_datasets.pair_sets import PairSet, breneman
from catcheck_datasets.readers import DataFrame, is_data_frame, read_pairs

DataLike: TypeAlias = str | os.PathLike[str] | DataFrame | None

ZENODO_RECORD = "3270903"  # Luo and Rhodes (1999), which may not be redistributed
BUILT_IN = "Breneman's (1987) experiments, from colour-science"
HOW_TO_GET = (
    "Table 2 needs Luo and Rhodes' data: give `--data DIR`, or `--data luo-rhodes` to fetch it "
    "(which needs catcheck's `data` extra)."
)


class VisualData(NamedTuple):
    """Sets of corresponding colours, with a description of where they are from."""

    description: str
    sets: list[PairSet]
    is_table_2: bool = False

    def only(self, patterns: Sequence[object]) -> "VisualData":
        """The data with only the sets whose name or group matches one of the patterns.

        Letter case is ignored, and `*` stands for any text. A pattern that matches nothing raises
        an `InputError`.
        """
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
    """Read the corresponding colours that a `data` argument gives.

    None or "breneman" gives the built-in sets, and "luo-rhodes" downloads those. A folder holds Luo
    and Rhodes' files; a file or a DataFrame holds the user's own pairs.
    """
    if is_data_frame(given):
        return VisualData("the pairs in a DataFrame", read_pairs(given))
    if not isinstance(given, str | os.PathLike | None):
        raise InputError(
            f"The data must be a file, a folder or a DataFrame, not a {type(given).__name__}."
        )
    word = given.strip().lower() if isinstance(given, str) else given
    if word in (None, "breneman"):
        return VisualData(BUILT_IN, breneman())
    path = _fetched() if word == "luo-rhodes" else existing_path(given)
    if path is None:
        raise InputError(f"There is no file or folder {given}. {HOW_TO_GET}")
    if path.is_dir():
        return VisualData("Luo and Rhodes' (1999) 21 sets", read_pairs(path), is_table_2=True)
    return VisualData(f"the pairs in {path.name}", read_pairs(path))


def _fetched() -> Path:
    """The folder of Luo and Rhodes' data, which colour-datasets downloads the first time.

    It raises a `ResourceError` if that package is missing or the download fails.
    """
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
