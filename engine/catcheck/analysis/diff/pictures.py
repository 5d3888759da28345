"""The numbers behind the figures of a difference."""

import numpy as np

from catcheck.analysis.diff.pairs import Pairs, TransformPair
from catcheck.analysis.diff.scan import ComparedColour
from catcheck.geometry.rgb import encoded_srgb, to_screen
from catcheck.model.colour_sets.base import ColourSet
from catcheck_datasets.arrays import Flags, Floats

MAXIMUM_DRAWN = 40_000


def swatches(transform_pair: TransformPair, colour: ComparedColour) -> tuple[Floats, Flags]:
    """A colour's two results in encoded sRGB, and whether each had to be made paler to fit.

    Clipping would hide a difference in luminance. So a colour outside sRGB is mixed with the grey
    of its own luminance, and a pair that is too bright for the screen is dimmed by one factor.
    """
    white = transform_pair.white(transform_pair.plan.lighting.names.index(colour["illuminant"]))
    xyz = np.nan_to_num(np.array([colour["first"], colour["second"]]) / 100, posinf=0, neginf=0)
    linear = to_screen(xyz, white)
    grey, lowest = xyz[:, 1:2].clip(0), linear.min(axis=1, keepdims=True).clip(None, 0)
    linear += (grey - linear) * np.divide(-lowest, grey - lowest, out=0 * grey, where=lowest < 0)
    linear /= max(1, linear.max())
    return encoded_srgb(linear), lowest[:, 0] < -1e-3


def sample(transform_pair: TransformPair, light: int, colours: ColourSet) -> tuple[Floats, Floats]:
    """The XYZ and ΔE00 of about `MAXIMUM_DRAWN` colours at most, of one set under one light.

    They are taken at even steps, with the worst of each chunk added. XYZ is the first result, or
    the second where the first is not finite, with white at Y = 1.
    """
    stride = colours.size(transform_pair.plan.sampling) // MAXIMUM_DRAWN + 1

    def thinned(pairs: Pairs) -> tuple[Floats, Floats]:
        indices = np.union1d(np.arange(0, len(pairs.delta_e), stride), [pairs.delta_e.argmax()])
        first, second = pairs.first.at(indices), pairs.second.at(indices)
        return np.where(np.isfinite(first), first, second), pairs.delta_e[indices]

    parts = [(np.empty((0, 3)), np.empty(0)), *transform_pair.stream(thinned, [light], [colours])]
    xyz, delta_e = map(np.concatenate, zip(*parts, strict=True))
    return xyz, delta_e
