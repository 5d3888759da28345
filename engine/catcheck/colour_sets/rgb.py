"""The sets `rgb:NAME`: a grid on the faces of an RGB space's cube."""

from catcheck.colour_sets.base import SetForm
from catcheck.colour_sets.listed import ListedColours, without_residues
from catcheck_datasets.gamuts import cube_faces, rgb_surface


def _names() -> list[str]:
    return ["RGB {:g} {:g} {:g}".format(*rgb) for rgb in cube_faces()]


def _cube(word: str) -> ListedColours:
    name, xyz, (x, y) = rgb_surface(word.lower())
    return ListedColours(
        f"rgb:{name}", without_residues(xyz), own_light=f"xy:{x},{y}", find_names=_names
    )


RGB = SetForm("rgb:NAME", _cube, hint="srgb, display-p3, rec2020 ...")
