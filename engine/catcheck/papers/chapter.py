"""What the four chapters of the page share."""

from collections.abc import Callable
from typing import Any, NamedTuple

from catcheck.display.figures import style
from catcheck.display.report.html import Picture, picture
from catcheck.text.tables import Column, Table

QUANTITY = Column("quantity", heading="")  # the first column, where it names each row


class Drawing(NamedTuple):
    picture: Picture  # for the page
    pdf: bytes


class Chapter(NamedTuple):
    """Its `key`, and the names of its tables and drawings, make the names of their files."""

    key: str
    authors: str
    title: str
    tables: dict[str, Table]
    drawings: dict[str, Drawing]


def drawn(caption: str, draw: Callable[..., object], *arguments: Any, columns: int = 3) -> Drawing:
    """Call `draw(axes, *arguments)` on a new figure. `columns` is that of its legend."""
    figure, (axes,) = style.new_figure(size=(5.4, 4.9))
    draw(axes, *arguments)
    if not axes.get_legend() and axes.get_legend_handles_labels()[0]:
        style.legend_below(axes, columns)
    return Drawing(picture(figure, caption), style.rendered(figure, ".pdf"))


def side_by_side(title: str, figures: dict[str, tuple[float, float]]) -> Table:
    """Named pairs of a computed and a published number, printed to four decimals."""
    columns = [QUANTITY, Column("computed", "z.4f"), Column("published", ".4f")]
    rows = [[name, *pair] for name, pair in figures.items()]
    apart = [name for name, (ours, theirs) in figures.items() if abs(ours - theirs) > 0.6e-4]
    note = (
        f"Unexplained differences: {'; '.join(apart)}."
        if apart
        else "All agree to the printed digit."
    )
    return Table.from_rows(columns, rows, title, notes=[note])
