"""Identify the adaptation in each colour space of an OpenColorIO configuration.

Each space has a matrix to an interchange space, called the target here: ACES2065-1 for a scene
space, and XYZ under D65 for a display space. The matrix is also checked against the space's name
and against the transform back.
"""

import dataclasses
import os
import re

import numpy as np

from catcheck.analysis.identify.answer import Identification, Kind, Status
from catcheck.analysis.identify.ends import End, rgb_end, same_white
from catcheck.analysis.identify.evidence import white_evidence
from catcheck.analysis.identify.matrix import identify_finished, identify_matrix
from catcheck.analysis.identify.primaries import (
    OTHER_PRIMARIES,
    PRIMARY_ROUNDING,
    Origin,
    adaptations_back,
    chromaticities,
    describe_wrong_order,
    in_rgb_order,
    nearest_origin,
    primary_gap,
)
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.gamuts import is_named_space
from catcheck_datasets.readers import ConfiguredSpace, read_ocio
from catcheck_datasets.whites import STANDARD_XYZ

# OpenColorIO multiplies matrices together, so their digits do not show how they were rounded.
TOLERANCES = (5e-6, 5e-5, 5e-4)  # in any entry; tried in turn
_OTHER_WAY = (
    "its matrix goes THE OTHER WAY, out of the interchange space: "
    "to_scene_reference and from_scene_reference seem to be mixed up"
)
# What configurations put around the name of a space, as in "Linear sRGB" and "sRGB - Display".
_AFFIXES = re.compile(
    r"^(?:(?:utility|input|output|aces) - )?(?:lin(?:ear)?[ _-]+)?"
    r"|(?: - display| - texture|[ _-]+\(?linear\)?)$",
    re.IGNORECASE,
)


def identify_configuration(source: str | os.PathLike[str]) -> list[Identification]:
    """Identify each colour space of an OpenColorIO configuration: a file, or "ocio://NAME".

    Each result carries its space's name, and has no verdict yet.
    """
    return [
        dataclasses.replace(_identify_space(space), name=space.name) for space in read_ocio(source)
    ]


def _identify_space(space: ConfiguredSpace) -> Identification:
    """Identify an OpenColorIO space's matrix: first as an adaptation of XYZ, then as RGB.

    A space with no matrix is "unsupported", or "unreadable" if it is damaged. A misleading name or
    a failed round trip makes it "inconsistent".
    """
    other: Kind = "display space" if space.is_display else "other scene space"
    if space.matrix is None:
        status: Status = "unreadable" if space.is_damaged else "unsupported"
        return Identification(other, [space.reason], status=status, _remark=space.reason)
    if not np.isfinite(space.matrix).all() or np.linalg.matrix_rank(space.matrix) < 3:
        return Identification(other, [])._with_fault("its matrix has no inverse")
    target = End(white=rgb_end("srgb").white) if space.is_display else rgb_end("aces2065-1")
    scale = float(space.matrix[0, 0])
    only_scales = scale > 0 and np.allclose(space.matrix / scale, np.eye(3))
    scale = scale if only_scales else 1.0
    found = identify_finished(space.matrix / scale, End(), target, TOLERANCES[0])
    if found.status in ("identified", "no-adaptation") or (
        found.status == "unknown" and _adapts_xyz(space.matrix, target)
    ):
        findings = ["It is XYZ, and no RGB space.", *found.findings]
        found = dataclasses.replace(found, kind=other, findings=findings)
    else:
        scale = float((target.to_xyz @ space.matrix)[1].sum())
        found = _as_rgb(space.matrix, scale, target)
        if found.status == "unknown":
            end = target if target.space else End()
            searched = identify_matrix(space.matrix, End(), end, other_way=_OTHER_WAY)
            has_typo = searched.status == "inconsistent"
            found = searched if has_typo else _with_white_checked(found, space.matrix, target)
        kind: Kind = "display space" if space.is_display else "RGB scene space"
        found = dataclasses.replace(found, kind=kind)
    # The interchange space is always the identity, so it alone says nothing of a configuration.
    found = dataclasses.replace(found, transform=space.matrix, _is_trivial=only_scales)
    if found.status == "inconsistent":
        return found
    if fault := _name_fault(space, found, scale, target) or _round_trip_fault(space):
        return dataclasses.replace(found._with_fault(fault), matrix=None)
    return _with_scale_stated(found, scale)


def _round_trip_fault(space: ConfiguredSpace) -> str | None:
    """A clause if the space gives both directions and one does not undo the other, or None."""
    if space.round_trip_error <= TOLERANCES[-1]:
        return None
    side = "display" if space.is_display else "scene"
    return (
        f"from_{side}_reference does not undo to_{side}_reference: a round trip between it and "
        f"the interchange space moves a colour by {space.round_trip_error:.2g} (white = 1)"
    )


def _with_scale_stated(found: Identification, scale: float) -> Identification:
    """Add a remark if `scale`, the Y to which the matrix takes white, is not 1.

    That is no fault in itself: HDR and cinema spaces scale white on purpose.
    """
    if abs(scale - 1) <= WHITE_ROUNDING:
        return found
    sentence = f"It is SCALED: its matrix takes white to Y = {scale:.4g}, and not 1."
    remark = " ".join(filter(None, [found._remark, sentence]))
    return dataclasses.replace(found, findings=[*found.findings, sentence], _remark=remark)


def _adapts_xyz(matrix: Floats, target: End) -> bool:
    """Whether a matrix adapts XYZ from a standard white to `target`, much as known ones do."""
    as_space = target._replace(space=target.space or "XYZ")
    return white_evidence(matrix, End(), as_space, TOLERANCES[0]) is not None


def _with_white_checked(found: Identification, matrix: Floats, target: End) -> Identification:
    """Check an RGB space whose primaries are unknown, and add the fault or the evidence.

    Its matrix must take equal R, G and B to the target's white, and its primaries must be a red, a
    green and a blue, in that order.
    """
    assert target.white is not None
    colorants, whose = target.to_xyz @ matrix, "ACES2065-1" if target.space else "XYZ under D65"
    white = colorants.sum(axis=1)
    if white[1] <= 0 or not same_white(white / white[1], target.white):
        reached = format_numbers(matrix.sum(axis=1))
        return found._with_fault(f"its white reaches {whose} as {reached}, which is not neutral")
    if not in_rgb_order(colorants):
        return found._with_fault(f"its primaries {describe_wrong_order(colorants)}")
    return dataclasses.replace(found, _evidence=f"it takes its white to the white of {whose}")


def _name_fault(
    space: ConfiguredSpace, found: Identification, scale: float, target: End
) -> str | None:
    """A clause if the space's name, or an alias, is that of a known RGB space which it is not."""
    assert space.matrix is not None
    for label in (space.name, *space.aliases):
        name = next(filter(is_named_space, (label, _AFFIXES.sub("", label))), None)
        if name is None:
            continue
        known = rgb_end(name)
        if difference := _difference(known, space.matrix, found, scale, target):
            subject = "it has" if label == space.name else f"its alias {label} is"
            return f"{subject} the name of {known.space}, but {difference}"
    return None


def _difference(
    known: End, matrix: Floats, found: Identification, scale: float, target: End
) -> str | None:
    """A clause if the space differs from the `known` one in white, primaries or scale, or None."""
    assert target.white is not None
    assert known.white is not None
    if np.count_nonzero(known.to_xyz.round(9)) <= 3:  # XYZ, which may be under any white
        return None
    named_xy = chromaticity(known.white)
    if found.source_xy and np.abs(found.source_xy - named_xy).max() > WHITE_ROUNDING:
        return (
            f"its white is x, y = {format_numbers(found.source_xy)}, "
            f"and not {format_numbers(named_xy)}"
        )
    before = adaptations_back(known.white[None], target.white) @ target.to_xyz @ matrix
    gap = primary_gap(before, chromaticities(known.to_xyz)[:2].T)
    if gap > (OTHER_PRIMARIES if found.status == "unknown" else PRIMARY_ROUNDING):
        return f"its primaries are off by {gap:.2g} in x or y"
    if abs(scale - 1) > WHITE_ROUNDING:
        return f"it is scaled: its matrix takes white to Y = {scale:.4g}, and not 1"
    return None


def _as_rgb(matrix: Floats, scale: float, target: End) -> Identification:
    """Identify an OpenColorIO space's matrix as known RGB primaries, adapted to `target`.

    `scale` is the Y to which it takes their white. The status is "unknown" if nothing fits.
    """
    assert target.white is not None
    if scale > 0 and (origin := _origin(target.to_xyz @ matrix / scale, target.white)):
        source = origin.as_end()
        for tolerance in TOLERANCES:
            found = identify_finished(matrix / scale, source, target, tolerance)
            if found.residual is not None and found.residual <= tolerance:
                findings = [f"It has {source.space}.", *found.findings]
                return dataclasses.replace(found, findings=findings)
    sentence = "No known transform gives its matrix from known primaries and a standard white."
    return Identification("RGB scene space", [sentence], _remark=sentence)


def _origin(colorants: Floats, target: Floats) -> Origin | None:
    """The known primaries and white that best explain colorants, which are columns of XYZ.

    If they add up to the `target` white, every standard white is tried. If not, they may never have
    been adapted, so their own sum is taken as the white. Returns None if that sum is not positive.
    """
    own_white = colorants.sum(axis=1)
    if np.abs(own_white - target).max() <= 3 * TOLERANCES[-1]:
        return nearest_origin(colorants, STANDARD_XYZ, target)
    if not (own_white > 0).all():
        return None
    return nearest_origin(colorants, own_white[None], own_white)
