"""The door to colour-science, whose import takes longer than most commands.

So it is imported on demand, and the tables that come from it are cached on disk.
"""

import contextlib
import functools
import importlib.metadata
import operator
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.cache import cached_arrays

_lock = threading.RLock()


@contextlib.contextmanager
def colour_science() -> Iterator[Any]:
    """The `colour` module, in its reference scale and silent, with no trace left afterwards.

    Importing it changes NumPy's print options and the warning filters.
    """
    with _lock, warnings.catch_warnings(), np.printoptions(), np.errstate(all="ignore"):
        import colour

        warnings.simplefilter("ignore")
        with colour.domain_range_scale("reference"):
            yield colour


@functools.cache
def library_version(name: str) -> str:
    """The version of an installed distribution, found without importing it."""
    return importlib.metadata.version(name)


def cached_tables(
    slot: str, key: str, compute: Callable[[Any], dict[str, Floats]]
) -> dict[str, Floats]:
    """The arrays that `compute(colour)` gives, from the disk cache if it has them.

    `slot` names the cache's file. Change `key` whenever `compute` changes.
    """

    def with_colour() -> dict[str, Floats]:
        with colour_science() as colour:
            return compute(colour)

    return cached_arrays(slot, versioned(key), with_colour)


def versioned(key: str) -> str:
    """A cache key with colour-science's version in it, so that an upgrade renews the arrays."""
    return f"{library_version('colour-science')} {key}"


def spectral_data(module: str, name: str) -> dict[str, Floats]:
    """The dict of spectra `name`, from a module of `colour.colorimetry.datasets`.

    Each spectrum comes back as a row of wavelengths above its rows of values. This imports
    colour-science, so callers cache what they make of it.
    """
    with colour_science() as colour:
        spectra = operator.attrgetter(f"colorimetry.datasets.{module}.{name}")(colour)
    return {
        title: np.column_stack([list(spectrum), list(spectrum.values())]).T.astype(float, "C")
        for title, spectrum in spectra.items()
    }
