"""Sentences on what a study tested, and on what its counts leave out.

A run's summary is built from them, and other commands use them to state the same conditions.
"""

from collections.abc import Sequence

import numpy as np

from catcheck.arguments.sampling import lightness_planes
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.cell import Cell
from catcheck.study.findings import Findings
from catcheck.study.options import StudyOptions
from catcheck.study.plan import Plan
from catcheck.text.wording import abridged, format_coverage, format_option, plural
from catcheck_datasets import published

WHY_UNDEFINED = "a white has a response of 0 or less, and adaptation divides by it"


def departures(plan: Plan) -> list[str]:
    """The conditions that differ from the defaults, as phrases such as "degree 0.8".

    The lights, references, sets and checks are not among them, but the cut of a grid is.
    """
    grid, sampling, degrees = plan.sampling.grid, plan.sampling, plan.degrees
    has_planes = plan.set_with_planes is not None
    phrases = list(plan.lighting.cuts)
    if len(degrees) > 1:
        phrases.append(f"{len(degrees):,} degrees from {degrees[0]:.4g} to {degrees[-1]:.4g}")
    elif degrees[0] != StudyOptions.degree:
        phrases.append(f"degree {degrees[0]:.4g}")
    if plan.threshold:
        phrases.append(f"threshold {plan.threshold:g} (only values below −{plan.threshold:g} fail)")
    if grid.observer != "1931":
        phrases.append(f"the {grid.observer} observer")
    if plan.lighting.whites_used == "printed":
        phrases.append("printed whites")
    if grid.step != StudyOptions.step:
        phrases.append(f"a step of {grid.step:g} nm")
    if has_planes and sampling.lightness != lightness_planes(StudyOptions.lightness):
        phrases.append(f"L* = {format_option(list(sampling.lightness))}")
    if has_planes and sampling.tolerance != StudyOptions.tolerance:
        phrases.append(f"an L* tolerance of {sampling.tolerance:g}")
    if plan.adapting_luminance != StudyOptions.adapting_luminance:
        phrases.append(f"an adapting luminance of {plan.adapting_luminance:g} cd/m²")
    return phrases


def conditions_sentence(plan: Plan) -> str:
    """The `departures` as a sentence with a space before it, or "" if there are none."""
    phrases = departures(plan)
    return f" With {', '.join(phrases)}." if phrases else ""


def whites_sentence(whites: str) -> str:
    """Where the whites came from, given "printed" or "computed" as `whites`."""
    if whites == "printed":
        return f"Whites: as printed in Table 1 of {published.PAPER}, for the lights named there."
    return "Whites: computed from the spectra (a white alone is used as given)."


def name_or_count(names: Sequence[str], noun: str) -> str:
    """The name if there is one, as in "D65", and otherwise the count, as in "81 lights"."""
    return names[0] if len(names) == 1 else plural(len(names), noun)


def to_reference(plan: Plan, reference: str) -> str:
    """Words such as " to D65", with a space before them, to follow the name of a light.

    They are empty if every transform is a finished matrix, since those ignore the reference.
    """
    return f" to {reference}" if any(each.follows_whites for each in plan.transforms) else ""


def coverage(plan: Plan) -> str:
    """The observers that the verdicts hold for, such as "for the 1931 observer"."""
    loci = (names for names in plan.observers.values() if len(names) > 1)
    return format_coverage(next(loci, ()), plan.sampling.grid.observer)


def scope(findings: Findings) -> str:
    """What was tested in one line, with every condition that is not the default."""
    plan = findings.plan
    source = name_or_count(plan.lighting.names, "light")
    target = name_or_count(plan.axes["reference"], "reference")
    ends = source + to_reference(plan, target)
    is_scale_known = all(colours.is_scale_known for colours in plan.colour_sets)
    scale = " White has Y = 100." if is_scale_known else ""
    return f"Adapting from {ends}.{conditions_sentence(plan)}{scale}"


def caveats(findings: Findings) -> list[str]:
    """A warning for each thing that the counts do not cover, and then the `check_notes`.

    Those things are a faulty or unfinished file, lights with no colours to test, and pairs of a
    matrix and a light that cannot be adapted.
    """
    notes = [f"WRONG: {fault} Compute it again." for fault in findings.faults]
    if findings.partial:
        notes.append(
            f"PARTIAL: only {findings.done.sum():,} of {len(findings.done):,} lights are done. "
            "Run the same command again to continue."
        )
    lit = [colours.name for colours in findings.plan.colour_sets if colours.is_lit]
    if lit and (alone := findings.plan.lighting.whites_alone):
        notes.append(f"A white alone has no {' or '.join(lit)} colours: {abridged(alone)}.")
    if findings.missing_measures:
        notes.append(
            "The file is from a catcheck that did not store the lowest values. To get them, run "
            "its command again with --overwrite."
        )
    if untested := findings.untested_lights:
        notes.append(
            f"NOT TESTED: there are no {' or '.join(lit)} colours under {abridged(untested)}. "
            "That is not a pass. For a spectrum, try a finer --step or a wider --tolerance; for a "
            "white alone, add --colours locus."
        )
    if cell := next((each for each in findings.cells if each.undefined.any()), None):
        names = [f"{pair['matrix']} under {pair['illuminant']}" for pair in cell.undefined_pairs()]
        if findings.plan.cell_count > 1:
            names[0] = f"{findings.plan.undefined.sum():,} cases, such as {names[0]}"
            names = [f"{names[0]} to {cell.reference.name}"]
        causes = " or, elsewhere, ".join(_why_undefined(cell))
        notes.append(f"UNDEFINED, and not tested: {abridged(names)}. There {causes}.")
    return notes + check_notes(findings)


def _why_undefined(cell: Cell) -> list[str]:
    """Why some pairs cannot be adapted, going by each transform's first undefined light."""
    causes = []
    for matrix in np.flatnonzero(cell.undefined.any(axis=0)).tolist():
        conditions = cell.conditions(int(cell.undefined[:, matrix].argmax()))
        causes.append(cell.plan.transforms[matrix].obstacle(conditions) or WHY_UNDEFINED)
    return list(dict.fromkeys(causes))


def check_notes(findings: Findings) -> list[str]:
    """The warnings that the checks, sets and transforms give about themselves, each once."""
    plan = findings.plan
    notes = [note for check in plan.checks for note in check.notes(plan.transforms)]
    notes += [note for colours in plan.colour_sets for note in colours.notes(plan.lighting.lights)]
    conditions = plan.conditions(0)
    notes += [note for transform in plan.transforms for note in transform.notes(conditions)]
    # A caution that disqualifies is the reason of a verdict, and is shown with that.
    notes += [f"CAUTION: {each['message']}" for each in plan.cautions if not each["disqualifies"]]
    return list(dict.fromkeys(notes))


def describe_set(plan: Plan, colours: ColourSet) -> str:
    """What a set holds and, if known, how many lie outside the locus. It has no full stop."""
    outside = plan.outside_locus.get(colours.name)
    rest = "" if outside is None else f", {outside:,} outside the locus"
    return colours.describe(plan.sampling) + rest
