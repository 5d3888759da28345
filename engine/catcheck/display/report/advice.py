"""A report's answer to "What should I use?": the cures that pass, and the price of each."""

import warnings
from collections.abc import Iterator

from catcheck.analysis.accuracy.scoring import accuracy
from catcheck.analysis.answers.own_colours import movement
from catcheck.display.report.opening import Answer
from catcheck.study.advice import Advice, Cure
from catcheck.study.findings import Findings
from catcheck.study.rerun import advice_for
from catcheck.text.wording import abridged
from catcheck_datasets.errors import InputError

SECONDS = 30  # of estimated work, for trying the cures that no proof covers
_QUESTION = "What should I use?"


def what_to_use(findings: Findings) -> Answer:
    passing = findings.verdicts.named("passes")
    if findings.verdicts.of_study.passes:
        headline = f"Keep {passing[0]}." if len(passing) == 1 else f"Any of {abridged(passing)}."
        notes = ["That holds for this study's lights and colours."]
        return Answer(_QUESTION, "green", headline, {}, notes)
    advice = advice_for(findings, SECONDS, threads=None)
    if advice is None:
        headline = (
            "No advice until the study itself is mended: the first answer says what it lacks."
        )
        return Answer(_QUESTION, "amber", headline, {}, [])
    notes = [f"These transforms of the study pass too: {abridged(passing)}."] if passing else []
    if not advice.cures:
        headline, *remarks = advice.remarks()
        return Answer(_QUESTION, "red", headline, {}, remarks + notes)

    sentences = {
        cure.transform.argument: " ".join(_about(cure, advice, findings)) for cure in advice.cures
    }
    first, *others = (_short_name(cure) for cure in advice.cures)
    headline = f"Use {first}" + (f", or {others[0]} if you can ship code." if others else ".")
    if len(findings.plan.transforms) > 1:
        notes.insert(
            0, f"These are cures for {advice.replaced.name}, the first that does not pass."
        )
    if any(_error(cure.transform.argument) for cure in advice.cures):
        notes.append(
            "Errors are mean ΔE*ab on Breneman's corresponding colours, which many of these "
            "transforms were tuned on."
        )
    return Answer(_QUESTION, "green", headline, sentences, advice.remarks() + notes)


def _short_name(cure: Cure) -> str:
    return (
        "the nearest matrix for your colours"
        if cure.keeps_only_own_colours
        else cure.transform.name
    )


def _about(cure: Cure, advice: Advice, findings: Findings) -> Iterator[str]:
    """Sentences that follow a cure's name."""
    replaced = advice.replaced
    kind = "needs code" if cure.needs_code else "is a plain matrix"
    yield f"passes the same study, and {kind}. It {cure.price}."
    if moved := movement(findings.plan, replaced, cure.transform):
        largest = "at most" if moved.is_whole else "in a sample of the cases up to"
        yield (
            f"It moves your colours from {replaced.name}'s by {moved.mean:.2f} CIEDE2000 on "
            f"average, and {largest} {moved.largest:.2f}."
        )
    if error := _error(cure.transform.argument):
        before = None if replaced.is_users_code else _error(replaced.argument)
        against = f", against {before:.1f} for {replaced.name}" if before else ""
        yield f"Its colour error is {error:.1f}{against}."


def _error(argument: str) -> float | None:
    """A transform's error as `accuracy` gives it by default. None for what cannot be scored."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the run gave those about its matrices
            (mean,) = accuracy(argument).means.values()
    except InputError:
        return None
    return mean
