"""What `failures` prints."""

from catcheck.analysis.failures.listing import FailingColour, Failures, study_of
from catcheck.display import summary
from catcheck.display.terminal.printing import say, show_table
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import plural


def show_failures(found: Failures) -> None:
    findings, _ = study_of(found)
    for line in summary.introduction(findings):
        say(line)
    tested = sum(row["tested"] for row in findings.totals())
    say(f"Negative after adaptation: {found.count:,} of {tested:,}, over all matrices and checks.")
    if found.colours:
        show_table(_lowest_table(found.colours))
    for note in summary.caveats(findings):
        say(note, "yellow")
    if found.output:
        say(f"Wrote {plural(found.count, 'row')} to {found.output}")
    elif found.count > len(found.colours):
        say("-o FILE.csv writes them all.", "dim")


def _lowest_table(colours: list[FailingColour]) -> Table:
    columns = [
        Column("illuminant", heading="light"),
        Column("matrix"),
        Column("check"),
        Column("colours", heading="set"),
        Column("name", heading="colour"),
        *coordinates("XYZ", "z.2f", "XYZ"),
        Column("channel", heading="lowest"),
        Column("value", ".4g", joined=" = {}"),
        Column("delta_E", ".2f", "ΔE00 if\nclipped"),
    ]
    rows = [
        {**each, "name": _name(each), **dict(zip("XYZ", each["XYZ"], strict=True))}
        for each in colours
    ]
    title = f"The lowest {plural(len(colours), 'colour')} (white Y = 100)"
    return Table.from_rows(columns, rows, title)


def _name(colour: FailingColour) -> str:
    if colour["name"] is not None:
        return colour["name"]
    verb = "reflects" if colour["type"] == 1 else "all but"
    return f"{verb} {colour['start_nm']:g}–{colour['end_nm']:g} nm"
