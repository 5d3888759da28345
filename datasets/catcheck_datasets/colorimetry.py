"""Small formulae that all layers share: chromaticity, a light's white, the degree of adaptation."""

from decimal import Decimal

import numpy as np

from catcheck_datasets.arrays import Floats, Integers

FIRST_NM, LAST_NM = 380, 780  # every white is taken over this range
SAME_WHITE = 1e-3  # in x and y: to adapt between whites that are this close adapts nothing
SURROUNDS = {"average": 1.0, "dim": 0.9, "dark": 0.8}  # and their factors F


def unit_sum(xyz: Floats) -> Floats:
    """x, y, z: the colours scaled to X + Y + Z = 1. NaN where that sum is 0, as for black."""
    total = xyz.sum(axis=-1, keepdims=True)
    return xyz / np.where(total == 0, np.nan, total)


def chromaticity(xyz: Floats) -> Floats:
    """The CIE x, y of XYZ at any scale: shape (..., 3) in, and (..., 2) out. NaN for black."""
    return unit_sum(xyz)[..., :2]


def power_by_node(wavelengths: Floats, power: Floats, nodes: Floats) -> Floats:
    """The light's whole power, shared out among some rising wavelengths.

    What lies between two nodes goes to both, and more to the nearer. However narrow a line is, it
    keeps its power and its mean wavelength.
    """
    low, high = max(wavelengths[0], nodes[0]), min(wavelengths[-1], nodes[-1])
    if low >= high:
        return np.zeros(len(nodes))
    # Between two cuts, both the power and a node's share of it are straight lines.
    cuts = np.unique(np.clip(np.concatenate([wavelengths, nodes]), low, high))
    values = np.interp(cuts, wavelengths, power)
    node_below = np.searchsorted(nodes, cuts[:-1], "right") - 1
    spacing = nodes[node_below + 1] - nodes[node_below]
    start, end = ((cut - nodes[node_below]) / spacing for cut in (cuts[:-1], cuts[1:]))

    def integral(node: Integers, first_share: Floats, last_share: Floats) -> Floats:
        first, last = 2 * first_share + last_share, first_share + 2 * last_share
        pieces = np.diff(cuts) * (values[:-1] * first + values[1:] * last) / 6
        return np.bincount(node, pieces, len(nodes)).astype(float)

    return integral(node_below, 1 - start, 1 - end) + integral(node_below + 1, start, end)


def exact_white(wavelengths: Floats, power: Floats, observer_table: Floats) -> Floats:
    """A light's XYZ, not normalised: the exact integral of its power times the observer.

    A spectrum is a straight line between its samples, and dark outside them. `observer_table` has
    the rows wavelength in nm, x̄, ȳ and z̄.
    """
    table = observer_table[:, (observer_table[0] >= FIRST_NM) & (observer_table[0] <= LAST_NM)]
    return (table[1:] * power_by_node(wavelengths, power, table[0])).sum(axis=1)


def degree_from(surround_factor: float, adapting_luminance: float) -> float:
    """CIECAM02's degree of adaptation D (CIE 159:2004), from F and from L_A in cd/m².

    It uses decimal arithmetic, whose exponential is the same on every machine.
    """
    decay = ((-Decimal(adapting_luminance) - 42) / 92).exp()
    return surround_factor * float(1 - decay / Decimal("3.6"))
