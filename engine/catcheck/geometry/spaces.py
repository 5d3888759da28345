"""Colour spaces, differences and dominant wavelengths. The formulae are those of CIE 15:2018.

Colours have white at Y = 100; whites have Y = 1. Only CAM16-UCS comes from colour-science, whose
import takes longer than most commands.
"""

import numpy as np

import catcheck_kernels as kernels
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colour_science import colour_science
from catcheck_datasets.errors import choose
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.observers import observer_table

UCS = "CAM16-UCS"
SPACES = {
    "XYZ": ("X", "Y", "Z"),
    "xyY": ("x", "y", "Y"),
    "uv": ("u'", "v'", "Y"),
    "Lab": ("L", "a", "b"),
    "LCh": ("L", "C", "h"),
    "Luv": ("L", "u", "v"),
    UCS: ("J'", "a'", "b'"),
}
FORMULA_NAMES = {  # of the differences, as tables give them
    "cielab": "ΔE*ab",
    "cie94": "CIE94",
    "ciede2000": "CIEDE2000",
    "cieluv": "ΔE*uv",
    "cam16-ucs": "CAM16-UCS",
}

# From XYZ to homogeneous coordinates: a point is the first two rows over the third. The entries
# are Python integers, so that products with fractions stay exact.
DIAGRAMS = {
    "xy": np.array([[1, 0, 0], [0, 1, 0], [1, 1, 1]], dtype=object),
    "uv": np.array([[4, 0, 0], [0, 9, 0], [1, 15, 3]], dtype=object),
}

_NEUTRAL_CHROMA = 1e-9  # in CIELAB: less than this is left by rounding, and has no hue
_BLACK = 1e-9  # in CAM16: J or M of black can lie this far below 0, by rounding
_ON_THE_RAY = 1e-12  # in x and y


def space_name(word: str) -> str:
    """The key in `SPACES` for a user's spelling, such as "CIELAB" or "u′v′", or an `InputError`."""
    bare = str(word).lower().replace("'", "").replace("′", "").removeprefix("cie")
    return "uv" if bare in ("uv", "uvy", "upvp") else choose("space", bare, SPACES)


@np.errstate(all="ignore")  # a user's function may give anything
def convert(xyz: Floats, white: Floats, space: str) -> Floats:
    """Convert XYZ of shape (..., 3), with white at Y = 100, to one of the `SPACES`.

    `white` has Y = 1. Hue is in degrees, and is 0 for a neutral colour. A colour for which CAM16
    is undefined has NaN in CAM16-UCS.
    """
    if space == "XYZ":
        return xyz
    if space == UCS:
        return _ucs(xyz, white)
    if space in ("xyY", "uv"):  # black takes the white's chromaticity
        lit = np.where(np.any(xyz, axis=-1, keepdims=True), xyz, white)
        pair = _chromaticity_in("xy" if space == "xyY" else "uv", lit)
        return np.concatenate([pair, xyz[..., 1:2]], axis=-1)
    f_x, f_y, f_z = (_compressed(xyz[..., k] * (white[1] / 100 / white[k])) for k in range(3))
    lightness = 116 * f_y - 16
    if space == "Luv":
        u, v = np.moveaxis(_chromaticity_in("uv", xyz) - _chromaticity_in("uv", white), -1, 0)
        return np.stack([lightness, 13 * lightness * u, 13 * lightness * v], axis=-1)
    lab = np.stack([lightness, 500 * (f_x - f_y), 200 * (f_y - f_z)], axis=-1)
    if space == "Lab":
        return lab
    lch = _polar(lab)
    lch[..., 1:] = np.where(lch[..., 1:2] < _NEUTRAL_CHROMA, 0, lch[..., 1:])
    return lch


def _compressed(ratio: Floats) -> Floats:
    """CIELAB's f. Negative values lie on its linear segment."""
    return np.where(ratio > (6 / 29) ** 3, np.cbrt(ratio), ratio * (841 / 108) + 4 / 29)


def _chromaticity_in(diagram: str, xyz: Floats) -> Floats:
    """The x, y or u′, v′ of XYZ, for the diagram "xy" or "uv". They are 0 if it has none."""
    homogeneous = xyz @ DIAGRAMS[diagram].T.astype(float)
    return np.nan_to_num(homogeneous[..., :2] / homogeneous[..., 2:], posinf=0, neginf=0)


def _polar(lab: Floats) -> Floats:
    """Convert L, a, b to lightness, chroma and the hue in degrees from 0 to 360."""
    lightness, a, b = np.moveaxis(lab, -1, 0)
    return np.stack([lightness, np.hypot(a, b), np.degrees(np.arctan2(b, a)) % 360], axis=-1)


@np.errstate(all="ignore")
def difference(standard: Floats, sample: Floats, white: Floats, formula: str) -> Floats:
    """The ΔE between colours of shape (..., 3), by one of the keys of `FORMULA_NAMES`.

    The colours are XYZ with white at Y = 100. Only CIE94 depends on which is the standard.
    """
    if formula == "ciede2000":
        return ciede2000(standard, sample, 100 * white / white[1])
    if formula == "cie94":
        lch, unweighted = residuals(standard, sample, white, formula)
        terms = unweighted / (1 + lch[..., 1:2] * [0, 0.045, 0.015])
    else:
        terms = _in_space_of(formula, sample, white) - _in_space_of(formula, standard, white)
    return np.asarray(np.linalg.norm(terms, axis=-1))


def ciede2000(first: Floats, second: Floats, white: Floats) -> Floats:
    """The CIEDE2000 difference between XYZ of shape (..., 3), with `white` on the same scale.

    A kernel computes it, which gives the same bits on every CPU.
    """
    relative = np.diag(1 / white)
    columns = [each.reshape(-1, 3).T for each in np.broadcast_arrays(first, second)]
    found = kernels.differences(columns[0], relative, columns[1], relative)
    return found[0].reshape(np.broadcast_shapes(first.shape, second.shape)[:-1])


def residuals(
    standard: Floats, sample: Floats, white: Floats, formula: str
) -> tuple[Floats, Floats]:
    """The standard's L, C and h, and the sample's signed ΔL, ΔC and ΔH, in a formula's space.

    The three have no weights, so their squares sum to that of the distance in the space.
    """
    first, second = (_polar(_in_space_of(formula, each, white)) for each in (standard, sample))
    lightness, chroma, angle = np.moveaxis(second - first, -1, 0)
    shorter_way = np.radians((angle + 180) % 360 - 180)
    hue = 2 * np.sqrt(first[..., 1] * second[..., 1]) * np.sin(shorter_way / 2)
    return first, np.stack([lightness, chroma, hue], axis=-1)


def _in_space_of(formula: str, xyz: Floats, white: Floats) -> Floats:
    """Convert XYZ to the space in which a formula measures: CAM16-UCS, CIELUV or CIELAB."""
    return convert(xyz, white, {"cam16-ucs": UCS, "cieluv": "Luv"}.get(formula, "Lab"))


def _ucs(xyz: Floats, white: Floats) -> Floats:
    """Convert XYZ to CAM16-UCS, with NaN where CAM16 would take a power of a negative number.

    The viewer is fully adapted to the white, in an average surround, with L_A = 64 and a background
    of 20.
    """
    with colour_science() as colour:
        seen = colour.XYZ_to_CAM16(
            xyz, 100 * white / white[1], 64, 20, discount_illuminant=True, compute_H=False
        )
        jmh = np.stack([seen.J, seen.M, seen.h], -1)
        ucs = colour.JMh_CAM16_to_CAM16UCS(np.maximum(jmh, 0))
    # colour-science keeps the sign of what it raises to a power, and so gives a negative J or M.
    is_defined = (jmh > -_BLACK).all(axis=-1, keepdims=True)
    can_adapt = (MATRICES["cat16"].array @ white > 0).all()
    return np.where(is_defined & can_adapt, ucs, np.nan)


def _locus_to_reddest(observer: str) -> tuple[Floats, Floats]:
    """The wavelengths and x, y of the locus, as far as its reddest point.

    Beyond that point it stands still or doubles back, so the purple line starts there.
    """
    table = observer_table(observer)
    locus = _chromaticity_in("xy", table[1:].T)
    end = (locus[:, 0] - locus[:, 1]).argmax() + 1
    return table[0, :end], locus[:end]


@np.errstate(all="ignore")
def _meeting_locus(centre: Floats, rays: Floats, locus: Floats) -> tuple[Floats, Flags]:
    """The x, y at which each ray from `centre` leaves the locus, and whether by the purple line.

    A ray that crosses the locus several times leaves it at the farthest. One that misses has NaN.
    """
    (x, y), (side_x, side_y) = (locus - centre).T, (np.roll(locus, -1, axis=0) - locus).T
    ray_x, ray_y = rays.T[..., None]
    # Each sample's distance from the ray's line is computed once, so no ray slips between sides.
    offset = (x * ray_y - y * ray_x) / np.hypot(ray_x, ray_y)
    offset[np.abs(offset) < _ON_THE_RAY] = 0
    following = np.roll(offset, -1, axis=1)
    along_side = np.where(offset == 0, 0, offset / (offset - following))
    along_ray = (x + along_side * side_x) * ray_x + (y + along_side * side_y) * ray_y
    along_ray /= ray_x**2 + ray_y**2
    meets = (offset * following <= 0) & (along_ray > 0)
    farthest = np.fmax.reduce(np.where(meets, along_ray, np.nan), axis=1)
    return centre + farthest[:, None] * rays, meets[:, -1] & ~meets[:, :-1].any(axis=1)


def describe(xyz: Floats, white: Floats, observer: str) -> dict[str, Floats]:
    """The Lab, LCh, Luv, dominant wavelength and excitation purity of XYZ of shape (..., 3).

    A purple has a complementary wavelength in place of a dominant one, and a neutral has neither. A
    wavelength is in nm, and is NaN where there is none.
    """
    xy = convert(xyz, white, "xyY")[..., :2].reshape(-1, 2)
    centre = convert(white, white, "xyY")[:2]
    wavelength, purity = np.full(len(xy), np.nan), np.zeros(len(xy))
    chromatic = np.flatnonzero(np.abs(xy - centre).max(axis=1) > 1e-9)
    wavelengths, locus = _locus_to_reddest(observer)
    for block in np.array_split(chromatic, len(chromatic) // 100 + 1):  # each meets every side
        rays = xy[block] - centre
        edge, is_purple = _meeting_locus(centre, rays, locus)
        purity[block] = np.hypot(*rays.T) / np.hypot(*(edge - centre).T)
        edge[is_purple] = _meeting_locus(centre, -rays[is_purple], locus)[0]
        nearest = wavelengths[np.linalg.norm(edge[:, None] - locus, axis=2).argmin(axis=1)]
        wavelength[block] = np.where(is_purple, -nearest, nearest)
        wavelength[block[np.isnan(edge[:, 0])]] = np.nan  # from a white outside the locus
    signed = wavelength.reshape(xyz.shape[:-1])
    return {
        **{space: convert(xyz, white, space) for space in ("Lab", "LCh", "Luv")},
        "dominant_wavelength": np.where(signed > 0, signed, np.nan),
        "complementary_wavelength": np.where(signed < 0, -signed, np.nan),
        "purity": purity.reshape(xyz.shape[:-1]),
    }


def project(xyz: Floats, diagram: str) -> Floats:
    """The coordinates, shape (2, n), of XYZ in the diagram "xy" or "uv".

    They are NaN for a colour that the diagram cannot show, as its denominator is not positive.
    """
    first, second, scale = DIAGRAMS[diagram].astype(float) @ np.atleast_2d(xyz).T
    return np.array([first, second]) / np.where(scale > 0, scale, np.nan)
