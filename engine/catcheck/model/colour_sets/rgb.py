"""The sets `rgb:NAME`: a grid on the faces of an RGB space's cube."""

from catcheck.geometry.matrices import apply
from catcheck.geometry.rgb import RgbSpace, find_space
from catcheck.model.colour_sets.base import SetForm
from catcheck.model.colour_sets.listed import ListedColours, without_residues
from catcheck_datasets.gamuts import cube_faces


def _names() -> list[str]:
    return ["RGB {:g} {:g} {:g}".format(*rgb) for rgb in cube_faces()]


def cube(space: RgbSpace) -> ListedColours:
    xyz = without_residues(apply(space.to_xyz, cube_faces()))
    return ListedColours(f"rgb:{space.name}", xyz, own_light=space.own_light, find_names=_names)


RGB = SetForm(
    "rgb:NAME",
    lambda text: cube(find_space(text)),
    hint="srgb, display-p3, rec2020 ..., eight numbers or an ICC profile",
)
