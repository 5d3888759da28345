"""What `run` prints."""

from catcheck.display import summary, verdicts
from catcheck.display.terminal.printing import heading, say, show_section
from catcheck.study.findings import Findings


def show_findings(findings: Findings) -> None:
    for line in summary.introduction(findings):
        say(line)
    for section in (
        *summary.count_sections(findings),
        summary.worst_section(findings),
        summary.volume_section(findings),
    ):
        if section:
            show_section(section)
    heading(f"Verdict, {verdicts.coverage(findings)}")
    for name, sentence in verdicts.verdicts(findings).items():
        say(f"{name} {sentence}")
    for note in summary.caveats(findings):
        say(note, "yellow")
    if findings.output:
        say()
        say(f"The counts for each light are in {findings.output}")
