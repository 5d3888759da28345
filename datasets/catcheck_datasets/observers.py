"""The standard observers, as colour-science tabulates them at 1 nm."""

import functools
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import cached_tables

OBSERVERS = {
    "1931": "CIE 1931 2 Degree Standard Observer",  # ISO/CIE 11664-1
    "1964": "CIE 1964 10 Degree Standard Observer",  # ISO/CIE 11664-1
    "2015-2": "CIE 2015 2 Degree Standard Observer",  # CIE 170-2:2015
    "2015-10": "CIE 2015 10 Degree Standard Observer",  # CIE 170-2:2015
}


def _tabulate(colour: Any) -> dict[str, Floats]:
    functions = {name: colour.MSDS_CMFS[title] for name, title in OBSERVERS.items()}
    return {
        # The kernels' prefix sums must never fall, so no rounding residue may be negative.
        name: np.vstack([cmfs.wavelengths, np.maximum(cmfs.values.T, 0)])
        for name, cmfs in functions.items()
    }


@functools.cache
def _tables() -> dict[str, Floats]:
    return cached_tables("observers", repr(OBSERVERS), _tabulate)


def observer_table(name: str) -> Floats:
    """Four rows: wavelength in nm, x̄, ȳ, z̄."""
    return _tables()[name].copy()
