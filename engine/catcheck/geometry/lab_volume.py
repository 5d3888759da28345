"""The volume of an object-colour solid in CIELAB, by quadrature over its sections."""

import functools

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.grid import luminance
from catcheck.geometry.spaces import convert
from catcheck.geometry.zonohedron import densified, ends, slice_any_solid, slice_solid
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


def lightness_range(weights: Floats) -> Floats:
    """The L* of a solid's lowest and highest point. Once adapted, they can lie beyond 0 and 100."""
    return convert(100 * ends(weights), np.ones(3), "Lab")[:, 0].round(9)


def solid_volume(weights: Floats, white: Floats) -> float:
    """The CIELAB volume, relative to a white with Y = 1, of the solid of any weights."""
    lowest, highest = lightness_range(weights)
    nodes, thickness = section_lightness()
    volume = 0.0
    for start, end in ((lowest, 0), (0, highest)):  # the area has a kink at black
        if start < end:
            stretch = (end - start) / 100
            sections, _ = slice_any_solid(weights, luminance(start + stretch * nodes))
            areas = [_area(each.vertices, white) for each in sections]
            volume += float(stretch * thickness @ areas)
    return volume


def _area(vertices: Floats, white: Floats) -> float:
    """The area in a* and b* of a section, whose vertices are XYZ with white at Y = 1."""
    _, a, b = convert(100 * densified(vertices, PIECE), white, "Lab").T
    return float(abs(a @ np.roll(b, 1) - b @ np.roll(a, 1)) / 2)
