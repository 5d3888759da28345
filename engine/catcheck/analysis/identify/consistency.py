"""Whether the tags of an ICC profile agree with each other."""

import numpy as np

from catcheck.analysis.identify.colorants import chromaticities, nearest_origin, undoings
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING, sum_mismatch
from catcheck.geometry.triangle import PRIMARIES
from catcheck.model.transforms.von_kries import von_kries
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.readers import Profile
from catcheck_datasets.whites import PCS_WHITE, STANDARD_WHITES, STANDARD_XYZ

# The least and the largest x, y of a plausible white: from a flame to the bluest sky.
WHITES_FROM, WHITES_TO = (0.2, 0.2), (0.66, 0.5)
# In x and y: primaries as a tag may round them, as 16 bits keep them, and plainly different ones.
PRIMARY_ROUNDING, SAME_PRIMARIES, OTHER_PRIMARIES = 5e-3, 1e-4, 2e-2
OTHER_TRANSFORM = 1e-3  # in the entries of a matrix, or in x and y


def own_white(profile: Profile) -> Floats | None:
    """The white before adaptation, with Y = 1. With no `chad` it is in `wtpt`."""
    white = profile.white_point if profile.chad is None else inverse(profile.chad) @ PCS_WHITE.xyz
    return white / white[1] if white is not None and _is_plausible(white) else None


def stated_adaptation(profile: Profile) -> Floats | None:
    """The `chad` tag, or else what the cone matrix in the `arts` tag does to the white."""
    if profile.chad is not None:
        return profile.chad
    white = own_white(profile)
    if profile.arts is None or white is None or not (profile.arts @ white).all():
        return None
    return von_kries(profile.arts, white, PCS_WHITE.xyz, 1)


def contradictions(profile: Profile) -> list[str]:
    """A sentence for each. Tags are compared only if each makes sense alone."""
    alone = (_sum_fault, _chad_fault)
    together = (_white_fault, _arts_fault, _chrm_fault, _transform_fault)
    found = [fault for check in alone if (fault := check(profile))]
    return found or [fault for check in together if (fault := check(profile))]


def _sum_fault(profile: Profile) -> str | None:
    if profile.colorants is None or profile.is_input:
        return None
    mismatch = sum_mismatch(profile.colorants)
    return mismatch and f"Its colorants {mismatch}."


def _chad_fault(profile: Profile) -> str | None:
    if profile.chad is None:
        return None
    source = inverse(profile.chad) @ PCS_WHITE.xyz
    if _standard_family(source):
        return None
    if family := _standard_family(profile.chad @ PCS_WHITE.xyz):
        return f"Its chad goes the wrong way: from D50 to {family}."
    if abs(source[1] - 1) <= WHITE_ROUNDING and _is_plausible(source):
        return None
    return f"What its chad takes to D50 is no white with Y = 1: X, Y, Z = {format_numbers(source)}."


def _white_fault(profile: Profile) -> str | None:
    """A display's `wtpt` is its white, before adaptation or after. A printer's is its paper."""
    stated, source = profile.white_point, own_white(profile)
    if stated is None or not profile.is_display:
        return None
    if source is None or not _is_plausible(stated) or abs(stated[1] - 1) > 0.1:
        return f"Its wtpt is no white with Y = 1: X, Y, Z = {format_numbers(stated)}."
    if _same_chromaticity(stated, source) or _same_chromaticity(stated, PCS_WHITE.xyz):
        return None
    first, second = (format_numbers(chromaticity(white)) for white in (stated, source))
    return f"Its wtpt, x, y = {first}, is neither D50 nor the white that its chad adapts, {second}."


def _arts_fault(profile: Profile) -> str | None:
    """Only in a display's profile do both tags describe the same adaptation."""
    if profile.arts is None or profile.chad is None or not profile.is_display:
        return None
    expected = stated_adaptation(profile._replace(chad=None, white_point=own_white(profile)))
    if expected is not None and np.abs(expected - profile.chad).max() <= OTHER_TRANSFORM:
        return None
    return "Its chad was not made with the cone matrix in its arts tag."


def _chrm_fault(profile: Profile) -> str | None:
    colorants, primaries, white = profile.colorants, profile.primaries, own_white(profile)
    if colorants is None or primaries is None or white is None:
        return None
    if _gap(colorants, primaries) <= PRIMARY_ROUNDING:  # some programs write it after adaptation
        return None
    if (adaptation := stated_adaptation(profile)) is not None:
        if _gap(inverse(adaptation) @ colorants, primaries) <= PRIMARY_ROUNDING:
            return None
        return f"Its {_tag(profile)} does not take the primaries of its chrm tag to its colorants."
    before = undoings(_possible_whites(white), PCS_WHITE.xyz) @ colorants
    if _gap(before, primaries) <= OTHER_PRIMARIES:
        return None
    return "No adaptation of its white takes the primaries of its chrm tag to its colorants."


def _transform_fault(profile: Profile) -> str | None:
    """Known primaries show which transform really made the colorants."""
    colorants, white, adaptation = profile.colorants, own_white(profile), stated_adaptation(profile)
    if colorants is None or white is None or adaptation is None:
        return None
    whites = np.array([white, adaptation @ PCS_WHITE.xyz])  # the second, if it is inverted
    origin = nearest_origin(colorants, whites, PCS_WHITE.xyz, profile.primaries)
    stated_gap = _gap(inverse(adaptation) @ colorants, origin.unit[:2].T)
    if origin.gap > SAME_PRIMARIES or stated_gap <= OTHER_TRANSFORM:
        return None
    if not _same_chromaticity(origin.white, white):
        return f"Its {_tag(profile)} goes the wrong way: from D50 to the white of its colorants."
    return (
        f"Its colorants are the primaries of {origin.primaries} adapted by {origin.matrix}, "
        f"but its {_tag(profile)} tag holds another transform."
    )


def unstated_adaptation(profile: Profile) -> tuple[str, str] | None:
    """The transform and a sentence, if the tags say D50 and the colorants show another white."""
    colorants, white = profile.colorants, own_white(profile)
    if colorants is None or white is None or not _same_chromaticity(white, PCS_WHITE.xyz):
        return None
    origin = nearest_origin(colorants, STANDARD_XYZ, PCS_WHITE.xyz)
    if origin.gap > SAME_PRIMARIES or _same_chromaticity(origin.white, white):
        return None
    return origin.matrix, (
        f"Cannot tell: its tags give its own white as D50, but its colorants fit the primaries of "
        f"{origin.primaries}, adapted from {_standard_family(origin.white)} by {origin.matrix}."
    )


def clipped_colorants(profile: Profile) -> list[str]:
    """A sentence for each entry that is exactly zero, where adaptation would make it negative.

    That is no contradiction: it is done on purpose, for programs that refuse negative values.
    """
    colorants, white = profile.colorants, own_white(profile)
    if colorants is None or white is None or colorants.all():
        return []
    origin = nearest_origin(colorants, _possible_whites(white), PCS_WHITE.xyz, profile.primaries)
    if origin.gap <= SAME_PRIMARIES:  # a transform gives that zero, as XYZ scaling does
        return []
    if origin.gap <= PRIMARY_ROUNDING:
        bradford = von_kries(MATRICES["bradford"].array, origin.white, PCS_WHITE.xyz, 1)
        expected = bradford @ origin.as_end().to_xyz
        return [
            f"{_seems_clipped(*at)}: Bradford gives {expected[*at]:.6f} for {origin.primaries}."
            for at in np.argwhere((colorants == 0) & (expected < -SAME_PRIMARIES))
        ]
    # With primaries of its own, a zero is chance unless the adaptation keeps X, Y and Z apart.
    adaptation = stated_adaptation(profile)
    if adaptation is None or np.abs(adaptation * (1 - np.eye(3))).max() < OTHER_TRANSFORM:
        return []
    return [f"{_seems_clipped(*at)}." for at in np.argwhere(colorants == 0)]


def _seems_clipped(axis: int, primary: int) -> str:
    return f"The {PRIMARIES[primary]} colorant's {'XYZ'[axis]} seems to have been clipped at zero"


def _tag(profile: Profile) -> str:
    return "arts" if profile.chad is None else "chad"


def _possible_whites(white: Floats) -> Floats:
    """Many a profile states D50, whatever its white was before adaptation."""
    return STANDARD_XYZ if _same_chromaticity(white, PCS_WHITE.xyz) else white[None]


def _is_plausible(white: Floats) -> bool:
    if not (white > 0).all():
        return False
    xy = chromaticity(white)
    return bool(((xy >= WHITES_FROM) & (xy <= WHITES_TO)).all())


def _same_chromaticity(first: Floats, second: Floats) -> bool:
    """Looser than `same_white`, and at any scale: the Y of a tag's white is often not quite 1."""
    return bool(np.abs(chromaticity(first) - chromaticity(second)).max() <= WHITE_ROUNDING)


def _standard_family(white: Floats) -> str | None:
    """Such as "D65", if the white is one of its roundings."""
    near = np.flatnonzero(np.abs(STANDARD_XYZ - white).max(axis=1) < WHITE_ROUNDING / 4)
    return STANDARD_WHITES[near[0]].family if near.size else None


def _gap(colorants: Floats, xy: Floats) -> float:
    """How far colorants lie from these primaries. Of a stack of them, the nearest counts."""
    return float(np.abs(chromaticities(colorants)[..., :2, :] - xy.T).max(axis=(-2, -1)).min())
