"""What `failures` prints."""

from __future__ import annotations

from typing import TYPE_CHECKING

from catcheck.display.terminal import answer, say, show_advice, show_table, warn, without
from catcheck.study import descriptions
from catcheck.study.rerun import advice_for
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import abridged, plural

if TYPE_CHECKING:
    from catcheck.analysis.failures.listing import FailingColour, Failures
    from catcheck.study.findings import Findings


def show_failures(found: Failures, details: bool) -> None:
    from catcheck.analysis.failures.listing import different_colours, study_of

    findings = study_of(found)
    answer(_answer(found, findings))
    say(descriptions.scope(findings))
    colours = found.colours if details else different_colours(found)
    if colours:
        title = f"The lowest {plural(len(colours), 'colour')}"
        if colours != found.colours:
            title = "The lowest, with near neighbours left out (--details keeps them)"
        table = _table(colours, title)
        plan = findings.plan
        sizes = {
            "illuminant": len(findings.done),
            "matrix": len(plan.transforms),
            "check": len(plan.checks),
            "colours": len(plan.colour_sets),
        }
        show_table(without(table, [key for key, size in sizes.items() if size == 1]))
    warn([*findings.verdicts.reservations(), *descriptions.caveats(findings)])
    show_advice(advice_for(findings), len(findings.plan.transforms))
    if found.mask_output:
        marked = f"{int(found.mask.sum()):,} of {plural(found.mask.size, 'pixel')}"
        say(f"Wrote {found.mask_output}, with {marked} white.")
    if found.output:
        say(f"Wrote {plural(found.count, 'row')} to {found.output}")
    elif found.count > len(colours):
        say("-o FILE.csv writes them all.", "dim")


def _answer(found: Failures, findings: Findings) -> str:
    cell = findings.only_cell
    names = cell.plan.transforms.names
    checks = " or ".join(check.name for check in cell.plan.checks)
    subject = abridged(names, most=4)
    if not found.count:
        gap = "" if findings.verdicts.of_study.passes else " But that is no pass."
        return f"No tested colour fails {checks} with {subject}.{gap}"
    tested = sum(row["tested"] for row in cell.totals())
    text = f"With {subject}, a colour is negative in {found.count:,} of {tested:,} tests."
    if not found.colours:
        return text
    worst = found.colours[0]
    return (
        f"{text} The lowest is {worst['channel']} = {worst['value']:.3g}, under "
        f"{worst['illuminant']}."
    )


def _table(colours: list[FailingColour], title: str) -> Table:
    columns = [
        Column("illuminant", heading="light"),
        Column("matrix"),
        Column("check"),
        Column("colours", heading="set"),
        Column("name", heading="colour"),
        *coordinates("XYZ", "z.2f", "XYZ"),
        Column("channel", heading="lowest"),
        Column("value", ".3g", joined=" = {}"),
        Column("delta_E", ".1f", "ΔE00"),
    ]
    rows = [
        {**each, "name": _name(each), **dict(zip("XYZ", each["XYZ"], strict=True))}
        for each in colours
    ]
    note = "ΔE00 is how far the colour moves if its negative values are set to zero."
    return Table.from_rows(columns, rows, title, notes=[note])


def _name(colour: FailingColour) -> str:
    if colour["name"] is not None:
        return colour["name"]
    bands = f"{colour['start_nm']:g}–{colour['end_nm']:g} nm"
    return bands if colour["type"] == 1 else f"all but {bands}"
