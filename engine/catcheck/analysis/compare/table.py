"""What `compare` returns, and the same as a table."""

from dataclasses import dataclass
from typing import TypedDict

from catcheck.analysis.record import Record
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import format_share, plural

CSV_COLUMNS = (
    *("matrix", "error", "p_value", "p_holm", "illuminants_failed", "lowest", "volume_percent"),
    *("pareto", "interval_low", "interval_high"),
)


class Row(TypedDict):
    matrix: str
    error: float
    interval: list[float] | None
    p_value: float | None
    p_holm: float | None
    illuminants_failed: int
    lowest: float | None
    volume_percent: float | None  # the mean over the lights
    pareto: bool | None  # None if it is unranked


@dataclass(frozen=True, eq=False)
class Comparison(Record):
    """What `compare` returns. The `rows` run from the most accurate to the least."""

    rows: list[Row]
    against: str
    data: str
    sets: int
    check: str
    colours: str
    reference: str
    illuminants: int
    notes: list[str]


def comparison_table(found: Comparison) -> Table:
    caption = (
        f"Mean ΔE*ab on {found.data}, with a 95% bootstrap interval; p is the two-sided Wilcoxon "
        f"signed-rank test against {found.against}. Failures are of the {found.check} check on the "
        f"{found.colours} colours, adapted from {plural(found.illuminants, 'light')} to "
        f"{found.reference}; the volume is the mean share of the object-colour solid."
    )
    columns = [
        Column("matrix"),
        Column("error", ".2f", "ΔE*ab"),
        Column("interval_low", ".2f", "95%\ninterval"),
        Column("interval_high", ".2f", joined="–{}"),
        Column("p_value", ".2g", "p"),
        Column("p_holm", ".2g", "p\n(Holm)"),
        Column("illuminants_failed", COUNT, "lights\nfailing"),
        Column("lowest", ".3g"),
        Column("volume_percent", format_share, "volume"),
        Column("pareto", heading="Pareto", missing="unranked"),
    ]
    rows = []
    for row in found.rows:
        low, high = row["interval"] or (None, None)
        rows.append({**row, "interval_low": low, "interval_high": high})
    return Table.from_rows(columns, rows, "Accuracy and robustness", caption, found.notes)
