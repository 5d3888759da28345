"""SET arguments: built-in sets, files, arrays and DataFrames of colours."""

import dataclasses
import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

import numpy as np

from catcheck import colour_sets
from catcheck.arguments.values import as_list, colour_array
from catcheck.colour_sets.base import ColourSet
from catcheck.colour_sets.listed import ListedColours, without_residues
from catcheck.colour_sets.locus import LOCUS
from catcheck.colour_sets.optimal import OPTIMAL
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, unknown
from catcheck_datasets.files import existing_path
from catcheck_datasets.lights import ICC_D50
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.readers.colours import read_colours
from catcheck_datasets.readers.data_frames import DataFrame, frame_columns, is_data_frame

SetLike: TypeAlias = str | os.PathLike[str] | Floats | DataFrame
ColoursLike: TypeAlias = SetLike | Iterable[SetLike]

# A result file tells these two sets from all others by their names.
_RESERVED_NAMES = (LOCUS.spelling, OPTIMAL.spelling)


def resolve_colours(given: ColoursLike) -> tuple[ColourSet, ...]:
    """The sets in the order given, each once, and each with a name of its own."""
    found: dict[tuple[str, bytes], ColourSet] = {}
    for item in [given] if _is_one_table(given) else as_list(given, "colours"):
        colours = _one_set(item)
        found.setdefault((colours.name, colours.contents.tobytes()), colours)
    names = distinct(colours.name for colours in found.values())
    return tuple(
        dataclasses.replace(colours, name=name)
        for colours, name in zip(found.values(), names, strict=True)
    )


def _is_one_table(given: object) -> bool:
    """As opposed to a list of sets, which may be an array of their names."""
    if isinstance(given, np.ndarray):
        return not (given.ndim == 1 and all(isinstance(item, str) for item in given) and given.size)
    return is_data_frame(given)


def _one_set(item: object) -> ColourSet:
    if is_data_frame(item):
        if any(heading for heading, _ in frame_columns(item)):
            return _from_table(item, "colours")
        item = item.to_numpy()
    if isinstance(item, np.ndarray):
        xyz = colour_array(item).reshape(-1, 3)
        if not len(xyz):
            raise InputError("The array of colours is empty.")
        return ListedColours("colours", without_residues(xyz / 100))
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            "A colour set must be a name, a file, a NumPy array or a DataFrame, "
            f"not a {type(item).__name__}."
        )
    if isinstance(item, str) and (built_in := colour_sets.find_set(item)):
        return built_in
    if path := existing_path(item):
        return _from_table(path, storable(path.stem))
    known = [form.spelling for form in colour_sets.SET_FORMS]
    raise unknown("colour set", item, known, "A file of colours is a set too.")


def _from_table(table: Path | DataFrame, name: str) -> ColourSet:
    kind, xyz = read_colours(table, lab_white=np.array(ICC_D50.white))
    if kind == "lab":
        source = table if isinstance(table, Path) else "The DataFrame"
        logging.getLogger("catcheck").info(f"{source}: L, a, b are taken relative to icc-d50.")
    if name in _RESERVED_NAMES:
        name = f"{name} (file)"
    return ListedColours(name, without_residues(xyz / 100))
