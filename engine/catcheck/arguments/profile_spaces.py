"""The RGB space that an ICC profile describes, as it was before its adaptation to D50.

A profile stores its colorants adapted to D50. Testing those would test a second adaptation, so the
first is undone. The same pixels then give the same colours with a profile as with a space's name.
"""

from pathlib import Path

import numpy as np

from catcheck.geometry.grid import luminance
from catcheck.geometry.matrices import apply, inverse, product
from catcheck.geometry.rgb import RgbSpace, find_space, sum_mismatch
from catcheck.model.transforms.linear import von_kries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import fault, notice, warn
from catcheck_datasets.gamuts import COMMON_SPACES, curve_levels, space_names
from catcheck_datasets.light import ICC_D50
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.names import storable
from catcheck_datasets.readers import Profile, parse_profile, profile_curves
from catcheck_datasets.whites import PCS_WHITE, SAME_FAMILY, is_plausible_white

# How far programs' rounding moves an entry of a known space's matrix, and a value of its curve.
_MATRIX_ROUNDING, _CURVE_ROUNDING = 5e-4, 1e-4
_CLOSE_MATCH = 1e-4  # what is asked of the matrix where the profile does not state its adaptation


def own_white(profile: Profile) -> Floats | None:
    """A profile's white before its adaptation to D50, as XYZ with Y = 1.

    It follows from the `chad` tag, or else is the `wtpt` tag. None if that is no plausible white.
    """
    white = profile.white_point
    if profile.chad is not None:
        white = apply(inverse(profile.chad), PCS_WHITE.xyz)
    return white / white[1] if white is not None and is_plausible_white(white) else None


def stated_adaptation(profile: Profile) -> Floats | None:
    """The XYZ to XYZ matrix by which a profile says that it was adapted to D50, or None.

    It is the `chad` tag, or else von Kries in the cone matrix of the `arts` tag.
    """
    if profile.chad is not None:
        return profile.chad
    white = own_white(profile)
    if profile.arts is None or white is None or not apply(profile.arts, white).all():
        return None
    return von_kries(profile.arts, white, PCS_WHITE.xyz, 1)


def space_of_profile(data: bytes, path: Path, is_grey: bool = False) -> RgbSpace:
    """The space of a profile's matrix and curves, under the profile's own white.

    `path` is the profile's file, or the image that holds it. A grey profile serves only if the
    image `is_grey`. One that does not say how it was adapted stays as stored, under icc-d50.
    """
    profile = parse_profile(data, path)
    colorants = profile.colorants
    if profile.colour_space == "GRAY" and is_grey:
        colorants = np.diag(PCS_WHITE.xyz)
    if colorants is None or profile.has_tables:
        cause = "its ICC profile is not made of just a matrix and curves for these channels."
        raise fault(path, None, cause)
    if mismatch := sum_mismatch(colorants):
        warn(f"The colorants of {path} {mismatch}. They are used as they are.")
    curves = profile_curves(data, path)
    if profile.colour_space == "GRAY" and profile.connection_space == "Lab":
        curves = luminance(100 * curves).round(12)  # its curve gives L*, from 0 to 1
    name = f"'{storable(profile.description):.80}'"
    space = _before_adaptation(profile, RgbSpace(name, colorants, ICC_D50.name))
    if space.own_light == ICC_D50.name:
        notice(
            f"{path}: its profile does not say how it was adapted, so it stays under icc-d50. If "
            "it is a known space, name that with --rgb-space."
        )
    return _with_curves(space, curves)


def _before_adaptation(profile: Profile, stored: RgbSpace) -> RgbSpace:
    """Undo a profile's adaptation to D50. Where that is not known, give the `stored` space."""
    white, adaptation = own_white(profile), stated_adaptation(profile)
    if white is None:
        return stored
    is_grey = profile.colour_space == "GRAY"
    if adaptation is None:  # most such profiles are of a known space, and were made by Bradford
        return _known_space_by_bradford(stored.to_xyz, white, is_grey) or stored
    undoing = inverse(adaptation)
    to_xyz = product(undoing, stored.to_xyz) / apply(undoing, PCS_WHITE.xyz)[1]
    known = (
        space
        for space in _spaces_with_white(white)
        if is_grey or np.abs(space.to_xyz - to_xyz).max() <= _MATRIX_ROUNDING
    )
    own_light = "xy:{:.8g},{:.8g}".format(*chromaticity(white))
    return next(known, RgbSpace(stored.name, to_xyz, own_light))


def _known_space_by_bradford(colorants: Floats, white: Floats, is_grey: bool) -> RgbSpace | None:
    """The known space with this white whose primaries Bradford takes to these D50 colorants.

    None if there is no such space, and always for a grey profile.
    """
    for space in _spaces_with_white(white):
        bradford = von_kries(MATRICES["bradford"].array, space.white, PCS_WHITE.xyz, 1)
        if not is_grey and np.abs(bradford @ space.to_xyz - colorants).max() <= _CLOSE_MATCH:
            return space
    return None


def _spaces_with_white(white: Floats) -> list[RgbSpace]:
    """The named spaces whose R = G = B is a rounding of this white, the best known first."""
    spaces = map(find_space, dict.fromkeys([*COMMON_SPACES, *space_names()]))
    xy = chromaticity(white)
    return [
        s for s in spaces if np.abs(chromaticity(s.to_xyz.sum(axis=1)) - xy).max() < SAME_FAMILY
    ]


def _with_curves(space: RgbSpace, curves: Floats) -> RgbSpace:
    """The space with a profile's curves, unless they only round its own or a straight line."""
    for known in filter(None, (curve_levels, space.find_curves)):
        if np.abs(curves - known()).max() <= _CURVE_ROUNDING:
            return space._replace(find_curves=known)
    name = f"{space.name} with its profile's curve" if space.find_curves else space.name
    return space._replace(name=name, find_curves=lambda: curves)
