"""The sections over which a volume in CIELAB is summed: Gauss-Legendre quadrature in L*."""

import functools

import numpy as np

from catcheck.geometry.grid import luminance
from catcheck.geometry.zonohedron import slice_solid
from catcheck_datasets.arrays import Floats

SECTIONS = 100


@functools.cache
def section_lightness() -> tuple[Floats, Floats]:
    """The L* of each section, and the thickness in L* that it stands for."""
    nodes, shares = np.polynomial.legendre.leggauss(SECTIONS)
    return (50 + 50 * nodes).round(12), 50 * shares


def lab_sections(weights: Floats) -> tuple[list[Floats], float]:
    """The vertices of each section, and the solid's volume in XYZ, for `merged` weights."""
    sections, volume = slice_solid(weights, luminance(section_lightness()[0]))
    return [section.vertices for section in sections], volume
