"""SET arguments: the colours that a run tests."""

import dataclasses
import logging
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from catcheck.arguments.values import as_list, colour_array
from catcheck_datasets import gamuts
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, unknown
from catcheck_datasets.files import existing_path
from catcheck_datasets.lights import ICC_D50
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.observers import locus
from catcheck_datasets.readers.colours import read_colours

SetLike: TypeAlias = str | os.PathLike[str] | Floats
ColoursLike: TypeAlias = SetLike | Iterable[SetLike]

OPTIMAL, LOCUS, PCS = "optimal", "locus", "icc-pcs"
ROUNDING_RESIDUE = 1e-12


@dataclass(frozen=True, eq=False)
class ColourSet:
    name: str
    xyz: Floats | None = None  # (colours, 3), white Y = 1; None where kernels generate them
    own_light: str | None = None  # the LIGHT to test under when none is given

    @property
    def is_real(self) -> bool:
        """Whether all its colours are mixtures of wavelengths by construction."""
        return self.name in (OPTIMAL, LOCUS)


def resolve_colours(given: ColoursLike) -> tuple[ColourSet, ...]:
    found: dict[object, ColourSet] = {}
    for item in [given] if isinstance(given, np.ndarray) else as_list(given, "colours"):
        colours = _expand(item)
        found.setdefault(
            (colours.name, None if colours.xyz is None else colours.xyz.tobytes()), colours
        )
    names = distinct(colours.name for colours in found.values())
    return tuple(dataclasses.replace(c, name=n) for c, n in zip(found.values(), names, strict=True))


def _expand(item: Any) -> ColourSet:
    if isinstance(item, np.ndarray):
        if not colour_array(item).size:
            raise InputError("The array of colours is empty.")
        return ColourSet("colours", _snapped(colour_array(item).reshape(-1, 3) / 100))
    word = item.strip().lower() if isinstance(item, str) else ""
    if word in (OPTIMAL, LOCUS):
        return ColourSet(word, locus() if word == LOCUS else None)
    if word == PCS:
        return ColourSet(PCS, _snapped(gamuts.icc_pcs()), ICC_D50.name)
    if word.startswith("rgb:"):
        name, xyz, (x, y) = gamuts.rgb_surface(word.removeprefix("rgb:"))
        return ColourSet(f"rgb:{name}", _snapped(xyz), f"xy:{x},{y}")
    path = existing_path(item)
    if path is None:
        known = [LOCUS, OPTIMAL, PCS, "rgb:NAME"]
        raise unknown("colour set", item, known, "A file of colours is a set too.")
    kind, xyz = read_colours(path, lab_white=np.array(ICC_D50.white))
    if kind == "lab":
        logging.getLogger("catcheck").info(f"{path}: L, a, b are taken relative to icc-d50.")
    name = storable(path.stem)
    return ColourSet(f"{name} (file)" if name in (OPTIMAL, LOCUS) else name, _snapped(xyz / 100))


def _snapped(xyz: Floats) -> Floats:
    """A primary on the line Z = 0 must not fail by the rounding of its matrix."""
    return np.where(np.abs(xyz) <= ROUNDING_RESIDUE, 0.0, xyz)
