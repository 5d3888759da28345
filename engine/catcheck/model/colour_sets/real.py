"""The two sets that stand for all real colours: the spectrum locus, and the optimal colours."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.grid import Grid, Sampling
from catcheck.geometry.locus import locus_samples
from catcheck.model.colour_sets.base import CHUNK_SIZE, Chunk, ColourSet, Runs, SetForm, StoredSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.text.wording import format_observers, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.light import Light


@dataclass(frozen=True, eq=False)
class Locus(ListedColours):
    """The set `locus`: single wavelengths, of which every real colour is a mixture.

    It holds the samples of each of `of_observers`.
    """

    kind = "locus"
    is_real = True
    outlines_gamut = True

    of_observers: tuple[str, ...]

    def stored(self) -> StoredSet:
        settings, arrays = super().stored()
        return StoredSet({"observers": self.of_observers, **settings}, arrays)

    @classmethod
    def restore(cls, name: str, stored: StoredSet, grid: Grid) -> "Locus":
        # The name of a user's own observer carries its table, which the grid has and JSON has not.
        names = stored.settings["observers"]
        observers = (grid.observer if each == grid.observer else each for each in names)
        return cls(name, stored.arrays["XYZ"], tuple(observers))

    def observers(self, grid: Grid) -> tuple[str, ...]:
        return self.of_observers

    def for_grid(self, grid: Grid) -> "Locus":
        return _locus(grid.observer)

    def chunks(self, light: Light, sampling: Sampling) -> Iterator[Chunk]:
        nm = np.array([wavelength for _, wavelength in self._labels])
        yield Chunk(self.xyz, find_runs=lambda: Runs(nm, nm, np.zeros(len(nm), bool)))

    def colour_names(self) -> Sequence[str]:
        return [f"{wavelength:g} nm ({observer})" for observer, wavelength in self._labels]

    @property
    def _labels(self) -> list[tuple[str, float]]:
        """The observer and the wavelength in nm of each colour."""
        return locus_samples(self.of_observers[0]).labels

    def describe(self, sampling: Sampling) -> str:
        observers = format_observers(self.of_observers)
        return f"{len(self.xyz)} single wavelengths ({observers}) under each light"


def _locus(observer: str) -> Locus:
    """The set `locus` for an observer's name. It may hold other observers' samples too."""
    samples = locus_samples(observer)
    return Locus("locus", samples.xyz, samples.observers)


LOCUS = SetForm("locus", lambda _: _locus("1931"))


class OptimalColours(ColourSet):
    """The set `optimal`: the most saturated surface colours under a light (its MacAdam limits).

    The kernels make them afresh for each light, on the sampling's planes of constant L*.
    """

    kind = "optimal"
    is_real = True
    is_lit = True
    has_planes = True

    @property
    def contents(self) -> Floats:
        return np.empty(0)  # they follow from the light and the sampling

    def chunks(self, light: Light, sampling: Sampling) -> Iterator[Chunk]:
        if not light.has_spectrum:
            return
        grid = sampling.grid
        power = grid.power(light)
        weights = kernels.node_weights(power, grid.matching)
        wavelengths = grid.nodes[power > 0]  # nodes without power get no weight
        for chunk in kernels.optimum_colours(weights, sampling.planes, CHUNK_SIZE):
            yield Chunk(chunk.xyz.T, chunk.plane, functools.partial(_runs, chunk, wavelengths))

    def size(self, sampling: Sampling) -> int:
        return round(sampling.expected_colours)

    def describe(self, sampling: Sampling) -> str:
        return (
            "The most saturated surface colours possible, on "
            f"{plural(len(sampling.lightness), 'L* plane')} at a step of {sampling.grid.step:g} nm"
        )


def _runs(chunk: kernels.OptimumChunk, wavelengths: Floats) -> Runs:
    """The first and last wavelength, in nm, of the run that makes each colour of a chunk."""
    return Runs(wavelengths[chunk.first], wavelengths[chunk.last], chunk.complement)


OPTIMAL = SetForm("optimal", lambda _: OptimalColours("optimal"))
