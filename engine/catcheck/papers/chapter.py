"""A chapter of the page that `reproduce` writes, and helpers for its figures and tables."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

from catcheck.display.figures import style
from catcheck.display.report.html import Picture, png_source
from catcheck.text.tables import Column, Table

PICTURE_DPI = 130
QUANTITY = Column("quantity", heading="")  # the first column, where it names each row


class Drawing(NamedTuple):
    """One figure in two forms: a captioned PNG for the page, and a PDF file's content."""

    picture: Picture  # for the page
    pdf: bytes


class Chapter(NamedTuple):
    """The tables and figures of one source text.

    Each is also written to a file, named by the chapter's `key` and its own key in the dict.
    """

    key: str
    authors: str
    title: str
    tables: dict[str, Table]
    drawings: dict[str, Drawing]


def drawn(caption: str, draw: Callable[..., object], *arguments: Any, columns: int = 3) -> Drawing:
    """Call `draw(axes, *arguments)` on a new figure, and render it with a caption.

    If `draw` labels something and adds no legend, one with `columns` columns is put below.
    """
    figure, axes = _new_figure()
    draw(axes, *arguments)
    if not axes.get_legend() and axes.get_legend_handles_labels()[0]:
        style.legend_below(axes, columns)
    crop = figure.get_tightbbox().padded(0.1)  # once, for both files
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=PICTURE_DPI, bbox_inches=crop)
    figure.savefig(pdf, format="pdf", dpi=150, bbox_inches=crop)
    return Drawing(Picture(png_source(png.getvalue()), caption), pdf.getvalue())


def _new_figure() -> tuple[Any, Any]:
    """A figure and its axes, laid out by hand since automatic layout takes longer than drawing."""
    from matplotlib.figure import Figure
    from matplotlib.transforms import ScaledTranslation

    figure = Figure((5.4, 4.9), dpi=PICTURE_DPI)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0.12, 0.1, 0.87, 0.85))
    below, beside = (
        axes.transAxes + ScaledTranslation(x, y, figure.dpi_scale_trans)
        for x, y in ((0, -0.3), (-0.56, 0))  # inches
    )
    axes.xaxis.set_label_coords(0.5, 0, below)
    axes.yaxis.set_label_coords(0, 0.5, beside)
    axes.set_title("", y=1)
    return figure, axes


def side_by_side(title: str, figures: dict[str, tuple[float, float]]) -> Table:
    """A table of computed and published numbers, with a note on whether they agree.

    `figures` maps each quantity's name to (computed, published). They are compared, and shown, to
    four decimals.
    """
    columns = [QUANTITY, Column("computed", "z.4f"), Column("published", ".4f")]
    rows = [[name, *pair] for name, pair in figures.items()]
    differing = [
        name for name, (computed, printed) in figures.items() if abs(computed - printed) > 0.6e-4
    ]
    note = (
        f"Unexplained differences: {'; '.join(differing)}."
        if differing
        else "All agree to the printed digit."
    )
    return Table.from_rows(columns, rows, title, notes=[note])
