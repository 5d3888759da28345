"""What `lights` prints."""

from catcheck.analysis.lights import LightDescription
from catcheck.display.terminal.printing import show_table
from catcheck.text.tables import Column, Table


def show_lights(lights: list[LightDescription]) -> None:
    columns = [
        Column("name"),
        Column("range", _span, "range (nm)"),
        Column("step", _span, "step (nm)"),
        Column("x", ".4f"),
        Column("y", ".4f"),
        Column("cct", ",.0f", "CCT (K)"),
        Column("duv", "+z.4f", "Duv"),
        Column("source"),
    ]
    show_table(Table.from_rows(columns, lights))


def _span(extremes: list[float]) -> str:
    """Such as "380–780", or one number where both ends read the same."""
    return "–".join(dict.fromkeys(f"{value:.4g}" for value in extremes))
