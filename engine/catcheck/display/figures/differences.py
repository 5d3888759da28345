"""Figures of a difference: the worst colours side by side, and where the differences lie."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.diff import pictures
from catcheck.analysis.diff.difference import Difference, delta_e_text
from catcheck.display.figures import diagrams
from catcheck.display.figures.style import VERMILION, label
from catcheck.geometry.spaces import project
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import choose

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAXIMUM_SWATCHES = 12
MAXIMUM_PIXELS = 600  # along a side of the map


def plot_swatches(axes: "Axes", found: Difference) -> None:
    """Draw the colours that differ most in a `diff` as pairs of sRGB swatches, with their ΔE00."""
    transform_pair, worst = found._transform_pair, found.worst[:MAXIMUM_SWATCHES]
    names, any_paler = [], False
    for row, colour in enumerate(worst):
        fills, is_paler = pictures.swatches(transform_pair, colour)
        for side, xyz in enumerate((colour["first"], colour["second"])):
            is_finite = np.isfinite(xyz).all()
            look: Any = {"color": fills[side]} if is_finite else {"fill": False, "hatch": "xx"}
            axes.barh(row, 1, 0.86, left=side, linewidth=0, **look)
            if is_paler[side]:
                any_paler = True
                axes.plot(0.06 + 1.88 * side, row - 0.3, "o", color="w", mec="k", markersize=4)
        axes.text(2.05, row, delta_e_text(colour["delta_E"]), va="center")
        name = label(colour["name"], 24)
        if len(transform_pair.plan.lighting.lights) > 1:
            name += f"\n{label(colour['illuminant'], 24)}"
        names.append(name)
    sides = (found.first, found.second) if found.second else ("before", "there and back")
    axes.set_xticks([0.5, 1.5, 2.15], [*(label(side, 18) for side in sides), "ΔE00"])
    axes.set_yticks(range(len(worst)), names, fontsize="small")
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    axes.set(xlim=(0, 2.4), ylim=(max(len(worst), 1) - 0.5, -0.5), title="The worst colours")
    note = " A dot marks one that is made paler to fit." if any_paler else ""
    axes.set_xlabel(f"Shown in sRGB.{note}", fontsize="small")


def plot_where(axes: "Axes", found: Difference, set_name: str) -> None:
    """Draw where a set's differences lie, under the light that gives the largest.

    An image is drawn as a map of its pixels, and any other set as dots in u′v′.
    """
    transform_pair = found._transform_pair
    sets = {colours.name: colours for colours in transform_pair.plan.colour_sets}
    colours = sets[set_name if set_name in sets else choose("colour set", set_name, sets)]
    rows = [row for row in found.rows if row["colours"] == colours.name]
    row = max(rows, key=lambda row: row["worst"]["delta_E"] if row["worst"] else -1)
    light = transform_pair.plan.lighting.names.index(row["illuminant"])
    if isinstance(colours, ArrayColours) and colours.is_finite.ndim == 2:
        delta_e = transform_pair.map_of(colours, [light])
        drawn = _draw_map(axes, delta_e)
    else:
        xyz, delta_e = pictures.sample(transform_pair, light, colours)
        diagrams.draw_locus(axes, "uv", transform_pair.plan.sampling.grid.observer, zorder=0.5)
        drawn = _draw_dots(axes, xyz, delta_e)
        if found.second:
            axes.set_xlabel("u′ after adaptation")
    any_infinite = np.isinf(delta_e).any()
    axes.figure.colorbar(
        drawn,
        ax=axes,
        shrink=0.8,
        label="ΔE00 (red: not finite)" if any_infinite else "ΔE00",
        extend="max" if any_infinite else "neither",
    )
    worst_of = ", the worst light" if len(rows) > 1 else ""
    axes.set_title(f"{label(colours.name)} under {label(row['illuminant'])}{worst_of}")


def _shading(delta_e: Floats) -> tuple[Floats, Any]:
    """The ΔE values to draw, and keyword arguments for their colour map.

    Infinite values are replaced by one above the scale, which is drawn in red.
    """
    from matplotlib import colormaps

    top = max(delta_e[np.isfinite(delta_e)].max(initial=0), 1e-6)  # rounding alone stays pale
    shades = colormaps["viridis_r"].with_extremes(over=VERMILION, bad="#dddddd")
    return np.minimum(delta_e, 2 * top), {"cmap": shades, "vmin": 0, "vmax": top}


def _draw_map(axes: "Axes", delta_e: Floats) -> Any:
    """Draw the ΔE of an image's pixels, and return the artist for a colour bar."""
    height, width = delta_e.shape
    # A large image is shrunk by keeping each block's largest, so that one bad pixel still shows.
    for axis, size in enumerate((height, width)):
        starts = np.arange(0, size, math.ceil(size / MAXIMUM_PIXELS))
        delta_e = np.fmax.reduceat(delta_e, starts, axis)
    values, scale = _shading(delta_e)
    axes.set(xlabel="column", ylabel="row")
    edges = (-0.5, width - 0.5, height - 0.5, -0.5)
    return axes.imshow(values, extent=edges, interpolation="nearest", **scale)


def _draw_dots(axes: "Axes", xyz: Floats, delta_e: Floats) -> Any:
    """Draw colours in u′v′, shaded by their ΔE, and return the artist for a colour bar."""
    order = np.argsort(delta_e)  # the largest are drawn last, on top
    values, scale = _shading(delta_e[order])
    points = project(xyz[order], "uv")
    diagrams.frame_around(axes, points)
    size = 24 if len(values) < 2000 else 6
    return axes.scatter(points[0], points[1], size, values, linewidths=0, rasterized=True, **scale)
