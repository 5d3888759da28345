"""The volume of an object-colour solid in CIELAB, by quadrature over its sections."""

import functools

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.grid import luminance
from catcheck.geometry.spaces import convert
from catcheck.geometry.zonohedron import densified, slice_solid
from catcheck_datasets.arrays import Floats

SECTIONS = 100
PIECE = 0.002  # the longest stretch of a side that is taken for straight


@functools.cache
def section_lightness() -> tuple[Floats, Floats]:
    """The L* at which a solid is cut to find its volume, and the thickness each cut stands for.

    They are Gauss–Legendre's nodes and weights from 0 to 100.
    """
    nodes, shares = np.polynomial.legendre.leggauss(SECTIONS)
    return (50 + 50 * nodes).round(12), 50 * shares


def lab_sections(
    weights: Floats, turns: list[kernels.Turns] | None = None
) -> tuple[list[Floats], float]:
    """Cut a solid at `section_lightness`: each section's vertices, and the solid's volume.

    Both are in XYZ with white at Y = 1. The arguments are as for `zonohedron.slice_solid`.
    """
    sections, volume = slice_solid(weights, luminance(section_lightness()[0]), turns)
    return [section.vertices for section in sections], volume


def solid_volume(weights: Floats) -> float:
    """The CIELAB volume, relative to its own white, of the solid of some `merged` weights."""
    areas = []
    for vertices in lab_sections(weights)[0]:
        _, a, b = convert(100 * densified(vertices, PIECE), weights.sum(axis=0), "Lab").T
        areas.append(abs(a @ np.roll(b, 1) - b @ np.roll(a, 1)) / 2)
    return float(section_lightness()[1] @ areas)
