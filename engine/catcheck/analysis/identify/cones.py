"""Recognise a known cone matrix, or its inverse, that was given in place of a finished matrix.

A cone matrix takes XYZ to cone responses. It is still recognised with a typo or with scaled rows.
"""

import numpy as np

from catcheck.analysis.identify.answer import (
    Identification,
    as_sentence,
    describe_entry,
    wrong_entry,
)
from catcheck.analysis.identify.evidence import standard_family
from catcheck.analysis.identify.precision import Precision
from catcheck.analysis.identify.search import READINGS, describe_reading
from catcheck.geometry.matrices import inverse
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES

MAXIMUM_WRONG_ENTRIES = 2
SCALED_ROUNDING = 1e-4  # a matrix with scaled rows is published with four or five decimals

_NAMES = [name for name in MATRICES if name != "xyz"]  # finished ones resemble the identity
_CONES = np.array([MATRICES[name].array for name in _NAMES])
_KNOWN = np.array([_CONES, inverse(_CONES)])
_WORDS = ("the cone matrix", "the inverse of the cone matrix")


def as_cone_matrix(given: Floats, precision: Precision) -> Identification | None:
    """Match a 3 × 3 matrix against the known cone matrices and their inverses.

    A right copy has the status "cone-matrix". One that is transposed, has two rows swapped, or has
    up to `MAXIMUM_WRONG_ENTRIES` mistyped entries is "inconsistent". Returns None if no known
    matrix is that near, or if several are equally near.
    """
    rights = np.array(
        [[[reading.of(each) for each in stack] for stack in _KNOWN] for reading in READINGS]
    )
    allowed = np.array([0.51 * precision.unit, precision.tolerance])  # an inverse is computed
    is_wrong = np.abs(given - rights) > allowed[:, None, None, None]
    counts = is_wrong.sum(axis=(3, 4))
    nearest = np.argwhere(counts == counts.min()).tolist()
    if counts.min() > MAXIMUM_WRONG_ENTRIES or len({name for *_, name in nearest}) > 1:
        return None
    order, inverted, index = position = tuple(nearest[0])
    name, reading, right = _NAMES[index], READINGS[order], rights[position]
    shown = right.round(round(-np.log10(precision.unit))) if inverted else right
    entries = [
        wrong_entry(int(entry), given, shown) for entry in np.flatnonzero(is_wrong[position])
    ]
    states = [*describe_reading(reading), *(["MISTYPED"] if entries else [])]
    sentence = ", ".join([f"It is {_WORDS[inverted]} {name}", *states, "and no finished matrix."])
    fault = f"it is {_WORDS[inverted]} {name}, {', '.join(states)}"
    return Identification(
        "cone matrix",
        [sentence, *map(describe_entry, entries)],
        matrix=None if states else name,
        nearest=name,
        residual=float(np.abs(given - right).max()),
        tolerance=float(allowed[inverted]),
        transposed=reading.transposed,
        swapped_rows=list(reading.swapped or ()),
        inverted=bool(inverted),
        wrong_entries=entries,
        status="inconsistent" if states else "cone-matrix",
        transform=given,
        _faults=(fault,) if states else (),
        _evidence=f"it is a right copy of {_WORDS[inverted]} {name}",
        _remark=sentence if states else None,
    )


def as_scaled_cone_matrix(given: Floats, precision: Precision) -> Identification | None:
    """Match a 3 × 3 matrix, or its inverse, against the known cone matrices with rows scaled.

    Returns None unless exactly one matches. Scaling a row changes no von Kries transform, so some
    sources normalise the rows to a white. But diag(gains) M, a finished matrix that lacks its last
    step, has scaled rows too. So the result can pass only if the matrix gives a standard white the
    responses 1, 1, 1, or if its scales are all 1.
    """
    tolerance = max(precision.unit, SCALED_ROUNDING)
    with np.errstate(all="ignore"):
        rows = np.array([given, inverse(given)])[:, None]
        scales = (rows * _CONES).sum(axis=3) / (_CONES**2).sum(axis=2)
        residuals = np.abs(rows / scales[..., None] - _CONES).max(axis=(2, 3))
    matches = np.argwhere((residuals <= tolerance) & (scales > 0).all(axis=2)).tolist()
    if len(matches) != 1:
        return None
    ((inverted, index),) = matches
    name, own_scales = _NAMES[index], scales[inverted, index]
    what = f"{_WORDS[inverted]} {name}"
    scaled = f"it is {what}, with its responses scaled by {format_numbers(own_scales)}"
    findings, evidence, gaps = [f"{as_sentence(scaled)} It is no finished matrix."], None, []
    if np.abs(own_scales - 1).max() <= tolerance:
        evidence = f"it is a rounded copy of {what}"
        findings = [f"It is {what}, and no finished matrix."]
    elif family := standard_family(inverse(rows[inverted, 0]).sum(axis=1), precision.tolerance):
        evidence = f"it is {what}, with its responses scaled to be 1 for {family}"
        findings.append(f"It is normalised to {family}.")
    else:
        gaps.append(
            f"{scaled}, which normalises it to no standard white. It may be a finished matrix "
            "that lacks one of its three factors"
        )
    return Identification(
        "cone matrix",
        findings,
        matrix=name,
        nearest=name,
        residual=float(residuals[inverted, index]),
        tolerance=tolerance,
        inverted=bool(inverted),
        status="cone-matrix",
        transform=given,
        _gaps=tuple(gaps),
        _evidence=evidence,
    )
