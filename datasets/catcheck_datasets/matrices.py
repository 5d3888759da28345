"""Named chromatic adaptation matrices, from XYZ to sensor responses."""

from typing import NamedTuple, TypeAlias

import numpy as np

from catcheck_datasets.arrays import Floats

Row = tuple[float, float, float]

# Some of Luo and Rhodes' sets of corresponding colours, as patterns for their names.
_ALL_BUT_BRENEMAN = ("CSAJ.da", "Kuo.d?", "lam.da", "helson.ca", "lutchi.d?", "RIT.?")
TABLE_2_SETS = (*_ALL_BUT_BRENEMAN, "Brene.p[1234689]", "Brene.p1[12]")
_BIANCO_SETS = (*_ALL_BUT_BRENEMAN, "Brene.p[1468]")
_LAM_SET = ("lam.da",)

NamedMatrices: TypeAlias = list[tuple[str, Floats]]  # a name is empty where the source gives none


class NamedMatrix(NamedTuple):
    """A built-in matrix from XYZ to sensor responses: its three rows, and where it is from."""

    source: str
    red: Row
    green: Row
    blue: Row
    fitted_to: tuple[str, ...] = ()  # the corresponding colours that it was optimised on

    @property
    def array(self) -> Floats:
        """The 3 × 3 matrix from XYZ to sensor responses, as a new array."""
        return np.array([self.red, self.green, self.blue], dtype=float)


MATRICES = {
    "cat02": NamedMatrix(
        "CIE 159:2004 (CIECAM02)",
        (0.7328, 0.4296, -0.1624),
        (-0.7036, 1.6975, 0.0061),
        (0.0030, 0.0136, 0.9834),
        fitted_to=TABLE_2_SETS,
    ),
    "bs": NamedMatrix(
        "Brill and Süsstrunk (2008), Color Res. Appl. 33, 424",
        (0.7328, 0.4296, -0.1624),
        (-0.7036, 1.6975, 0.0061),
        (0, 0, 1),
        fitted_to=TABLE_2_SETS,  # its first two rows are CAT02's
    ),
    "hpe": NamedMatrix(
        "Hunt-Pointer-Estévez, as in CIE 159:2004",
        (0.38971, 0.68898, -0.07868),
        (-0.22981, 1.18340, 0.04641),
        (0, 0, 1),
    ),
    "new": NamedMatrix(
        "Li, Perales, Luo and Martínez-Verdú, The Problem with CAT02 and Its Correction, eq. 11",
        (1.007245, 0.011136, -0.018381),
        (-0.318061, 1.314589, 0.003471),
        (0, 0, 1),
        fitted_to=TABLE_2_SETS,
    ),
    "jiang": NamedMatrix(
        "Jiang et al. (2015), as luxpy gives it",
        (0.556150, 0.556150, -0.112300),
        (-0.507327, 1.404878, 0.102449),
        (0, 0, 1),
        fitted_to=TABLE_2_SETS,
    ),
    "cat16": NamedMatrix(
        "Li et al. (2017), CAM16, as colour-science gives it",
        (0.401288, 0.650173, -0.051461),
        (-0.250268, 1.204414, 0.045854),
        (-0.002079, 0.048952, 0.953127),
        fitted_to=TABLE_2_SETS,
    ),
    "bradford": NamedMatrix(
        "Lam (1985), linearised, as colour-science gives it",
        (0.8951, 0.2664, -0.1614),
        (-0.7502, 1.7135, 0.0367),
        (0.0389, -0.0685, 1.0296),
        fitted_to=_LAM_SET,
    ),
    "sharp": NamedMatrix(
        "Finlayson and Süsstrunk (2000), as colour-science gives it",
        (1.2694, -0.0988, -0.1706),
        (-0.8364, 1.8006, 0.0357),
        (0.0297, -0.0315, 1.0018),
        fitted_to=_LAM_SET,
    ),
    "cmccat2000": NamedMatrix(
        "Li, Luo, Rigg and Hunt (2002), as colour-science gives it",
        (0.7982, 0.3389, -0.1371),
        (-0.5918, 1.5512, 0.0406),
        (0.0008, 0.0239, 0.9753),
        fitted_to=TABLE_2_SETS,
    ),
    "fairchild": NamedMatrix(
        "Fairchild (2001), as colour-science gives it",
        (0.8562, 0.3372, -0.1934),
        (-0.8360, 1.8327, 0.0033),
        (0.0357, -0.0469, 1.0112),
    ),
    "bianco": NamedMatrix(
        "Bianco and Schettini (2010), as colour-science gives it",
        (0.8752, 0.2787, -0.1539),
        (-0.8904, 1.8709, 0.0195),
        (-0.0061, 0.0162, 0.9899),
        fitted_to=_BIANCO_SETS,
    ),
    "bianco-pc": NamedMatrix(
        "Bianco and Schettini (2010), with the positivity constraint, as colour-science gives it",
        (0.6489, 0.3915, -0.0404),
        (-0.3775, 1.3055, 0.0720),
        (-0.0271, 0.0888, 0.9383),
        fitted_to=_BIANCO_SETS,
    ),
    "xyz": NamedMatrix("Scaling of X, Y and Z themselves", (1, 0, 0), (0, 1, 0), (0, 0, 1)),
    # Each source is the command that gives the matrix again. docs/fitting.md says what it is for.
    "fit-xyz": NamedMatrix(
        "catcheck fit --data luo-rhodes --require xyz",
        (1.086448, -0.057671, -0.028777),
        (-0.443561, 1.437396, 0.006165),
        (0, 0, 1),
        fitted_to=TABLE_2_SETS,
    ),
    "fit-hpe": NamedMatrix(
        "catcheck fit --data luo-rhodes --require hpe --reference E",
        (1.020748, 0.167885, -0.188633),
        (-0.855609, 1.719537, 0.136072),
        (0, 0, 1),
        fitted_to=TABLE_2_SETS,
    ),
    "fit-nested": NamedMatrix(
        "catcheck fit --data luo-rhodes --require nested",
        (0.602352, 0.518616, -0.120968),
        (-0.508724, 1.408786, 0.099938),
        (0, 0, 1),
        fitted_to=TABLE_2_SETS,
    ),
    "fit-lamps": NamedMatrix(
        "catcheck fit --data luo-rhodes --require xyz --require hpe -i cct:2700:6500,-0.02:0.02 "
        "--reference polygon:0.3126,0.3289,0.3128,0.3289,0.3128,0.3291,0.3126,0.3291",
        (1.258825, -0.018879, -0.239946),
        (-0.893656, 1.73786, 0.155796),
        (0, 0, 1),
        fitted_to=TABLE_2_SETS,
    ),
}

MATRIX_SETS = {"paper": ("cat02", "bs", "hpe", "new"), "all": tuple(MATRICES)}

HPE = MATRICES["hpe"].array
