"""The three answers that a report opens with: does it fail, does that matter, and what to use.

The first and the third show the study's summary. The second, and the cost of each cure, come from
measurements that only a report makes. Pages and Markdown share all three.
"""

import warnings
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from catcheck.analysis.accuracy import accuracy
from catcheck.analysis.impact import (
    MAXIMUM_WORK,
    Clipped,
    Measured,
    Share,
    clipping_difference,
    counted_share,
    movement,
    solid_shares,
    surface_shares,
)
from catcheck.model.verdict import Outcome
from catcheck.study.advice import Advice, Cure
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck.study.rerun import advice_for
from catcheck.study.samples import featured_matrices
from catcheck.study.summary import overview
from catcheck.text.summary import Summary
from catcheck.text.wording import abridged, format_share, percentage
from catcheck_datasets.arrays import Flags
from catcheck_datasets.errors import InputError

JUST_VISIBLE = 1  # CIEDE2000, side by side
MAXIMUM_ASSESSED = 24  # matrices; of more, the featured ones are
ADVICE_SECONDS = 30  # of estimated work, for trying the cures that no proof covers

Tone: TypeAlias = Literal["red", "amber", "green"]  # the colour that a page gives an answer
_TONES: dict[Outcome, Tone] = {"fails": "red", "not-shown": "amber", "passes": "green"}
_REPLIES: dict[Outcome, str] = {"fails": "Yes", "not-shown": "Not shown", "passes": "No"}


class Statistic(NamedTuple):
    """A figure that a page sets in large type, and the words that follow it."""

    value: str
    label: str


class Line(NamedTuple):
    """A sentence with one name in bold. Its three parts carry their own spaces."""

    before: str
    name: str
    after: str


class Answer(NamedTuple):
    """One of the three sections that a report opens with."""

    question: str
    tone: Tone
    headline: str
    lines: list[Line]
    notes: list[str]
    statistics: tuple[Statistic, ...] = ()


def opening(findings: Findings) -> tuple[Summary, list[Answer]]:
    """A study's summary, for its conditions and cautions, and the three answers that follow them.

    A report takes longer than a screen to look for a cure, so it may find one more.
    """
    advice = advice_for(findings, ADVICE_SECONDS, threads=None)
    summary = overview(findings, advice, details=True, is_listed=True)
    return summary, [
        _does_it_break(findings, summary),
        _does_it_matter(findings),
        _what_to_use(findings, summary, advice),
    ]


def _does_it_break(findings: Findings, summary: Summary) -> Answer:
    """A report's section "Does it break colours?": the summary's answer, and each verdict.

    A single transform's verdict is the headline itself.
    """
    verdicts = zip(findings.plan.transforms.names, summary.findings, strict=False)
    lines = [Line(*verdict.partition(name)) for name, verdict in verdicts]
    outcome = findings.verdicts.of_study.outcome
    headline = f"{_REPLIES[outcome]}. {summary.answer}"
    return Answer("Does it break colours?", _TONES[outcome], headline, lines, [])


def _does_it_matter(findings: Findings) -> Answer:
    """A report's section "Does it matter?": how deep and how far each transform's failures go.

    The headline is about the user's own colours if the study has any, and otherwise about real
    surfaces.
    """
    plan, names = findings.plan, findings.plan.transforms.names
    matrices = list(range(len(names)))
    notes = []
    if len(names) > MAXIMUM_ASSESSED:
        matrices = featured_matrices(findings)
        notes.append(f"This covers the best and worst {len(matrices)} of {len(names):,} matrices.")
    solid, surfaces = solid_shares(findings, matrices), surface_shares(findings, matrices)
    clipped = {
        matrix: clipping_difference(findings, matrix, MAXIMUM_WORK / len(matrices))
        for matrix in matrices
        if not plan.transforms[matrix].is_users_code
    }
    lines = []
    for matrix in matrices:
        parts = [
            *_depth_and_count(findings, matrix),
            *_clipping_words(clipped.get(matrix)),
            *_solid_words(plan, solid, matrix),
            *_surface_words(plan, surfaces, matrix),
        ]
        if _is_incomplete(findings, [matrix]):
            parts.append("the test is incomplete, so there may be more")
        lines.append(Line("", names[matrix], f" {'; '.join(parts)}."))

    statistics = []
    is_complete = not _is_incomplete(findings, matrices)
    found = {matrix: each for matrix, each in clipped.items() if each}
    if found:
        matrix = max(found, key=lambda each: found[each].largest)
        is_whole = is_complete and _covers_own_colours(findings, clipped)
        label = "CIEDE2000 from clipping your colours" + _label_ending(plan, matrix, is_whole)
        statistics.append(Statistic(f"{found[matrix].largest:.2f}", label))
        notes.append(f"A CIEDE2000 of about {JUST_VISIBLE} just shows side by side.")
    for measured, subject in ((solid, "all possible surface colours"), (surfaces, "real surfaces")):
        if worst := _worst(measured):
            matrix, share = worst
            is_whole = is_complete and measured.covers(plan)
            if share.percent or is_whole:  # to have found none in a sample is no figure
                label = f"of {subject} fail"
                label += _label_ending(plan, matrix, is_whole) if share.percent else ""
                statistics.append(Statistic(format_share(share.percent), label))
        if measured.sample:
            sample = _sample_words(measured.sample, plan)
            notes.append(f"For {subject}, {sample} was used, including those with most failures.")
    if _worst(solid):
        notes.append("Possible surface colours (the solid) are measured by volume in CIELAB.")
    if any(isinstance(each, Share) and each.colours == "ces" for each in surfaces.shares.values()):
        notes.append("The set ces is the CIE's 99 colour evaluation samples.")
    tone, headline = _about_own_colours(findings, clipped) or _about_surfaces(
        findings, solid, surfaces
    )
    return Answer("Does it matter?", tone, headline, lines, notes, tuple(statistics))


def _is_incomplete(findings: Findings, matrices: list[int]) -> bool:
    """Whether the study has a gap, or one of these transforms is undefined somewhere."""
    return bool(findings.verdicts.gaps_of_study or findings.undefined[..., matrices].any())


def _label_ending(plan: Plan, matrix: int, is_whole: bool) -> str:
    """The last words of a statistic's label, which name the transform if there are several.

    Only a statistic that covers the whole study, as `is_whole` says, is called the worst.
    """
    subject = f", with {plan.transforms.names[matrix]}" if len(plan.transforms) > 1 else ""
    return f" at worst{subject}" if is_whole else f"{subject}; the worst may be higher"


def _worst(measured: Measured) -> tuple[int, Share] | None:
    """The index of the transform with the largest share, and that share. None if none has one."""
    known = [(k, share) for k, share in measured.shares.items() if isinstance(share, Share)]
    return max(known, key=lambda pair: pair[1].percent, default=None)


def _own_failures(findings: Findings) -> Flags:
    """By transform and check: whether any of the user's own colours fails."""
    by_set = [findings.failed(each).any(axis=(0, 1, 2)) for each in findings.plan.own_sets]
    return np.logical_or.reduce(by_set)


def _covers_own_colours(findings: Findings, clipped: dict[int, Clipped | None]) -> bool:
    """Whether clipping was measured in full for each transform that fails the user's colours."""
    failing = np.flatnonzero(_own_failures(findings).any(axis=1)).tolist()
    return all((each := clipped.get(matrix)) and each.is_whole for matrix in failing)


def _about_own_colours(
    findings: Findings, clipped: dict[int, Clipped | None]
) -> tuple[Tone, str] | None:
    """The tone and headline of "Does it matter?" for the user's own colours. None without any."""
    plan = findings.plan
    if not plan.own_sets:
        return None
    if plan.idle.all():
        return "amber", "Not known: nothing was adapted."
    failing = _own_failures(findings)
    largest = max((each.largest for each in clipped.values() if each), default=None)
    for check in np.flatnonzero(failing.any(axis=0)):
        if not plan.checks[check].is_linear:
            return "red", f"Yes: for some of your colours, {plan.checks[check].meaning}."
    if largest is not None and largest >= JUST_VISIBLE:
        return "red", f"Yes: clipping moves some of your colours by {largest:.2f} CIEDE2000."
    if not all(colours.is_scale_known for colours in plan.own_sets) and failing.any():
        return "amber", "Not known: that depends on the scale of your colours. Give --scale."
    has_gaps = any(findings.verdicts.gaps(*test) for test in np.ndindex(failing.shape))
    if has_gaps or not _covers_own_colours(findings, clipped):
        return "amber", "Not known: your colours could not be measured with every transform."
    if largest is not None:
        return (
            "amber",
            f"Hardly: clipping moves your colours by {largest:.2f} CIEDE2000 at most.",
        )
    if any((findings.already_negative(each) > 0).any() for each in plan.own_sets):
        return "amber", "None of your colours turns negative, but some were so before."
    return "green", "Not for your colours: none of them fails."


def _about_surfaces(findings: Findings, solid: Measured, surfaces: Measured) -> tuple[Tone, str]:
    """The tone and headline of "Does it matter?" for a study without the user's own colours."""
    in_solid, real = (bool(worst and worst[1].percent) for worst in map(_worst, (solid, surfaces)))
    outcome = findings.verdicts.of_study.outcome
    if real:
        return "red", "Yes: real surfaces fail."
    if not all(isinstance(share, Share) for share in surfaces.shares.values()):
        ending = " with every transform." if _worst(surfaces) else "."
        return "amber", f"Not known: real surfaces could not be tested{ending}"
    if in_solid:
        headline = "Some possible surface colours fail, but none of the real surfaces tested."
        return "amber", headline
    if outcome == "fails":
        return "amber", "Some colours fail, but none of the real surfaces tested."
    if outcome == "not-shown" or not surfaces.covers(findings.plan):
        return "amber", "No real surface failed, as far as the test goes."
    return "green", "No: none of the real surfaces tested fails."


def _clipping_words(clipped: Clipped | None) -> Iterator[str]:
    """A clause on how far clipping moves the failing colours, if that was measured."""
    if clipped:
        amount = f"up to {clipped.largest:.2f} CIEDE2000"
        if not clipped.is_whole:
            amount = f"{clipped.largest:.2f} CIEDE2000 or more"
        yield f"clipping moves the {clipped.colours} colours that fail {clipped.check} by {amount}"


def _depth_and_count(findings: Findings, matrix: int) -> Iterator[str]:
    """Clauses on a transform's lowest response, and on the largest share of a set that fails."""
    plan = findings.plan
    by_check = findings.lowest_in_all_sets()[..., matrix, :].reshape(-1, len(plan.checks))
    if np.isneginf(by_check).any():
        yield "gives results that are not finite"
    lowest = np.where(np.isfinite(by_check), by_check, 0).min(axis=0)
    # The lowest value takes in the colours that were negative before adaptation.
    before = np.zeros(len(plan.checks), bool)
    for colours in plan.colour_sets:
        if (negative := findings.negative(colours)) is not None:
            before |= (negative > findings.failed(colours))[..., matrix, :].any(axis=(0, 1, 2))
    share, deepest = counted_share(findings, matrix), int(lowest.argmin())
    if lowest[deepest] < 0:
        verb, check = "leaves" if before[deepest] else "takes", plan.checks[deepest].name
        yield f"{verb} colours as low as {lowest[deepest]:.3g}, where white is 100 ({check})"
    elif share and share.percent:
        yield "leaves some colours failing"
    else:
        yield "turns no tested colour negative"
    if share and share.percent:
        counted = f"{percentage(share.percent)} of the {share.colours} colours fail {share.check}"
        yield counted + _where(plan, share)
    elif lowest[deepest] < 0:
        yield "no tested colour fails"
    if before.any():
        yield "colours that were negative before adaptation are not counted"


def _where(plan: Plan, share: Share) -> str:
    """Words such as " under A to D65" for a share's case, naming only what the study varies."""
    words = ""
    if share.light and plan.sizes["illuminant"] > 1:
        words += f" under {share.light}"
    if plan.sizes["reference"] > 1:
        words += f" to {share.reference}"
    if plan.sizes["degree"] > 1:
        words += f" at degree {share.degree:.3g}"
    return words


def _solid_words(plan: Plan, solid: Measured, matrix: int) -> Iterator[str]:
    """A clause on the share of the solid that fails with a transform, or on why it is unknown."""
    share = solid.shares[matrix]
    if isinstance(share, str):
        if not plan.own_sets:  # which answer the question instead
            yield f"its share of the solid is not known, as {share}"
    elif share.percent:
        yield (
            f"{'in the sample, ' if solid.sample else 'up to '}{format_share(share.percent)} of "
            f"all possible surface colours fail {share.check}{_where(plan, share)}"
        )


def _surface_words(plan: Plan, surfaces: Measured, matrix: int) -> Iterator[str]:
    """A clause on the real surfaces that fail with a transform, or on why that is unknown."""
    share, scope = surfaces.shares[matrix], "in the sample, " if surfaces.sample else ""
    if isinstance(share, str):
        if not plan.own_sets:
            yield f"its real surfaces are not known, as {share}"
    elif not share.percent:
        yield f"{scope}no real surface fails ({share.colours})"
    else:
        depth = f", there down to {share.lowest:.3g}" if np.isfinite(share.lowest) else ""
        failing = f"{percentage(share.percent)} of {share.colours} ({share.check}{depth})"
        yield f"{scope}real surfaces fail: {failing}{_where(plan, share)}"


def _sample_words(sample: Plan, whole: Plan) -> str:
    """How much of a study was run again, such as "a sample of 12 of the 81 lights"."""
    nouns = {"illuminant": "lights", "reference": "references", "degree": "degrees"}
    return "a sample of " + " and ".join(
        f"{sample.sizes[axis]:,} of the {whole.sizes[axis]:,} {noun}"
        for axis, noun in nouns.items()
        if sample.sizes[axis] < whole.sizes[axis]
    )


def _what_to_use(findings: Findings, summary: Summary, advice: Advice | None) -> Answer:
    """A report's section "What should I use?".

    It names the transforms to keep if the study passes. Otherwise it has the summary's advice, with
    how far each cure moves colours and how accurate it is, or says that there is no cure or no
    advice.
    """
    question, passing = "What should I use?", findings.verdicts.named("passes")
    if findings.verdicts.of_study.passes:
        headline = f"Keep {passing[0]}." if len(passing) == 1 else f"Any of {abridged(passing)}."
        notes = ["That holds for this study's lights and colours."]
        return Answer(question, "green", headline, [], notes)
    if advice is None:
        headline = (
            "No advice until the study itself is mended: the first answer says what it lacks."
        )
        return Answer(question, "amber", headline, [], [])
    lines = list(map(_with_bold_argument, summary.notes))
    notes = [f"These transforms of the study pass too: {abridged(passing)}."] if passing else []
    if not advice.cures:
        return Answer(question, "red", "No cure was found.", lines, notes)

    first, *others = map(_short_name, advice.cures)
    headline = f"Use {first}" + (f", or {others[0]} if you can ship code." if others else ".")
    for cure in advice.cures:
        if costs := ", and ".join(_costs(cure, advice, findings)):
            lines.append(Line("With ", _short_name(cure), f", {costs}."))
    if advice.cures:
        notes.append("Each cure passes this same study.")
    if any(_error(cure.transform.argument) for cure in advice.cures):
        notes.append(
            "Errors are mean ΔE*ab on Breneman's corresponding colours, which many of these "
            "transforms were tuned on. They are scored forward, and the inverse direction may "
            "rank them otherwise."
        )
    return Answer(question, "green", headline, lines, notes)


def _with_bold_argument(sentence: str) -> Line:
    """Put in bold what a sentence of advice has between backticks, if anything."""
    parts = sentence.split("`")
    return Line(*parts) if len(parts) == 3 else Line(sentence, "", "")


def _short_name(cure: Cure) -> str:
    """A cure's name for a headline."""
    return (
        "the nearest matrix for your colours"
        if cure.keeps_only_own_colours
        else cure.transform.name
    )


def _costs(cure: Cure, advice: Advice, findings: Findings) -> Iterator[str]:
    """Clauses on how far a cure moves the user's colours and on its error, where each is known."""
    replaced = advice.replaced
    if moved := movement(findings.plan, replaced, cure.transform):
        largest = "at most" if moved.is_whole else "in a sample of the cases up to"
        yield (
            f"your colours move from {replaced.name}'s by {moved.mean:.2f} CIEDE2000 on "
            f"average ({largest} {moved.largest:.2f})"
        )
    if error := _error(cure.transform.argument):
        before = None if replaced.is_users_code else _error(replaced.argument)
        against = f", against {before:.1f} for {replaced.name}" if before else ""
        yield f"the colour error is {error:.1f}{against}"


def _error(argument: str) -> float | None:
    """The mean ΔE*ab that `accuracy` gives a MATRIX argument. None if it cannot be scored."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the run gave those about its matrices
            (mean,) = accuracy(argument).means.values()
    except InputError:
        return None
    return mean
