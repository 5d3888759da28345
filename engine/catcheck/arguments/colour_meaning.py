"""An image as a set of colours: which RGB space it is in, and the XYZ of its pixels."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import catcheck_kernels as kernels
from catcheck.arguments.values import LARGEST_COLOUR_VALUE
from catcheck.geometry.grid import luminance
from catcheck.geometry.matrices import apply
from catcheck.geometry.rgb import RgbSpace, find_space, from_primaries, sum_mismatch
from catcheck.model.colour_sets.listed import ArrayColours, without_residues
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, fault, notice, warn
from catcheck_datasets.gamuts import CURVE_LEVELS, curve_levels
from catcheck_datasets.light import ICC_D50
from catcheck_datasets.names import storable
from catcheck_datasets.readers import Image, parse_profile, profile_curves, read_image

_SAME_SPACE = 1e-3  # in any entry of the matrix to XYZ, or anywhere along the curve
_CONNECTION_SPACE = slice(20, 24)  # of an ICC profile's header


def from_image(path: Path, name: str, given: RgbSpace | None) -> ArrayColours:
    """`given` serves only where the file states no space that can be used."""
    image = read_image(path)
    size = f"{path}: {image.shape[1]:,} × {image.shape[0]:,} pixels"
    if "X" in image.channels:
        white = _white_of_xyz(image, given)
        own_light = f"Its white is {white}" if white else "It states no white"
        notice(f"{size} of X, Y and Z, with white at Y = 1. {own_light}.")
        return _as_set(image, name, image.strips(), white)
    space, source = _choose_space(image, given)
    curves = _curves(image, space)
    encoding = "linear with white at 1" if curves is None else "decoded by its curve"
    notice(f"{size} in {space.name}, {encoding}. The space comes from {source}.")
    strips = (apply(space.to_xyz, _decoded(values, curves)) for values in image.strips())
    return _as_set(image, name, strips, space.own_light)


def own_light_of_image(path: Path, given: RgbSpace | None) -> str | None:
    """The `own_light` that `from_image` would give it, from its header alone."""
    image = read_image(path)
    if "X" in image.channels:
        return _white_of_xyz(image, given)
    return _choose_space(image, given)[0].own_light


def _white_of_xyz(image: Image, given: RgbSpace | None) -> str | None:
    if image.stated.chromaticities is None:
        return given.own_light if given else None
    if given:
        warn(f"{image.path} states its own white. --rgb-space {given.name} is not used.")
    return "xy:{},{}".format(*image.stated.chromaticities[3].tolist())


def _choose_space(image: Image, given: RgbSpace | None) -> tuple[RgbSpace, str]:
    """The space, and where it comes from."""
    try:
        own = _own_space(image)
    except InputError as error:
        if given is None:
            raise InputError(f"{error} If you know its space, give --rgb-space.") from None
        warn(f"{error} --rgb-space is used instead.")
        own = None
    if own is None:
        if given is None:
            cause = "it does not state its colour space. Give --rgb-space, such as srgb or acescg."
            raise fault(image.path, None, cause)
        return given, "--rgb-space"
    if given is not None and not _are_alike(own, given, image.is_encoded):
        unused = f"--rgb-space {given.name} is not used"
        warn(f"{image.path} states its own space, in {image.stated.source}. {unused}.")
    if not image.is_encoded and image.stated.profile and not _is_straight(own):
        warn(
            f"{image.path} holds floats, which are read as linear. Its profile's curve is not used."
        )
    return own, image.stated.source


def _own_space(image: Image) -> RgbSpace | None:
    stated = image.stated
    if stated.obstacle:
        raise fault(image.path, None, f"{stated.obstacle}.")
    if stated.profile is not None:
        return _profile_space(image, stated.profile)
    named = find_space(stated.name) if stated.name else None
    if stated.chromaticities is None:
        return named
    numbers = ",".join(f"{number:g}" for number in stated.chromaticities.flat)
    try:
        space = from_primaries(numbers, stated.chromaticities)
    except InputError as error:
        raise fault(image.path, None, f"its chromaticities cannot be used. {error}") from None
    if named and not _are_alike(space, named, with_curves=False):
        cause = f"its chromaticities, {numbers}, are not those of its colorInteropID, {named.name}."
        raise fault(image.path, None, cause)
    if gamma := stated.gamma:
        return space._replace(find_curves=lambda: (curve_levels()[None] ** gamma).round(12))
    return space


def _profile_space(image: Image, data: bytes) -> RgbSpace:
    profile = parse_profile(data, image.path)
    to_xyz = profile.colorants
    if profile.colour_space == "GRAY" and len(image.channels) == 1:
        to_xyz = np.diag(np.array(ICC_D50.white)) / 100
    if to_xyz is None or profile.has_tables:
        cause = "its ICC profile is not made of just a matrix and curves for these channels."
        raise fault(image.path, None, cause)
    if mismatch := sum_mismatch(to_xyz):
        warn(f"The colorants of {image.path} {mismatch}. They are used as stored.")
    curves = profile_curves(data, image.path)
    if profile.colour_space == "GRAY" and data[_CONNECTION_SPACE] == b"Lab ":
        curves = luminance(100 * curves).round(12)  # its curve gives L*, from 0 to 1
    return RgbSpace(f"'{storable(profile.description):.80}'", to_xyz, ICC_D50.name, lambda: curves)


def _are_alike(first: RgbSpace, second: RgbSpace, with_curves: bool) -> bool:
    gap = np.abs(first.to_xyz - second.to_xyz).max()
    if with_curves and first.find_curves and second.find_curves:
        gap = max(gap, np.abs(first.find_curves() - second.find_curves()).max())
    return bool(gap <= _SAME_SPACE)


def _is_straight(space: RgbSpace) -> bool:
    return _are_alike(space, space._replace(find_curves=curve_levels), with_curves=True)


def _curves(image: Image, space: RgbSpace) -> Floats | None:
    if not image.is_encoded:
        return None
    if space.find_curves is None:
        cause = f"its integers need a curve, and the space {space.name} has none."
        raise fault(image.path, None, f"{cause} Give --rgb-space a name or an ICC profile.")
    return np.broadcast_to(space.find_curves(), (3, CURVE_LEVELS))


def _decoded(values: Floats, curves: Floats | None) -> Floats:
    if curves is None:
        return values
    return curves[np.arange(3), np.rint(values * (CURVE_LEVELS - 1)).astype(np.intp)]


def _as_set(image: Image, name: str, strips: Iterator[Floats], white: str | None) -> ArrayColours:
    """Each strip of XYZ goes straight to where the kernels read it, so there is only one copy."""
    is_finite = np.empty(image.shape, bool)
    room = kernels.room_for_colours(is_finite.size)
    seen = count = 0
    with np.errstate(invalid="ignore", over="ignore"):  # from pixels that are left out here
        for xyz in strips:
            finite = np.isfinite(xyz).all(axis=1)
            is_finite.reshape(-1)[seen : seen + len(xyz)] = finite
            kept = without_residues(xyz if finite.all() else xyz[finite])
            if np.abs(kept).max(initial=0) >= LARGEST_COLOUR_VALUE / 100:
                raise fault(image.path, None, "it has values that are too large to be colours.")
            room[:, count : count + len(kept)] = kept.T
            seen, count = seen + len(xyz), count + len(kept)
    if not count:
        raise fault(image.path, None, "it has no pixel that is finite.")
    padded = kernels.padded_in_place(room, count)
    xyz, left_out = padded[:, :count].T, seen - count
    return ArrayColours(name, xyz, is_finite, padded=padded, non_finite=left_out, own_light=white)
