"""Standard whites for the 1931 observer, in each of the roundings that specifications print."""

from typing import NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity


class StandardWhite(NamedTuple):
    """One printed rounding of a standard white. Its `family` is the white's name, such as D65."""

    family: str
    numbers: tuple[float, ...]  # x, y; or X, Y, Z
    source: str

    @property
    def xyz(self) -> Floats:
        """The white as XYZ, with Y = 1."""
        x, y, *z = self.numbers
        return np.array([x, y, z[0] if z else 1 - x - y]) / y

    @property
    def description(self) -> str:
        """The white in words for a message: its name, its printed numbers and their source."""
        kind = "xy" if len(self.numbers) == 2 else "XYZ"
        return f"{self.family} as {kind} ({', '.join(map(str, self.numbers))}), {self.source}"


PCS_WHITE = StandardWhite("D50", (96.42, 100, 82.49), "the ICC connection space's")

STANDARD_WHITES = (
    StandardWhite("D65", (0.3127, 0.329), "to four digits"),
    StandardWhite("D65", (0.31272, 0.32903), "to five digits"),
    StandardWhite("D65", (0.31271, 0.32902), "to five digits"),
    StandardWhite("D65", (0.312727, 0.329023), "to six digits"),
    StandardWhite("D65", (0.312717, 0.3290312), "as Blackmagic Wide Gamut has it"),
    StandardWhite("D65", (95.047, 100, 108.883), "as in ASTM E308"),
    StandardWhite("D65", (95.04, 100, 108.88), "to two decimals"),
    StandardWhite("D65", (95.05, 100, 108.9), "as sRGB's printed matrix has it"),
    StandardWhite("D50", (0.3457, 0.3585), "to four digits"),
    StandardWhite("D50", (0.34567, 0.3585), "to five digits"),
    StandardWhite("D50", (0.34567, 0.35851), "to five digits"),
    StandardWhite("D50", (96.422, 100, 82.521), "as in ASTM E308"),
    StandardWhite("D50", (96.42, 100, 82.51), "to two decimals"),
    PCS_WHITE,
    StandardWhite("D55", (0.33242, 0.34743), "to five digits"),
    StandardWhite("D55", (0.33243, 0.34744), "to five digits"),
    StandardWhite("D55", (95.682, 100, 92.149), "as in ASTM E308"),
    StandardWhite("D75", (0.29902, 0.31485), "to five digits"),
    StandardWhite("D75", (0.29903, 0.31488), "to five digits"),
    StandardWhite("D75", (94.972, 100, 122.638), "as in ASTM E308"),
    StandardWhite("A", (0.44757, 0.40745), "to five digits"),
    StandardWhite("A", (0.44758, 0.40745), "to five digits"),
    StandardWhite("A", (109.85, 100, 35.585), "as in ASTM E308"),
    StandardWhite("C", (0.31, 0.316), "to three digits"),
    StandardWhite("C", (0.31006, 0.31616), "to five digits"),
    StandardWhite("C", (98.074, 100, 118.232), "as in ASTM E308"),
    StandardWhite("E", (100, 100, 100), "equal energy"),
    StandardWhite("F2", (99.186, 100, 67.393), "as in ASTM E308"),
    StandardWhite("F11", (100.962, 100, 64.35), "as in ASTM E308"),
    StandardWhite("the ACES white", (0.32168, 0.33767), "near D60"),
    StandardWhite("the DCI white", (0.314, 0.351), "for cinema"),
)

STANDARD_XYZ = np.array([white.xyz for white in STANDARD_WHITES])
SAME_FAMILY = 3e-4  # in x and y: a white this close to a standard one takes its name
# The least and the largest x, y of a plausible white: from a flame to the bluest sky.
WHITES_FROM, WHITES_TO = (0.2, 0.2), (0.66, 0.5)
_STANDARD_XY = chromaticity(STANDARD_XYZ)


def roundings_of(white: Floats) -> list[StandardWhite]:
    """All the usual roundings of the standard white that this XYZ is. Empty if it is none."""
    gaps = np.abs(_STANDARD_XY * white.sum() - white[:2]).max(axis=1)
    if not gaps.min() < SAME_FAMILY * white.sum():
        return []
    family = STANDARD_WHITES[gaps.argmin()].family
    return [each for each in STANDARD_WHITES if each.family == family]


def is_plausible_white(white: Floats) -> bool:
    """Whether an XYZ, at any scale, has the chromaticity of some light that could be a white."""
    if not (white > 0).all():
        return False
    xy = chromaticity(white)
    return bool(((xy >= WHITES_FROM) & (xy <= WHITES_TO)).all())
