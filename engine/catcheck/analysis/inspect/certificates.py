"""Exact proofs that a check is safe for every mixture of the locus samples, or a witness.

The checks are linear, so a mixture is safe if each sample is.
"""

import functools
from typing import TypedDict

import numpy as np

from catcheck.geometry.exact import Exact, as_integers, rational, rational_white
from catcheck.geometry.locus import LocusSamples
from catcheck.geometry.matrices import product
from catcheck.model.checks.base import Check
from catcheck.model.transforms.von_kries import von_kries
from catcheck_datasets.arrays import Flags, Floats

DEGREE_MARGIN = 1e-9  # so that a run in floats, at the very degree reported, passes too
# Rounding a matrix to six decimals moves a response by up to this, at X + Y + Z = 1.
ROUNDING = 5e-7


class Witness(TypedDict):
    """The locus sample with the least response."""

    observer: str
    wavelength: float
    channel: str


class Certificate(TypedDict):
    safe: bool
    rounding_error: bool  # it is unsafe, but by no more than `ROUNDING`
    max_degree: float | None  # None where the responses are not linear in the degree
    margin: float  # the witness's response, at X + Y + Z = 1
    witness: Witness


def certify(
    check: Check,
    matrix: Floats,
    white: Floats,
    reference: Floats,
    locus: LocusSamples,
    finished: Floats | None = None,
) -> Certificate:
    """Decide a linear check at full adaptation, on the numbers as they are printed.

    A `finished` matrix stands in place of von Kries scaling.
    """
    rows = rational(matrix)
    if check.follows_adaptation:
        adapting = von_kries(rows, rational_white(white), rational_white(reference), 1)
        adapting = adapting if finished is None else rational(finished)
        rows = product(rational(check.from_xyz), adapting)
    integers, scale = as_integers(rows)
    responses = locus.integers @ integers.T
    negative = responses < 0
    # Floats only rank the samples. A response whose every term is zero does not count as a margin.
    ranks = locus.unit @ rows.astype(float).T
    candidates = negative if negative.any() else (locus.unit != 0) @ (integers != 0).T
    sample, channel = divmod(int(np.argmin(np.where(candidates, ranks, np.inf))), 3)
    observer, wavelength = locus.labels[sample]
    margin = responses[sample, channel] / (scale * sum(locus.integers[sample]))
    return {
        "safe": not negative.any(),
        "rounding_error": bool(negative.any()) and margin >= -ROUNDING,
        "max_degree": _largest_degree(check, locus, responses, negative, scale),
        "margin": margin,
        "witness": {
            "observer": observer,
            "wavelength": wavelength,
            "channel": check.channels[channel],
        },
    }


def _largest_degree(
    check: Check, locus: LocusSamples, responses: Exact, negative: Flags, scale: int
) -> float:
    """A response runs in a straight line from degree 0 to 1, so each crosses zero only once."""
    if not negative.any():
        return 1.0
    if not check.follows_adaptation:
        return 0.0
    unadapted, unadapted_scale = _unadapted_responses(check, locus)
    before = unadapted[negative] * scale
    after = responses[negative] * unadapted_scale
    return max(min(before / (before - after)) - DEGREE_MARGIN, 0.0)


@functools.cache
def _unadapted_responses(check: Check, locus: LocusSamples) -> tuple[Exact, int]:
    rows, scale = as_integers(rational(check.from_xyz))
    return locus.integers @ rows.T, scale
