"""A colour's lightness, chroma and hue in the standard CIECAM02 (CIE 159:2004) and CAM16.

The two models differ only in the responses that they compress, which their checks give.
"""

import dataclasses
from typing import Any, TypedDict

import numpy as np

from catcheck.model.checks.builtin import (
    N_BB,
    ModelCheck,
    achromatic_response,
    compressed,
)
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.linear import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import SURROUNDS, degree_from
from catcheck_datasets.matrices import MATRICES

_BACKGROUND = 0.2  # n: its Y, with white at 1
_IMPACTS = {"average": 0.69, "dim": 0.59, "dark": 0.525}  # each surround's c. Its N_c equals its F
# A grey's three responses differ by up to this share, since HPE's first row adds up to 1.00001.
_NEUTRAL_SPREAD = 1.1e-5


class Appearance(TypedDict):
    """Lightness `J`, chroma `C` and hue angle `h` in degrees, at one `degree` of adaptation.

    A value that is undefined is NaN. A neutral colour has the hue 0.
    """

    J: Floats
    C: Floats
    h: Floats
    undefined: Any  # "", or which of lightness, chroma and the white is the cause
    degree: float


@np.errstate(all="ignore")
def appearance_in(
    model: ModelCheck, xyz: Floats, conditions: Conditions, surround: str
) -> Appearance:
    """The appearance of colours under the source light, in the model that a check stands for.

    `xyz` has shape (..., 3), with white at Y = 100. The model adapts with its own matrix, whichever
    transform the user chose.
    """
    luminance = conditions.adapting_luminance
    if conditions.degree != 1:  # the standard models adapt either fully or by their own degree
        degree = degree_from(SURROUNDS[surround], luminance)
        conditions = dataclasses.replace(conditions, degree=degree)
    own = VonKries(model.own_matrix, MATRICES[model.own_matrix].array)
    cones, white = (
        model.responses(own, conditions, each) for each in (xyz / 100, conditions.white)
    )
    undefined: Any
    if (own.matrix @ conditions.white).min() <= 0:
        undefined = np.full(xyz.shape[:-1], "white")
    elif (cones >= 0).all():  # which spares loading a kernel
        undefined = np.full(xyz.shape[:-1], "")[()]
    else:
        _, undefined = model.depth(cones, conditions)
    lightness, chroma, hue = _correlates(cones, white, luminance, surround)
    return {
        "J": np.where(np.isin(undefined, ("", "chroma")), lightness, np.nan),
        "C": np.where(undefined == "", chroma, np.nan),
        "h": np.where(undefined == "white", np.nan, hue),
        "undefined": undefined,
        "degree": conditions.degree,
    }


def _correlates(
    cones: Floats, white: Floats, luminance: float, surround: str
) -> tuple[Floats, Floats, Floats]:
    """Lightness J, chroma C and hue angle h in degrees, by the formulae of CIECAM02.

    `cones` and `white` are the adapted cone responses of the colours and of the white, with white
    at Y = 1. `luminance` is the adapting luminance in cd/m². A neutral colour gets the hue 0.
    """
    relative = achromatic_response(cones, luminance) / achromatic_response(white, luminance)
    lightness = 100 * relative ** (_IMPACTS[surround] * (1.48 + _BACKGROUND**0.5))
    red, green, blue = compressed(cones, luminance)
    a, b = red - (12 * green - blue) / 11, (red + green - 2 * blue) / 9
    hue = np.arctan2(b, a)
    eccentricity = (np.cos(hue + 2) + 3.8) / 4
    induction = 50_000 / 13 * SURROUNDS[surround] * N_BB
    t = induction * eccentricity * np.hypot(a, b) / (red + green + 1.05 * blue + 0.305)
    chroma = t**0.9 * np.sqrt(lightness / 100) * (1.64 - 0.29**_BACKGROUND) ** 0.73
    is_neutral = np.ptp(cones, axis=-1) <= _NEUTRAL_SPREAD * np.abs(cones).max(axis=-1)
    return lightness, chroma, np.where(is_neutral, 0, np.degrees(hue) % 360)
