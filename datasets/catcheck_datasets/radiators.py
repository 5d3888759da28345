"""Spectra from formulae: Planck's law and CIE daylight (CIE 15:2018)."""

import functools

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.cache import cached_arrays
from catcheck_datasets.colour_science import spectral_data, versioned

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
    """Wavelengths at 1 nm, and a row of relative power for each temperature."""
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
    module = "illuminants.sds_d_illuminant_series"
    basis = spectral_data(module, "DATA_BASIS_FUNCTIONS_CIE_ILLUMINANT_D_SERIES")
    return {"basis": np.vstack([basis["S0"], basis["S1"][1], basis["S2"][1]])}


@functools.cache
def _daylight_basis() -> Floats:
    return cached_arrays("daylight", versioned("S0 S1 S2"), _tabulate_basis)["basis"]


def daylight(kelvins: Floats) -> tuple[Floats, Floats]:
    """Wavelengths at 5 nm, and a row of relative power for each CCT, with M₁ and M₂ unrounded."""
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
