"""Where an appearance model is defined, from responses that are already multiplied by F_L."""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Lanes, padded, read_only
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import load, maximum, minimum, negative_bits, splat, store
from catcheck_kernels.powers import power_of
from catcheck_kernels.rules import CHROMA, KNEE, SHOULDER, STRAIGHT_ENDS

# `_compress` is within 1e-13 of a function that only rises. Moved by this much, its values at a
# box's corner therefore bound those of each colour in the box.
MODEL_MARGIN = 1e-12


@inline
def _compress(response: Lanes, rule: int, luminance_factor: float) -> Lanes:
    """An appearance model's signed compression of a cone response, without its 400 and 0.1."""
    mirror, knee, shoulder = -1.0, 1e-290, 1e290  # zero has no logarithm
    if rule & STRAIGHT_ENDS:
        mirror, knee, shoulder = 1.0, KNEE * luminance_factor, SHOULDER * luminance_factor
    size = maximum(maximum(response, mirror * response), knee)
    held = minimum(size, shoulder)
    power = power_of(held, 0.42)
    curve = power / (power + 27.13)
    compressed = (response / size) * curve  # below the knee, a line through zero
    if rule & STRAIGHT_ENDS:  # above the shoulder, the tangent
        compressed = compressed + 0.42 * curve * (1.0 - curve) * ((size - held) / held)
    return compressed


@inline
def sums(
    red: Lanes, green: Lanes, blue: Lanes, rule: int, luminance_factor: float, margin: Lanes
) -> tuple[Lanes, Lanes]:
    """The achromatic response A, and the denominator of chroma, up to positive factors.

    Both rise with each response. The second is infinite unless the rule has `CHROMA`.
    """
    red = _compress(red, rule, luminance_factor) + margin
    green = _compress(green, rule, luminance_factor) + margin
    blue = _compress(blue, rule, luminance_factor) + margin
    chroma = red + green + 1.05 * blue + 0.305 / 400 if rule & CHROMA else splat(np.inf)
    return 2.0 * red + green + 0.05 * blue, chroma  # in A, the offsets cancel


@inline
def undefined_bits(
    red: Lanes, green: Lanes, blue: Lanes, rule: int, luminance_factor: float, margin: Lanes
) -> int:
    """The lanes, as a set of bits, whose three responses leave an appearance model undefined.

    That is where the achromatic response is negative or, if the rule has `CHROMA`, the denominator
    of chroma is not positive. `margin` is added to each compressed response.
    """
    lightness, chroma = sums(red, green, blue, rule, luminance_factor, margin)
    return negative_bits(minimum(lightness, chroma - 1e-300))  # a denominator of zero fails too


@kernel
def _fill_sums(responses: Floats, rule: int, luminance_factor: float, found: Floats) -> None:
    """Write each colour's achromatic response and denominator of chroma into `found`'s two rows."""
    for at in range(0, responses.shape[1], WIDTH):
        red, green, blue = load(responses, 0, at), load(responses, 1, at), load(responses, 2, at)
        lightness, chroma = sums(red, green, blue, rule, luminance_factor, splat(0.0))
        store(found, 0, at, lightness)
        store(found, 1, at, chroma)


def model_sums(responses: Floats, rule: int, luminance_factor: float) -> Floats:
    """An appearance model's achromatic response and denominator of chroma, up to positive factors.

    `responses` has the shape (3, n), and is already multiplied by F_L. The result has the shape (2,
    n). Its second row is infinite unless the rule has `CHROMA`.
    """
    in_vectors = read_only(padded(responses))
    found = np.empty((2, in_vectors.shape[1]))
    _fill_sums(in_vectors, int(rule), float(luminance_factor), found)
    return found[:, : responses.shape[1]]
