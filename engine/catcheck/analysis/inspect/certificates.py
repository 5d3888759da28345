"""Exact proofs that a check is safe for every mixture of the locus samples, or a witness.

The checks are linear, so a mixture is safe if each sample is.
"""

import functools
from typing import TypedDict

import numpy as np

from catcheck.geometry.exact import PLAINLY_POSITIVE, Exact, as_integers, rational, rational_white
from catcheck.geometry.locus import LocusSamples
from catcheck.geometry.matrices import inverse
from catcheck.model.checks.base import Check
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
    if not check.follows_adaptation:
        integers, scale = as_integers(rational(matrix))
    elif finished is None:
        integers, scale = _von_kries_rows(check, matrix, white, reference)
    else:
        integers, scale = as_integers(rational(check.from_xyz) @ rational(finished))
    rows = (integers / scale).astype(float)
    # Floats only rank the samples, and spare the exact sums that are plainly positive.
    ranks = locus.unit @ rows.T
    negative = ~(ranks > PLAINLY_POSITIVE * np.abs(rows).sum(axis=1))
    samples, channels = np.nonzero(negative)
    responses = (locus.integers[samples] * integers[channels]).sum(axis=1)
    negative[samples, channels] = is_negative = responses < 0
    # A response whose every term is zero does not count as a margin.
    candidates = negative if negative.any() else (locus.unit != 0) @ (integers != 0).T
    sample, channel = divmod(int(np.argmin(np.where(candidates, ranks, np.inf))), 3)
    observer, wavelength = locus.labels[sample]
    margin = (locus.integers[sample] @ integers[channel]) / (scale * sum(locus.integers[sample]))
    return {
        "safe": not negative.any(),
        "rounding_error": bool(negative.any()) and margin >= -ROUNDING,
        "max_degree": _largest_degree(check, locus, responses[is_negative], negative, scale),
        "margin": margin,
        "witness": {
            "observer": observer,
            "wavelength": wavelength,
            "channel": check.channels[channel],
        },
    }


def _von_kries_rows(
    check: Check, matrix: Floats, white: Floats, reference: Floats
) -> tuple[Exact, int]:
    """The check's rows times M⁻¹ · diag(M r / M w) · M, as integers and their denominator."""
    (back, back_scale), (cones, cones_scale) = _around_the_gains(
        check, matrix.astype(float).tobytes()
    )
    gains, scale = as_integers(cones @ rational_white(reference) / (cones @ rational_white(white)))
    return back * gains @ cones, back_scale * scale * cones_scale


@functools.lru_cache(8)
def _around_the_gains(check: Check, matrix: bytes) -> list[tuple[Exact, int]]:
    """The factors that are the same under every light."""
    cones = rational(np.frombuffer(matrix).reshape(3, 3))
    return [as_integers(rational(check.from_xyz) @ inverse(cones)), as_integers(cones)]


def _largest_degree(
    check: Check, locus: LocusSamples, below_zero: Exact, negative: Flags, scale: int
) -> float:
    """A response runs in a straight line from degree 0 to 1, so each crosses zero only once."""
    if not negative.any():
        return 1.0
    if not check.follows_adaptation:
        return 0.0
    unadapted, unadapted_scale = _unadapted_responses(check, locus)
    before = unadapted[negative] * scale
    after = below_zero * unadapted_scale
    return max(min(before / (before - after)) - DEGREE_MARGIN, 0.0)


@functools.cache
def _unadapted_responses(check: Check, locus: LocusSamples) -> tuple[Exact, int]:
    rows, scale = as_integers(rational(check.from_xyz))
    return locus.integers @ rows.T, scale
