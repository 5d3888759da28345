"""What `identify` prints."""

from catcheck.analysis.identify.answer import Identification
from catcheck.display.terminal.printing import heading, say, table


def show_identification(found: Identification) -> None:
    for sentence in found.findings:
        say(sentence)
    if found.colorants:
        heading("Colorants, in the connection space (white Y = 1)")
        rows = [[name, *(f"{v:.6f}" for v in xyz)] for name, xyz in found.colorants.items()]
        table(["", "X", "Y", "Z"], rows)
