"""Lights by their temperature: Planck's law, CIE daylight, and a white's CCT and Duv."""

import functools
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.cache import cached_arrays, slot_and_key
from catcheck_datasets.colour_science import cached_tables, spectral_data, versioned
from catcheck_datasets.observers import observer_table

C2 = 1.4388e7  # nm K
PLANCK_RANGE = (500.0, 1e6)
DAYLIGHT_RANGE = (4000.0, 1e6)  # the CIE stops at 25,000 K; the paper goes on to 100,000 K

_LN2 = 0.6931471805599453


def _exp(x: Floats) -> Floats:
    """eˣ from + and × alone. NumPy's differs in the last bit by CPU, and so would the plan."""
    doublings = np.rint(x / _LN2)
    rest = x - doublings * _LN2
    series = np.ones_like(x)
    for term in range(13, 0, -1):
        series *= rest
        series *= 1 / term
        series += 1
    return np.ldexp(series, doublings.astype(np.int32))


def planck(kelvins: Floats) -> tuple[Floats, Floats]:
    """Black-body spectra by Planck's law, for temperatures in kelvin.

    Returns the wavelengths, 380 to 780 nm at 1 nm, and a row of power for each temperature, with
    its peak at 1.
    """
    nm = np.arange(380.0, 781.0)
    ratio = 560 / nm
    fifth_power = ratio * ratio * ratio * ratio * ratio
    power = np.empty((len(kelvins), len(nm)))
    for begin in range(0, len(kelvins), 64):  # blocks that stay in the cache
        block = slice(begin, begin + 64)
        power[block] = fifth_power / (_exp(C2 / (nm * kelvins[block, None])) - 1)
    power /= power.max(axis=1, keepdims=True)
    return nm, power


def _tabulate_basis() -> dict[str, Floats]:
    """CIE daylight's wavelengths, S0, S1 and S2, as four rows."""
    module = "illuminants.sds_d_illuminant_series"
    basis = spectral_data(module, "DATA_BASIS_FUNCTIONS_CIE_ILLUMINANT_D_SERIES")
    return {"basis": np.vstack([basis["S0"], basis["S1"][1], basis["S2"][1]])}


@functools.cache
def _daylight_basis() -> Floats:
    """CIE daylight's wavelengths in nm, S0, S1 and S2, as four rows, from the cache."""
    return cached_arrays("daylight", versioned("S0 S1 S2"), _tabulate_basis)["basis"]


def daylight(kelvins: Floats) -> tuple[Floats, Floats]:
    """CIE daylight spectra (CIE 15:2018), for correlated colour temperatures in kelvin.

    Returns the wavelengths at 5 nm, and a row of relative power for each. M₁ and M₂ are not
    rounded.
    """
    t = 1000 / kelvins[:, None]
    x = np.where(
        kelvins[:, None] <= 7000,
        ((-4.6070 * t + 2.9678) * t + 0.09911) * t + 0.244063,
        ((-2.0064 * t + 1.9018) * t + 0.24748) * t + 0.237040,
    )
    y = -3.000 * x * x + 2.870 * x - 0.275
    divisor = 0.0241 + 0.2562 * x - 0.7341 * y
    m1 = (-1.3515 - 1.7703 * x + 5.9114 * y) / divisor
    m2 = (0.0300 - 31.4424 * x + 30.0717 * y) / divisor
    nm, s0, s1, s2 = _daylight_basis()
    return nm, np.maximum(s0 + m1 * s1 + m2 * s2, 0)


# Correlated colour temperature, by Ohno (2014), Leukos 10, 47–55.

CCT_RANGE = (500, 500_000)
LARGEST_DUV = 0.05  # CIE 15 defines no CCT further from the Planckian locus
_NEAR_DUV = 0.002  # within it the method solves a triangle, and beyond it fits a parabola


def _uv_of(xyz: Floats) -> Floats:
    """The CIE 1960 u, v of rows of XYZ.

    It avoids `@`, with which a row's last bits could depend on how many rows there are.
    """
    return xyz[:, :2] * [4, 6] / (xyz * [1, 15, 3]).sum(axis=1, keepdims=True)


def _tabulate_radiators() -> dict[str, Floats]:
    """Compute, under "table", rows of kelvin, u and v for closely spaced Planckian radiators."""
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
    """For each row of CIE 1960 u, v, the nearest Planckian radiator and its two neighbours.

    The shape is (3, 3, whites): kelvin, u and v, for the radiator before, the nearest and the one
    after.
    """
    _, u, v = table = _radiators()
    nearest = np.array([((u - own_u) ** 2 + (v - own_v) ** 2).argmin() for own_u, own_v in uv], int)
    return table[:, nearest.clip(1, len(u) - 2) + np.array([[-1], [0], [1]])]


@np.errstate(all="ignore")
def cct_and_duv(whites: Floats) -> Floats:
    """The correlated colour temperature, in kelvin, and the Duv of whites, by Ohno (2014).

    `whites` has rows of 1931 XYZ at any scale, and the result has a row of CCT and Duv for each.
    The CCT is NaN outside `CCT_RANGE`, or further than `LARGEST_DUV` from the Planckian locus.
    """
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


def chromaticities_at(ccts_and_duvs: Floats) -> Floats:
    """The 1931 x, y for rows of CCT and Duv, rounded as the last bits may differ by CPU.

    They are colour-science's, since a plan's hash rests on every digit.
    """

    def tabulate(colour: Any) -> dict[str, Floats]:
        uv = colour.temperature.CCT_to_uv_Ohno2013(ccts_and_duvs)
        return {"xy": colour.UCS_uv_to_xy(uv).round(9).reshape(-1, 2)}

    return cached_tables(*slot_and_key("xy", ccts_and_duvs), tabulate)["xy"]


def _tabulate_locus(colour: Any) -> dict[str, Floats]:
    """Compute the Planckian locus at each mired, under "locus".

    A row has the mireds, CIE 1960 u and v, and the unit vector along which Duv rises.
    """
    mireds = np.arange(1e6 / CCT_RANGE[1], 1e6 / CCT_RANGE[0] + 1)
    on, above = (
        colour.temperature.CCT_to_uv_Ohno2013(np.column_stack([1e6 / mireds, duv + 0 * mireds]))
        for duv in (0, LARGEST_DUV)
    )
    return {"locus": np.column_stack([mireds, on, (above - on) / LARGEST_DUV]).round(9)}


def planckian_locus(mireds: Floats) -> tuple[Floats, Floats]:
    """The Planckian locus in CIE 1960 u, v, at temperatures given in mireds (10⁶ / K).

    Returns its points, and the unit vectors along which Duv rises there. They come from a table,
    and are within 10⁻⁶ of `chromaticities_at`, which is slow to start.
    """
    at, *columns = cached_tables("planckian", "1 mired", _tabulate_locus)["locus"].T
    table = np.column_stack([np.interp(mireds, at, column) for column in columns])
    return table[:, :2], table[:, 2:]
