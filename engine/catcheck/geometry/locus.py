"""The single wavelengths that stand for all real colours, in floats and in exact integers."""

import functools
from dataclasses import dataclass

import numpy as np

from catcheck.geometry.exact import Exact, as_integers, rational
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import unit_sum
from catcheck_datasets.observers import observer_table

CLASSIC_OBSERVERS = ("1931", "1964")


@dataclass(frozen=True, eq=False)
class LocusSamples:
    """The colour-matching functions of some observers. Every real colour is a mixture of them."""

    observers: tuple[str, ...]
    xyz: Floats  # (samples, 3)
    labels: list[tuple[str, float]]  # each sample's observer and wavelength

    @functools.cached_property
    def unit(self) -> Floats:
        """The samples at X + Y + Z = 1."""
        return unit_sum(self.xyz)

    @functools.cached_property
    def integers(self) -> Exact:
        """The samples as tabulated, times one positive factor."""
        return as_integers(rational(self.xyz))[0]


@functools.cache
def locus_samples(observer: str = "1931") -> LocusSamples:
    """The 1931 and 1964 observers share one locus, as in the paper. Any other has its own."""
    observers = CLASSIC_OBSERVERS if observer in CLASSIC_OBSERVERS else (observer,)
    tables = {name: observer_table(name) for name in observers}
    xyz = np.hstack([table[1:] for table in tables.values()]).T
    labels = [(name, nm) for name, table in tables.items() for nm in table[0].tolist()]
    return LocusSamples(observers, xyz, labels)
