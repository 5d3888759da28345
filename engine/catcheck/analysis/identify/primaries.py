"""Work out which RGB primaries, under which white, lie behind a matrix.

Colorants are the XYZ of red, green and blue, as the columns of a 3 × 3 array. A profile holds them
adapted to D50, and a configuration adapted to the white of its interchange space.
"""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.ends import End, known_spaces
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck.model.transforms.linear import von_kries
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.gamuts import COMMON_SPACES
from catcheck_datasets.matrices import MATRICES

# Distances between two sets of primaries, in x or y.
SAME_PRIMARIES = 1e-4  # what storing them in 16 bits explains
PRIMARY_ROUNDING = 5e-3  # what rounding them to a few digits explains
OTHER_PRIMARIES = 2e-2  # beyond this they are plainly different


class Origin(NamedTuple):
    """Known primaries, a white and a transform that together nearly give some colorants."""

    primaries: str  # the name of a space that has them
    unit: Floats  # their x, y and z, as columns
    white: Floats  # the XYZ of the white before adaptation
    matrix: str  # the transform that leads from there to the colorants
    gap: float  # how far the colorants miss those primaries, in x or y

    def as_end(self) -> End:
        """The RGB space of these primaries under this white, before adaptation."""
        amounts = np.linalg.solve(self.unit, self.white)
        return End(self.unit * amounts, self.white, f"the primaries of {self.primaries}")


def chromaticities(colorants: Floats) -> Floats:
    """Divide each column of XYZ by its sum, to give x, y and z. It takes a stack of arrays too."""
    sums = colorants.sum(axis=-2, keepdims=True)
    return colorants / np.where(sums == 0, 1, sums)


def in_rgb_order(colorants: Floats) -> bool:
    """Whether three columns of XYZ are a red, a green and a blue, in that order."""
    shares = colorants / np.abs(colorants).sum(axis=0)
    return bool((shares.argmax(axis=1) == [0, 1, 2]).all())


def primary_gap(colorants: Floats, xy: Floats) -> float:
    """The largest difference in x or y between colorants and the primaries `xy`, of shape (3, 2).

    For a stack of colorants, it is that of the nearest.
    """
    return float(np.abs(chromaticities(colorants)[..., :2, :] - xy.T).max(axis=(-2, -1)).min())


@functools.cache
def _known_primaries() -> dict[str, Floats]:
    """Each distinct set of known primaries, as columns of x, y, z, by its best-known space."""
    distinct: dict[bytes, tuple[str, Floats]] = {}
    for end in known_spaces():
        unit = chromaticities(end.to_xyz)
        distinct.setdefault((unit.round(8) + 0.0).tobytes(), (str(end.space), unit))
    return dict(distinct.values())


def adaptations_back(whites: Floats, target: Floats) -> Floats:
    """The XYZ → XYZ matrices that adapt from the `target` white back to each of `whites`.

    `whites` has the shape (n, 3), and the result (known transforms, n, 3, 3).
    """
    return _adaptations_back(tuple(whites.ravel()), tuple(target))


@functools.lru_cache(maxsize=64)  # the profiles of a folder share a few whites
def _adaptations_back(whites: tuple[float, ...], target: tuple[float, ...]) -> Floats:
    cones = np.array([known.array for known in MATRICES.values()])[:, None]
    return von_kries(cones, np.array(target), np.reshape(whites, (-1, 3)), 1)


def nearest_origin(
    colorants: Floats, whites: Floats, target: Floats, own: Floats | None = None
) -> Origin:
    """Find the known primaries, white and transform that come nearest to some colorants.

    The colorants are adapted to the `target` white, and `whites`, of shape (n, 3), are the whites
    that they may have come from. `own` adds the x, y of a profile's `chrm` tag to the primaries
    that are tried. There is always a result, so the caller must check its `gap`.
    """
    known = _known_primaries()
    if own is not None:
        known = {"its chrm tag": np.vstack([own.T, 1 - own.sum(axis=1)]), **known}
    units = np.array(list(known.values()))
    before = chromaticities(adaptations_back(whites, target) @ colorants)
    gaps = np.abs(before[:, :, None, :2] - units[:, :2]).max(axis=(-2, -1))
    matrix, white, space = np.unravel_index(np.nan_to_num(gaps, nan=np.inf).argmin(), gaps.shape)
    gap = float(gaps[matrix, white, space])
    return Origin(list(known)[space], units[space], whites[white], list(MATRICES)[matrix], gap)


def describe_wrong_order(colorants: Floats) -> str:
    """The predicate of a clause on colorants that are not red, green and blue in that order."""
    first, second, third = (format_numbers(xy) for xy in chromaticities(colorants)[:2].T)
    return f"are not red, green and blue in that order: x, y = ({first}), ({second}) and ({third})"


def with_implied_space(
    found: Identification, given: Floats, source: End, target: End
) -> Identification:
    """Add to an unknown matrix's result the RGB space that it implies, with no adaptation.

    The matrix may lead from that space or into it. Of those readings, the one whose primaries and
    white come nearest to a known space is reported, in `implied` and in the findings.
    """
    spaces = known_spaces()
    known = np.array([_primaries_and_white(space.to_xyz) for space in spaces])
    ways = [("source", target, given), ("target", source, inverse(given))]
    if source.space or target.space:
        ways = [way for way in ways if way[1].space]
    elif np.abs(given.sum(axis=1) - 1).max() < WHITE_ROUNDING:  # both ends are RGB
        common = spaces[: len(COMMON_SPACES)]
        ways = [(side, other, matrix) for side, _, matrix in ways for other in common]
    implied = np.array([_primaries_and_white(other.to_xyz @ matrix) for _, other, matrix in ways])
    gaps = np.nan_to_num(np.abs(implied[:, None] - known).max(axis=(2, 3)), nan=np.inf)
    if gaps.min() > 1e6:  # a column adds up to zero
        return found
    way, nearest = divmod(int(gaps.argmin()), len(spaces))
    (side, other, _), xy, space = ways[way], implied[way], str(spaces[nearest].space)
    red, green, blue, white = (f"({format_numbers(each, 4)})" for each in xy)
    other_end = other.space or "XYZ"
    reading = f"RGB to {other_end}" if side == "source" else f"{other_end} to RGB"
    sentences = [
        f"Read as {reading} with no adaptation, its {side} has the primaries x, y = {red}, "
        f"{green} and {blue}, and the white {white}.",
        f"The nearest known space is {space}, off by {gaps.min():.2g} in x or y.",
    ]
    return dataclasses.replace(
        found,
        findings=[*found.findings, *sentences],
        implied={
            "end": side,
            "other_end": other_end,
            "primaries": xy[:3].tolist(),
            "white": xy[3].tolist(),
            "nearest_space": space,
            "distance": float(gaps.min()),
        },
    )


def _primaries_and_white(to_xyz: Floats) -> Floats:
    """The x, y of red, green, blue and white, as four rows, from an RGB → XYZ matrix."""
    return chromaticity(np.vstack([to_xyz.T, to_xyz.sum(axis=1)]))
