"""The sets `rgb:NAME` and `icc-pcs`: grids on an RGB cube's faces, and over ICC's CIELAB."""

from catcheck.geometry.matrices import apply
from catcheck.geometry.rgb import RgbSpace, find_space
from catcheck.model.colour_sets.base import SetForm
from catcheck.model.colour_sets.listed import ListedColours, without_residues
from catcheck_datasets.gamuts import cube_faces, icc_pcs, pcs_lab
from catcheck_datasets.light import ICC_D50


def _rgb_names() -> list[str]:
    return ["RGB {:g} {:g} {:g}".format(*rgb) for rgb in cube_faces()]


class Cube(ListedColours):
    outlines_gamut = True


def cube(space: RgbSpace) -> ListedColours:
    xyz = without_residues(apply(space.to_xyz, cube_faces()))
    return Cube(f"rgb:{space.name}", xyz, own_light=space.own_light, find_names=_rgb_names)


RGB = SetForm(
    "rgb:NAME",
    lambda text: cube(find_space(text)),
    hint="srgb, display-p3, rec2020 ..., eight numbers or an ICC profile",
)


def _lab_names() -> list[str]:
    return ["Lab {:g} {:g} {:g}".format(*lab) for lab in pcs_lab()]


def _connection_space(_: str) -> ListedColours:
    return ListedColours(
        "icc-pcs", without_residues(icc_pcs()), own_light=ICC_D50.name, find_names=_lab_names
    )


ICC_PCS = SetForm("icc-pcs", _connection_space)
