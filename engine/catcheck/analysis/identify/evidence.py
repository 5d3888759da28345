"""Tests of what a matrix does to whites, as evidence that it is a chromatic adaptation at all.

A matrix that is no known transform can pass only on such evidence. One that is von Kries in a known
cone matrix needs some too, since any gains give such a matrix. Whites are XYZ with Y = 1.
"""

import numpy as np

from catcheck.analysis.identify.ends import End, same_white
from catcheck.analysis.identify.primaries import adaptations_back, in_rgb_order
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck_datasets.arrays import Floats
from catcheck_datasets.whites import (
    STANDARD_WHITES,
    STANDARD_XYZ,
    WHITES_FROM,
    WHITES_TO,
    is_plausible_white,
)

# In X, Y and Z. There are many pairs of standard whites, so a looser match could be chance.
STANDARD_WHITE_MISS = 5e-4


def white_evidence(given: Floats, source: End, target: End, tolerance: float) -> str | None:
    """A clause such as "it takes A to D65", if the matrix adapts one white to another, or None.

    An end with no white may have any standard one. The matrix must also resemble a known transform
    or, if neither end is an RGB space, it or its inverse must have columns that could be primaries.
    `tolerance` is the error that the matrix's digits allow.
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
    """The name of the standard white, such as "D65", of which an XYZ is a rounding, or None.

    The XYZ must have Y = 1. `tolerance` widens the match, up to `WHITE_ROUNDING`, for an XYZ that
    was worked out from few digits.
    """
    allowed = np.clip(tolerance, STANDARD_WHITE_MISS, WHITE_ROUNDING)
    near = np.flatnonzero(np.abs(STANDARD_XYZ - white).max(axis=1) < allowed)
    return STANDARD_WHITES[near[0]].family if near.size else None


def _candidates(end: End, name: str) -> list[tuple[str, Floats]]:
    """The (name, XYZ) of each white that an end may have: its own, or else every standard one."""
    if end.white is not None:
        return [(name, end.white)]
    return [(white.family, white.xyz) for white in STANDARD_WHITES]


def _could_be_primaries(matrix: Floats) -> bool:
    """Whether a matrix's columns have positive sums, and lean to X, Y and Z in that order."""
    return bool((matrix.sum(axis=0) > 0).all()) and in_rgb_order(matrix)


def _resembles_adaptation(adapting: Floats, source: Floats, target: Floats) -> bool:
    """Whether an XYZ → XYZ matrix is near a known transform between two XYZ whites.

    No entry may differ by more than half the largest change in the white's X, Y or Z.
    """
    known = adaptations_back(target[None], source)
    nearest = np.abs(known - adapting).max(axis=(-2, -1)).min()
    return bool(nearest <= np.abs(target - source).max() / 2)


def _plausible_whites() -> Floats:
    """A grid of whites over the plausible range of x and y, as rows of XYZ."""
    x, y = (each.ravel() for each in np.meshgrid(*np.linspace(WHITES_FROM, WHITES_TO, 24).T))
    return (np.column_stack([x, y, 1 - x - y]) / y[:, None])[x + y <= 1]
