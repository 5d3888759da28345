"""Regions of whites: a polygon in xy, or just some points, and their cut to the real whites."""

import functools
from dataclasses import dataclass

import numpy as np

from catcheck.geometry.exact import PLAINLY_POSITIVE, Exact, as_integers, clip, rational
from catcheck.geometry.locus import hull_indices, hull_normals, outside_locus
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.observers import observer_table
from catcheck_datasets.temperature import chromaticities_at, planckian_locus

# In CIE 1960 u, v, where a length grows at most sevenfold on the way to x, y.
_PADDING = 8e-6  # around a range of CCT and Duv
_LARGEST_SAG = 6e-6  # of a side from the curve that it follows; the padding must cover it

_NEAR_THE_EDGE = 1e-4  # of the real whites: far more than the error of `planckian_locus`


@dataclass(frozen=True, eq=False)
class Region:
    """A named set of whites, held exactly: all that lie in a polygon in xy, or just some points."""

    name: str
    whites: Exact  # (points, 3), Y = 1: a polygon's corners in order, or the points themselves
    is_polygon: bool
    names: tuple[str, ...] = ()  # of the points, if they are lights
    cuts: tuple[str, ...] = ()  # a phrase for each range or grid that was cut to the real whites
    uncut_xy: Floats | None = None  # the corners that a polygon had before its cut

    @classmethod
    def from_xy(cls, name: str, xy: Floats, is_polygon: bool) -> "Region":
        """A region from chromaticities of shape (n, 2), which are read exactly as printed."""
        x, y = rational(xy).T
        return cls(name, np.column_stack([x / y, y / y, (1 - x - y) / y]), is_polygon)

    @functools.cached_property
    def xy(self) -> Floats:
        """The chromaticities of the corners or the points, shape (n, 2)."""
        return (self.whites[:, :2] / self.whites.sum(axis=1, keepdims=True)).astype(float)

    def corners(self) -> "Region":
        """A region of separate whites: this polygon's corners, without its inside."""
        return Region(self.name, self.whites, False, self.names)

    def real_part(self, phrase: str) -> "Region":
        """This polygon, cut exactly to the real whites. `phrase` says so in words.

        Those are the convex hull of the 1931 locus, with its edge.
        """
        samples = _samples_of_1931()
        hull = rational(samples[hull_indices(samples)])
        may_cut = (hull_normals(samples) @ _xyz_of(self.xy).T).min(axis=1) < PLAINLY_POSITIVE
        normals = np.cross(hull, np.roll(hull, -1, axis=0))[may_cut]
        whites = np.array(functools.reduce(clip, normals, list(self.whites)))
        return Region(self.name, whites, True, cuts=(phrase,), uncut_xy=self.xy)

    def contains(self, points: Floats) -> Flags:
        """Which points in xy, of shape (..., 2), lie inside the polygon, by the even-odd rule."""
        (x0, y0), (x1, y1) = self.xy.T, np.roll(self.xy, -1, axis=0).T
        x, y = points[..., :1], points[..., 1:]
        is_left = ((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)) * (y1 - y0) > 0
        return (((y0 > y) != (y1 > y)) & is_left).sum(axis=-1) % 2 == 1

    def grid(self, across: int) -> Floats:
        """Points in xy, shape (across, across, 2), spread evenly over the region's bounding box."""
        x, y = np.linspace(self.xy.min(axis=0), self.xy.max(axis=0), across).T
        return np.stack(np.meshgrid(x, y), axis=-1)

    def samples(self, across: int) -> "Region":
        """A region of separate points that stand for this one.

        A polygon gives its corners, and those points of an `across` × `across` grid that lie inside
        it.
        """
        if not self.is_polygon:
            return self
        points = self.grid(across + 2)[1:-1, 1:-1].reshape(-1, 2).round(9)
        return Region.from_xy(self.name, np.vstack([self.xy, points[self.contains(points)]]), False)


def first_crossing(xy: Floats) -> tuple[int, int] | None:
    """The indices of two sides of a polygon that cross or touch, or None if it is simple.

    Side k runs from corner k to the next. Neighbours may meet at their common corner.
    """
    starts, _ = as_integers(rational(xy))
    steps = np.roll(starts, -1, axis=0) - starts
    offsets = starts[None] - starts[:, None]  # from each side's start to each corner
    across = steps[:, None, 0] * offsets[..., 1] - steps[:, None, 1] * offsets[..., 0]
    along = (steps[:, None] * offsets).sum(axis=-1)
    side, corner = np.indices(across.shape)
    is_own = (corner - side) % len(xy) < 2
    touches = (across == 0) & (along >= 0) & (along <= (steps**2).sum(axis=1)[:, None]) & ~is_own
    straddles = across * np.roll(across, -1, axis=1) < 0
    found = np.argwhere(touches | (straddles & straddles.T))
    return (int(found[0, 0]), int(found[0, 1])) if len(found) else None


def around_cct_range(kelvins: tuple[float, float], duvs: tuple[float, float]) -> Floats:
    """The corners in xy of a polygon round all whites in a range of CCT and a range of Duv.

    Each range is (low, high). The polygon lies within 10⁻⁴ of those whites in x and y.
    """
    points, normals = planckian_locus(_mireds_across(kelvins))
    to_warmer = normals[:, ::-1] * [1, -1]
    points[0] += _PADDING * to_warmer[0]
    points[-1] -= _PADDING * to_warmer[-1]
    below, above = points + (duvs[0] - _PADDING) * normals, points + (duvs[1] + _PADDING) * normals
    return _xy_of(np.vstack([_thinned(below), _thinned(above)[::-1]])).round(7)


def reality_of_cct_range(
    kelvins: tuple[float, float], duvs: tuple[float, float]
) -> tuple[Floats, Flags, Flags]:
    """Closely spaced temperatures of a range, and whether at each any white is real, and all are.

    At one temperature the real whites are one stretch of Duv, which holds the black body. So the
    Duv nearest to 0 and the two ends decide.
    """
    mireds = _mireds_across(kelvins)
    points, normals = planckian_locus(mireds)
    nearest, low, high = (
        _is_real(_xy_of(points + duv * normals)) for duv in (np.clip(0, *duvs), *duvs)
    )
    return 1e6 / mireds, nearest, low & high


def are_real_whites(ccts_and_duvs: Floats) -> Flags:
    """For rows of CCT and Duv, whether each white lies in the hull of the 1931 locus.

    `chromaticities_at` is slow to start, so it is asked only about those near the edge.
    """
    points, normals = planckian_locus(1e6 / ccts_and_duvs[:, 0])
    xyz = _xyz_of(_xy_of(points + ccts_and_duvs[:, 1:] * normals))
    depths = functools.reduce(np.minimum, (xyz @ each for each in hull_normals(_samples_of_1931())))
    is_real = depths > 0
    if (is_near := np.abs(depths) < _NEAR_THE_EDGE).any():
        xy = chromaticities_at(ccts_and_duvs[is_near])
        is_real[is_near] = _is_real(xy)
    return is_real


def _samples_of_1931() -> Floats:
    """Rows of XYZ for the locus of the 1931 observer alone, for whom CCT is defined."""
    return observer_table("1931")[1:].T


def _is_real(xy: Floats) -> Flags:
    """Which rows of x, y lie in the hull of the 1931 locus."""
    return ~outside_locus(_xyz_of(xy), _samples_of_1931())


def _xyz_of(xy: Floats) -> Floats:
    """Rows of x, y as rows of XYZ with X + Y + Z = 1."""
    return np.column_stack([xy, 1 - xy.sum(axis=1)])


def _mireds_across(kelvins: tuple[float, float]) -> Floats:
    """Mireds from the warm end of a range of CCT to the cool, about four to a mired."""
    warm, cool = (1e6 / each for each in kelvins)
    return np.linspace(warm, cool, 2 + int(4 * (warm - cool)))


def planckian_xy(kelvins: Floats) -> Floats:
    """The chromaticities, shape (n, 2), of black bodies at some temperatures."""
    return _xy_of(planckian_locus(1e6 / kelvins)[0])


def _xy_of(uv: Floats) -> Floats:
    """Convert CIE 1960 u, v to x, y, both of shape (n, 2)."""
    return uv * [3, 2] / (uv @ [2, -8] + 4)[:, None]


def _thinned(curve: Floats) -> Floats:
    """As few of a curve's points as keep the sides between them within `_LARGEST_SAG` of it."""
    (x, y), offsets = curve[-1] - curve[0], curve - curve[0]
    sags = np.abs(x * offsets[:, 1] - y * offsets[:, 0]) / np.hypot(x, y)
    if sags.max() <= _LARGEST_SAG:
        return curve[[0, -1]]
    farthest = int(sags.argmax())
    return np.vstack([_thinned(curve[: farthest + 1])[:-1], _thinned(curve[farthest:])])
