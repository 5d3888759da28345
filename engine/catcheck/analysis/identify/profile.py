"""Identify the adaptation in an ICC profile, and check that its tags agree with each other.

The colorants are the XYZ of red, green and blue, adapted to D50. `chad` is the matrix that adapted
them, `wtpt` is a white, `chrm` holds the primaries before adaptation, and `arts` is the cone matrix
that ArgyllCMS used. Each `_*_fault` function returns a clause that states one contradiction and its
size, or None if it finds none or the profile lacks the tags.
"""

import dataclasses
from pathlib import Path

import numpy as np

from catcheck.analysis.identify.answer import Identification, as_sentence
from catcheck.analysis.identify.ends import End
from catcheck.analysis.identify.evidence import standard_family
from catcheck.analysis.identify.matrix import identify_finished
from catcheck.analysis.identify.precision import UNITS_ALLOWED
from catcheck.analysis.identify.primaries import (
    OTHER_PRIMARIES,
    PRIMARY_ROUNDING,
    SAME_PRIMARIES,
    Origin,
    adaptations_back,
    describe_wrong_order,
    in_rgb_order,
    nearest_origin,
    primary_gap,
)
from catcheck.arguments.profile_spaces import own_white, stated_adaptation
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING, sum_mismatch
from catcheck.geometry.triangle import PRIMARIES
from catcheck.model.transforms.linear import von_kries
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.readers import PROFILE_UNIT, Profile, read_profile
from catcheck_datasets.whites import PCS_WHITE, STANDARD_XYZ, is_plausible_white

OTHER_TRANSFORM = 1e-3  # in the entries of a matrix, or in x and y
ADAPTED_PRIMARIES = 5e-4  # in x and y: known primaries, as any program adapts and rounds them
TOLERANCE = UNITS_ALLOWED * PROFILE_UNIT  # in the entries of a matrix that a profile stores
_PCS = End(white=PCS_WHITE.xyz)  # the profile connection space: XYZ under D50


def identify_profile(path: Path) -> Identification:
    """Read an ICC profile, identify its adaptation and check its tags and colorants.

    The adaptation comes from `chad`, or else from `arts` and `wtpt`, or else from the colorants. A
    profile with neither `chad` nor colorants is "unsupported". A damaged file raises `InputError`.
    """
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
    if profile.chad is None and found.matrix is None and (origin := _unstated_origin(profile)):
        sentence = (
            "Cannot tell: its tags give its own white as D50, but its colorants "
            f"{_describe_origin(origin)}."
        )
        found = dataclasses.replace(found, findings=[sentence], _remark=sentence)
        if found.status in ("no-adaptation", "ambiguous"):  # so that no other may be expected
            found = dataclasses.replace(found, status="ambiguous", fits=[origin.matrix])
    found = dataclasses.replace(
        found, kind="profile", findings=sentences + found.findings, transform=profile.chad
    )
    return _with_colorants(_with_consistency(found, profile), profile)


def _with_consistency(found: Identification, profile: Profile) -> Identification:
    """Add to a result the contradictions between the profile's tags, or else what agrees."""
    faults = _contradictions(profile)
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
        evidence = _agreement(profile)
        gaps = () if evidence else ("its transform is unknown, and it has no tags to compare",)
        found = dataclasses.replace(found, _evidence=evidence, _gaps=gaps)
    if sentence := _white_point_remark(profile):
        remark = " ".join(filter(None, [found._remark, sentence]))
        found = dataclasses.replace(found, findings=[*found.findings, sentence], _remark=remark)
    return found


def _from_colorants(profile: Profile) -> Identification:
    """Identify the adaptation from the colorants, in a profile that does not state it.

    The colorants are the primaries after adaptation. So if the primaries before it are those of
    `chrm` or of a known space, the two give the transform.
    """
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
    """An "unknown" result for a profile. `reason` is a clause."""
    sentence = f"Cannot tell: {reason}."
    return Identification("profile", [sentence], _remark=sentence)


def _with_colorants(found: Identification, profile: Profile) -> Identification:
    """Add the colorants to a result, with a finding on each value that is negative or clipped."""
    if profile.colorants is None:
        return found
    risks = [
        f"The {PRIMARIES[primary]} colorant has {'XYZ'[axis]} = "
        f"{profile.colorants[axis, primary]:.6f}. "
        "The ICC allows a negative value, but it is a risk: 16-bit pipelines clip it."
        for axis, primary in np.argwhere(profile.colorants < 0)
    ]
    clipped = _clipped_colorants(profile)
    return dataclasses.replace(
        found,
        findings=found.findings + (risks or ["No colorant is negative."]) + clipped,
        seems_clipped=bool(clipped),
        colorants=dict(zip(PRIMARIES, profile.colorants.T.tolist(), strict=True)),
        lowest_colorant=float(profile.colorants.min()),
    )


def _contradictions(profile: Profile) -> list[str]:
    """A clause for each contradiction. Tags are compared only if each makes sense alone."""
    alone = (_illuminant_fault, _order_fault, _sum_fault, _chad_fault)
    together = (
        _white_fault,
        _arts_fault,
        _chrm_fault,
        _transform_fault,
        _identity_chad_fault,
        _origin_fault,
    )
    found = [fault for check in alone if (fault := check(profile))]
    return found or [fault for check in together if (fault := check(profile))]


def _agreement(profile: Profile) -> str | None:
    """A clause on what agrees in a profile with no contradictions. None if nothing was compared."""
    agreed = []
    if profile.colorants is not None and not sum_mismatch(profile.colorants):
        agreed.append("its colorants add up to D50")
    if profile.chad is not None:
        agreed.append("its chad takes a plausible white to D50")
    return f"its tags agree: {', and '.join(agreed)}" if agreed else None


def _white_point_remark(profile: Profile) -> str | None:
    """A sentence if a display profile of version 4 or later has a `wtpt` that is not D50.

    Otherwise None, as also if that tag holds no plausible white.
    """
    stated = profile.white_point
    if (
        stated is None
        or profile.version < 4
        or not profile.is_display
        or not is_plausible_white(stated)
    ):
        return None
    if _same_chromaticity(stated, PCS_WHITE.xyz):
        return None
    return (
        "A version 4 display profile's wtpt must be D50, but this one has "
        f"x, y = {format_numbers(chromaticity(stated))}."
    )


def _illuminant_fault(profile: Profile) -> str | None:
    """A clause if the illuminant in a profile's header is not D50, or else None."""
    stated = profile.illuminant
    if stated is None or (miss := np.abs(stated - PCS_WHITE.xyz).max()) <= WHITE_ROUNDING:
        return None
    return (
        f"its header's illuminant is X, Y, Z = {format_numbers(stated)}, and must be D50: "
        f"it is off by {miss:.2g}"
    )


def _order_fault(profile: Profile) -> str | None:
    """A clause if a profile's colorants are not red, green and blue in that order, or else None."""
    if profile.colorants is None or in_rgb_order(profile.colorants):
        return None
    return f"its colorants {describe_wrong_order(profile.colorants)}"


def _sum_fault(profile: Profile) -> str | None:
    """A clause if a profile's colorants do not add up to D50, or else None.

    The profile of a camera or scanner is exempt.
    """
    if profile.colorants is None or profile.is_input:
        return None
    miss = np.abs(profile.colorants.sum(axis=1) - PCS_WHITE.xyz).max()
    mismatch = sum_mismatch(profile.colorants)
    return mismatch and f"its colorants {mismatch}: they are off by {miss:.2g}"


def _chad_fault(profile: Profile) -> str | None:
    """A clause if `chad` does not take a plausible white with Y = 1 to D50, or else None.

    The clause says so if the tag goes the other way, from D50 to a standard white.
    """
    if profile.chad is None:
        return None
    source, reached = inverse(profile.chad) @ PCS_WHITE.xyz, profile.chad @ PCS_WHITE.xyz
    if standard_family(source):
        return None
    if family := standard_family(reached):
        miss = _describe_miss(profile.chad, reached)
        return f"its chad goes the wrong way: from D50 to {family}{miss}"
    if abs(source[1] - 1) <= WHITE_ROUNDING and is_plausible_white(source):
        return None
    return f"what its chad takes to D50 is no white with Y = 1: X, Y, Z = {format_numbers(source)}"


def _describe_miss(adaptation: Floats, white: Floats) -> str:
    """The end of a clause, on how far from D50 an adaptation leaves a white."""
    miss = np.abs(adaptation @ white - PCS_WHITE.xyz).max()
    return f", so that white misses D50 by {miss:.2g}"


def _white_fault(profile: Profile) -> str | None:
    """A clause if a display's `wtpt` is not its white, before adaptation or after, or else None.

    Other profiles are not checked: a printer's `wtpt` is its paper.
    """
    stated, source = profile.white_point, own_white(profile)
    if stated is None or not profile.is_display:
        return None
    if source is None or not is_plausible_white(stated) or abs(stated[1] - 1) > 0.1:
        return f"its wtpt is no white with Y = 1: X, Y, Z = {format_numbers(stated)}"
    if _same_chromaticity(stated, source) or _same_chromaticity(stated, PCS_WHITE.xyz):
        return None
    first, second = chromaticity(stated), chromaticity(source)
    return (
        f"its wtpt, x, y = {format_numbers(first)}, is neither D50 nor the white that its chad "
        f"adapts, {format_numbers(second)}: it is off that by {np.abs(first - second).max():.2g}"
    )


def _arts_fault(profile: Profile) -> str | None:
    """A clause if a display's `chad` was not made with the cone matrix in `arts`, or else None.

    In other profiles the two tags need not describe the same adaptation.
    """
    if profile.arts is None or profile.chad is None or not profile.is_display:
        return None
    expected = stated_adaptation(profile._replace(chad=None, white_point=own_white(profile)))
    if expected is None:
        return "the cone matrix in its arts tag gives its white a response of 0"
    if (miss := np.abs(expected - profile.chad).max()) <= OTHER_TRANSFORM:
        return None
    return (
        f"its chad was not made with the cone matrix in its arts tag: an entry is off by {miss:.2g}"
    )


def _chrm_fault(profile: Profile) -> str | None:
    """A clause if the primaries in `chrm` do not give the colorants, or else None.

    They may give them once adapted, or as they stand.
    """
    colorants, primaries, white = profile.colorants, profile.primaries, own_white(profile)
    if colorants is None or primaries is None or white is None:
        return None
    if primary_gap(colorants, primaries) <= PRIMARY_ROUNDING:  # some write it after adaptation
        return None
    if (adaptation := stated_adaptation(profile)) is not None:
        gap, allowed = primary_gap(inverse(adaptation) @ colorants, primaries), PRIMARY_ROUNDING
        subject = f"its {_adaptation_tag(profile)} does not take"
    else:
        before = adaptations_back(_possible_whites(white), PCS_WHITE.xyz) @ colorants
        gap, allowed = primary_gap(before, primaries), OTHER_PRIMARIES
        subject = "no adaptation of its white takes"
    if gap <= allowed:
        return None
    return (
        f"{subject} the primaries of its chrm tag to its colorants: "
        f"they are off by {gap:.2g} in x or y, where {allowed:g} is allowed"
    )


def _transform_fault(profile: Profile) -> str | None:
    """A clause if the tags state another transform than that which made the colorants, or None.

    Only colorants from known primaries, or from those in `chrm`, can show this.
    """
    colorants, white, adaptation = profile.colorants, own_white(profile), stated_adaptation(profile)
    if colorants is None or white is None or adaptation is None:
        return None
    whites = np.array([white, adaptation @ PCS_WHITE.xyz])  # the second, if it is inverted
    origin = nearest_origin(colorants, whites, PCS_WHITE.xyz, profile.primaries)
    stated_gap = primary_gap(inverse(adaptation) @ colorants, origin.unit[:2].T)
    if origin.gap > SAME_PRIMARIES or stated_gap <= OTHER_TRANSFORM:
        return None
    if not _same_chromaticity(origin.white, white):
        return (
            f"its {_adaptation_tag(profile)} goes the wrong way: from D50 to the white of its "
            f"colorants{_describe_miss(adaptation, origin.white)}"
        )
    return (
        f"its colorants are the primaries of {origin.primaries} adapted by {origin.matrix}, "
        f"but its {_adaptation_tag(profile)} tag holds another transform, which is off by "
        f"{stated_gap:.2g} in x or y"
    )


def _identity_chad_fault(profile: Profile) -> str | None:
    """A clause if `chad` adapts nothing but the colorants show a white other than D50, or None."""
    if profile.chad is None or (origin := _unstated_origin(profile)) is None:
        return None
    return (
        f"its chad adapts nothing, but its colorants {_describe_origin(origin)}"
        f"{_describe_miss(profile.chad, origin.white)}"
    )


def _origin_fault(profile: Profile) -> str | None:
    """A clause if the colorants come from another white than the tags adapt from, or else None.

    Only colorants from known primaries can show this.
    """
    colorants, white, adaptation = profile.colorants, own_white(profile), stated_adaptation(profile)
    if colorants is None or white is None or adaptation is None:
        return None
    if _same_chromaticity(white, PCS_WHITE.xyz):  # see `_unstated_origin`
        return None
    origin = nearest_origin(colorants, STANDARD_XYZ, PCS_WHITE.xyz)
    if origin.gap > ADAPTED_PRIMARIES or _same_chromaticity(origin.white, white):
        return None
    before = inverse(adaptation) @ colorants
    if nearest_origin(before, white[None], white, profile.primaries).gap <= OTHER_TRANSFORM:
        return None  # the tag leads back to other known primaries, or to those in `chrm`
    account = _describe_origin(origin)
    if _same_chromaticity(origin.white, PCS_WHITE.xyz):
        account = f"are the primaries of {origin.primaries}, not adapted at all"
    source = standard_family(white) or f"x, y = {format_numbers(chromaticity(white))}"
    return (
        f"its colorants {account}, but its {_adaptation_tag(profile)} tag adapts from {source}, "
        f"which is off by {primary_gap(before, origin.unit[:2].T):.2g} in x or y"
    )


def _unstated_origin(profile: Profile) -> Origin | None:
    """Where the colorants came from, if the tags say D50 but they show another white, or None."""
    colorants, white = profile.colorants, own_white(profile)
    if colorants is None or white is None or not _same_chromaticity(white, PCS_WHITE.xyz):
        return None
    origin = nearest_origin(colorants, STANDARD_XYZ, PCS_WHITE.xyz)
    if origin.gap > ADAPTED_PRIMARIES or _same_chromaticity(origin.white, white):
        return None
    return origin


def _describe_origin(origin: Origin) -> str:
    """The predicate of a clause on colorants: their primaries, white and transform."""
    white = standard_family(origin.white)
    return f"fit the primaries of {origin.primaries}, adapted from {white} by {origin.matrix}"


def _clipped_colorants(profile: Profile) -> list[str]:
    """A sentence for each value of a colorant that seems to have been clipped at zero.

    Such a value is exactly zero where adaptation would make it negative. That is no contradiction:
    it is done on purpose, for programs that refuse negative values.
    """
    colorants, white = profile.colorants, own_white(profile)
    if colorants is None or white is None or colorants.all():
        return []
    origin = nearest_origin(colorants, _possible_whites(white), PCS_WHITE.xyz, profile.primaries)
    if origin.gap <= SAME_PRIMARIES:  # a transform gives that zero, as XYZ scaling does
        return []
    if origin.gap <= PRIMARY_ROUNDING:
        bradford = von_kries(MATRICES["bradford"].array, origin.white, PCS_WHITE.xyz, 1)
        expected = bradford @ origin.as_end().to_xyz
        return [
            f"{_seems_clipped(*at)}: Bradford gives {expected[*at]:.6f} for {origin.primaries}."
            for at in np.argwhere((colorants == 0) & (expected < -SAME_PRIMARIES))
        ]
    # With primaries of its own, a zero is chance unless the adaptation keeps X, Y and Z apart.
    adaptation = stated_adaptation(profile)
    if adaptation is None or np.abs(adaptation * (1 - np.eye(3))).max() < OTHER_TRANSFORM:
        return []
    return [f"{_seems_clipped(*at)}." for at in np.argwhere(colorants == 0)]


def _seems_clipped(axis: int, primary: int) -> str:
    """A clause that a colorant seems clipped. `axis` indexes X, Y, Z, and `primary` R, G, B."""
    return f"The {PRIMARIES[primary]} colorant's {'XYZ'[axis]} seems to have been clipped at zero"


def _adaptation_tag(profile: Profile) -> str:
    """The name of the tag in which the profile states its adaptation."""
    return "arts" if profile.chad is None else "chad"


def _possible_whites(white: Floats) -> Floats:
    """The whites, as rows, that a profile which states `white` may have been adapted from.

    Many profiles state D50 whatever their white was, so for D50 that is every standard white.
    """
    return STANDARD_XYZ if _same_chromaticity(white, PCS_WHITE.xyz) else white[None]


def _same_chromaticity(first: Floats, second: Floats) -> bool:
    """Whether two XYZ whites have the same x and y, apart from rounding.

    It is looser than `same_white`, and ignores scale: the Y of a tag's white is often not quite 1.
    """
    return bool(np.abs(chromaticity(first) - chromaticity(second)).max() <= WHITE_ROUNDING)
