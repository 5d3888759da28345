"""Sets whose XYZ are the same under every light: a user's own, RGB gamuts and ICC's space."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.grid import Grid, Sampling
from catcheck.geometry.matrices import apply
from catcheck.geometry.rgb import RgbSpace, find_space
from catcheck.model.colour_sets.base import CHUNK_SIZE, Chunk, ColourSet, SetForm, StoredSet
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.gamuts import cube_faces, icc_pcs, pcs_lab
from catcheck_datasets.given_colours import StatedWhite
from catcheck_datasets.light import ICC_D50, Light

ROUNDING_RESIDUE = 1e-12  # with white at Y = 1


@dataclass(frozen=True, eq=False)
class ListedColours(ColourSet):
    """A list of XYZ colours that is the same under every light, as from a table or an array."""

    kind = "listed"
    outlines_gamut: ClassVar[bool] = False  # whether it stands for all mixtures of its colours too
    axes_of: ClassVar = {"XYZ": ("colour", "component")}

    xyz: Floats  # (colours, 3), white Y = 1
    # Names can be slow to find, and only a list of failures needs them.
    find_names: Callable[[], Sequence[str]] | None = field(default=None, kw_only=True)
    non_finite: int = field(default=0, kw_only=True)  # colours that were given, and left out
    is_users_own: bool = field(default=False, kw_only=True)  # from a file or array, so rounded
    padded: Floats | None = field(default=None, kw_only=True)  # if `xyz` is a view of its `columns`

    @property
    def columns(self) -> Floats:
        """The colours as the kernels take them: a padded row for each of X, Y and Z."""
        return kernels.padded(self.xyz.T) if self.padded is None else self.padded

    def stored(self) -> StoredSet:
        settings = {"non_finite": self.non_finite}
        if not self.is_scale_known:
            settings["is_scale_known"] = False
        return StoredSet(settings, {"XYZ": self.xyz})

    @classmethod
    def restore(cls, name: str, stored: StoredSet, grid: Grid) -> ColourSet:
        return cls(name, stored.arrays["XYZ"], **stored.settings)

    @property
    def contents(self) -> Floats:
        return self.xyz if self.is_scale_known else super().contents

    def notes(self, lights: Sequence[Light]) -> list[str]:
        if self.is_scale_known:
            return []
        return [
            f"The scale of {self.name} is not known, so figures that depend on it are left out. A "
            "single colour's values are on the scale that it was given in."
        ]

    def chunks(self, light: Light, sampling: Sampling) -> Iterator[Chunk]:
        for begin in range(0, len(self.xyz), CHUNK_SIZE):
            yield Chunk(self.xyz[begin : begin + CHUNK_SIZE])

    def size(self, sampling: Sampling) -> int:
        return len(self.xyz)

    def colour_names(self) -> Sequence[str]:
        if self.find_names:
            return self.find_names()
        return [str(number) for number in range(1, len(self.xyz) + 1)]

    def describe(self, sampling: Sampling) -> str:
        left_out = f" (and {self.non_finite:,} not finite, left out)" if self.non_finite else ""
        return f"{plural(len(self.xyz), 'colour')}{left_out} under each light"


def without_residues(xyz: Floats) -> Floats:
    """A copy with every value within `ROUNDING_RESIDUE` of zero set to zero.

    Otherwise a primary on the line Z = 0 would fail through the rounding of its own matrix.
    """
    return np.where(np.abs(xyz) <= ROUNDING_RESIDUE, 0.0, xyz)


@dataclass(frozen=True, eq=False)
class StatedColours(ListedColours):
    """The colours of a table that states its white, and with it its observer."""

    white: StatedWhite


@dataclass(frozen=True, eq=False)
class ArrayColours(ListedColours):
    """The finite colours of a user's array, such as an image, each named by its index there."""

    is_finite: Flags  # the array's shape, without its last axis

    def colour_names(self) -> Sequence[str]:
        is_whole = len(self.xyz) == self.is_finite.size  # then no list of indices is needed
        flat = range(len(self.xyz)) if is_whole else np.flatnonzero(self.is_finite)
        return _IndexNames(flat, self.is_finite.shape)

    def mask(self, marked: Flags) -> Flags:
        """Spread one flag for each colour into the array's shape, with False where not finite."""
        mask = np.zeros(self.is_finite.shape, bool)
        mask[self.is_finite] = marked
        return mask


class _IndexNames(Sequence[str]):
    """Names such as "[12, 7]", each made only when it is asked for."""

    def __init__(self, flat: Integers | range, shape: tuple[int, ...]) -> None:
        self._flat, self._shape = flat, shape or (1,)

    def __len__(self) -> int:
        return len(self._flat)

    def __getitem__(self, number: Any) -> Any:
        return str([int(each) for each in np.unravel_index(self._flat[number], self._shape)])


def _rgb_names() -> list[str]:
    """A name such as "RGB 1 0 0.5" for each colour of the grid on an RGB cube's faces."""
    return ["RGB {:g} {:g} {:g}".format(*rgb) for rgb in cube_faces()]


class Cube(ListedColours):
    """Colours on the faces of an RGB cube, whose mixtures are the whole gamut."""

    outlines_gamut = True


def cube(space: RgbSpace) -> ListedColours:
    """The set `rgb:NAME`: a grid on the faces of the space's cube, under the space's own white."""
    xyz = without_residues(apply(space.to_xyz, cube_faces()))
    return Cube(f"rgb:{space.name}", xyz, own_light=space.own_light, find_names=_rgb_names)


RGB = SetForm(
    "rgb:NAME",
    lambda text: cube(find_space(text)),
    hint="srgb, display-p3, rec2020 ..., eight numbers or an ICC profile",
)


def _lab_names() -> list[str]:
    """A name such as "Lab 50 0 0" for each colour of the set `icc-pcs`."""
    return ["Lab {:g} {:g} {:g}".format(*lab) for lab in pcs_lab()]


def _connection_space(_: str) -> ListedColours:
    """The set `icc-pcs`: a grid over the CIELAB of ICC's profile connection space."""
    return ListedColours(
        "icc-pcs", without_residues(icc_pcs()), own_light=ICC_D50.name, find_names=_lab_names
    )


ICC_PCS = SetForm("icc-pcs", _connection_space)
