"""Identify the adaptation in an ICC profile, and look at its colorants."""

import contextlib
import dataclasses
from pathlib import Path

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.consistency import contradictions
from catcheck.analysis.identify.matrix import (
    COMMON_SPACES,
    UNITS_ALLOWED,
    End,
    identify_finished,
    rgb_end,
)
from catcheck.geometry.rgb import from_primaries
from catcheck.geometry.triangle import PRIMARIES
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError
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
    else:
        sentences.append("It has no chad tag.")
        found = _from_colorants(profile)
    found = dataclasses.replace(
        found, kind="profile", findings=sentences + found.findings, transform=profile.chad
    )
    if faults := contradictions(profile):
        findings = [f"The profile is INCONSISTENT. {' '.join(faults)}", *found.findings]
        found = dataclasses.replace(found, findings=findings, matrix=None, status="inconsistent")
    return _with_colorants(found, profile)


def _from_colorants(profile: Profile) -> Identification:
    """The colorants are the primaries after adaptation, so those before it give the transform."""
    assert profile.colorants is not None
    matches = []
    for source in _possible_sources(profile):
        found = identify_finished(profile.colorants, source, _PCS, TOLERANCE)
        if found.matrix or found.status in ("no-adaptation", "ambiguous"):
            sentence = f"Its colorants are {source.space}, adapted to the connection space."
            matches.append(dataclasses.replace(found, findings=[sentence, *found.findings]))
    if len({found.matrix for found in matches}) == 1:
        return matches[0]
    reason = "no known transform gives its colorants, from its own primaries or a common space's"
    return Identification("", [f"Cannot tell: {reason}."])


def _possible_sources(profile: Profile) -> list[End]:
    """Version 2 keeps the source's white in `wtpt`."""
    if profile.white_point is None or not (profile.white_point > 0).all():
        return []
    white = chromaticity(profile.white_point)
    sources = [
        end
        for end in map(rgb_end, COMMON_SPACES)
        if end.white is not None and np.abs(chromaticity(end.white) - white).max() < 1e-3
    ]
    if profile.primaries is not None:
        with contextlib.suppress(InputError):
            own = from_primaries("", np.vstack([profile.primaries, white])).to_xyz
            sources.insert(0, End(own, own.sum(axis=1), "its own primaries (chrm and wtpt)"))
    return sources


def _with_colorants(found: Identification, profile: Profile) -> Identification:
    if profile.colorants is None:
        return found
    risks = [
        f"The {PRIMARIES[primary]} colorant has {'XYZ'[axis]} = "
        f"{profile.colorants[axis, primary]:.6f}. "
        "The ICC allows a negative value, but it is a risk: 16-bit pipelines clip it."
        for axis, primary in np.argwhere(profile.colorants < 0)
    ]
    return dataclasses.replace(
        found,
        findings=found.findings + (risks or ["No colorant is negative."]),
        colorants=dict(zip(PRIMARIES, profile.colorants.T.tolist(), strict=True)),
        lowest_colorant=float(profile.colorants.min()),
    )
