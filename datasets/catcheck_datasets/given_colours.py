"""Colours as a table, an array or an image holds them, with what it states about them.

The readers only report those statements. `catcheck.arguments.colour_meaning` weighs them against
what the user says, and against the defaults.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from numpy.typing import NDArray

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity

Channels: TypeAlias = Literal["XYZ", "Lab", "RGB", "grey"]


class StatedWhite(NamedTuple):
    """The white of the light that a file says its colours are under."""

    xyz: Floats  # with Y = 100
    light: str  # the name of the CIE illuminant that has this white, if there is one
    observer: str
    is_by_name: bool = False  # whether the file names the illuminant, and gives no numbers

    def __str__(self) -> str:
        name = f"{self.light} for the {self.observer} observer, " if self.light else ""
        return name + "x, y = {:.4f}, {:.4f}".format(*chromaticity(self.xyz))

    @property
    def own_light(self) -> str:
        """This white as a LIGHT argument.

        A name stands for the 1931 white by default, so another observer's is given by its numbers.
        """
        if self.is_by_name and self.observer == "1931":
            return self.light
        return "xy:{:.8g},{:.8g}".format(*chromaticity(self.xyz))


class StatedSpace(NamedTuple):
    """What an image's tags say of its colour space. What they leave out is None."""

    source: str = ""  # where they say so, such as "its ICC profile"
    profile: bytes | None = None
    name: str | None = None  # as after `rgb:`
    chromaticities: Floats | None = None  # x, y of red, green, blue and white, as rows
    gamma: float | None = None  # linear values are the encoded ones to this power
    obstacle: str | None = None  # why what they say cannot be used


@dataclass(frozen=True, eq=False)
class GivenColours:
    """The colours of a table, an array or an image as stored, and what it states about them.

    Whatever it does not state is None.
    """

    source: str  # for messages
    container: Literal["table", "array", "image"]
    channels: Channels
    shape: tuple[int, ...]  # of the colours: (rows,) in a table, and (rows, columns) in an image
    # Gives a row for each colour, as stored. An image's pixels are read only when this is called.
    read_values: Callable[[], NDArray[Any]]
    full_scale: float | None = None  # the Y of white; or the R, G and B of white, such as 255
    is_encoded: bool | None = None  # whether a curve must make R, G and B linear
    is_premultiplied: bool = False  # a last column has the alpha that the others were multiplied by
    space: StatedSpace | None = None
    white: StatedWhite | None = None  # of the light that the colours are seen under
    lab_white: Floats | None = None  # what L, a and b are relative to, if not to `white`
    find_names: Callable[[], Sequence[str]] | None = None

    @property
    def count(self) -> int:
        """The number of colours or pixels, with any that are not finite."""
        return math.prod(self.shape)
