"""Colour spaces, differences and dominant wavelengths, all from colour-science.

Colours have white at Y = 100; whites have Y = 1.
"""

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import colour_science
from catcheck_datasets.errors import choose
from catcheck_datasets.observers import observer_table

SPACES = {
    "XYZ": ("X", "Y", "Z"),
    "xyY": ("x", "y", "Y"),
    "uv": ("u'", "v'", "Y"),
    "Lab": ("L", "a", "b"),
    "LCh": ("L", "C", "h"),
    "Luv": ("L", "u", "v"),
}
DIFFERENCES = {
    "cielab": "CIE 1976",
    "cie94": "CIE 1994",
    "ciede2000": "CIE 2000",
    "cieluv": "CIE 1976",
    "cam16-ucs": "CAM16-UCS",
}


def space_name(word: str) -> str:
    bare = str(word).lower().replace("'", "").replace("′", "").removeprefix("cie")
    return "uv" if bare in ("uv", "uvy", "upvp") else choose("space", bare, SPACES)


def convert(xyz: Floats, white: Floats, space: str) -> Floats:
    if space == "XYZ":
        return xyz
    with colour_science() as colour:
        illuminant = colour.XYZ_to_xy(white)
        if space in ("xyY", "uv"):  # black takes the white's chromaticity
            xy = colour.XYZ_to_xy(np.where(np.any(xyz, axis=-1, keepdims=True), xyz, white))
            pair = xy if space == "xyY" else colour.xy_to_Luv_uv(xy)
            return np.concatenate([pair, xyz[..., 1:2]], axis=-1)
        if space == "Luv":
            return colour.XYZ_to_Luv(xyz / 100, illuminant)
        lab = colour.XYZ_to_Lab(xyz / 100, illuminant)
        return lab if space == "Lab" else colour.Lab_to_LCHab(lab)


def difference(standard: Floats, sample: Floats, white: Floats, formula: str) -> Floats:
    """ΔE. Only CIE94 depends on which colour is the standard."""
    pair = (_in_space_of(formula, each, white) for each in (standard, sample))
    with colour_science() as colour:
        return np.asarray(colour.delta_E(*pair, method=DIFFERENCES[formula]))


def residuals(
    standard: Floats, sample: Floats, white: Floats, formula: str
) -> tuple[Floats, Floats]:
    """The standard's L, C and h, and the sample's signed ΔL, ΔC and ΔH, in a formula's space.

    The three have no weights, so their squares sum to that of the distance in the space.
    """
    with colour_science() as colour:
        first, second = (
            colour.Lab_to_LCHab(_in_space_of(formula, each, white)) for each in (standard, sample)
        )
    lightness, chroma, angle = np.moveaxis(second - first, -1, 0)
    shorter_way = np.radians((angle + 180) % 360 - 180)
    hue = 2 * np.sqrt(first[..., 1] * second[..., 1]) * np.sin(shorter_way / 2)
    return first, np.stack([lightness, chroma, hue], axis=-1)


def _in_space_of(formula: str, xyz: Floats, white: Floats) -> Floats:
    if formula == "cam16-ucs":
        return _cam16_ucs(xyz, white)
    return convert(xyz, white, "Luv" if formula == "cieluv" else "Lab")


def _cam16_ucs(xyz: Floats, white: Floats) -> Floats:
    """Fully adapted to the white, in an average surround, with L_A = 64 and a background of 20."""
    with colour_science() as colour:
        seen = colour.XYZ_to_CAM16(
            xyz, 100 * white / white[1], 64, 20, discount_illuminant=True, compute_H=False
        )
        return np.asarray(colour.JMh_CAM16_to_CAM16UCS(np.stack([seen.J, seen.M, seen.h], -1)))


def describe(xyz: Floats, white: Floats, observer: str) -> dict[str, Floats]:
    """Lab, LCh, Luv, the dominant or else the complementary wavelength, and excitation purity."""
    xy = convert(xyz, white, "xyY")[..., :2].reshape(-1, 2)
    centre = convert(white, white, "xyY")[:2]
    wavelength, purity = np.full(len(xy), np.nan), np.zeros(len(xy))
    chromatic = np.flatnonzero(np.abs(xy - centre).max(axis=1) > 1e-9)
    with colour_science() as colour:
        table = observer_table(observer)
        cmfs = colour.colorimetry.XYZ_ColourMatchingFunctions(table[1:].T, table[0])
        for begin in range(0, len(chromatic), 1000):  # it meets each colour with each wavelength
            block = chromatic[begin : begin + 1000]
            wavelength[block] = colour.dominant_wavelength(xy[block], centre, cmfs)[0]
            purity[block] = colour.excitation_purity(xy[block], centre, cmfs)
    signed = wavelength.reshape(xyz.shape[:-1])
    return {
        **{space: convert(xyz, white, space) for space in ("Lab", "LCh", "Luv")},
        "dominant_wavelength": np.where(signed > 0, signed, np.nan),
        "complementary_wavelength": np.where(signed < 0, -signed, np.nan),
        "purity": purity.reshape(xyz.shape[:-1]),
    }


# From XYZ to homogeneous coordinates: a point is the first two rows over the third. The entries
# are Python integers, so that products with fractions stay exact.
DIAGRAMS = {
    "xy": np.array([[1, 0, 0], [0, 1, 0], [1, 1, 1]], dtype=object),
    "uv": np.array([[4, 0, 0], [0, 9, 0], [1, 15, 3]], dtype=object),
}


def project(xyz: Floats, diagram: str) -> Floats:
    """Two rows of coordinates; NaN for a colour that the diagram cannot show."""
    first, second, scale = DIAGRAMS[diagram].astype(float) @ np.atleast_2d(xyz).T
    return np.array([first, second]) / np.where(scale > 0, scale, np.nan)
