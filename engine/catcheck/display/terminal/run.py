"""What `run` prints."""

from catcheck.display import summary, verdicts
from catcheck.display.ranking import MOST_LISTED, ranking_table
from catcheck.display.terminal.printing import heading, say, show_table
from catcheck.study.findings import Findings


def show_findings(findings: Findings) -> None:
    for line in summary.introduction(findings):
        say(line)
    is_large = bool(findings.plan.swept_axes) or len(findings.plan.transforms) > MOST_LISTED
    if is_large:
        show_table(ranking_table(findings))
        say(f"That holds {verdicts.coverage(findings)}.")
    else:
        _show_every_count(findings)
    for note in summary.caveats(findings):
        say(note, "yellow")
    if findings.output:
        say()
        say(f"The counts for each light are in {findings.output}")
        if is_large:
            say("For the rest, use --json, or `catcheck report` with -o FILE.csv or -o FILE.html.")


def _show_every_count(findings: Findings) -> None:
    for table in (
        *summary.count_tables(findings),
        summary.worst_table(findings),
        summary.volume_table(findings),
    ):
        if table is not None:
            show_table(table)
    heading(f"Verdict, {verdicts.coverage(findings)}")
    for name, sentence in verdicts.verdicts(findings).items():
        say(f"{name} {sentence}")
