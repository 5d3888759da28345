"""Identify the adaptation in an ICC profile, and look at its colorants."""

import dataclasses
from pathlib import Path

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.colorants import nearest_origin
from catcheck.analysis.identify.consistency import (
    PRIMARY_ROUNDING,
    clipped_colorants,
    contradictions,
    own_white,
    stated_adaptation,
    unstated_adaptation,
)
from catcheck.analysis.identify.ends import End
from catcheck.analysis.identify.matrix import identify_finished
from catcheck.analysis.identify.precision import UNITS_ALLOWED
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
        verdict = "is" if found.residual is not None and found.residual <= TOLERANCE else "is NOT"
        sentences.append(f"Its chad tag {verdict} consistent with a known transform.")
    elif profile.colorants is None:
        found = Identification(
            "",
            ["Cannot tell: it has no chad tag and no colorants, as in a profile of tables only."],
            status="unsupported",
        )
    elif (adaptation := stated_adaptation(profile)) is not None:
        sentences.append("It has no chad tag, but its arts tag holds the cone matrix.")
        found = identify_finished(adaptation, End(), _PCS, TOLERANCE)
    else:
        sentences.append("It has no chad tag.")
        found = _from_colorants(profile)
    if found.matrix is None and (unstated := unstated_adaptation(profile)):
        name, sentence = unstated
        if found.status in ("no-adaptation", "ambiguous"):  # so that only `name` may be expected
            found = dataclasses.replace(found, status="ambiguous", fits=[name], findings=[sentence])
        elif profile.chad is None:
            found = dataclasses.replace(found, findings=[sentence])
    found = dataclasses.replace(
        found, kind="profile", findings=sentences + found.findings, transform=profile.chad
    )
    faults = contradictions(profile)
    if not faults and found.status == "inconsistent":
        faults = ["Its chad tag has a slip."]
    if faults:
        findings = [f"The profile is INCONSISTENT. {' '.join(faults)}", *found.findings]
        found = dataclasses.replace(found, findings=findings, matrix=None, status="inconsistent")
    return _with_colorants(found, profile)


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
    return Identification("", [f"Cannot tell: {reason}."])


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
