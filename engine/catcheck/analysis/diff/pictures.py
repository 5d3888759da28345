"""The numbers behind the figures of a difference."""

import numpy as np

from catcheck.analysis.diff.pairs import Pairs, TransformPair
from catcheck.analysis.diff.scan import ComparedColour
from catcheck.geometry.rgb import encoded_srgb, to_screen
from catcheck.model.colour_sets.base import ColourSet
from catcheck_datasets.arrays import Flags, Floats

MAXIMUM_DRAWN = 40_000


def swatches(transform_pair: TransformPair, colour: ComparedColour) -> tuple[Floats, Flags]:
    """Its two results in encoded sRGB, and whether each had to be made paler to fit.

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
    """An even share of a set's colours, with each chunk's worst: a finite result, and ΔE."""
    every = colours.size(transform_pair.plan.sampling) // MAXIMUM_DRAWN + 1

    def some(pairs: Pairs) -> tuple[Floats, Floats]:
        places = np.union1d(np.arange(0, len(pairs.delta_e), every), [pairs.delta_e.argmax()])
        first, second = pairs.first.at(places), pairs.second.at(places)
        return np.where(np.isfinite(first), first, second), pairs.delta_e[places]

    parts = [(np.empty((0, 3)), np.empty(0)), *transform_pair.stream(some, [light], [colours])]
    xyz, delta_e = map(np.concatenate, zip(*parts, strict=True))
    return xyz, delta_e
