"""A run's results in words and tables, for the terminal and for pages alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from catcheck.arguments.colours import LOCUS, OPTIMAL, ColourSet
from catcheck.geometry.grid import DEFAULT_LIGHTNESS, DEFAULT_STEP, lightness_planes
from catcheck.study.plan import DEFAULT_TOLERANCE, Plan
from catcheck.study.results import Results
from catcheck_datasets import published

CHECK_MEANINGS = {
    "xyz": "X, Y or Z is negative after adaptation",
    "hpe": "a cone response (HPE) is negative after adaptation",
    "sensor": "one of the matrix's own responses is negative",
    "achromatic": "CIECAM02's A is negative, which leaves lightness J undefined",
}


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    columns: Sequence[str]
    rows: list[list[str]]
    left: tuple[int, ...] = (0,)  # the columns that hold words
    notes: list[str] = field(default_factory=list)


def plural(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def abridged(names: Sequence[str], most: int = 5) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def share(failed: float, tested: int) -> str:
    """A percentage that never rounds a failure down to nothing."""
    percent = 100 * failed / tested
    return "<0.01%" if 0 < percent < 0.01 else f"{percent:.2f}%"


def whites_sentence(whites: str) -> str:
    if whites == "printed":
        return f"Whites: as printed in Table 1 of {published.PAPER}, for the lights named there."
    return "Whites: computed from the spectra (a white alone is used as given)."


def introduction(results: Results) -> list[str]:
    plan = results._plan
    return [
        f"{plural(len(plan.matrices), 'matrix', 'matrices')}, adapting colours from "
        f"{plural(len(results.done), 'light')} to {plan.lighting.reference_name} "
        f"(degree {plan.degree:g}, {plan.grid.observer} observer).",
        whites_sentence(plan.lighting.whites_used),
    ]


def caveats(results: Results) -> list[str]:
    """What the counts do not cover."""
    notes = []
    if results.partial:
        notes.append(
            f"PARTIAL: only {results.done.sum():,} of {len(results.done):,} lights are done. "
            "Run the same command again to continue."
        )
    if alone := [light.name for light in results._plan.lighting.lights if not light.has_spectrum]:
        notes.append(f"A white alone has no optimal colours and no worst case: {abridged(alone)}.")
    if untested := results.untested:
        notes.append(
            f"NOT TESTED: no optimal colours lie on the planes under {abridged(untested)}. "
            "That is not a pass. For a spectrum, try a finer --step or a wider --tolerance."
        )
    return notes


def _is_papers_plan(results: Results) -> bool:
    plan, table = results._plan, published.table_1()
    lighting = plan.lighting
    printed = [table.get(name, (0, 0, 0))[:3] for name in lighting.names]
    return (
        sorted([*lighting.names, "D65"]) == sorted(table)
        and np.array_equal(lighting.whites, np.divide(printed, 100))
        and np.array_equal(lighting.reference, np.divide(table["D65"][:3], 100))
        and plan.degree == 1
        and not results.partial
    )


def _published_table(results: Results, colours: ColourSet, check: str) -> int | None:
    """The number of the paper's table that these counts repeat."""
    plan = results._plan
    if check != "xyz" or not _is_papers_plan(results):
        return None
    usual = (DEFAULT_STEP, lightness_planes(DEFAULT_LIGHTNESS), DEFAULT_TOLERANCE)
    if colours.name == OPTIMAL and (plan.grid.step, plan.lightness, plan.tolerance) == usual:
        return 4
    return 3 if colours.name == LOCUS else None


def _describe(colours: ColourSet, plan: Plan) -> str:
    if colours.xyz is None:
        return (
            "The most saturated surface colours possible, on "
            f"{plural(len(plan.lightness), 'L* plane')} at a step of {plan.grid.step:g} nm."
        )
    if not colours.is_real:
        outside = plan.outside_locus[colours.name]
        return (
            f"{plural(len(colours.xyz), 'colour')} under each light, {outside:,} outside the locus."
        )
    return f"{len(colours.xyz)} single wavelengths (1931 and 1964 observers) under each light."


def _counts(row: dict[str, Any]) -> list[str]:
    if not row["tested"]:
        return [row["matrix"], "not tested", "not tested", "-"]
    lights = f"{row['illuminants_failed']:,} of {row['illuminants']:,}"
    return [row["matrix"], lights, f"{row['failed']:,}", share(row["failed"], row["tested"])]


def _count_section(
    results: Results, colours: ColourSet, check: str, totals: list[dict[str, Any]]
) -> Section:
    matrices = results._plan.matrices
    title = f"{colours.name} colours, {check} check: {CHECK_MEANINGS[check]}"
    text = f"{_describe(colours, results._plan)} Tested: {totals[0]['tested']:,}."
    if already := totals[0]["already_negative"]:
        text += f" Already negative before adaptation, and not counted as failures: {already:,}."
    columns = ["matrix", "lights with\na failure", "failing\ncolours", "share"]
    rows = [_counts(row) for row in totals]
    number = _published_table(results, colours, check)
    table = {3: published.TABLE_3, 4: published.TABLE_4, None: {}}[number]
    printed = [table.get(n) if matrices.is_named(k) else None for k, n in enumerate(matrices.names)]
    if not any(printed):
        return Section(title, text, columns, rows)
    for row, figures in zip(rows, printed, strict=True):
        row += [f"{figure:,}" for figure in figures] if figures else ["-", "-"]
    note = f"Published: Table {number} of {published.PAPER}"
    if number == 4:
        note += f", who sampled {published.TABLE_4_TESTED:,} colours in a way they do not state"
    columns += ["published\nlights", "published\ncolours"]
    return Section(f"Table {number}. {title}", text, columns, rows, notes=[f"{note}."])


def count_sections(results: Results) -> list[Section]:
    plan, totals = results._plan, results.totals
    return [
        _count_section(
            results,
            colours,
            check,
            [row for row in totals if (row["colours"], row["check"]) == (colours.name, check)],
        )
        for check in plan.checks
        for colours in plan.colours
    ]


def worst_section(results: Results) -> Section | None:
    rows = [
        [
            row["matrix"],
            row["check"],
            f"{row['value']:.4g}",
            row["channel"] or "-",
            row["illuminant"] or "none",
        ]
        for row in results.worst
        if row["value"] is not None
    ]
    text = "The lowest response that any surface can give (white Y = 100), on the planes or off."
    columns = ["matrix", "check", "lowest", "channel", "worst light"]
    return Section("Worst case", text, columns, rows, left=(0, 1, 3, 4)) if rows else None


def verdicts(results: Results) -> dict[str, str]:
    """A sentence for each matrix."""
    plan = results._plan
    counts = np.count_nonzero(results._failed_in_all_sets(), axis=0)
    tested, complete = np.count_nonzero(results._tested_in_all_sets()), results._complete
    dips: Any = (results.arrays["worst"] < 0).any(axis=(0, 3)) & plan.has_optimal
    sentences = {}
    for name, by_check, dip_by_check in zip(plan.matrices.names, counts, dips, strict=True):
        parts = []
        for check, count, dip in zip(plan.checks, by_check, dip_by_check, strict=True):
            if count:
                where = f" under {count:,} of {plural(int(tested), 'light')}"
                parts.append(f"fails {check}{where if len(results.done) > 1 else ''}")
            elif not complete:
                parts.append(f"has no verdict on {check}, as the test is incomplete")
            elif dip:
                parts.append(f"has no {check} failure in the sample, but its worst case is below 0")
            else:
                parts.append(f"passes {check}")
        sentences[name] = "; ".join(parts) + "."
    return sentences
