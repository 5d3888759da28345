"""Test an exported program in float32, and measure how far it and its cure move colours."""

from collections.abc import Sequence
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.export.programs import Plain
from catcheck.arguments.ends import End
from catcheck.geometry import spaces
from catcheck.geometry.locus import outside_locus
from catcheck.geometry.matrices import apply
from catcheck.geometry.rgb import RgbSpace, find_space
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.listed import cube, without_residues
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.linear import von_kries
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.matrices import MATRICES


class Colours(NamedTuple):
    """A named set of colours, as XYZ with shape (colours, 3)."""

    name: str
    xyz: Floats  # white Y = 1
    is_scale_known: bool = True

    @classmethod
    def of_space(cls, space: RgbSpace) -> "Colours":
        """A grid on the faces of an RGB space's cube."""
        faces = cube(space)
        return cls(faces.name, faces.xyz)

    @classmethod
    def everyday(cls, white: Floats, locus: Floats) -> "Colours":
        """The faces of sRGB's cube, adapted to a white by CAT16, less any that leave the locus."""
        space = find_space("srgb")
        carrying = von_kries(MATRICES["cat16"].array, space.to_xyz.sum(axis=1), white, 1.0)
        xyz = apply(carrying, cube(space).xyz)
        return cls("rgb:srgb, carried to the source's white", xyz[~outside_locus(xyz, locus)])

    @property
    def without_black(self) -> Floats:
        """The XYZ of all but black, which has no chromaticity and cannot be normalised."""
        return self.xyz[self.xyz.any(axis=1)]


class Trial(TypedDict):
    """How one set of colours fared in one check.

    `already_negative` counts those that fail with no adaptation, which are not `tested`. `lowest`
    is the lowest response at |X| + |Y| + |Z| = 1, or None if nothing was tested.
    """

    colours: str
    check: str
    tested: int
    already_negative: int
    failed: int
    lowest: float | None


class Moved(TypedDict):
    """The mean and largest CIEDE2000 by which a cure moves the named set of colours."""

    mean: float
    largest: float
    colours: str


def _left_out(xyz: Floats, checks: Sequence[Check], conditions: Conditions) -> Flags:
    """Flags of shape (checks, colours) for the colours that fail with no adaptation."""
    return np.array([check.fails_unadapted(xyz, conditions) for check in checks])


def trials(
    program: Plain,
    ends: tuple[End, End],
    colours: Colours,
    checks: Sequence[Check],
    conditions: Conditions,
) -> list[Trial]:
    """Run the program in float32 on the colours, and return a `Trial` for each check.

    Black is left out, and the other colours are scaled to |X| + |Y| + |Z| = 1.
    """
    xyz, (source, target) = colours.without_black, ends
    unit = xyz / np.abs(xyz).sum(axis=1, keepdims=True)
    adapted = apply(target.to_xyz, program.in_float32(coordinates_in(source, unit)))
    found: list[Trial] = []
    for check, left_out in zip(checks, _left_out(xyz, checks, conditions), strict=True):
        responses = apply(check.from_xyz, adapted[~left_out])
        if target.space or check.residue:  # converting the results must not fail them
            responses = without_residues(responses)
        found.append(
            {
                "colours": colours.name,
                "check": check.name,
                "tested": len(responses),
                "already_negative": int(left_out.sum()),
                "failed": int(check.negative(responses, conditions).sum()),
                "lowest": float(responses.min()) if len(responses) else None,
            }
        )
    return found


def coordinates_in(end: End, xyz: Floats) -> Floats:
    """XYZ colours in an end's own coordinates: linear RGB for a space, or else XYZ."""
    return without_residues(apply(end.from_xyz, xyz)) if end.space else xyz


def drift_of(
    program: Plain, transform: Transform, ends: tuple[End, End], xyz: Floats, conditions: Conditions
) -> float:
    """The largest CIEDE2000 between the written program in float32 and the transform itself."""
    source, target = ends
    rounded = apply(target.to_xyz, program.in_float32(coordinates_in(source, xyz)))
    exact = transform.adapt(xyz, conditions)
    found = spaces.difference(100 * exact, 100 * rounded, conditions.reference, "ciede2000")
    return float(found.max())


def distance_moved(colours: Colours, plain: Floats, cured: Floats, reference: Floats) -> Moved:
    """The mean and largest CIEDE2000 between the plain transform's results and its cure's."""
    if np.array_equal(plain, cured):
        return {"mean": 0.0, "largest": 0.0, "colours": colours.name}
    found = spaces.difference(100 * plain, 100 * cured, reference, "ciede2000")
    return {"mean": float(found.mean()), "largest": float(found.max()), "colours": colours.name}
