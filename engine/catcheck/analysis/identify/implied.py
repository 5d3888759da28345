"""The RGB space that a matrix implies, where no known transform explains it."""

import dataclasses

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.ends import End, known_spaces
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.gamuts import COMMON_SPACES


def with_implied_space(
    found: Identification, given: Floats, source: End, target: End
) -> Identification:
    """Of the ways to read it as primaries, give the one that comes nearest to a known space."""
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
    """The x, y of red, green, blue and white."""
    return chromaticity(np.vstack([to_xyz.T, to_xyz.sum(axis=1)]))
