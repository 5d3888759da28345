"""A colour's lightness, chroma and hue in CIECAM02 and CAM16, or why it has none."""

import dataclasses
from typing import Any, TypedDict

import numpy as np

from catcheck.model.checks.models import CAM16_CHECK, CIECAM02_CHECK, ModelCheck
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.von_kries import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import SURROUNDS, degree_from
from catcheck_datasets.colour_science import colour_science
from catcheck_datasets.matrices import MATRICES

BACKGROUND = 20  # its Y, with white at 100


class Appearance(TypedDict):
    """A value that is undefined is NaN."""

    J: Floats
    C: Floats
    h: Floats
    undefined: Any  # "", or which of lightness, chroma and the white is the cause
    degree: float


def appearances(xyz: Floats, conditions: Conditions, surround: str) -> dict[str, Appearance]:
    """In the standard models, which adapt either fully or by their own degree."""
    if conditions.degree != 1:
        degree = degree_from(SURROUNDS[surround], conditions.adapting_luminance)
        conditions = dataclasses.replace(conditions, degree=degree)
    return {
        check.name: _appearance(check, xyz, conditions, surround)
        for check in (CIECAM02_CHECK, CAM16_CHECK)
    }


def _appearance(
    check: ModelCheck, xyz: Floats, conditions: Conditions, surround: str
) -> Appearance:
    name = check.name.upper()
    own = VonKries(check.own_matrix, MATRICES[check.own_matrix].array)
    with colour_science() as colour:
        _, undefined = check.depth(check.responses(own, conditions, xyz / 100), conditions)
        found = getattr(colour, f"XYZ_to_{name}")(
            xyz,
            100 * conditions.white,
            conditions.adapting_luminance,
            BACKGROUND,
            getattr(colour, f"VIEWING_CONDITIONS_{name}")[surround],
            discount_illuminant=conditions.degree == 1,
            compute_H=False,
        )
    if (own.matrix @ conditions.white).min() <= 0:
        undefined = np.full(xyz.shape[:-1], "white")
    # colour-science hides what is undefined: it only changes the sign, or not even that.
    return {
        "J": np.where(np.isin(undefined, ("", "chroma")), found.J, np.nan),
        "C": np.where(undefined == "", found.C, np.nan),
        "h": np.where(undefined == "white", np.nan, found.h),
        "undefined": undefined,
        "degree": conditions.degree,
    }
