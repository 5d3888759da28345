"""Colours that pipelines carry: RGB spaces and the ICC connection space. White has Y = 1.

colour-science's last bits differ by CPU, and would make another plan, so they are rounded off.
"""

import functools
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import cached_tables
from catcheck_datasets.errors import unknown
from catcheck_datasets.light import ICC_D50

RGB_LEVELS = 33
CURVE_LEVELS = 2**16  # they include every level of 8 bits
COMMON_SPACES = (
    *("srgb", "display-p3", "dci-p3", "rec2020"),
    *("adobe-rgb", "prophoto", "acescg", "aces2065-1"),
)
_SHORT_NAMES = {
    "rec709": "itu-r-bt-709",
    "rec2020": "itu-r-bt-2020",
    "bt709": "itu-r-bt-709",
    "bt2020": "itu-r-bt-2020",
    "adobe-rgb": "adobe-rgb-1998",
    "prophoto": "prophoto-rgb",
}
# colour-science gives these the white E, which only says that their channels are X, Y and Z.
_WHITES_OF_XYZ = {
    "cie-xyz-d65-scene-referred": (0.3127, 0.329),
    "lin-ciexyzd65-scene": (0.3127, 0.329),
}
# Its curves for these give cd/m². This is the luminance of each one's reference white.
_LUMINANCE_OF_WHITE = {"dcdm-xyz": 48}


def _slug(name: str) -> str:
    """A name in lower case with hyphens, such as "itu-r-bt-709" for "ITU-R BT.709"."""
    return "-".join(re.findall(r"[a-z0-9+]+", name.lower()))


def white_of_xyz_space(name: str) -> tuple[float, float] | None:
    """The x, y of a colour-science space's white, where that is not the colour R = G = B.

    None for every other space.
    """
    return _WHITES_OF_XYZ.get(_slug(name))


def tabulated_curve(name: str, decode: Callable[[Floats], Floats]) -> Floats:
    """A colour-science space's decoding of `curve_levels`, as one row, with white at 1."""
    return (decode(curve_levels())[None] / _LUMINANCE_OF_WHITE.get(_slug(name), 1)).round(12)


def _tabulate_spaces(colour: Any) -> dict[str, Floats]:
    """For each of colour-science's RGB spaces, four rows: its primaries' XYZ, and x, y of white."""
    # Derived, because a standard's printed matrix is rounded and misses its own zeros and white.
    return {
        _slug(name): np.vstack(
            [
                colour.normalised_primary_matrix(space.primaries, space.whitepoint).T.round(13),
                [*(white_of_xyz_space(name) or space.whitepoint), 0],
            ]
        )
        for name, space in colour.RGB_COLOURSPACES.items()
    }


@functools.cache
def _spaces() -> dict[str, Floats]:
    """Each named RGB space as four rows: the XYZ of its primaries, and x, y, 0 of its white."""
    spaces = cached_tables(
        "rgb", f"primaries and white, rounded, {_WHITES_OF_XYZ}", _tabulate_spaces
    )
    return spaces | {short: spaces[name] for short, name in _SHORT_NAMES.items()}


def cube_faces() -> Floats:
    """Rows of linear R, G, B, from 0 to 1, for a grid on the faces of the RGB cube."""
    rgb = np.indices([RGB_LEVELS] * 3).reshape(3, -1).T / (RGB_LEVELS - 1)
    return rgb[((rgb == 0) | (rgb == 1)).any(axis=1)]


def _own_name(word: str) -> str | None:
    """Our name for the space that a word spells in any case or punctuation. None if unknown."""
    names = {name.replace("-", ""): name for name in _spaces()}
    return names.get(_slug(word).replace("-", ""))


def space_names() -> list[str]:
    """The names that `rgb:NAME` takes."""
    return list(_spaces())


def is_named_space(word: str) -> bool:
    """Whether a word names a known RGB space, in any letter case or punctuation."""
    return _own_name(word) is not None


def named_space(word: str) -> tuple[str, Floats, Floats]:
    """A named RGB space's name, its matrix from linear RGB to XYZ, and its white's x, y.

    An unknown name raises an `InputError`.
    """
    name = _own_name(word)
    if name is None:
        hint = "Eight numbers, or an ICC profile, are a space too."
        raise unknown("RGB space", word, _spaces(), hint)
    return name, _spaces()[name][:3].T, _spaces()[name][3, :2]


def curve_levels() -> Floats:
    """The encoded values, from 0 to 1, at which a space's curve is tabulated."""
    return np.arange(CURVE_LEVELS) / (CURVE_LEVELS - 1)


def named_curve(name: str) -> Floats:
    """The linear values of `curve_levels`, as one row, for a name that `named_space` gave."""
    slug = _SHORT_NAMES.get(name, name)

    def tabulate(colour: Any) -> dict[str, Floats]:
        spaces = {_slug(key): space for key, space in colour.RGB_COLOURSPACES.items()}
        return {"linear": tabulated_curve(slug, spaces[slug].cctf_decoding)}

    key = f"16 bits, rounded, {_LUMINANCE_OF_WHITE}"
    return cached_tables(f"curve-{slug}", key, tabulate)["linear"]


def pcs_lab() -> Floats:
    """Rows of CIELAB that fill the ICC connection space in steps of 5.

    L* runs from 0 to 100, and a* and b* from -128 to 127.
    """
    lightness, opponent = np.arange(0.0, 101, 5), np.arange(-128.0, 128, 5)
    return np.stack(np.meshgrid(lightness, opponent, opponent, indexing="ij"), -1).reshape(-1, 3)


def _tabulate_pcs(colour: Any) -> dict[str, Floats]:
    """Compute, under "xyz", the XYZ of the CIELAB grid that fills the ICC connection space."""
    xyz = colour.Lab_to_XYZ(pcs_lab(), colour.XYZ_to_xy(ICC_D50.white))
    return {"xyz": xyz.round(11)}


def icc_pcs() -> Floats:
    """Rows of XYZ that fill the ICC connection space, under its D50 with Y = 1.

    They are in the order of `pcs_lab`.
    """
    return cached_tables("icc-pcs", "steps of 5, rounded", _tabulate_pcs)["xyz"]
