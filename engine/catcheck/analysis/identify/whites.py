"""The whites that a matrix implies at its two ends."""

import dataclasses
import functools
import itertools

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.ends import End, known_spaces, same_white
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck.model.transforms.linear import von_kries
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.gamuts import COMMON_SPACES
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import STANDARD_WHITES, STANDARD_XYZ, roundings_of

# Which whites a finished matrix was made for.

_PAIRS = list(itertools.product(STANDARD_WHITES, repeat=2))


@functools.cache
def _between_standard_pairs(name: str) -> Floats:
    sources, targets = (np.array([pair[side].xyz for pair in _PAIRS]) for side in (0, 1))
    return von_kries(MATRICES[name].array, sources, targets, 1)


def from_standard_pairs(
    found: Identification, name: str, adapting: Floats, tolerance: float
) -> Identification:
    """The matrix gives only the ratio of its whites, so look for two standard ones that have it."""
    gaps = np.abs(_between_standard_pairs(name) - adapting).max(axis=(1, 2))
    fitting = [_PAIRS[k] for k in np.argsort(gaps) if gaps[k] <= tolerance]
    if not fitting or len({(source.family, target.family) for source, target in fitting}) > 1:
        sentence = "No one pair of standard whites gives it. Name one, with --from or --to."
        return dataclasses.replace(found, findings=[*found.findings, sentence])
    source, target = fitting[0]
    sentences = [f"From {source.description}.", f"To {target.description}."]
    if len(fitting) > 1:
        sentences.append(
            f"Its digits also allow {len(fitting) - 1} other roundings; this is the nearest."
        )
    return dataclasses.replace(
        found,
        findings=[*found.findings, *sentences],
        source=source.description,
        target=target.description,
        source_xy=chromaticity(source.xyz).tolist(),
        target_xy=chromaticity(target.xyz).tolist(),
    )


def from_known_whites(
    found: Identification, adapting: Floats, source: End, target: End, tolerance: float
) -> Identification:
    """Given one white, the matrix gives the other. Given both, it should agree with them."""
    start, miss = _source_white(adapting, source.white, target.white, tolerance)
    whites = start, adapting @ start
    names = [_name(white, tolerance) for white in whites]
    sentences = [
        f"{side} x, y = {format_numbers(chromaticity(white), 5)}" + (f": {name}." if name else ".")
        for side, white, name in zip(("From", "To"), whites, names, strict=True)
    ]
    if source.white is not None and target.white is not None and miss > 3 * tolerance:
        whose = f"of {target.space}" if target.space else "that you named"
        sentences.append(f"That is NOT the white {whose}: it is off by {miss:.2g} (white Y = 1).")
        is_unadapted = found.status == "inconsistent" and not found.fits  # which explains the miss
        if not (is_unadapted or same_white(whites[1], target.white)):
            fault = f"it misses the white {whose} by {miss:.2g}"
            if found.fits:
                fault += ": it is for other whites, or adapts only in part"
            found = found._with_fault(fault)
    return dataclasses.replace(
        found,
        findings=[*found.findings, *sentences],
        source=names[0],
        target=names[1],
        source_xy=chromaticity(whites[0]).tolist(),
        target_xy=chromaticity(whites[1]).tolist(),
    )


def joins_known_whites(
    adapting: Floats, source: Floats | None, target: Floats | None, tolerance: float
) -> bool:
    """Whether it takes the source to the target. An end that is None may be any standard white."""
    if source is None and target is None:
        return True
    start, miss = _source_white(adapting, source, target, tolerance)
    if source is not None and target is not None:
        return miss <= 3 * tolerance or same_white(adapting @ start, target)
    return miss <= 3 * tolerance


def _source_white(
    adapting: Floats, source: Floats | None, target: Floats | None, tolerance: float
) -> tuple[Floats, float]:
    """The source white, and by how much the matrix then misses the other end.

    A white stands as given, unless only another of its roundings meets the other end.
    """
    if source is None:
        assert target is not None
        backward = inverse(adapting)
        end, miss = _source_white(backward, target, None, tolerance)
        return backward @ end, miss
    starts, ends = _with_roundings(source), _with_roundings(target)
    misses = np.abs((starts @ adapting.T)[:, None] - ends).max(axis=2).min(axis=1)
    best = int(misses.argmin()) if misses[0] > tolerance and misses.min() <= 3 * tolerance else 0
    return starts[best], float(misses[best])


def _with_roundings(white: Floats | None) -> Floats:
    if white is None:
        return STANDARD_XYZ
    return np.array([white, *(each.xyz for each in roundings_of(white))])


def _name(white: Floats, tolerance: float) -> str | None:
    gaps = np.abs(white - white[1] * STANDARD_XYZ).max(axis=1)
    if gaps.min() <= tolerance * white[1]:
        return STANDARD_WHITES[gaps.argmin()].description
    family = roundings_of(white)
    return f"{family[0].family}, in none of its usual roundings" if family else None


# The RGB space that a matrix implies, where no known transform explains it.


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
