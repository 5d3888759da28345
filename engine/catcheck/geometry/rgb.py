"""RGB spaces: by name, from their primaries, or from a matrix ICC profile."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catcheck.geometry.matrices import adjugate, apply, inverse
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.files import existing_path, expanded
from catcheck_datasets.gamuts import curve_levels, is_named_space, named_curve, named_space
from catcheck_datasets.light import ICC_D50
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.names import storable
from catcheck_datasets.readers import read_profile, read_profile_curves, to_number
from catcheck_datasets.whites import PCS_WHITE

WHITE_ROUNDING = 2e-3  # in X, Y and Z. The roundings of one white lie well within this


class RgbSpace(NamedTuple):
    """An RGB space: the matrix from its linear values to XYZ, its white, and its tone curves."""

    name: str
    to_xyz: Floats  # from linear R, G, B; white has Y = 1
    own_light: str  # its white, as a LIGHT argument
    # The linear values of `curve_levels`, in one row or three. Only integer images need them.
    find_curves: Callable[[], Floats] | None = None

    @property
    def white(self) -> Floats:
        """The XYZ of its white, with Y = 1. In a space of X, Y and Z that is not R = G = B."""
        if self.own_light == ICC_D50.name:  # a profile, whose colorants add up to its white
            return self.to_xyz.sum(axis=1)
        x, y = map(float, self.own_light.removeprefix("xy:").split(","))
        return np.array([x, y, 1 - x - y]) / y


def split_light(text: str, folder: Path = Path()) -> tuple[str, str | None]:
    """Split `NAME@LIGHT` into its two parts, or give the text and None if it has no LIGHT.

    Either part may be a path with `@` in it. So NAME is the longest start of the text that is a
    file, as seen from `folder`, or else is named like a profile. Otherwise the first `@` ends it.
    """
    if "@" not in text:
        return text, None
    starts = [text[: mark.start()] for mark in re.finditer(r"@|\Z", text)][::-1]
    paths = {start: folder / expanded(start) for start in starts}
    files = [s for s, path in paths.items() if os.path.lexists(path) and not path.is_dir()]
    profiles = [start for start in starts if start.lower().endswith((".icc", ".icm"))]
    name = [*files, *profiles, starts[-1]][0]
    return name, None if name == text else text[len(name) + 1 :]


def find_space(text: str) -> RgbSpace:
    """The RGB space that the text after `rgb:` stands for.

    That is a built-in name, eight numbers (the x, y of red, green, blue and white), or the path of
    an ICC profile. A light after it raises `InputError`.
    """
    alone, light = split_light(text)
    if light is not None:
        raise InputError(
            f"'{text:.200}' is an RGB space under a light, which only --from and --to of `adapt`, "
            f"`export` and `identify` take. Here, give the space alone, as in rgb:{alone:.200}."
        )
    numbers = [to_number(part) for part in re.split(r"[\s,;]+", text.strip())]
    if "@" in text or not is_named_space(text):  # a name is matched whatever its punctuation
        if len(numbers) > 1 and None not in numbers:
            if len(numbers) != 8:
                raise InputError(
                    "An RGB space needs eight numbers, the x, y of red, green, blue and white, "
                    f"and '{text:.80}' has {len(numbers)}."
                )
            name = ",".join(f"{number:.15g}" for number in numbers)
            return from_primaries(name, np.array(numbers, float).reshape(4, 2))
        if path := existing_path(text):
            return _from_profile(path)
    name, to_xyz, (x, y) = named_space(text)
    return RgbSpace(name, to_xyz, f"xy:{x},{y}", partial(named_curve, name))


def from_primaries(name: str, xy: Floats) -> RgbSpace:
    """The RGB space with the chromaticities `xy`, shape (4, 2): red, green, blue and white.

    Raises `InputError` unless the white is real and lies inside the primaries' triangle.
    """
    x, y = xy[3].tolist()
    if not (np.abs(xy) < 1e3).all() or min(x, y, 1 - x - y) <= 0:
        raise InputError(f"The RGB space '{name}' needs chromaticities, and a real white last.")
    unit = np.column_stack([xy, (1 - xy[:, 0] - xy[:, 1]).round(15)])
    primaries = unit[:3].T
    if abs(adjugate(primaries)[1]) < 1e-9:
        raise InputError(f"The primaries of the RGB space '{name}' lie on one line.")
    amounts = apply(inverse(primaries), unit[3] / y)
    if amounts.min() <= 0:
        raise InputError(f"The white of the RGB space '{name}' lies outside its primaries.")
    return RgbSpace(name, primaries * amounts, f"xy:{x},{y}")


def _from_profile(path: Path) -> RgbSpace:
    """The RGB space of a matrix ICC profile's colorants, which are relative to D50.

    Raises `InputError` if it has no true colorants. Warns if it also has tables, or if the
    colorants do not add up to D50.
    """
    profile = read_profile(path)
    colorants = profile.colorants
    if colorants is None:
        raise InputError(f"{path} is no matrix profile: it has no red, green and blue colorants.")
    if profile.has_placeholders:
        raise InputError(
            f"{path} is no matrix profile: it is made of tables, and its colorants are only "
            "placeholders. Give the device's primaries and white as rgb:xr,yr,xg,yg,xb,yb,xw,yw."
        )
    if profile.has_tables:
        warn(f"{path} is made of tables. Its colorants are used here, and may not match them.")
    if mismatch := sum_mismatch(colorants):
        warn(f"The colorants of {path} {mismatch}. They are used as stored.")
    return RgbSpace(
        storable(path.stem), colorants, ICC_D50.name, partial(read_profile_curves, path)
    )


def sum_mismatch(colorants: Floats) -> str | None:
    """None if a profile's colorants add up to D50, or else words that say what they add up to."""
    total = colorants.sum(axis=1)
    if np.abs(total - PCS_WHITE.xyz).max() <= WHITE_ROUNDING:
        return None
    return "add up to X, Y, Z = {:.4f}, {:.4f}, {:.4f}, and not to D50".format(*total)


def to_screen(xyz: Floats, white: Floats) -> Floats:
    """Convert XYZ to linear sRGB for a picture, adapting `white` to the screen's by Bradford."""
    to_xyz, cones = find_space("srgb").to_xyz, MATRICES["bradford"].array
    with np.errstate(all="ignore"):  # a user's function may give anything
        gains = apply(cones, to_xyz.sum(axis=1)) / apply(cones, white)
        return apply(inverse(to_xyz), apply(inverse(cones), gains * apply(cones, xyz)))


def encoded_srgb(linear: Floats) -> Floats:
    """Apply sRGB's tone curve to linear values, which are clipped to the range from 0 to 1."""
    return np.interp(linear, named_curve("srgb")[0], curve_levels())
