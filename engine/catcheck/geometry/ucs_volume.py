"""The volume of an object-colour solid in CAM16-UCS, from a mesh of its surface.

A plane of constant L* is not flat in that space, so the areas of sections cannot be added up.
"""

import numpy as np

from catcheck.geometry.grid import luminance
from catcheck.geometry.lab_volume import PIECE, lightness_range
from catcheck.geometry.spaces import UCS, convert
from catcheck.geometry.zonohedron import densified, slice_any_solid
from catcheck_datasets.arrays import Floats

_RINGS = 400
_POINTS = 1200  # of each ring


def ucs_volume(weights: Floats, white: Floats) -> float:
    """The CAM16-UCS volume of the solid of any weights, for a viewer adapted to `white` (Y = 1).

    It is NaN if CAM16 is undefined at any point of the mesh.
    """
    lowest, highest = lightness_range(weights)
    shares = (1 - np.cos(np.linspace(0, np.pi, _RINGS))) / 2  # closer where the solid tapers
    sections, _ = slice_any_solid(weights, luminance(lowest + shares[1:-1] * (highest - lowest)))
    rings = convert(100 * np.array([_ring(each.vertices, white) for each in sections]), white, UCS)
    # Each end is closed by a fan about its ring's centre, which is all but the solid's tip.
    first, last = (np.tile(rings[k].mean(axis=0), (1, _POINTS, 1)) for k in (0, -1))
    below, above = np.concatenate([first, rings]), np.concatenate([rings, last])
    below_next, above_next = (np.roll(each, -1, axis=1) for each in (below, above))
    # Each cell of the mesh is the base of a cone from the origin.
    centres = (below + above + below_next + above_next) / 4
    areas = np.cross(above_next - below, above - below_next) / 2
    return float(abs((centres * areas).sum()) / 3)


def _ring(vertices: Floats, white: Floats) -> Floats:
    """`_POINTS` points round a section, evenly spaced in CIELAB, as XYZ with white at Y = 1.

    All rings start in the direction of X from their centres, so that the mesh is not twisted.
    """
    points = densified(vertices, PIECE)
    x, _, z = (points - points.mean(axis=0)).T
    points = np.roll(points, -np.abs(np.arctan2(z, x)).argmin(), axis=0)
    closed = np.vstack([points, points[:1]])
    steps = np.linalg.norm(np.diff(convert(100 * closed, white, "Lab"), axis=0), axis=1)
    along = np.append(0, np.cumsum(steps))
    wanted = np.linspace(0, along[-1], _POINTS, endpoint=False)
    return np.column_stack([np.interp(wanted, along, values) for values in closed.T])
