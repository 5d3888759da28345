"""What `run` and `failures` print."""

from typing import TYPE_CHECKING

from catcheck.display import summary, verdicts
from catcheck.display.summary import MOST_LISTED, ranking_table
from catcheck.display.terminal.printing import heading, say, show_table
from catcheck.study.cell import Cell
from catcheck.study.findings import Findings
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import plural

if TYPE_CHECKING:
    from catcheck.analysis.failures.listing import FailingColour, Failures


def show_findings(findings: Findings) -> None:
    for line in summary.introduction(findings):
        say(line)
    is_large = findings.plan.cell_count > 1 or len(findings.plan.transforms) > MOST_LISTED
    if is_large:
        show_table(ranking_table(findings))
        say(f"That holds {verdicts.coverage(findings.plan)}.")
    else:
        _show_every_count(findings.only_cell)
    for note in summary.caveats(findings):
        say(note, "yellow")
    if findings.output:
        say()
        say(f"The counts for each light are in {findings.output}")
        if is_large:
            say("For the rest, use --json, or `catcheck report` with -o FILE.csv or -o FILE.html.")


def _show_every_count(cell: Cell) -> None:
    tables = [*summary.count_tables(cell), summary.worst_table(cell), summary.volume_table(cell)]
    for table in tables:
        if table is not None:
            show_table(table)
    heading(f"Verdict, {verdicts.coverage(cell.plan)}")
    for name, sentence in verdicts.verdicts(cell).items():
        say(f"{name} {sentence}")


def show_failures(found: "Failures") -> None:
    from catcheck.analysis.failures.listing import study_of  # `run` need not wait for it

    findings, _ = study_of(found)
    for line in summary.introduction(findings):
        say(line)
    tested = sum(row["tested"] for row in findings.only_cell.totals())
    say(f"Negative after adaptation: {found.count:,} of {tested:,}, over all matrices and checks.")
    if found.colours:
        show_table(_lowest_table(found.colours))
    for note in summary.caveats(findings):
        say(note, "yellow")
    if found.output:
        say(f"Wrote {plural(found.count, 'row')} to {found.output}")
    elif found.count > len(found.colours):
        say("-o FILE.csv writes them all.", "dim")


def _lowest_table(colours: "list[FailingColour]") -> Table:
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


def _name(colour: "FailingColour") -> str:
    if colour["name"] is not None:
        return colour["name"]
    verb = "reflects" if colour["type"] == 1 else "all but"
    return f"{verb} {colour['start_nm']:g}–{colour['end_nm']:g} nm"
