"""A run's findings in words and tables, for the terminal and for pages alike."""

import numpy as np

from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.findings import Findings, Total
from catcheck.study.plan import Plan
from catcheck.study.published import LIKELY_DEGREE, PublishedTable, published_table
from catcheck.text.tables import Section
from catcheck.text.wording import abridged, deviation, format_share, percentage, plural
from catcheck_datasets import published

WHY_UNDEFINED = "a white has a response of 0 or less, and adaptation divides by it"


def whites_sentence(whites: str) -> str:
    if whites == "printed":
        return f"Whites: as printed in Table 1 of {published.PAPER}, for the lights named there."
    return "Whites: computed from the spectra (a white alone is used as given)."


def introduction(findings: Findings) -> list[str]:
    plan = findings.plan
    references = plan.options.get("references")
    target = f"{len(references):,} references" if references else plan.lighting.reference_name
    degrees = f"degree {plan.degree:g}"
    if plan.swept_degrees:
        span = f"from {plan.degree:g} to {plan.swept_degrees[-1]:g}"
        degrees = f"{len(plan.swept_degrees):,} degrees {span}"
    return [
        f"{plural(len(plan.transforms), 'matrix', 'matrices')}, adapting colours from "
        f"{plural(len(findings.done), 'light')} to {target} "
        f"({degrees}, {plan.sampling.grid.observer} observer).",
        whites_sentence(plan.lighting.whites_used) + " Values have white at Y = 100.",
    ]


def caveats(findings: Findings) -> list[str]:
    """What the counts do not cover."""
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
        notes.append("The file is older than negative and lowest. --overwrite computes them.")
    if untested := findings.untested_lights:
        notes.append(
            f"NOT TESTED: there are no {' or '.join(lit)} colours under {abridged(untested)}. "
            "That is not a pass. For a spectrum, try a finer --step or a wider --tolerance."
        )
    if cell := next((each for each in findings.cells if each.plan.undefined.any()), None):
        names = [f"{pair['matrix']} under {pair['illuminant']}" for pair in cell.undefined_pairs()]
        if findings.plan.swept_axes:
            names[0] = f"{findings.plan.undefined.sum():,} cases, such as {names[0]}"
            names = [f"{names[0]} to {cell.plan.lighting.reference_name}"]
        causes = " or, elsewhere, ".join(_why_undefined(cell.plan))
        notes.append(f"UNDEFINED, and not tested: {abridged(names)}. There {causes}.")
    return notes + check_notes(findings)


def _why_undefined(plan: Plan) -> list[str]:
    """The causes, going by the first undefined light of each transform."""
    causes = []
    for place in np.flatnonzero(plan.undefined.any(axis=0)).tolist():
        conditions = plan.conditions(int(plan.undefined[:, place].argmax()))
        causes.append(plan.transforms[place].obstacle(conditions) or WHY_UNDEFINED)
    return list(dict.fromkeys(causes))


def check_notes(findings: Findings) -> list[str]:
    """What the checks, sets and transforms themselves have to point out."""
    plan = findings.plan
    notes = [note for check in plan.checks for note in check.notes(plan.transforms)]
    notes += [note for colours in plan.colour_sets for note in colours.notes(plan.lighting.lights)]
    conditions = plan.conditions(0)
    notes += [note for transform in plan.transforms for note in transform.notes(conditions)]
    return list(dict.fromkeys(notes))


def count_sections(findings: Findings) -> list[Section]:
    """A table for each check and set."""
    rows: dict[tuple[str, str], list[Total]] = {}
    for row in findings.totals():
        rows.setdefault((row["colours"], row["check"]), []).append(row)
    return [
        _count_section(findings, colours, check, rows[colours.name, check.name])
        for check in findings.plan.checks
        for colours in findings.plan.colour_sets
    ]


def _count_section(
    findings: Findings, colours: ColourSet, check: Check, totals: list[Total]
) -> Section:
    plan = findings.plan
    title = f"{colours.name} colours, {check.name} check: {check.meaning}"
    text = colours.describe(plan.sampling)
    if colours.name in plan.outside_locus:
        text += f", {plan.outside_locus[colours.name]:,} outside the locus"
    text += f". Tested: {max(row['tested'] for row in totals):,}."
    if already := max(row["already_negative"] for row in totals):
        text += f" Already negative before adaptation, and not counted as failures: {already:,}."
    text += _threshold_note(findings, check.is_linear)
    columns = ["matrix", "lights with\na failure", "failing\ncolours", "share"]
    rows = [_count_cells(row) for row in totals]
    notes = []
    if printed := published_table(findings, colours, check):
        title = f"Table {printed.number}. {title}"
        notes = _add_published(columns, rows, totals, printed, plan.degree)
    columns += ["negative\nin all", "lowest"]
    for cells, row in zip(rows, totals, strict=True):
        cells.append(
            "-" if row["negative"] is None or not row["tested"] else f"{row['negative']:,}"
        )
        absent = "-" if row["finite_output"] else "not finite"
        cells.append(absent if row["lowest"] is None else f"{row['lowest']:.4g}")
    return Section(title, text, columns, rows, notes=notes)


def _add_published(
    columns: list[str],
    rows: list[list[str]],
    totals: list[Total],
    printed: PublishedTable,
    degree: float,
) -> list[str]:
    """Add the paper's figures to a table, and return the notes on them."""
    columns += ["published\nlights", "published\ncolours"]
    for row, figures in zip(rows, printed.figures, strict=True):
        row += [f"{figure:,}" for figure in figures] if figures else ["-", "-"]
    notes = [f"Published: Table {printed.number} of {published.PAPER}."]
    if degree != 1:
        columns.append("deviation")
        for row, total, figures in zip(rows, totals, printed.figures, strict=True):
            row.append(deviation(total["failed"], figures[1]) if figures else "-")
        notes.append(
            "They state no degree. That it was about this one is inferred from the counts."
        )
    elif printed.number == 4:
        notes.append(
            f"It differs as they seem to have used degree {LIKELY_DEGREE:.2f}, not 1: "
            "try `catcheck run --degree auto`."
        )
    return notes


def _count_cells(row: Total) -> list[str]:
    name = row["matrix"] + (" (not the standard model)" if row["standard_model"] is False else "")
    if not row["tested"]:
        return [name, "not tested", "not tested", "-"]
    lights = f"{row['illuminants_failed']:,} of {row['illuminants']:,}"
    return [name, lights, f"{row['failed']:,}", percentage(row["failed"], row["tested"])]


def worst_section(findings: Findings) -> Section | None:
    """Only beside the optimum colours, whose lowest values these are."""
    if findings.plan.set_with_planes is None:
        return None
    rows = [
        [
            case["matrix"],
            case["check"],
            f"{case['value']:.4g}",
            case["channel"] or "-",
            case["illuminant"] or "none",
        ]
        for case in findings.worst_cases()
        if case["value"] is not None
    ]
    text = "The lowest response that any surface can give (white Y = 100), on the planes or off."
    text += _threshold_note(findings, applies=False)
    columns = ["matrix", "check", "lowest", "channel", "worst light"]
    return Section("Worst case", text, columns, rows, left=(0, 1, 3, 4)) if rows else None


def volume_section(findings: Findings) -> Section | None:
    rows = [
        [
            row["matrix"],
            row["check"],
            format_share(row["mean_percent"]),
            format_share(row["largest_percent"]),
            row["illuminant"] or "none",
        ]
        for row in findings.volume_shares()
        if row["mean_percent"] is not None and row["largest_percent"] is not None
    ]
    if not findings.plan.volume:
        return None
    text = "The share of all possible surface colours that fails, by volume in CIELAB."
    columns = ["matrix", "check", "mean over\nthe lights", "largest", "under"]
    notes = []
    if len(rows) < len(findings.volume_shares()):
        notes.append("There is none for a check or transform that is not linear, or a flat solid.")
    return Section("Volume", text + _threshold_note(findings), columns, rows, (0, 1, 4), notes)


def _threshold_note(findings: Findings, applies: bool = True) -> str:
    if not (threshold := findings.plan.threshold):
        return ""
    if applies:
        return f" The threshold applies: only values below -{threshold:g} fail."
    return " The threshold does not apply here."
