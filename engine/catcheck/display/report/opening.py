"""The three answers that a report opens with, in plain words. Pages and Markdown share them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck.analysis.answers.cures import Cure, Cures, find_cures
from catcheck.analysis.answers.impact import (
    Measured,
    Share,
    counted_share,
    solid_shares,
    surface_shares,
)
from catcheck.analysis.answers.outcomes import Outcome, outcomes
from catcheck.display import verdicts
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck.study.samples import featured_matrices, ranking
from catcheck.text.wording import abridged, format_share, percentage

MOST_ASSESSED = 24  # matrices; of more, the featured ones are


class Statistic(NamedTuple):
    value: str
    label: str


class Answer(NamedTuple):
    question: str
    outcome: Outcome  # it gives the colour
    headline: str
    sentences: dict[str, str]  # each completes a transform's name
    notes: list[str]
    statistics: tuple[Statistic, ...] = ()


class Opening(NamedTuple):
    verdict: Answer
    impact: Answer
    advice: Answer


def opening(findings: Findings) -> Opening:
    each = outcomes(findings)
    return Opening(_verdict(findings, each), _impact(findings, each), _advice(findings, each))


def _verdict(findings: Findings, each: list[Outcome]) -> Answer:
    plan, names = findings.plan, findings.plan.transforms.names
    outcome: Outcome = "fails" if "fails" in each else "open" if "open" in each else "passes"
    count = each.count(outcome)
    if count == 1:
        who = names[each.index(outcome)]
    elif count < len(each):
        who = f"{count:,} of {len(each):,} transforms"
    else:
        who = "both transforms" if count == 2 else f"all {count:,} transforms"
    headline = {
        "fails": f"Yes: {who} {'fails' if count == 1 else 'fail'}.",
        "open": f"Not settled: no failure was counted, but that is no pass for {who}.",
        "passes": f"No: {who} {'passes' if count == 1 else 'pass'} this study.",
    }[outcome]
    notes = [f"The results hold {verdicts.coverage(plan)}."]
    if plan.cell_count == 1:
        sentences = verdicts.verdicts(findings.only_cell)
    else:
        sentences = verdicts.sweep_verdicts(findings)
        notes += verdicts.reservations(findings)
    return Answer("Does it break colours?", outcome, headline, sentences, notes)


def _impact(findings: Findings, each: list[Outcome]) -> Answer:
    plan, names = findings.plan, findings.plan.transforms.names
    matrices = list(range(len(names)))
    notes = []
    if len(names) > MOST_ASSESSED:
        matrices = featured_matrices(findings)
        notes.append(f"This covers the best and worst {len(matrices)} of {len(names):,} matrices.")
    solid, surfaces = solid_shares(findings, matrices), surface_shares(findings, matrices)
    sentences = {}
    for matrix in matrices:
        parts = [
            *_depth_and_count(findings, matrix),
            *_solid_words(plan, solid.shares[matrix]),
            _surface_words(plan, surfaces.shares[matrix]),
        ]
        if findings.partial or findings.untested_lights or findings.undefined[..., matrix].any():
            parts.append("the test is incomplete, so there may be more")
        sentences[names[matrix]] = "; ".join(parts) + "."

    statistics = []
    for measured, subject in ((solid, "all possible surface colours"), (surfaces, "real surfaces")):
        if worst := _worst(measured):
            matrix, share = worst
            who = f", with {names[matrix]}" * (len(names) > 1)
            label = f"of {subject} fail" + f" at worst{who}" * bool(share.percent)
            statistics.append(Statistic(format_share(share.percent), label))
        if measured.sample:
            sample = _sample_words(measured.sample, plan)
            notes.append(f"For {subject}, {sample} was used, including those with most failures.")
    if _worst(solid):
        notes.append("Possible surface colours (the solid) are measured by volume in CIELAB.")
    if any(isinstance(each, Share) and each.colours == "ces" for each in surfaces.shares.values()):
        notes.append("The set ces is the CIE's 99 colour evaluation samples.")
    outcome, headline = _impact_headline(solid, surfaces, each)
    return Answer("Does it matter?", outcome, headline, sentences, notes, tuple(statistics))


def _worst(measured: Measured) -> tuple[int, Share] | None:
    known = [(k, share) for k, share in measured.shares.items() if isinstance(share, Share)]
    return max(known, key=lambda pair: pair[1].percent, default=None)


def _impact_headline(
    solid: Measured, surfaces: Measured, each: list[Outcome]
) -> tuple[Outcome, str]:
    in_solid, real = (bool(worst and worst[1].percent) for worst in map(_worst, (solid, surfaces)))
    if real:
        return "fails", "Yes: real surfaces fail."
    if not all(isinstance(share, Share) for share in surfaces.shares.values()):
        return "open", "Not known: real surfaces could not be tested" + (
            " with every transform." if _worst(surfaces) else "."
        )
    if in_solid:
        return "open", "Some possible surface colours fail, but none of the real surfaces tested."
    if "fails" in each:
        return "open", "Some colours fail, but none of the real surfaces tested."
    if "open" in each:
        return "open", "No real surface failed, as far as the study goes."
    return "passes", "No: none of the real surfaces tested fails."


def _depth_and_count(findings: Findings, matrix: int) -> Iterator[str]:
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
    """The case of a share, as far as the study has several."""
    return (
        f" under {share.light}" * bool(share.light and plan.sizes["illuminant"] > 1)
        + f" to {share.reference}" * (plan.sizes["reference"] > 1)
        + f" at degree {share.degree:.3g}" * (plan.sizes["degree"] > 1)
    )


def _solid_words(plan: Plan, share: Share | str) -> Iterator[str]:
    if isinstance(share, str):
        yield f"its share of the solid is not known, as {share}"
    elif share.percent:
        yield (
            f"up to {format_share(share.percent)} of all possible surface colours fail "
            f"{share.check}{_where(plan, share)}"
        )


def _surface_words(plan: Plan, share: Share | str) -> str:
    if isinstance(share, str):
        return f"its real surfaces are not known, as {share}"
    if not share.percent:
        return f"no real surface fails ({share.colours})"
    depth = f", down to {share.lowest:.3g}" if np.isfinite(share.lowest) else ""
    failing = f"{percentage(share.percent)} of {share.colours} ({share.check}{depth})"
    return f"real surfaces fail: {failing}{_where(plan, share)}"


def _sample_words(sample: Plan, whole: Plan) -> str:
    nouns = {"illuminant": "lights", "reference": "references", "degree": "degrees"}
    return "a sample of " + " and ".join(
        f"{sample.sizes[axis]:,} of the {whole.sizes[axis]:,} {noun}"
        for axis, noun in nouns.items()
        if sample.sizes[axis] < whole.sizes[axis]
    )


def _advice(findings: Findings, each: list[Outcome]) -> Answer:
    question, plan = "What should I use?", findings.plan
    if findings.partial or findings.untested_lights or findings.faults:
        headline = "No advice until the study is complete and sound: see the warning above."
        return Answer(question, "open", headline, {}, [])
    if set(each) == {"passes"}:
        names = [plan.transforms.names[k] for k in ranking(findings)]
        headline = f"Keep {names[0]}." if len(names) == 1 else f"Any of {abridged(names)}."
        return Answer(
            question, "passes", headline, {}, ["That holds for this study's lights and colours."]
        )
    cures = find_cures(findings, each)
    sentences = {cure.transform.name: _cure_words(plan, cure, cures) for cure in cures.found}
    notes = []
    if cures.failed:
        notes.append(f"Run on this study, and did not pass: {abridged(cures.failed, 8)}.")
    if cures.too_slow:
        notes.append(f"Not tried, as the study is too large: {abridged(cures.too_slow, 8)}.")
    if not cures.found:
        headline = "No transform that was tried passes this study."
        return Answer(question, "fails" if cures.failed else "open", headline, {}, notes)
    if any(cure.error for cure in cures.found):
        notes.append(
            "Errors are mean ΔE*ab on Breneman's corresponding colours, which many of these "
            "transforms were tuned on."
        )
    best = cures.found[0]
    if best.sample:
        return Answer(question, "open", f"Try {best.transform.name}.", sentences, notes)
    return Answer(question, "passes", f"Use {best.transform.name}.", sentences, notes)


def _cure_words(plan: Plan, cure: Cure, cures: Cures) -> str:
    passed = "passes the same study."
    if cure.sample:
        passed = f"passes {_sample_words(cure.sample, plan)}; run the whole study to be sure."
    kind = "a plain matrix" if cure.is_linear else "not linear, so it needs code, not a matrix"
    if cure.matrix_price:
        kind = f"a plain matrix for each pair of whites, which {cure.matrix_price}"
    price = [f"It is {kind}"]
    if any(check.is_standard_with(cure.transform) is False for check in plan.checks):
        price.append("the model is then not the standard one")
    if cure.error:
        against = f", against {cures.error:.1f} for {cures.replaced.name}" if cures.error else ""
        price.append(f"its colour error is {cure.error:.1f}{against}")
    return f"{passed} {'; '.join(price)}."
