"""Evidence on where a matrix came from: the whites that it joins, and the primaries it holds."""

import functools
from typing import NamedTuple

import numpy as np

from catcheck.analysis.identify.ends import End, known_spaces, same_white
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck.model.transforms.linear import von_kries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import (
    STANDARD_WHITES,
    STANDARD_XYZ,
    WHITES_FROM,
    WHITES_TO,
    is_plausible_white,
)

# Which known primaries, under which white, some adapted colorants came from.
#
# Colorants are the XYZ of red, green and blue, as columns. A profile holds them adapted to D50,
# and a configuration to the white of its interchange space.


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


# What a matrix does to whites, as evidence that it is a chromatic adaptation at all.

# In X, Y and Z. There are many pairs of standard whites, so a looser match could be chance.
STANDARD_WHITE_MISS = 5e-4


def white_evidence(given: Floats, source: End, target: End, tolerance: float) -> str | None:
    """A clause that names the whites, if the matrix takes a named or standard one to another.

    An end with no white may have any standard one. `tolerance` is what the matrix's digits allow.
    """
    adapting = target.to_xyz @ given @ inverse(source.to_xyz)
    if not np.linalg.det(adapting) > 0:  # it mirrors or flattens the colours
        return None
    # A matrix for other RGB spaces keeps the white too, so with a named space more is needed.
    is_plausible = not (source.space or target.space) and (
        _could_be_primaries(adapting) or _could_be_primaries(inverse(adapting))
    )
    allowed = WHITE_ROUNDING
    if source.white is None or target.white is None:
        allowed = float(np.clip(tolerance, STANDARD_WHITE_MISS, WHITE_ROUNDING))
    for first, start in _candidates(source, "its source white"):
        reached = adapting @ start
        for second, end in _candidates(target, "its target white"):
            if np.abs(reached - end).max() > allowed or same_white(start, end):
                continue
            if is_plausible or _resembles_adaptation(adapting, start, end):
                return f"it takes {first} to {second}"
    return None


def keeps_luminance(adapting: Floats, source: End, target: End, tolerance: float) -> bool:
    """Whether an XYZ → XYZ matrix takes a white with Y = 1 to a real colour with Y = 1.

    That white is an end's, if one is known, and otherwise any plausible one.
    """
    if source.white is not None:
        reached = source.white[None] @ adapting.T
    elif target.white is not None:
        reached = target.white[None] @ inverse(adapting).T
    else:
        reached = _plausible_whites() @ adapting.T
    allowed = WHITE_ROUNDING + 3 * tolerance
    luminances = reached[(reached > -allowed).all(axis=1), 1]
    return bool((luminances <= 1 + allowed).any() and (luminances >= 1 - allowed).any())


def has_standard_end(adapting: Floats, entry_error: float) -> bool:
    """Whether an XYZ → XYZ matrix or its inverse takes a standard white to a white with Y = 1.

    `entry_error` is how far each entry may be off. Some standard white nearly always comes close,
    so Y may miss 1 only by what that error and another rounding of the white explain.
    """
    for matrix in (adapting, inverse(adapting)):
        reached = STANDARD_XYZ @ matrix.T
        from_rounding = STANDARD_WHITE_MISS * (abs(matrix[1, 0]) + abs(matrix[1, 2]))
        allowed = entry_error * (STANDARD_XYZ + np.abs(reached)).sum(axis=1) / 2 + from_rounding
        if any(map(is_plausible_white, reached[np.abs(reached[:, 1] - 1) <= allowed])):
            return True
    return False


def standard_family(white: Floats, tolerance: float = 0) -> str | None:
    """Such as "D65", if an XYZ is one of the roundings of that standard white, with Y = 1.

    `tolerance` is what the digits behind it allow, where they are few.
    """
    allowed = np.clip(tolerance, STANDARD_WHITE_MISS, WHITE_ROUNDING)
    near = np.flatnonzero(np.abs(STANDARD_XYZ - white).max(axis=1) < allowed)
    return STANDARD_WHITES[near[0]].family if near.size else None


def _candidates(end: End, name: str) -> list[tuple[str, Floats]]:
    if end.white is not None:
        return [(name, end.white)]
    return [(white.family, white.xyz) for white in STANDARD_WHITES]


def _could_be_primaries(matrix: Floats) -> bool:
    """Whether its columns are positive on the whole, and lean to X, Y and Z in that order."""
    return bool((matrix.sum(axis=0) > 0).all()) and in_rgb_order(matrix)


def _resembles_adaptation(adapting: Floats, source: Floats, target: Floats) -> bool:
    """Whether its entries differ from a known transform's by under half the white's own change."""
    known = undoings(target[None], source)
    nearest = np.abs(known - adapting).max(axis=(-2, -1)).min()
    return bool(nearest <= np.abs(target - source).max() / 2)


def _plausible_whites() -> Floats:
    x, y = (each.ravel() for each in np.meshgrid(*np.linspace(WHITES_FROM, WHITES_TO, 24).T))
    return (np.column_stack([x, y, 1 - x - y]) / y[:, None])[x + y <= 1]
