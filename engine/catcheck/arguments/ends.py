"""RGB spaces as arguments, and the two ends of a conversion: a light, an RGB space, or both."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from catcheck.arguments.lighting import Lighting, make_lighting
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import luminance_level, resolve_degree
from catcheck.geometry.grid import Grid
from catcheck.geometry.matrices import inverse, product
from catcheck.geometry.rgb import RgbSpace, find_space, from_primaries, split_light
from catcheck.model.conditions import Conditions
from catcheck.model.kinds import split_prefix
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.gamuts import tabulated_curve, white_of_xyz_space
from catcheck_datasets.light import Light
from catcheck_datasets.names import storable


class Colourspace(Protocol):
    """An RGB space from Python, such as colour-science's `RGB_Colourspace`."""

    primaries: Any
    whitepoint: Any


SpaceLike: TypeAlias = str | os.PathLike[str] | Colourspace
EndLike: TypeAlias = LightLike | Colourspace


def is_colourspace(given: object) -> bool:
    """Whether an object has primaries and a white point, as a `Colourspace` does."""
    return hasattr(given, "primaries") and hasattr(given, "whitepoint")


def resolve_space(given: Any) -> RgbSpace:
    """Turn an argument into an RGB space.

    It may be a name, eight numbers or an ICC profile, with or without `rgb:` before it; or it may
    be an `RGB_Colourspace`.
    """
    if is_colourspace(given):
        name = storable(getattr(given, "name", "custom"))
        space = from_primaries(name, np.vstack([given.primaries, given.whitepoint]))
        if white := white_of_xyz_space(name):
            space = space._replace(own_light="xy:{},{}".format(*white))
        if decode := getattr(given, "cctf_decoding", None):
            return space._replace(find_curves=lambda: tabulated_curve(name, decode))
        return space
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            "An RGB space must be a name, eight numbers as text, an ICC profile or an "
            f"RGB_Colourspace, not a {type(given).__name__}."
        )
    text = os.fspath(given).strip()
    prefix, rest = split_prefix(text)
    return find_space(rest if prefix == "rgb:" else text)


@dataclass(frozen=True, eq=False)
class End:
    """What goes into a conversion or comes out: XYZ under a light, or a space's linear RGB.

    The light never changes the space's matrix to XYZ. It gives only the white, whose Y is 1.
    """

    light: Light
    space: RgbSpace | None = None
    is_relit: bool = False  # whether the light was named in place of the space's own white

    @property
    def name(self) -> str:
        """The end's name for messages: `rgb:NAME`, `rgb:NAME@LIGHT`, or else its light's."""
        if not self.space:
            return self.light.name
        return f"rgb:{self.space.name}" + (f"@{self.light.name}" if self.is_relit else "")

    @property
    def channels(self) -> str:
        """The letters of the end's three channels: "RGB" or "XYZ"."""
        return "RGB" if self.space else "XYZ"

    @property
    def label(self) -> str:
        """The end's channels in words, such as "linear R, G, B in srgb"."""
        return f"linear R, G, B in {self.space.name}" if self.space else "X, Y, Z"

    @property
    def to_xyz(self) -> Floats:
        """The 3 × 3 matrix from this end's channels to XYZ."""
        return self.space.to_xyz if self.space else np.eye(3)

    @property
    def from_xyz(self) -> Floats:
        """The 3 × 3 matrix from XYZ to this end's channels."""
        return inverse(self.to_xyz)


class EndParts(NamedTuple):
    """The arguments that an end is made of. A part that it does not give is None."""

    space: Any  # as a set or a check takes it: "rgb:NAME", or a `Colourspace`
    light: Any


def split_end(given: Any, folder: Path = Path()) -> EndParts:
    """Take a LIGHT, `rgb:NAME` or `rgb:NAME@LIGHT` apart. Its paths start from `folder`."""
    if is_colourspace(given):
        return EndParts(given, None)
    prefix, rest = split_prefix(given.strip()) if isinstance(given, str) else ("", "")
    if prefix != "rgb:":
        return EndParts(None, given)
    name, light = split_light(rest, folder)
    if light is not None and not (name.strip() and light.strip()):
        raise InputError(
            f"'{given:.200}' needs a space before the @ and a light after it, as in "
            "rgb:acescg@cct:3200."
        )
    return EndParts(prefix + name, light)


def resolve_end(given: Any, role: str) -> End:
    """Turn a LIGHT, `rgb:NAME@LIGHT`, or `rgb:NAME` under its own white, into an end.

    `role`, such as "source", names the argument in messages.
    """
    named_space, light = split_end(given)
    if named_space is None:
        return End(resolve_light(light, role))
    space = resolve_space(named_space)
    return End(resolve_light(light or space.own_light, role), space, is_relit=light is not None)


class Conversion(NamedTuple):
    """Two ends, and the whites between which a colour is adapted."""

    ends: tuple[End, End]
    grid: Grid
    lighting: Lighting
    conditions: Conditions


def resolve_conversion(
    source: EndLike,
    target: EndLike,
    whites: str | None,
    observer: str | int,
    degree: float | str,
    surround: str,
    adapting_luminance: float,
) -> Conversion:
    """Validate the arguments that `adapt` and `export` share, and work out the two whites."""
    adapting_luminance = luminance_level(adapting_luminance)
    degree = resolve_degree(degree, surround, adapting_luminance)
    grid = make_grid(observer)
    first, last = resolve_end(source, "source"), resolve_end(target, "reference")
    lighting = make_lighting([first.light], [last.light], whites, grid)
    conditions = Conditions(
        lighting.whites[0], lighting.reference, degree, adapting_luminance, observer=grid.observer
    )
    return Conversion((first, last), grid, lighting, conditions)


def whole_matrix(source: End, adapting: Floats, target: End) -> Floats:
    """The matrix from the source's channels to the target's, with white at Y = 1 at both ends.

    `adapting` is the step in the middle, from XYZ to XYZ.
    """
    if source.space:
        adapting = product(adapting, source.to_xyz)
    return product(target.from_xyz, adapting) if target.space else adapting
