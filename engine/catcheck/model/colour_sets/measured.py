"""The sets `pointer` and `munsell`: real surfaces, known only by their XYZ under illuminant C."""

from collections.abc import Sequence

from catcheck.geometry.grid import Sampling
from catcheck.model.colour_sets.base import SetForm
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.text.wording import plural
from catcheck_datasets import surfaces
from catcheck_datasets.light import Light


class SurfacesUnderC(ListedColours):
    are_surfaces = True

    def describe(self, sampling: Sampling) -> str:
        return f"{plural(len(self.xyz), 'real surface colour')}, as seen under C"

    def notes(self, lights: Sequence[Light]) -> list[str]:
        if all(light.name == "C" for light in lights):
            return []
        return [
            f"The {self.name} colours are fixed XYZ under C, and mean little under another light. "
            "ces and colorchecker are lit afresh by each."
        ]


def _under_c(name: str, colours: surfaces.NamedColours) -> SurfacesUnderC:
    return SurfacesUnderC(name, colours.xyz, own_light="C", find_names=colours.names.copy)


POINTER = SetForm("pointer", lambda _: _under_c("pointer", surfaces.pointer()))
MUNSELL = SetForm("munsell", lambda _: _under_c("munsell", surfaces.munsell()))
