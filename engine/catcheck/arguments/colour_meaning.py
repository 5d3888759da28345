"""What the numbers of a table, an array or an image mean: their space, curve, scale and white.

For each of the four, what the user says wins over what the file states, and that wins over a
default. Where there is no safe default, the user is asked for the option.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck.arguments.ends import SpaceLike, resolve_space
from catcheck.arguments.profile_spaces import space_of_profile
from catcheck.arguments.values import number
from catcheck.geometry.matrices import apply
from catcheck.geometry.rgb import RgbSpace, find_space, from_primaries
from catcheck.model.kinds import split_prefix
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.colour_science import colour_science
from catcheck_datasets.errors import InputError, fault, notice, silenced, warn
from catcheck_datasets.files import existing_path
from catcheck_datasets.gamuts import CURVE_LEVELS, curve_levels, is_named_space
from catcheck_datasets.given_colours import GivenColours, StatedSpace
from catcheck_datasets.light import ICC_D50
from catcheck_datasets.readers import profile_bytes, read_profile

COLOURS_AT_ONCE = 131_072
LARGEST_Y_ON_SCALE_1 = 1.5  # if no Y is above it, white may be at 1, or at 100 among dark colours
BRIGHTEST_UNREMARKED = 2  # in linear R, G, B, with white at 1

_SMALLEST_CODE = 20  # whole numbers that reach this are code values or percentages
_SAME_SPACE = 1e-3  # in any entry of the matrix to XYZ, or anywhere along the curve
_ROUNDING = 1e-6  # how far float32 may take an encoded value outside 0 to 1
_XYZ_AS_RGB = np.array([[1, 0], [0, 1], [0, 0], [1 / 3, 1 / 3]])  # OpenEXR's mark for XYZ


class ColourOptions(NamedTuple):
    """What the user says, with `--rgb-space` and `--scale`. What is not said is None."""

    space: RgbSpace | None = None
    is_encoded: bool | None = None  # by `encoded:` or `linear:` before the space
    scale: float | None = None


class Meaning(NamedTuple):
    """How stored values become XYZ with white at Y = 1, and which light they are under."""

    full_scale: float  # the stored Y of white, or its R, G and B
    own_light: str | None = None  # as a LIGHT argument
    to_xyz: Floats | None = None  # from linear R, G and B
    curves: Floats | None = None  # the linear values of `curve_levels`, if values are encoded
    lab_white: Floats | None = None  # if the values are L, a and b
    is_scale_known: bool = True  # if not, white is taken to be at Y = 100
    options_used: tuple[str, ...] = ()  # by their names in Python


def resolve_colour_options(rgb_space: SpaceLike | None, scale: float | None) -> ColourOptions:
    """Validate the arguments `rgb_space` and `scale`, either of which may be None.

    The space may have `linear:` or `encoded:` before it. The scale is the Y of white: 1 or 100.
    """
    scale = None if scale is None else number(scale, "scale")
    if scale not in (None, 1, 100):
        raise InputError(f"The scale is the Y of white. It must be 1 or 100, not {scale:g}.")
    options = ColourOptions(scale=scale)
    if rgb_space is None:
        return options
    if isinstance(rgb_space, str):
        prefix, rest = split_prefix(rgb_space.strip())
        if prefix in ("linear:", "encoded:"):
            rgb_space, options = rest, options._replace(is_encoded=prefix == "encoded:")
    if (profile := _profile_named(rgb_space)) and _is_matrix_profile(profile):
        return options._replace(space=space_of_profile(profile_bytes(profile), profile))
    return options._replace(space=resolve_space(rgb_space))


def _profile_named(given: SpaceLike) -> Path | None:
    """The file that an RGB space argument names. None for a named space, or for no file.

    It is None after `rgb:` too, which asks for a profile as stored.
    """
    if isinstance(given, str) and (split_prefix(given)[0] == "rgb:" or is_named_space(given)):
        return None
    return existing_path(given)


def _is_matrix_profile(path: Path) -> bool:
    """Whether an ICC profile has colorants and no look-up tables."""
    profile = read_profile(path)
    return profile.colorants is not None and not profile.has_tables


def settle(given: GivenColours, options: ColourOptions, light: Floats | None = None) -> Meaning:
    """Decide what the stored values of some colours mean, from the file and the user's options.

    `light` is the white, with Y = 100, of the light that they are wanted under. It is the default
    white of L, a and b, in place of icc-d50. An `InputError` asks for the option to give where
    nothing settles a question.
    """
    own_light = given.white and given.white.own_light
    if given.channels == "Lab":
        return Meaning(100, own_light, lab_white=_lab_white(given, light))
    if given.channels == "XYZ":
        return _meaning_of_xyz(given, options, own_light)
    return _meaning_of_rgb(given, options, own_light)


def _lab_white(given: GivenColours, light: Floats | None) -> Floats:
    """The XYZ that L, a and b are relative to: the file's, else the light's, else icc-d50."""
    if given.white:
        return given.white.xyz if given.lab_white is None else given.lab_white
    if light is None:
        notice(f"{given.source}: L, a, b are taken relative to icc-d50.")
    return np.array(ICC_D50.white) if light is None else light


def _meaning_of_xyz(given: GivenColours, options: ColourOptions, own_light: str | None) -> Meaning:
    """The scale and the light of X, Y and Z. It warns if `--scale` overrules the file."""
    meaning = Meaning(options.scale or given.full_scale or 100, own_light)
    if options.scale:
        meaning = meaning._replace(options_used=("scale",))
        if given.full_scale not in (None, options.scale):
            stated = f"has white at Y = {given.full_scale:g}"
            warn(f"{given.source} {stated}, but --scale {options.scale:g} is used.")
    elif given.full_scale is None and not _has_y_above(given, LARGEST_Y_ON_SCALE_1):
        meaning = meaning._replace(is_scale_known=False)
    if given.container == "image":
        if options.space:  # there are no primaries to give, but there is a white
            used = (*meaning.options_used, "rgb_space")
            meaning = meaning._replace(own_light=options.space.own_light, options_used=used)
        elif own_light is None:
            meaning = meaning._replace(own_light=_white_in_tags(given))
        white = f"Its white is {meaning.own_light}" if meaning.own_light else "It states no white"
        notice(f"{_size(given)} of X, Y and Z, with white at Y = {meaning.full_scale:g}. {white}.")
    return meaning


def _has_y_above(given: GivenColours, level: float) -> bool:
    """Whether any colour has a finite stored Y above the level."""
    return any(((level < y) & (y < np.inf)).any() for y in _parts(given.read_values()[:, 1]))


def _white_in_tags(image: GivenColours) -> str | None:
    """The white of the space that an image of X, Y and Z is tagged with, as a LIGHT argument.

    None if the tags give no usable white.
    """
    stated = image.space
    if stated is None or stated.obstacle or _marks_xyz(stated):
        return None
    if stated.chromaticities is None or stated.name:
        return find_space(stated.name).own_light if stated.name else None
    return "xy:{},{}".format(*stated.chromaticities[3].tolist())


def _marks_xyz(stated: StatedSpace | None) -> bool:
    """Whether the tags only say that R, G and B hold X, Y and Z. Their white is then no light."""
    if stated is None or stated.name or stated.obstacle or stated.chromaticities is None:
        return False
    return bool(np.allclose(stated.chromaticities, _XYZ_AS_RGB, rtol=0, atol=1e-3))


def _meaning_of_rgb(given: GivenColours, options: ColourOptions, own_light: str | None) -> Meaning:
    """Settle the space, curve, scale and light of stored R, G and B, and tell the user.

    It raises an `InputError` if neither the file nor `--rgb-space` gives the space. Channels that
    are tagged as holding X, Y and Z are taken as those.
    """
    if options.space is None and _marks_xyz(given.space):
        return _meaning_of_xyz(replace(given, channels="XYZ"), options, own_light)
    tagged = _tagged_space(given, options)
    space = options.space or tagged
    if space is None:
        remedy = "Give --rgb-space (rgb_space in Python), such as srgb or acescg."
        raise fault(given.source, None, f"it does not state its colour space. {remedy}")
    is_encoded = _is_encoded(given, options, space, tagged)
    curves = _curves(given, options, space, tagged) if is_encoded else None
    if tagged and options.space and not _are_alike(tagged, options.space, is_encoded):
        warn(
            f"{given.source} states the space {tagged.name}, but --rgb-space {space.name} is used."
        )
    full_scale = given.full_scale or _unstated_full_scale(given, is_encoded)
    if _keeps_own_gamma(given, options):
        encoding = "decoded by the file's gAMA"
    else:
        encoding = "decoded by its curve" if is_encoded else "linear"
    source = "--rgb-space" if options.space or not given.space else given.space.source
    notice(
        f"{_size(given)} in {space.name}, {encoding}, with white at {full_scale:g}. The space "
        f"comes from {source}."
    )
    return Meaning(
        full_scale,
        space.own_light if options.space or not own_light else own_light,
        space.to_xyz,
        curves,
        options_used=("rgb_space",) if options.space else (),
    )


def _tagged_space(given: GivenColours, options: ColourOptions) -> RgbSpace | None:
    """The RGB space that an image's tags give, or None if they give none.

    Tags that cannot be used are an error, unless `--rgb-space` is given: then they are a warning.
    """
    try:
        with silenced() if options.space else contextlib.nullcontext():
            return given.space and _space_in_tags(given, given.space)
    except InputError as error:
        if options.space is None:
            raise InputError(f"{error} If you know its space, give --rgb-space.") from None
        warn(f"{error} --rgb-space is used instead.")
        return None


def _space_in_tags(image: GivenColours, stated: StatedSpace) -> RgbSpace | None:
    """The space from an image's ICC profile, else from its named space, else its chromaticities.

    None if it states none of these. Tags that cannot be used raise an `InputError`.
    """
    if stated.obstacle:
        raise fault(image.source, None, f"{stated.obstacle}.")
    if stated.profile is not None:
        return space_of_profile(stated.profile, Path(image.source), image.channels == "grey")
    named = find_space(stated.name) if stated.name else None
    if stated.chromaticities is None:
        return named
    numbers = ",".join(f"{number:g}" for number in stated.chromaticities.flat)
    if named:
        primaries = chromaticity(named.to_xyz.T)
        if not np.abs(primaries - stated.chromaticities[:3]).max() <= _SAME_SPACE:
            warn(f"{image.source}: {stated.source} wins over its chromaticities, {numbers}.")
        return named
    try:
        space = from_primaries(numbers, stated.chromaticities)
    except InputError as error:
        raise fault(image.source, None, f"its chromaticities cannot be used. {error}") from None
    return space._replace(find_curves=lambda: _power(stated.gamma)) if stated.gamma else space


def _power(gamma: float | None) -> Floats:
    """The linear values of `curve_levels` under a plain gamma curve, as one row."""
    return (curve_levels()[None] ** (gamma or 1)).round(12)  # the last bits differ by CPU


def _is_encoded(
    given: GivenColours, options: ColourOptions, space: RgbSpace, tagged: RgbSpace | None
) -> bool:
    """Whether stored R, G and B must go through a curve to become linear.

    The user's word wins, and then the file's. Failing both, an image follows the space that it is
    `tagged` with. A table or an array in a `space` with a curve raises an `InputError`, unless it
    holds 8-bit codes.
    """
    for statement in (options.is_encoded, given.is_encoded):
        if statement is not None:
            return statement
    if given.container == "image":  # of floats, which are linear unless a profile says otherwise
        if is_encoded := bool(tagged and _has_curve(tagged)):
            warn(
                f"{given.source} holds floats, which are decoded, as its profile has a curve. If "
                "they are linear, give --rgb-space linear:NAME."
            )
        return is_encoded
    if not _has_curve(space):
        return False
    if given.full_scale or not _are_8_bit_codes(given.read_values()):
        raise fault(
            given.source,
            None,
            f"it does not say whether its R, G, B are linear, or encoded by the curve of "
            f"{space.name}. Write linear: or encoded: before the name after --rgb-space.",
        )
    return True


def _has_curve(space: RgbSpace) -> bool:
    """Whether the space has a transfer curve that is not a straight line."""
    if space.find_curves is None:
        return False
    return bool(np.abs(space.find_curves() - curve_levels()).max() > _SAME_SPACE)


def _keeps_own_gamma(given: GivenColours, options: ColourOptions) -> bool:
    """Whether the file states a curve and no primaries, and the user says nothing of the curve."""
    stated = given.space or StatedSpace()
    return bool(stated.gamma) and stated.chromaticities is None and options.is_encoded is None


def _curves(
    given: GivenColours, options: ColourOptions, space: RgbSpace, tagged: RgbSpace | None
) -> Floats:
    """The curves that decode stored R, G and B, as rows of linear values at `curve_levels`.

    A gamma that the file states without primaries comes first, unless the user has said how the
    values are encoded. Next are the curves of `space`, and then those of the `tagged` space. With
    none, it raises an `InputError`.
    """
    if given.space and _keeps_own_gamma(given, options):
        return _power(given.space.gamma)
    if find_curves := space.find_curves or (tagged and tagged.find_curves):
        return find_curves()
    cause = f"its values need a curve, and the space {space.name} has none."
    raise fault(given.source, None, f"{cause} Give --rgb-space a name or an ICC profile.")


def _are_alike(first: RgbSpace, second: RgbSpace, with_curves: bool) -> bool:
    """Whether two spaces have the same matrix to XYZ and, if asked, the same curves."""
    gap = np.abs(first.to_xyz - second.to_xyz).max()
    if with_curves and first.find_curves and second.find_curves:
        gap = max(gap, np.abs(first.find_curves() - second.find_curves()).max())
    return bool(gap <= _SAME_SPACE)


def _are_whole(values: NDArray[Any]) -> bool:
    """Whether every value is a whole number."""
    return all((part == np.floor(part)).all() for part in _parts(values))


def _are_8_bit_codes(values: NDArray[Any]) -> bool:
    """Whether the values are whole numbers from 0 to 255, with some above 1."""
    return bool(values.min() >= 0 and 1 < values.max() <= 255) and _are_whole(values)


def _unstated_full_scale(given: GivenColours, is_encoded: bool) -> float:
    """The R, G and B of white in a table or an array that does not say: 1, or the largest code.

    Large whole numbers whose scale cannot be told raise an `InputError`.
    """
    values = given.read_values()
    if given.container == "array" and values.dtype in (np.uint8, np.uint16):
        return np.iinfo(values.dtype).max
    largest = np.fmax.reduce(values, axis=None)
    if is_encoded and _are_8_bit_codes(values):
        if largest == 100:
            warn(f"{given.source}: R, G, B are taken as 0 to 255. For percent, head them as R (%).")
        return 255
    if largest >= _SMALLEST_CODE and _are_whole(values):
        raise fault(
            given.source,
            None,
            f"whole numbers up to {largest:g} look like code values or percentages. Divide them by "
            "the value of white, or head their columns as in R (%), R (8 bit) or R (0-1023).",
        )
    if not is_encoded and largest > BRIGHTEST_UNREMARKED and given.container == "table":
        warn(
            f"{given.source}: {largest:g} is taken as linear, and so as {largest:g} times the "
            "white. Convert values from 0 to 255, or in percent."
        )
    return 1


def _size(given: GivenColours) -> str:
    """The start of a message: the source, and how many colours or pixels it has."""
    if given.container == "image":
        return f"{given.source}: {given.shape[1]:,} × {given.shape[0]:,} pixels"
    return f"{given.source}: {plural(given.count, 'colour')}"


def _parts(values: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Yield the rows in blocks, so that no step needs a copy of them all."""
    return (values[at : at + COLOURS_AT_ONCE] for at in range(0, len(values), COLOURS_AT_ONCE))


def as_xyz(given: GivenColours, meaning: Meaning) -> Iterator[Floats]:
    """Yield the colours in blocks of shape (n, 3), as XYZ with white at Y = 1.

    A colour that is not finite stays so.
    """
    for part in _parts(given.read_values()):
        values = part.astype(float)
        if meaning.lab_white is not None:
            with colour_science() as colour:
                values = 100 * colour.Lab_to_XYZ(values, colour.XYZ_to_xy(meaning.lab_white))
        if meaning.to_xyz is None:
            yield values * (100 / meaning.full_scale) / 100
        else:
            yield apply(meaning.to_xyz, _linear_rgb(values / meaning.full_scale, given, meaning))


def _linear_rgb(values: Floats, given: GivenColours, meaning: Meaning) -> Floats:
    """Decode stored values, scaled to have white at 1, to linear R, G, B of shape (n, 3)."""
    colour = values[:, :-1] if given.is_premultiplied else values
    rgb = np.broadcast_to(colour, (len(values), 3))
    if meaning.curves is None:
        return rgb
    if given.is_premultiplied:
        alpha = values[:, -1:]
        rgb = np.minimum(rgb / np.where(alpha > 0, alpha, 1), 1)
    is_finite = np.isfinite(rgb)
    if (stray := rgb[is_finite & (np.abs(rgb - 0.5) > 0.5 + _ROUNDING)]).size:
        raise fault(
            given.source,
            None,
            f"it has the value {stray[0] * meaning.full_scale:g}, and encoded ones must be from 0 "
            f"to {meaning.full_scale:g}. If they are linear, give --rgb-space linear:NAME.",
        )
    # Rounded, so that every code of 8 or 16 bits falls exactly on a level of the curves.
    levels = (rgb * (CURVE_LEVELS - 1)).round(6)
    curves = np.broadcast_to(meaning.curves, (3, CURVE_LEVELS))
    linear = [np.interp(levels[:, k], np.arange(CURVE_LEVELS), curves[k]) for k in range(3)]
    return np.where(is_finite, np.column_stack(linear), np.nan)
