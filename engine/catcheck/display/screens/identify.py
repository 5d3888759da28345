"""What `identify` prints."""

import dataclasses

from catcheck.analysis.identify.answer import Identification, Identifications
from catcheck.display.terminal import answer, say, show_grid, show_table, warn, without
from catcheck.text.tables import Column, Table
from catcheck.text.wording import plural

MAXIMUM_ROWS = 60
MAXIMUM_REMARKS = 12

_STATUS_ANSWERS = {
    "identified": "Identified: it is {matrix}.",
    "no-adaptation": "No adaptation: both ends have the same white.",
    "cone-matrix": "A cone matrix, not a finished transform.",
    "ambiguous": "Ambiguous: several transforms fit.",
    "unknown": "Unknown: no known transform fits.",
    "inconsistent": "INCONSISTENT: something in it is wrong.",
    "unsupported": "NOT CHECKED: it has no matrix to examine.",
}


def show_identification(found: Identification, details: bool) -> None:
    if found._suits_row_vectors:
        answer("INCONSISTENT as matrix * colour, but sound if it is applied as colour * matrix.")
    else:
        answer(_STATUS_ANSWERS[found.status].format(matrix=found.matrix))
    for sentence in found.findings:
        say(sentence)
    if found.colorants:
        columns = [Column("colorant", heading=""), *(Column(axis, ".6f") for axis in "XYZ")]
        rows = [[name, *xyz] for name, xyz in found.colorants.items()]
        title = "Colorants, in the connection space (white Y = 1)"
        show_table(Table.from_rows(columns, rows, title))


def show_identifications(found: Identifications, details: bool) -> None:
    is_gate = found._is_gate
    answer(found._headline())
    for sentence in found._counts():
        say(sentence)
    table = found._table()
    places = list(range(len(table)))
    if not details and len(table) > MAXIMUM_ROWS:
        places.sort(key=lambda place: _urgency(found, place))
        places = places[:MAXIMUM_ROWS]
        note = (
            f"{MAXIMUM_ROWS} of {len(table):,} rows, faults first. --details or -o gives them all."
        )
        values = [[each[place] for place in places] for each in table.values]
        table = dataclasses.replace(table, values=values, notes=[note])
    show_grid(without(table, ["remark"] if is_gate else ["verdict", "remark"]))
    # Remarks are too long for a cell, so they follow the table.
    remarks = zip(places, table.values[-1], strict=True)
    lines = [
        f"- {found.items[place].name}: {remark}"
        for place, remark in sorted(remarks, key=lambda each: _urgency(found, each[0]))
        if remark
    ]
    if not details and (more := len(lines) - MAXIMUM_REMARKS) > 0:
        lines[MAXIMUM_REMARKS:] = [f"--details has {plural(more, 'more remark')}."]
    for line in ["", *lines] if lines else []:
        say(line)
    warn(found._cautions())


def _urgency(found: Identifications, place: int) -> tuple[bool, bool]:
    item = found.items[place]
    return item.passed is not False, item.status in ("identified", "no-adaptation")
