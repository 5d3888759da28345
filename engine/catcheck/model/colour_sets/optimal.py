"""The set `optimal`: the most saturated surface colours under a light (its MacAdam limits)."""

import functools
from collections.abc import Iterator

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.grid import Sampling
from catcheck.model.colour_sets.base import CHUNK_SIZE, Chunk, ColourSet, Runs, SetForm
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.light import Light


class OptimalColours(ColourSet):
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
    return Runs(wavelengths[chunk.first], wavelengths[chunk.last], chunk.complement)


OPTIMAL = SetForm("optimal", lambda _: OptimalColours("optimal"))
