"""Correlated colour temperature, by colour-science's implementation of Ohno (2014)."""

import hashlib
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import cached_tables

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


def chromaticities_at(places: Floats) -> Floats:
    """The 1931 x, y for rows of CCT and Duv, rounded as the last bits may differ by CPU."""

    def tabulate(colour: Any) -> dict[str, Floats]:
        uv = colour.temperature.CCT_to_uv_Ohno2013(places)
        return {"xy": colour.UCS_uv_to_xy(uv).round(9).reshape(-1, 2)}

    key = hashlib.sha256(np.ascontiguousarray(places).tobytes()).hexdigest()
    return cached_tables(f"xy-{key[:2]}", key, tabulate)["xy"]


def _tabulate_locus(colour: Any) -> dict[str, Floats]:
    mireds = np.arange(1e6 / CCT_RANGE[1], 1e6 / CCT_RANGE[0] + 1)
    on, above = (
        colour.temperature.CCT_to_uv_Ohno2013(np.column_stack([1e6 / mireds, duv + 0 * mireds]))
        for duv in (0, LARGEST_DUV)
    )
    return {"locus": np.column_stack([mireds, on, (above - on) / LARGEST_DUV]).round(9)}


def planckian_locus(mireds: Floats) -> tuple[Floats, Floats]:
    """Its points in CIE 1960 u, v, and the unit vectors along which Duv rises there.

    They come from a table, within 10⁻⁶ of `chromaticities_at`, which is slow to start.
    """
    at, *columns = cached_tables("planckian", "1 mired", _tabulate_locus)["locus"].T
    table = np.column_stack([np.interp(mireds, at, column) for column in columns])
    return table[:, :2], table[:, 2:]
