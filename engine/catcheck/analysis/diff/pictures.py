"""The numbers behind the figures of a difference."""

import numpy as np

from catcheck.analysis.diff.pairs import Contest, Pairs
from catcheck.analysis.diff.table import ComparedColour
from catcheck.arguments.matrices import resolve_matrix
from catcheck.geometry.matrices import apply, inverse
from catcheck.geometry.rgb import find_space
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.conditions import Conditions
from catcheck_datasets.arrays import Flags, Floats

MOST_DRAWN = 40_000


def swatches(contest: Contest, colour: ComparedColour) -> tuple[Floats, Flags]:
    """Its two results in encoded sRGB, and whether each had to be clipped to fit.

    Bradford takes both from their white to the screen's. A pair that is brighter than white is
    dimmed by one factor.
    """
    to_xyz = find_space("srgb").to_xyz
    white = contest.white(contest.plan.lighting.names.index(colour["illuminant"]))
    xyz = np.nan_to_num(np.array([colour["first"], colour["second"]]) / 100, posinf=0, neginf=0)
    on_screen = resolve_matrix("bradford")[0].adapt(xyz, Conditions(white, to_xyz.sum(axis=1)))
    linear = apply(inverse(to_xyz), on_screen)
    linear /= max(1, linear.max())
    is_clipped = linear.min(axis=1) < -1e-3
    linear = linear.clip(0, 1)
    encoded = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return encoded, is_clipped


def sample(contest: Contest, light: int, colours: ColourSet) -> tuple[Floats, Floats]:
    """An even share of a set's colours, with each chunk's worst: the first result, and ΔE."""
    every = colours.size(contest.plan.sampling) // MOST_DRAWN + 1

    def some(pairs: Pairs) -> tuple[Floats, Floats]:
        places = np.union1d(np.arange(0, len(pairs.delta_e), every), [pairs.delta_e.argmax()])
        return pairs.first.at(places), pairs.delta_e[places]

    parts = [(np.empty((0, 3)), np.empty(0)), *contest.stream(some, [light], [colours])]
    xyz, delta_e = map(np.concatenate, zip(*parts, strict=True))
    return xyz, delta_e
