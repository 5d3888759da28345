"""What `identify` prints."""

from catcheck.analysis.identify.answer import Identification
from catcheck.display.terminal.printing import say, show_table
from catcheck.text.tables import Column, Table


def show_identification(found: Identification) -> None:
    for sentence in found.findings:
        say(sentence)
    if found.colorants:
        columns = [Column("colorant", heading=""), *(Column(axis, ".6f") for axis in "XYZ")]
        rows = [[name, *xyz] for name, xyz in found.colorants.items()]
        title = "Colorants, in the connection space (white Y = 1)"
        show_table(Table.from_rows(columns, rows, title))
