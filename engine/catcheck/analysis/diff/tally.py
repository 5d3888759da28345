"""Sum up the differences chunk by chunk, without holding them all."""

import math
from typing import NamedTuple

import numpy as np

from catcheck.analysis.diff.pairs import Pairs
from catcheck.model.colour_sets.base import ColourSet, Runs
from catcheck_datasets.arrays import Floats, Integers

PERCENTILE = 95


class Picked(NamedTuple):
    """Some colours of one set under one light. White has Y = 1."""

    light: int
    colours: ColourSet
    numbers: Integers  # their places in the set
    runs: Runs | None
    xyz: Floats
    first: Floats
    second: Floats
    delta_e: Floats
    terms: Floats  # (colours, 3)


def pick(pairs: Pairs, places: Integers, runs: Runs | None = None) -> Picked:
    """`runs` are those of the whole chunk, if the caller has found them already."""
    if runs is None and pairs.chunk.find_runs:
        runs = pairs.chunk.find_runs()
    return Picked(
        pairs.light,
        pairs.colours,
        pairs.begin + places,
        runs and Runs._make(each[places] for each in runs),
        pairs.chunk.xyz[places],
        pairs.first.at(places),
        pairs.second.at(places),
        pairs.delta_e[places],
        pairs.terms[:, places].T,
    )


class Part(NamedTuple):
    """What is needed of one chunk."""

    pairs: Pairs
    sums: Floats  # of ΔE, and of the squares of its three terms
    counts: Integers  # of all colours, those over 1, those over the limit, and those not finite
    worst: Picked  # from the largest down; of equal ones, the first come first


def summarise(pairs: Pairs, limit: float, top: int) -> Part:
    delta_e = pairs.delta_e
    with np.errstate(over="ignore"):
        sums = [delta_e.sum(), *(np.square(term).sum() for term in pairs.terms)]
    flags = delta_e > 1, delta_e > limit, delta_e == np.inf
    counts = [len(delta_e), *map(np.count_nonzero, flags)]
    return Part(pairs, np.array(sums), np.array(counts), pick(pairs, _worst_places(pairs, top)))


def _worst_places(pairs: Pairs, top: int) -> Integers:
    """From the largest ΔE down. A colour that fills many pixels counts once."""
    delta_e, count = pairs.delta_e, top
    while True:
        count = min(count, len(delta_e))
        places = np.flatnonzero(delta_e >= np.partition(delta_e, -count)[-count])
        places = places[np.argsort(-delta_e[places], kind="stable")]
        xyz = pairs.chunk.xyz[places]
        different = places[np.append(True, (xyz[1:] != xyz[:-1]).any(axis=1))]
        if len(different) >= top or len(places) == len(delta_e):
            return different[:top]
        count = 16 * len(places)


class UpperTail:
    """Keeps enough of the largest values for an exact percentile."""

    def __init__(self, most_values: float) -> None:
        self._room = most_values * (100 - PERCENTILE) / 100 + 3
        self._kept: list[Floats] = []
        self._held, self._seen, self._cutoff = 0, 0, -np.inf

    def add(self, values: Floats) -> None:
        self._kept.append(values.compress(values > self._cutoff))
        self._held += len(self._kept[-1])
        self._seen += len(values)
        if self._held > 2 * self._room:
            largest = self._largest(int(self._room))
            self._kept, self._held, self._cutoff = [largest], len(largest), largest[0]

    def _largest(self, count: int) -> Floats:
        """The least of them comes first."""
        values = np.concatenate(self._kept)
        values.partition(-count)
        return values[-count:]

    def percentile(self) -> float:
        """Between the two nearest values, as NumPy's default is."""
        share, place = math.modf((self._seen - 1) * (PERCENTILE / 100))
        largest = self._largest(self._seen - int(place))
        below, above = largest[0], largest[1:].min() if len(largest) > 1 else largest[0]
        return float(below + share * (above - below))


class Tally:
    """One set under one light. Parts come in order, so no sum depends on the threads."""

    def __init__(self, most_values: float) -> None:
        self.sums, self.counts = np.zeros(4), np.zeros(4, np.int64)
        self.tail = UpperTail(most_values)
        self.worst: Picked | None = None

    def add(self, part: Part) -> None:
        self.sums += part.sums
        self.counts += part.counts
        self.tail.add(part.pairs.delta_e)
        if self.worst is None or part.worst.delta_e[0] > self.worst.delta_e[0]:
            self.worst = part.worst
