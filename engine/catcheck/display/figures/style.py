"""Colours, labels and files for figures. Nothing here touches Matplotlib's global style."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.text.wording import printable
from catcheck_datasets.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers differ as well.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
SERIES = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, "#000000", "#999933")
MARKERS = "os^vDPX*"
GREY = "#999999"
CHANNEL_COLOURS = {"R": VERMILION, "G": GREEN, "B": BLUE}
SHARE_SCALE_LABEL = "% that fail (white: none; grey: not tested)"
FORMATS = (".png", ".svg", ".pdf")


def label(name: str, longest: int = 28) -> str:
    """Make a user's text safe for Matplotlib, and cut it to `longest` characters.

    Dollar signs would start mathematics, and a leading underscore would hide it from a legend.
    """
    text = printable(name)
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def series(index: int) -> Any:
    """The colour and marker of a figure's series number `index`, as keyword arguments."""
    return {"color": SERIES[index % len(SERIES)], "marker": MARKERS[index % len(MARKERS)]}


def share_scale(percents: Floats) -> Any:
    """Keyword arguments for a colour map from 0 to the largest of these percentages.

    Zero is white, and NaN is grey.
    """
    from matplotlib import colormaps

    top = np.nanmax(percents, initial=0) or 1
    shades = colormaps["viridis_r"].with_extremes(under="white", bad=GREY)
    return {"cmap": shades, "vmin": top * 1e-12, "vmax": top}


def legend_below(axes: "Axes", columns: int = 3, magnify: float = 1) -> None:
    """Put a legend under the x axis's label, where it covers no data. `magnify` scales markers."""
    from matplotlib.transforms import ScaledTranslation

    under = axes.transAxes + ScaledTranslation(0, -0.45, axes.figure.dpi_scale_trans)
    position: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    axes.legend(
        **position,
        ncols=columns,
        frameon=False,
        fontsize="small",
        columnspacing=1.2,
        markerscale=magnify,
    )


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = (5.4, 5)) -> Any:
    """A figure that pyplot does not track, and a flat list of its axes.

    `size` is the width and height of each panel, in inches.
    """
    from matplotlib.figure import Figure

    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def rendered(figure: "Figure", suffix: str) -> bytes:
    """The content of a figure's file, in the format of a suffix such as ".png"."""
    content = io.BytesIO()
    figure.savefig(content, format=suffix.lstrip(".").lower(), dpi=150, bbox_inches="tight")
    return content.getvalue()


def final_png(figure: "Figure", dpi: int) -> bytes:
    """The PNG file of a figure that is not needed again.

    Its layout is fixed first, which spares `savefig` a trial drawing.
    """
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    FigureCanvasAgg(figure)
    figure.set_dpi(dpi)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=dpi, bbox_inches=figure.get_tightbbox().padded(0.1))
    return content.getvalue()


def excused_note(lowest: float | None) -> str:
    """A second line for a title, about negative colours that the figure leaves out.

    Those were negative before adaptation too. `lowest` is their least response, or None if there
    are none, which gives an empty string.
    """
    if lowest is None:
        return ""
    depth = f" (lowest {lowest:.3g})" if lowest < 0 else ""
    return f"\nbesides those that were negative before{depth}"
