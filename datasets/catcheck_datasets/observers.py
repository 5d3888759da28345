"""The standard observers, as colour-science tabulates them at 1 nm."""

import functools
import hashlib

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.cache import cached_arrays
from catcheck_datasets.colour_science import spectral_data, versioned

OBSERVERS = {
    "1931": "CIE 1931 2 Degree Standard Observer",  # ISO/CIE 11664-1
    "1964": "CIE 1964 10 Degree Standard Observer",  # ISO/CIE 11664-1
    "2015-2": "CIE 2015 2 Degree Standard Observer",  # CIE 170-2:2015
    "2015-10": "CIE 2015 10 Degree Standard Observer",  # CIE 170-2:2015
}


def _tabulate() -> dict[str, Floats]:
    """Read the standard observers' tables from colour-science, with no value below zero."""
    functions = spectral_data("cmfs", "DATA_CMFS_STANDARD_OBSERVER")
    # The kernels' prefix sums must never fall, so no rounding residue may be negative.
    return {name: np.maximum(functions[title], 0) for name, title in OBSERVERS.items()}


@functools.cache
def _tables() -> dict[str, Floats]:
    """Each standard observer's rows of wavelength in nm, x̄, ȳ and z̄, by name, from the cache."""
    return cached_arrays("observers", versioned(repr(OBSERVERS)), _tabulate)


class OwnObserver(str):
    """The name of a user's observer. It carries the table, and so serves wherever a name does."""

    table: Floats


def own_observer(table: Floats) -> OwnObserver:
    """A user's observer, named after its table so that equal names always mean equal tables."""
    digest = hashlib.sha256(np.ascontiguousarray(table, "<f8").tobytes()).hexdigest()
    observer = OwnObserver(f"custom-{digest[:12]}")
    observer.table = table
    return observer


def observer_table(name: str) -> Floats:
    """An observer's colour-matching functions, as four rows: wavelength in nm, x̄, ȳ and z̄."""
    return (name.table if isinstance(name, OwnObserver) else _tables()[name]).copy()
