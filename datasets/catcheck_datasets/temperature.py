"""Correlated colour temperature, by Ohno (2014), Leukos 10, 47–55."""

import functools
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.cache import cached_arrays, slot_and_key
from catcheck_datasets.colour_science import cached_tables, versioned
from catcheck_datasets.observers import observer_table
from catcheck_datasets.radiators import C2

CCT_RANGE = (500, 500_000)
LARGEST_DUV = 0.05  # CIE 15 defines no CCT further from the Planckian locus
_NEAR_DUV = 0.002  # within it the method solves a triangle, and beyond it fits a parabola


def _uv_of(xyz: Floats) -> Floats:
    """CIE 1960 u, v. With `@`, a row's last bits could depend on how many rows there are."""
    return xyz[:, :2] * [4, 6] / (xyz * [1, 15, 3]).sum(axis=1, keepdims=True)


def _tabulate_radiators() -> dict[str, Floats]:
    # The steps are colour-science's, so that both give one answer: 0.1%, narrowing to 0.01%.
    first, last = 0.9 * CCT_RANGE[0], 2 * CCT_RANGE[1]
    steps, ratio = [first, first + 1], 1.001
    while (kelvin := steps[-1] * ratio) < last:
        steps.append(kelvin)
        narrowing = min(max((kelvin - 1000) / 99_000, 0), 1)
        ratio = 1.001 * (1 - narrowing) + 1.0001 * narrowing
    kelvins, table = np.array([*steps, last - 1, last]), observer_table("1931")
    nm, *functions = table[:, table[0] <= 780]
    weights = (functions / nm**5).T
    blocks = np.array_split(kelvins[:, None], 500)  # that stay in the processor's cache
    xyz = np.vstack([1 / np.expm1(C2 / nm / block) @ weights for block in blocks])
    return {"table": np.vstack([kelvins, _uv_of(xyz).T])}


@functools.cache
def _radiators() -> Floats:
    """Three rows: the temperatures of many Planckian radiators, and their u and v."""
    return cached_arrays("radiators", versioned(repr(CCT_RANGE)), _tabulate_radiators)["table"]


def _nearest_radiators(uv: Floats) -> Floats:
    """For each white, the nearest radiator between its two neighbours. Shape (3, 3, whites)."""
    _, u, v = table = _radiators()
    nearest = np.array([((u - own_u) ** 2 + (v - own_v) ** 2).argmin() for own_u, own_v in uv], int)
    return table[:, nearest.clip(1, len(u) - 2) + np.array([[-1], [0], [1]])]


@np.errstate(all="ignore")
def cct_and_duv(whites: Floats) -> Floats:
    """Columns CCT and Duv of 1931 whites. The CCT is NaN where it has no meaning."""
    uv = _uv_of(whites)
    (t_0, t_1, t_2), u, v = _nearest_radiators(uv)
    d_0, d_1, d_2 = np.hypot(u - uv[:, 0], v - uv[:, 1])

    # The triangle of the white and the two neighbours: its height, and where that meets its base.
    base = np.hypot(u[2] - u[0], v[2] - v[0])
    foot = (d_0**2 - d_2**2 + base**2) / (2 * base)
    sign = np.sign(uv[:, 1] - (v[0] + (v[2] - v[0]) * foot / base))
    cct, distance = t_0 + (t_2 - t_0) * foot / base, np.sqrt(np.maximum(d_0**2 - foot**2, 0))

    # The lowest point of the parabola through the three distances.
    slope = (d_1 - d_0) / (t_1 - t_0)
    bend = ((d_2 - d_1) / (t_2 - t_1) - slope) / (t_2 - t_0)
    lowest = (t_0 + t_1 - slope / bend) / 2
    is_far = distance >= _NEAR_DUV
    cct = np.where(is_far, lowest, cct)
    duv = sign * np.where(is_far, d_0 - bend * (lowest - t_0) ** 2, distance)

    in_range = (cct >= CCT_RANGE[0]) & (cct <= CCT_RANGE[1])
    cct = np.where(in_range & (np.abs(duv) <= LARGEST_DUV), cct, np.nan)
    return np.column_stack([cct, np.where(in_range, duv, np.nan)])


def chromaticities_at(places: Floats) -> Floats:
    """The 1931 x, y for rows of CCT and Duv, rounded as the last bits may differ by CPU.

    They are colour-science's, since a plan's hash rests on every digit.
    """

    def tabulate(colour: Any) -> dict[str, Floats]:
        uv = colour.temperature.CCT_to_uv_Ohno2013(places)
        return {"xy": colour.UCS_uv_to_xy(uv).round(9).reshape(-1, 2)}

    return cached_tables(*slot_and_key("xy", places), tabulate)["xy"]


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
