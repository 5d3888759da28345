"""Which known primaries, under which white, some adapted colorants came from.

Colorants are the XYZ of red, green and blue, as columns. A profile holds them adapted to D50,
and a configuration to the white of its interchange space.
"""

import functools
from typing import NamedTuple

import numpy as np

from catcheck.analysis.identify.ends import End, known_spaces
from catcheck.model.transforms.von_kries import von_kries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES


class Origin(NamedTuple):
    primaries: str
    unit: Floats  # their x, y and z, as columns
    white: Floats
    matrix: str  # the transform that leads from there to the colorants
    gap: float  # what is left over, in x and y

    def as_end(self) -> End:
        amounts = np.linalg.solve(self.unit, self.white)
        return End(self.unit * amounts, self.white, f"the primaries of {self.primaries}")


def chromaticities(colorants: Floats) -> Floats:
    """The x, y and z of each column."""
    sums = colorants.sum(axis=-2, keepdims=True)
    return colorants / np.where(sums == 0, 1, sums)


def in_rgb_order(colorants: Floats) -> bool:
    """Whether three columns of XYZ are a red, a green and a blue, in that order."""
    shares = colorants / np.abs(colorants).sum(axis=0)
    return bool((shares.argmax(axis=1) == [0, 1, 2]).all())


def primary_gap(colorants: Floats, xy: Floats) -> float:
    """How far colorants lie from primaries, in x or y. Of a stack of them, the nearest counts."""
    return float(np.abs(chromaticities(colorants)[..., :2, :] - xy.T).max(axis=(-2, -1)).min())


@functools.cache
def _known_primaries() -> dict[str, Floats]:
    """Each set once, under the name of the best-known space that has it."""
    distinct: dict[bytes, tuple[str, Floats]] = {}
    for end in known_spaces():
        unit = chromaticities(end.to_xyz)
        distinct.setdefault((unit.round(8) + 0.0).tobytes(), (str(end.space), unit))
    return dict(distinct.values())


def undoings(whites: Floats, target: Floats) -> Floats:
    """For each known transform and each white, the matrix from the target back to that white."""
    return _undoings(tuple(whites.ravel()), tuple(target))


@functools.lru_cache(maxsize=64)  # the profiles of a folder share a few whites
def _undoings(whites: tuple[float, ...], target: tuple[float, ...]) -> Floats:
    cones = np.array([known.array for known in MATRICES.values()])[:, None]
    return von_kries(cones, np.array(target), np.reshape(whites, (-1, 3)), 1)


def nearest_origin(
    colorants: Floats, whites: Floats, target: Floats, own: Floats | None = None
) -> Origin:
    """The best of every known transform, these whites, and known primaries or its `own` x, y."""
    known = _known_primaries()
    if own is not None:
        known = {"its chrm tag": np.vstack([own.T, 1 - own.sum(axis=1)]), **known}
    units = np.array(list(known.values()))
    before = chromaticities(undoings(whites, target) @ colorants)
    gaps = np.abs(before[:, :, None, :2] - units[:, :2]).max(axis=(-2, -1))
    matrix, white, space = np.unravel_index(np.nan_to_num(gaps, nan=np.inf).argmin(), gaps.shape)
    gap = float(gaps[matrix, white, space])
    return Origin(list(known)[space], units[space], whites[white], list(MATRICES)[matrix], gap)
