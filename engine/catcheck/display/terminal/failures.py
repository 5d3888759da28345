"""What `failures` prints."""

from catcheck.analysis.failures.listing import FailingColour, Failures, study_of
from catcheck.display import summary
from catcheck.display.terminal.printing import heading, say, table
from catcheck.text.wording import format_numbers, plural


def show_failures(found: Failures) -> None:
    findings, _ = study_of(found)
    for line in summary.introduction(findings):
        say(line)
    tested = sum(row["tested"] for row in findings.totals())
    say(f"Negative after adaptation: {found.count:,} of {tested:,}, over all matrices and checks.")
    if found.colours:
        heading(f"The lowest {plural(len(found.colours), 'colour')} (white Y = 100)")
        columns = ["light", "matrix", "check", "set", "colour", "XYZ", "lowest", "ΔE00 if\nclipped"]
        table(columns, map(_cells, found.colours), left=range(6))
    for note in summary.caveats(findings):
        say(note, "yellow")
    if found.output:
        say(f"Wrote {plural(found.count, 'row')} to {found.output}")
    elif found.count > len(found.colours):
        say("-o FILE.csv writes them all.", "dim")


def _cells(colour: FailingColour) -> list[str]:
    name = colour["name"]
    if name is None:
        verb = "reflects" if colour["type"] == 1 else "all but"
        name = f"{verb} {colour['start_nm']:g}–{colour['end_nm']:g} nm"
    return [
        colour["illuminant"],
        colour["matrix"],
        colour["check"],
        colour["colours"],
        name,
        format_numbers(colour["XYZ"], 2),
        f"{colour['channel']} = {colour['value']:.4g}",
        f"{colour['delta_E']:.2f}",
    ]
