"""What `compare` returns, and the same as a table."""

from dataclasses import dataclass
from typing import TypedDict

from catcheck.analysis.record import Record
from catcheck.text.tables import Section
from catcheck.text.wording import format_share, plural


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


def comparison_section(found: Comparison) -> Section:
    text = (
        f"Mean ΔE*ab on {found.data}, with a 95% bootstrap interval; p is the two-sided Wilcoxon "
        f"signed-rank test against {found.against}. Failures are of the {found.check} check on the "
        f"{found.colours} colours, adapted from {plural(found.illuminants, 'light')} to "
        f"{found.reference}; the volume is the mean share of the object-colour solid."
    )
    columns = ["matrix", "ΔE*ab", "95%\ninterval", "p", "p\n(Holm)", "lights\nfailing"]
    columns += ["lowest", "volume", "Pareto"]
    rows = list(map(_cells, found.rows))
    return Section("Accuracy and robustness", text, columns, rows, (0, 8), found.notes)


def _cells(row: Row) -> list[str]:
    return [
        row["matrix"],
        f"{row['error']:.2f}",
        "{:.2f}–{:.2f}".format(*row["interval"]) if row["interval"] else "-",
        *("-" if p is None else f"{p:.2g}" for p in (row["p_value"], row["p_holm"])),
        f"{row['illuminants_failed']:,}",
        "-" if row["lowest"] is None else f"{row['lowest']:.3g}",
        "-" if row["volume_percent"] is None else format_share(row["volume_percent"]),
        {True: "yes", False: "no", None: "unranked"}[row["pareto"]],
    ]


def exact_rows(found: Comparison) -> list[list[object]]:
    rows: list[dict[str, object]] = []
    for row in found.rows:
        low, high = row["interval"] or (None, None)
        rows.append({**row, "interval_low": low, "interval_high": high})
        del rows[-1]["interval"]
    return [list(rows[0]), *(list(row.values()) for row in rows)]
