"""Whether the tags of an ICC profile agree with each other."""

import numpy as np

from catcheck.geometry.rgb import WHITE_ROUNDING, sum_mismatch
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers import Profile
from catcheck_datasets.whites import PCS_WHITE, STANDARD_WHITES

# The least and the largest x, y of a plausible white: from a flame to the bluest sky.
WHITES_FROM, WHITES_TO = (0.2, 0.2), (0.66, 0.5)
PRIMARY_ROUNDING = 5e-3  # in x and y


def contradictions(profile: Profile) -> list[str]:
    """A sentence for each."""
    found = []
    colorants, chad = profile.colorants, profile.chad
    if colorants is not None and not profile.is_input and (mismatch := sum_mismatch(colorants)):
        found.append(f"Its colorants {mismatch}.")
    if chad is not None and (fault := _chad_fault(chad)):
        found.append(fault)
    if chad is not None and colorants is not None and profile.primaries is not None:
        # Some programs write the chrm tag after adaptation.
        readings = np.linalg.solve(chad, colorants).astype(np.float64), colorants
        if not any(_have_chromaticities(each, profile.primaries) for each in readings):
            found.append("Its chad does not take the primaries of its chrm tag to its colorants.")
    return found


def _chad_fault(chad: Floats) -> str | None:
    source = np.linalg.solve(chad, PCS_WHITE.xyz).astype(np.float64)
    if _standard_family(source):
        return None
    if family := _standard_family(chad @ PCS_WHITE.xyz):
        return f"Its chad goes the wrong way: from D50 to {family}."
    if abs(source[1] - 1) <= WHITE_ROUNDING and (source > 0).all():
        xy = source[:2] / source.sum()
        if ((xy >= WHITES_FROM) & (xy <= WHITES_TO)).all():
            return None
    return (
        f"What its chad takes to D50 is no white with Y = 1: X, Y, Z = {format_numbers(source, 4)}."
    )


def _standard_family(white: Floats) -> str | None:
    """Such as "D65", if the white is one of its roundings."""
    near = (each for each in STANDARD_WHITES if np.abs(each.xyz - white).max() < WHITE_ROUNDING / 4)
    return next((each.family for each in near), None)


def _have_chromaticities(columns: Floats, xy: Floats) -> bool:
    sums = columns.sum(axis=0)
    return bool((np.abs(columns[:2] - xy.T * sums) <= PRIMARY_ROUNDING * np.abs(sums)).all())
