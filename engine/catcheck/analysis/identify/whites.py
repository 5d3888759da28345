"""Work out which whites a finished matrix was made for.

Throughout, `adapting` is the XYZ → XYZ part of the matrix, whites are XYZ with Y = 1, and
`tolerance` is the error allowed in an entry of the matrix.
"""

import dataclasses
import functools
import itertools

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.ends import End, same_white
from catcheck.geometry.matrices import inverse
from catcheck.model.transforms.linear import von_kries
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import STANDARD_WHITES, STANDARD_XYZ, roundings_of

_PAIRS = list(itertools.product(STANDARD_WHITES, repeat=2))


@functools.cache
def _between_standard_pairs(name: str) -> Floats:
    """The named transform's matrix for each pair of whites in `_PAIRS`, with shape (n, 3, 3)."""
    sources, targets = (np.array([pair[side].xyz for pair in _PAIRS]) for side in (0, 1))
    return von_kries(MATRICES[name].array, sources, targets, 1)


def from_standard_pairs(
    found: Identification, name: str, adapting: Floats, tolerance: float
) -> Identification:
    """Add both whites to a result for which neither was named. `name` is its transform.

    A matrix gives only the ratio of its whites, so every pair of standard whites is tried. They are
    reported only if all the pairs that fit are roundings of the same two whites.
    """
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
    """Add both whites to a result for which at least one end has a known white.

    Given one white, the matrix gives the other. Given both, the result becomes inconsistent if the
    matrix does not take the one to the other.
    """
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
    """Whether the matrix takes the source white to the target white.

    A white that is None may be any standard one. If both are None there is nothing to contradict,
    and the answer is True.
    """
    if source is None and target is None:
        return True
    start, miss = _source_white(adapting, source, target, tolerance)
    if source is not None and target is not None:
        return miss <= 3 * tolerance or same_white(adapting @ start, target)
    return miss <= 3 * tolerance


def _source_white(
    adapting: Floats, source: Floats | None, target: Floats | None, tolerance: float
) -> tuple[Floats, float]:
    """The source white, and the most by which the matrix then misses the other end in X, Y or Z.

    At least one white must be given. It is used as it stands, unless only another of its roundings
    meets the other end.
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
    """A white and then its standard roundings, as rows. For None, all the standard whites."""
    if white is None:
        return STANDARD_XYZ
    return np.array([white, *(each.xyz for each in roundings_of(white))])


def _name(white: Floats, tolerance: float) -> str | None:
    """Describe the standard white that an XYZ matches. None if it is near none."""
    gaps = np.abs(white - white[1] * STANDARD_XYZ).max(axis=1)
    if gaps.min() <= tolerance * white[1]:
        return STANDARD_WHITES[gaps.argmin()].description
    family = roundings_of(white)
    return f"{family[0].family}, in none of its usual roundings" if family else None
