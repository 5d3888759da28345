"""What a matrix does to whites, as evidence that it is a chromatic adaptation at all."""

import numpy as np

from catcheck.analysis.identify.colorants import in_rgb_order, undoings
from catcheck.analysis.identify.ends import End, same_white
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
