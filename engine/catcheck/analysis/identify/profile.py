"""Identify the adaptation in an ICC profile, and look at its colorants."""

import dataclasses
from pathlib import Path

import numpy as np

from catcheck.analysis.identify.answer import Identification, as_sentence
from catcheck.analysis.identify.colorants import nearest_origin
from catcheck.analysis.identify.consistency import (
    PRIMARY_ROUNDING,
    agreement,
    clipped_colorants,
    contradictions,
    describe_origin,
    unstated_origin,
    white_point_remark,
)
from catcheck.analysis.identify.ends import End
from catcheck.analysis.identify.matrix import identify_finished
from catcheck.analysis.identify.precision import UNITS_ALLOWED
from catcheck.arguments.profile_spaces import own_white, stated_adaptation
from catcheck.geometry.triangle import PRIMARIES
from catcheck_datasets.readers import PROFILE_UNIT, Profile, read_profile
from catcheck_datasets.whites import PCS_WHITE

TOLERANCE = UNITS_ALLOWED * PROFILE_UNIT
_PCS = End(white=PCS_WHITE.xyz)


def identify_profile(path: Path) -> Identification:
    profile = read_profile(path)
    sentences = [
        f"'{profile.description}' is a version {profile.version:g} {profile.colour_space} profile."
    ]
    if profile.has_placeholders:
        sentences.append("It is made of tables, and its colorants are only placeholders.")
        profile = profile._replace(colorants=None)
    elif profile.has_tables and profile.colorants is not None:
        sentences.append("It is made of tables, which were not examined, beside its colorants.")
    if profile.chad is not None:
        found = identify_finished(profile.chad, End(), _PCS, TOLERANCE)
        verb = "is" if found.residual is not None and found.residual <= TOLERANCE else "is NOT"
        sentences.append(f"Its chad tag {verb} consistent with a known transform.")
    elif profile.colorants is None:
        found = _cannot_tell("it has no chad tag and no colorants, as in a profile of tables only")
        found = dataclasses.replace(found, status="unsupported")
    elif (adaptation := stated_adaptation(profile)) is not None:
        sentences.append("It has no chad tag, but its arts tag holds the cone matrix.")
        found = identify_finished(adaptation, End(), _PCS, TOLERANCE)
    else:
        sentences.append("It has no chad tag.")
        found = _from_colorants(profile)
    if profile.chad is None and found.matrix is None and (origin := unstated_origin(profile)):
        sentence = (
            "Cannot tell: its tags give its own white as D50, but its colorants "
            f"{describe_origin(origin)}."
        )
        found = dataclasses.replace(found, findings=[sentence], _remark=sentence)
        if found.status in ("no-adaptation", "ambiguous"):  # so that no other may be expected
            found = dataclasses.replace(found, status="ambiguous", fits=[origin.matrix])
    found = dataclasses.replace(
        found, kind="profile", findings=sentences + found.findings, transform=profile.chad
    )
    return _with_colorants(_with_consistency(found, profile), profile)


def _with_consistency(found: Identification, profile: Profile) -> Identification:
    """With the contradictions between the profile's tags, or else with what agrees among them."""
    faults = contradictions(profile)
    if not faults and found.status == "inconsistent":
        faults = [
            f"its chad tag is off a known transform by {found.residual:.2g}: {fault}"
            for fault in found._faults
        ]
    if faults:
        remark = " ".join(map(as_sentence, faults))
        return dataclasses.replace(
            found,
            findings=[f"The profile is INCONSISTENT. {remark}", *found.findings],
            matrix=None,
            status="inconsistent",
            _faults=tuple(faults),
            _remark=remark,
        )
    if found.status == "unknown":
        evidence = agreement(profile)
        gaps = () if evidence else ("its transform is unknown, and it has no tags to compare",)
        found = dataclasses.replace(found, _evidence=evidence, _gaps=gaps)
    if sentence := white_point_remark(profile):
        remark = " ".join(filter(None, [found._remark, sentence]))
        found = dataclasses.replace(found, findings=[*found.findings, sentence], _remark=remark)
    return found


def _from_colorants(profile: Profile) -> Identification:
    """The colorants are the primaries after adaptation, so those before it give the transform."""
    assert profile.colorants is not None
    if (white := own_white(profile)) is not None:
        origin = nearest_origin(profile.colorants, white[None], PCS_WHITE.xyz, profile.primaries)
        if origin.gap <= PRIMARY_ROUNDING:
            source = origin.as_end()
            found = identify_finished(profile.colorants, source, _PCS, TOLERANCE)
            if found.status in ("identified", "no-adaptation", "ambiguous"):
                sentence = f"Its colorants are {source.space}, adapted to the connection space."
                return dataclasses.replace(found, findings=[sentence, *found.findings])
    reason = "no known transform gives its colorants, from its own primaries or a known space's"
    return _cannot_tell(reason)


def _cannot_tell(reason: str) -> Identification:
    sentence = f"Cannot tell: {reason}."
    return Identification("", [sentence], _remark=sentence)


def _with_colorants(found: Identification, profile: Profile) -> Identification:
    if profile.colorants is None:
        return found
    risks = [
        f"The {PRIMARIES[primary]} colorant has {'XYZ'[axis]} = "
        f"{profile.colorants[axis, primary]:.6f}. "
        "The ICC allows a negative value, but it is a risk: 16-bit pipelines clip it."
        for axis, primary in np.argwhere(profile.colorants < 0)
    ]
    clipped = clipped_colorants(profile)
    return dataclasses.replace(
        found,
        findings=found.findings + (risks or ["No colorant is negative."]) + clipped,
        seems_clipped=bool(clipped),
        colorants=dict(zip(PRIMARIES, profile.colorants.T.tolist(), strict=True)),
        lowest_colorant=float(profile.colorants.min()),
    )
