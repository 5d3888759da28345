"""The colours of a user's table, and the white that its file states."""

from typing import NamedTuple

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity


class StatedWhite(NamedTuple):
    xyz: Floats  # with Y = 100
    light: str  # the name of the CIE illuminant that has this white, if there is one
    observer: str

    def __str__(self) -> str:
        name = f"{self.light} for the {self.observer} observer, " if self.light else ""
        return name + "x, y = {:.4f}, {:.4f}".format(*chromaticity(self.xyz))

    @property
    def own_light(self) -> str:
        """This white as a LIGHT argument.

        A name gives the 1931 white by default, so another observer's is given by its numbers.
        """
        if self.light and self.observer == "1931":
            return self.light
        return "xy:{:.8g},{:.8g}".format(*chromaticity(self.xyz))


class ColourTable(NamedTuple):
    xyz: Floats  # (colours, 3), white Y = 100
    white: StatedWhite | None
    is_lab: bool  # they were given as L, a, b or L, C, h
