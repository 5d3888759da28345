"""Correlated colour temperature, by colour-science's implementation of Ohno (2014)."""

import hashlib
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import cached_tables, colour_science

CCT_RANGE = (500, 500_000)
LARGEST_DUV = 0.05  # CIE 15 defines no CCT further from the Planckian locus


def ohno(colour: Any, whites: Floats) -> Floats:
    """Columns CCT and Duv of 1931 whites. The CCT is NaN where it has no meaning."""
    low, high = CCT_RANGE
    uv = colour.xy_to_UCS_uv(colour.XYZ_to_xy(whites))
    found = colour.temperature.uv_to_CCT_Ohno2013(uv, start=0.9 * low, end=2 * high)
    cct, duv = np.reshape(found, (-1, 2)).T
    in_range = (cct >= low) & (cct <= high)
    cct = np.where(in_range & (np.abs(duv) <= LARGEST_DUV), cct, np.nan)
    return np.column_stack([cct, np.where(in_range, duv, np.nan)])


def cct_and_duv(whites: Floats) -> Floats:
    """`ohno`, cached on disk in one of 256 slots, so that the cache cannot grow for ever."""
    key = hashlib.sha256(np.ascontiguousarray(whites).tobytes()).hexdigest()
    return cached_tables(f"cct-{key[:2]}", key, lambda colour: {"cct": ohno(colour, whites)})["cct"]


def chromaticity_at(cct: float, duv: float) -> tuple[float, float]:
    """The 1931 x, y of a CCT and Duv. It is rounded, as the last bits may differ by CPU."""
    with colour_science() as colour:
        x, y = colour.UCS_uv_to_xy(colour.temperature.CCT_to_uv_Ohno2013([cct, duv])).round(9)
    return float(x), float(y)
