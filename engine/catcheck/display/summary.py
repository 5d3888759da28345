"""A run's findings in words and tables, for the terminal and for pages alike."""

import numpy as np

from catcheck.checks.base import Check
from catcheck.colour_sets.base import ColourSet
from catcheck.display.tables import Section
from catcheck.study.findings import Findings, Total
from catcheck.study.published import LIKELY_DEGREE, published_table
from catcheck.wording import abridged, deviation, format_observers, percentage, plural
from catcheck_datasets import published

WHY_UNDEFINED = "a white has a response of 0 or less, and adaptation divides by it"


def whites_sentence(whites: str) -> str:
    if whites == "printed":
        return f"Whites: as printed in Table 1 of {published.PAPER}, for the lights named there."
    return "Whites: computed from the spectra (a white alone is used as given)."


def introduction(findings: Findings) -> list[str]:
    plan = findings.plan
    return [
        f"{plural(len(plan.transforms), 'matrix', 'matrices')}, adapting colours from "
        f"{plural(len(findings.done), 'light')} to {plan.lighting.reference_name} "
        f"(degree {plan.degree:g}, {plan.sampling.grid.observer} observer).",
        whites_sentence(plan.lighting.whites_used),
    ]


def caveats(findings: Findings) -> list[str]:
    """What the counts do not cover."""
    notes = [f"WRONG: {fault} Compute it again." for fault in findings.faults]
    if findings.partial:
        notes.append(
            f"PARTIAL: only {findings.done.sum():,} of {len(findings.done):,} lights are done. "
            "Run the same command again to continue."
        )
    if alone := findings.plan.lighting.whites_alone:
        notes.append(f"A white alone has no optimal colours and no worst case: {abridged(alone)}.")
    if untested := findings.untested_lights():
        notes.append(
            f"NOT TESTED: no optimal colours lie on the planes under {abridged(untested)}. "
            "That is not a pass. For a spectrum, try a finer --step or a wider --tolerance."
        )
    if pairs := findings.undefined_pairs():
        names = [f"{pair['matrix']} under {pair['illuminant']}" for pair in pairs]
        notes.append(f"UNDEFINED, and not tested: {abridged(names)}. There {WHY_UNDEFINED}.")
    return notes + check_notes(findings)


def check_notes(findings: Findings) -> list[str]:
    plan = findings.plan
    return list(
        dict.fromkeys(note for check in plan.checks for note in check.notes(plan.transforms))
    )


def coverage(findings: Findings) -> str:
    """The observers that the verdicts hold for."""
    sets_of: dict[str, list[str]] = {}
    for name, observers in findings.plan.observers.items():
        sets_of.setdefault(format_observers(observers), []).append(name)
    if len(sets_of) == 1:
        return f"for the {next(iter(sets_of))}"
    return " and ".join(f"for the {key} ({abridged(names)})" for key, names in sets_of.items())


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
    columns = ["matrix", "lights with\na failure", "failing\ncolours", "share"]
    rows = [_count_cells(row) for row in totals]
    printed = published_table(findings, colours, check)
    if printed is None:
        return Section(title, text, columns, rows)
    columns += ["published\nlights", "published\ncolours"]
    for row, figures in zip(rows, printed.figures, strict=True):
        row += [f"{figure:,}" for figure in figures] if figures else ["-", "-"]
    notes = [f"Published: Table {printed.number} of {published.PAPER}."]
    if colours.has_planes and plan.degree == 1:
        notes.append(
            f"It differs as they seem to have used degree {LIKELY_DEGREE:.2f}, not 1: "
            "try `catcheck run --degree auto`."
        )
    elif colours.has_planes:
        columns.append("deviation")
        for row, total, figures in zip(rows, totals, printed.figures, strict=True):
            row.append(deviation(total["failed"], figures[1]) if figures else "-")
        notes.append(
            "They state no degree. That it was about this one is inferred from their counts."
        )
    return Section(f"Table {printed.number}. {title}", text, columns, rows, notes=notes)


def _count_cells(row: Total) -> list[str]:
    if not row["tested"]:
        return [row["matrix"], "not tested", "not tested", "-"]
    lights = f"{row['illuminants_failed']:,} of {row['illuminants']:,}"
    return [row["matrix"], lights, f"{row['failed']:,}", percentage(row["failed"], row["tested"])]


def worst_section(findings: Findings) -> Section | None:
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
    columns = ["matrix", "check", "lowest", "channel", "worst light"]
    return Section("Worst case", text, columns, rows, left=(0, 1, 3, 4)) if rows else None


def verdicts(findings: Findings) -> dict[str, str]:
    """A sentence for each matrix."""
    plan = findings.plan
    lights_failed = np.count_nonzero(findings.failed_in_all_sets(), axis=0)
    lights_tested = plural(int(np.count_nonzero(findings.tested_in_all_sets())), "light")
    conclusive = findings.conclusive()
    undefined = plan.undefined.sum(axis=0)
    below_zero = np.count_nonzero(findings.worst < 0, axis=(0, 3))

    def verdict(matrix: int, check: int) -> str:
        name = plan.checks[check].name
        if count := lights_failed[matrix, check]:
            where = f" under {count:,} of {lights_tested}" if len(findings.done) > 1 else ""
            return f"fails {name}{where}"
        if not conclusive[matrix]:
            return f"has no verdict on {name}, as the test is incomplete"
        if below_zero[matrix, check] and plan.set_with_planes:
            return f"has no {name} failure in the sample, but its worst case is below 0"
        return f"passes {name}"

    def sentence(matrix: int) -> str:
        parts = [verdict(matrix, check) for check in range(len(plan.checks))]
        if count := undefined[matrix]:
            parts.insert(
                0, f"is undefined under {count:,} of {plural(len(findings.done), 'light')}"
            )
        return "; ".join(parts) + "."

    return {name: sentence(matrix) for matrix, name in enumerate(plan.transforms.names)}
