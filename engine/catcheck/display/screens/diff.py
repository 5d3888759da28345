"""What `diff` prints."""

import itertools
import math
from typing import Any

from catcheck.analysis.diff.difference import Difference, delta_e_text, transform_pair_of
from catcheck.analysis.diff.scan import NEGLIGIBLE, Row
from catcheck.display.terminal import answer, say, show_grid, show_table, warn, without
from catcheck.study.descriptions import conditions_sentence, name_or_count
from catcheck.text.tables import Column, Table, coordinates

MAXIMUM_ROWS = 8


def show_difference(found: Difference, details: bool) -> None:
    plan = transform_pair_of(found).plan
    answer(found._answer())
    lights = plan.lighting.names
    source = name_or_count(lights, "light")
    say(
        f"Adapting {', '.join(colours.name for colours in plan.colour_sets)} from {source} to "
        f"{found.reference}{'' if found.second else ' and back'}.{conditions_sentence(plan)}"
    )
    sizes = {"illuminant": len(lights), "colours": len(plan.colour_sets)}
    said = [key for key, size in sizes.items() if size == 1]
    if rows := [row for row in found.rows if row["tested"]]:
        show_grid(without(_rows_table(found, rows, details), said))
    if found.worst and found.worst[0]["delta_E"] > NEGLIGIBLE:
        show_table(without(_worst_table(found, details), said))
    conditions = plan.conditions(0)
    notes = [note for transform in plan.transforms for note in transform.notes(conditions)]
    notes += [note for colours in plan.colour_sets for note in colours.notes(plan.lighting.lights)]
    warn([*found._cautions(), *notes])
    if found.output:
        say(f"Wrote {found.output}")


def _rows_table(found: Difference, rows: list[Row], details: bool) -> Table:
    whole = found._table()
    notes = list(whole.notes)
    if len(rows) > MAXIMUM_ROWS and not details:
        notes.insert(
            0, f"The {MAXIMUM_ROWS} largest of {len(rows):,} rows. --details has them all."
        )
        rows = sorted(rows, key=_largest, reverse=True)[:MAXIMUM_ROWS]
    return Table.from_rows(whole.columns, rows, notes=notes)


def _largest(row: Row) -> float:
    return math.inf if row["largest"] is None else row["largest"]


def _worst_table(found: Difference, details: bool) -> Table:
    headings = {"XYZ": "XYZ", "first": "first", "second": "second"}
    if not found.second:
        headings = {"XYZ": "XYZ", "second": "there and back"}
    columns = [
        Column("illuminant", heading="light"),
        Column("colours", heading="set"),
        Column("name", heading="colour"),
        Column("delta_E", delta_e_text, "ΔE00"),
        *(Column(f"delta_{term}", "+z.2f", f"Δ{term}") for term in "LCH"),
    ]
    for key, heading in headings.items() if details else ():
        columns += coordinates([f"{key} {axis}" for axis in "XYZ"], "z.2f", heading)
    rows: list[dict[str, Any]] = [dict(colour) for colour in found.worst]
    for row, key in itertools.product(rows, headings):
        row.update({f"{key} {axis}": value for axis, value in zip("XYZ", row[key], strict=True)})
    change = f"{found.second} less {found.first}" if found.second else "after the trip less before"
    note = f"ΔL, ΔC and ΔH are the weighted terms: {change}."
    return Table.from_rows(columns, rows, "The worst colours", notes=[note])
