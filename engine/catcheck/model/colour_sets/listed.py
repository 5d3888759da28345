"""A list of colours that is the same under every light."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.grid import Sampling
from catcheck.model.colour_sets.base import CHUNK_SIZE, Chunk, ColourSet
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.light import Light

ROUNDING_RESIDUE = 1e-12  # with white at Y = 1


@dataclass(frozen=True, eq=False)
class ListedColours(ColourSet):
    xyz: Floats  # (colours, 3), white Y = 1
    # Names can be slow to find, and only a list of failures needs them.
    find_names: Callable[[], Sequence[str]] | None = field(default=None, kw_only=True)
    non_finite: int = field(default=0, kw_only=True)  # colours that were given, and left out
    padded: Floats | None = field(default=None, kw_only=True)  # if `xyz` is a view of its `columns`

    @property
    def columns(self) -> Floats:
        """The colours as the kernels take them."""
        return kernels.padded(self.xyz.T) if self.padded is None else self.padded

    @property
    def contents(self) -> Floats:
        return self.xyz

    def chunks(self, light: Light, sampling: Sampling) -> Iterator[Chunk]:
        for begin in range(0, len(self.xyz), CHUNK_SIZE):
            yield Chunk(self.xyz[begin : begin + CHUNK_SIZE])

    def size(self, sampling: Sampling) -> int:
        return len(self.xyz)

    def colour_names(self) -> Sequence[str]:
        if self.find_names:
            return self.find_names()
        return [str(number) for number in range(1, len(self.xyz) + 1)]

    def describe(self, sampling: Sampling) -> str:
        left_out = f" (and {self.non_finite:,} not finite, left out)" if self.non_finite else ""
        return f"{plural(len(self.xyz), 'colour')}{left_out} under each light"


def without_residues(xyz: Floats) -> Floats:
    """The colours, with rounding residues set to zero.

    Otherwise a primary on the line Z = 0 would fail through the rounding of its own matrix.
    """
    return np.where(np.abs(xyz) <= ROUNDING_RESIDUE, 0.0, xyz)
