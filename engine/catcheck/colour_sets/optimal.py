"""The set `optimal`: the most saturated surface colours under a light (its MacAdam limits)."""

from collections.abc import Iterator

import numpy as np

from catcheck.colour_sets.base import CHUNK_SIZE, Chunk, ColourSet, Runs, SetForm
from catcheck.geometry.grid import Sampling
from catcheck.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.light import Light


class OptimalColours(ColourSet):
    is_real = True
    is_lit = True
    has_planes = True

    @property
    def contents(self) -> Floats:
        return np.empty(0)  # they follow from the light and the sampling

    def chunks(self, light: Light, sampling: Sampling) -> Iterator[Chunk]:
        import catcheck_kernels as kernels  # Numba takes a while to import

        if not light.has_spectrum:
            return
        grid = sampling.grid
        power = grid.power(light)
        weights = kernels.node_weights(power, grid.matching)
        wavelengths = grid.nodes[power > 0]  # nodes without power get no weight
        for chunk in kernels.optimum_colours(weights, sampling.planes, CHUNK_SIZE):
            runs = Runs(wavelengths[chunk.first], wavelengths[chunk.last], chunk.complement)
            yield Chunk(chunk.xyz.T, chunk.plane, runs)

    def size(self, sampling: Sampling) -> int:
        return round(sampling.expected_colours)

    def describe(self, sampling: Sampling) -> str:
        return (
            "The most saturated surface colours possible, on "
            f"{plural(len(sampling.lightness), 'L* plane')} at a step of {sampling.grid.step:g} nm"
        )


OPTIMAL = SetForm("optimal", lambda _: OptimalColours("optimal"))
