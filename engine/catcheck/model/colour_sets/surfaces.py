"""Sets of real surface colours.

`ces` and `colorchecker` are reflectances, whose XYZ are computed for each light. `pointer` and
`munsell` are fixed XYZ under illuminant C.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from catcheck.geometry.grid import Grid, Sampling
from catcheck.model.colour_sets.base import CHUNK_SIZE, Chunk, ColourSet, SetForm, StoredSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.text.wording import plural
from catcheck_datasets import surfaces
from catcheck_datasets.arrays import Floats
from catcheck_datasets.light import Light


@dataclass(frozen=True, eq=False)
class Reflectances(ColourSet):
    """Surfaces given by their spectral reflectances. A light with no spectrum gives no colours."""

    kind = "reflectances"
    axes_of: ClassVar = {"nm": ("sample",), "reflectance": ("colour", "sample")}
    is_real = True
    is_lit = True
    are_surfaces = True

    surface_names: Sequence[str]
    wavelengths: Floats  # nm, rising
    values: Floats  # (surfaces, wavelengths)

    def stored(self) -> StoredSet:
        return StoredSet({}, {"nm": self.wavelengths, "reflectance": self.values})

    @classmethod
    def restore(cls, name: str, stored: StoredSet, grid: Grid) -> "Reflectances":
        return cls(name, (), stored.arrays["nm"], stored.arrays["reflectance"])

    @property
    def contents(self) -> Floats:
        # The NaN keeps these from ever being the contents of a list of colours.
        return np.concatenate([[np.nan, len(self.values)], self.wavelengths, self.values.ravel()])

    def size(self, sampling: Sampling) -> int:
        return len(self.values)

    def colour_names(self) -> Sequence[str]:
        return self.surface_names

    def chunks(self, light: Light, sampling: Sampling) -> Iterator[Chunk]:
        if not light.has_spectrum:
            return
        weights = self._weights_of_samples(sampling.grid.nodes, sampling.grid.weights(light))
        at_once = max(1, 16 * CHUNK_SIZE // len(self.wavelengths))
        for begin in range(0, len(self.values), min(at_once, CHUNK_SIZE)):
            values = self.values[begin : begin + min(at_once, CHUNK_SIZE)]
            # Not `@`, whose order of summing depends on the CPU.
            yield Chunk(np.column_stack([(values * each).sum(axis=1) for each in weights]))

    def describe(self, sampling: Sampling) -> str:
        return f"{plural(len(self.values), 'real surface')}, lit by each light"

    def _weights_of_samples(self, nodes: Floats, node_weights: Floats) -> list[Floats]:
        """Three arrays: the X, Y and Z that a reflectance of 1 adds at each of `wavelengths`.

        `node_weights` has shape (nodes, 3). Sharing each node's weight between the two samples
        beside it gives the same sums as interpolating every reflectance onto the nodes, with far
        less work.
        """
        count = len(self.wavelengths)
        position = np.interp(nodes, self.wavelengths, np.arange(count))
        below = np.minimum(position.astype(int), count - 2)
        return [
            np.bincount(below, weights * (below + 1 - position), count).astype(float)
            + np.bincount(below + 1, weights * (position - below), count)
            for weights in node_weights.T
        ]


CES = SetForm("ces", lambda _: Reflectances("ces", *surfaces.colour_evaluation_samples()))
COLORCHECKER = SetForm(
    "colorchecker", lambda _: Reflectances("colorchecker", *surfaces.colorchecker())
)


class SurfacesUnderC(ListedColours):
    """Surface colours that are known only as XYZ under illuminant C."""

    kind = "surfaces under C"
    are_surfaces = True

    def describe(self, sampling: Sampling) -> str:
        return f"{plural(len(self.xyz), 'real surface colour')}, as seen under C"

    def notes(self, lights: Sequence[Light]) -> list[str]:
        if all(light.name == "C" for light in lights):
            return []
        return [
            f"The {self.name} colours are fixed XYZ under C, and mean little under another light. "
            "ces and colorchecker are lit afresh by each."
        ]


def _under_c(name: str, colours: surfaces.NamedColours) -> SurfacesUnderC:
    """A set of named surface colours whose XYZ are under illuminant C, its default light."""
    return SurfacesUnderC(name, colours.xyz, own_light="C", find_names=colours.names.copy)


POINTER = SetForm("pointer", lambda _: _under_c("pointer", surfaces.pointer()))
MUNSELL = SetForm("munsell", lambda _: _under_c("munsell", surfaces.munsell()))
