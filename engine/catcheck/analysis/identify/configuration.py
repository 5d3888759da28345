"""Identify the adaptation in each colour space of an OpenColorIO configuration."""

import dataclasses
import os

import numpy as np

from catcheck.analysis.identify.answer import Identification, Status
from catcheck.analysis.identify.colorants import Origin, nearest_origin
from catcheck.analysis.identify.ends import End, rgb_end
from catcheck.analysis.identify.matrix import identify_finished, identify_matrix
from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers import ConfiguredSpace, read_ocio
from catcheck_datasets.whites import STANDARD_XYZ

# OpenColorIO multiplies matrices together, so their digits do not show how they were rounded.
TOLERANCES = (5e-6, 5e-5, 5e-4)


def identify_configuration(source: str | os.PathLike[str]) -> list[Identification]:
    return [
        dataclasses.replace(_identify_space(space), name=space.name) for space in read_ocio(source)
    ]


def _identify_space(space: ConfiguredSpace) -> Identification:
    other = "display space" if space.is_display else "other scene space"
    if space.matrix is None:
        status: Status = "unreadable" if space.is_damaged else "unsupported"
        return Identification(other, [space.reason], status=status)
    if not np.isfinite(space.matrix).all() or np.linalg.matrix_rank(space.matrix) < 3:
        return Identification(other, ["Its matrix has no inverse."], status="inconsistent")
    target = End(white=rgb_end("srgb").white) if space.is_display else rgb_end("aces2065-1")
    as_xyz = identify_finished(space.matrix, End(), target, TOLERANCES[0])
    if as_xyz.status in ("identified", "no-adaptation"):
        findings = ["It is XYZ, and no RGB space.", *as_xyz.findings]
        return dataclasses.replace(as_xyz, kind=other, findings=findings)
    kind = "display space" if space.is_display else "RGB scene space"
    found = _as_rgb(space.matrix, target)
    if found.status == "unknown":
        searched = identify_matrix(space.matrix, End(), target if target.space else End())
        found = searched if searched.status == "inconsistent" else found  # it names a slip
    return dataclasses.replace(found, kind=kind, transform=space.matrix)


def _as_rgb(matrix: Floats, target: End) -> Identification:
    assert target.white is not None
    gain = (target.to_xyz @ matrix)[1].sum()  # an HDR or cinema space has its white elsewhere
    if gain > 0 and (origin := _origin(target.to_xyz @ matrix / gain, target.white)):
        source = origin.as_end()
        for tolerance in TOLERANCES:
            found = identify_finished(matrix / gain, source, target, tolerance)
            if found.residual is not None and found.residual <= tolerance:
                findings = [f"It has {source.space}.", *found.findings]
                return dataclasses.replace(found, findings=findings)
    sentence = "No known transform gives its matrix from known primaries and a standard white."
    return Identification("", [sentence])


def _origin(colorants: Floats, target: Floats) -> Origin | None:
    """Colorants that do not add up to the target's white may never have been adapted."""
    own_white = colorants.sum(axis=1)
    if np.abs(own_white - target).max() <= 3 * TOLERANCES[-1]:
        return nearest_origin(colorants, STANDARD_XYZ, target)
    if not (own_white > 0).all():
        return None
    return nearest_origin(colorants, own_white[None], own_white)
