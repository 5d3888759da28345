"""Sets of corresponding colours: their type, and Breneman's, which are built in."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import degree_from
from catcheck_datasets.colour_science import cached_tables
from catcheck_datasets.published import table_2

# Breneman (1987) gives chromaticities only. These are the luminances of Luo and Rhodes' version.
_BRENEMAN_EXPERIMENTS = (1, 2, 3, 4, 6, 8, 9, 11, 12)
_BRENEMAN_Y = {
    "Illuminant": 100,
    **dict.fromkeys(["Gray", "Skin", "Orange", "Yellow", "Blue-green", "Sky"], 28.12),
    **dict.fromkeys(["Red", "Brown", "Foliage", "Green", "Blue", "Purple"], 11.25),
}


@dataclass(frozen=True, eq=False)
class PairSet:
    """Colours under a first white, and those that look the same under a second. White has Y = 1."""

    name: str
    group: str  # sets from one study, which cross-validation leaves out together
    whites: Floats  # (2, 3)
    colours: Floats  # (2, pairs, 3)
    degree: float


def pair_set(name: str, group: str, whites: Floats, pairs: Floats, degree: float) -> PairSet:
    """Make a set of corresponding colours, scaled so that each white has Y = 1.

    `whites` and each row of `pairs` have six numbers: XYZ under the first light, then under the
    second. A colour must be on the scale of its white.
    """
    whites, colours = whites.reshape(2, 3), pairs.reshape(-1, 2, 3).swapaxes(0, 1)
    return PairSet(name, group, whites / whites[:, 1:2], colours / whites[:, None, 1:2], degree)


def fingerprints(sets: Iterable[PairSet]) -> frozenset[int]:
    """A hash of each pair of corresponding colours in the sets, by which to find shared pairs.

    It is the same under any name and in either direction.
    """
    pairs = (pair for each in sets for pair in each.colours.round(9).swapaxes(0, 1).tolist())
    return frozenset(hash(frozenset(map(tuple, pair))) for pair in pairs)


def table_2_degree(name: str) -> float:
    """The degree of adaptation of the set of this name in Li et al.'s Table 2."""
    return degree_from(float(table_2()[name]["F"]), float(table_2()[name]["L_A"]))


def _tabulate_breneman(colour: Any) -> dict[str, Floats]:
    """Breneman's experiments from colour-science, by set: rows of XYZ under each of two lights.

    A row has six numbers, and the first row holds the two whites.
    """
    # colour-science's own converter uses other luminances, and fails on experiment 9.
    tables = {}
    for number in _BRENEMAN_EXPERIMENTS:
        rows = [r for r in colour.BRENEMAN_EXPERIMENTS[number] if r.name in _BRENEMAN_Y]
        xy = colour.Luv_uv_to_xy(np.array([[row.uv_m, row.uv_t] for row in rows]))
        luminance = np.array([_BRENEMAN_Y[row.name] for row in rows])[:, None, None]
        tables[f"Brene.p{number}"] = (colour.xy_to_XYZ(xy) * luminance).reshape(-1, 6)
    return tables


def breneman() -> list[PairSet]:
    """Breneman's (1987) nine sets of corresponding colours, which need no download."""
    tables = cached_tables("breneman", repr(_BRENEMAN_Y), _tabulate_breneman)
    return [
        pair_set(name, name, rows[0], rows[1:], table_2_degree(name))
        for name, rows in tables.items()
    ]
