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
    """A user's text, which Matplotlib must neither typeset as mathematics nor hide."""
    text = printable(name)
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def series(index: int) -> Any:
    """Keyword arguments that set the n-th series of a figure apart."""
    return {"color": SERIES[index % len(SERIES)], "marker": MARKERS[index % len(MARKERS)]}


def share_scale(percents: Floats) -> Any:
    """Keyword arguments for a map of shares up to the largest of these."""
    from matplotlib import colormaps

    top = np.nanmax(percents, initial=0) or 1
    shades = colormaps["viridis_r"].with_extremes(under="white", bad=GREY)
    return {"cmap": shades, "vmin": top * 1e-12, "vmax": top}


def legend_below(axes: "Axes", columns: int = 3, magnify: float = 1) -> None:
    """Under the axis label, where it covers no data."""
    from matplotlib.transforms import ScaledTranslation

    under = axes.transAxes + ScaledTranslation(0, -0.45, axes.figure.dpi_scale_trans)
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    axes.legend(
        **place,
        ncols=columns,
        frameon=False,
        fontsize="small",
        columnspacing=1.2,
        markerscale=magnify,
    )


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = (5.4, 5)) -> Any:
    """A figure that pyplot does not know of, and a flat list of its axes. `size` is each one's."""
    from matplotlib.figure import Figure

    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def rendered(figure: "Figure", suffix: str, dpi: int = 150) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=suffix.lstrip(".").lower(), dpi=dpi, bbox_inches="tight")
    return content.getvalue()


def excused_note(lowest: float | None) -> str:
    """A second line for a title, if colours that are not drawn were negative and stay so."""
    if lowest is None:
        return ""
    depth = f" (lowest {lowest:.3g})" if lowest < 0 else ""
    return f"\nbesides those that were negative before{depth}"
