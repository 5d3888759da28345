"""Figures of object-colour solids: the sections of one, or those of several lights overlaid."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.limits.comparison import Solids
from catcheck.analysis.limits.solid import Outline, Solid, outlines
from catcheck.display.figures import diagrams, style
from catcheck.display.figures.style import label
from catcheck.geometry.spaces import SPACES, UCS
from catcheck_datasets.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAXIMUM_SECTIONS = 11
MAXIMUM_PANELS = 4
_DASHES = ("-", "--", ":", "-.")
MAXIMUM_LIGHTS = len(style.SERIES) * len(_DASHES)
_AXES = {"XYZ": [0, 2], "xyY": [0, 1], "uv": [0, 1], "Lab": [1, 2], "Luv": [1, 2], UCS: [1, 2]}
_IMAGINARY = "outside the real colours"
_BAND: Any = {"linewidth": 7, "alpha": 0.3, "solid_capstyle": "round", "zorder": 1}


def plot_solid(axes: "Axes", solid: Solid) -> None:
    """Draw up to `MAXIMUM_SECTIONS` outlines of constant lightness, in the solid's own space."""
    import matplotlib

    space = _drawn_space(solid)
    every = math.ceil(len(solid.planes) / MAXIMUM_SECTIONS)
    for outline in outlines(solid, slice(every // 2, None, every), space):
        colour = matplotlib.colormaps["viridis"](0.92 * outline.lightness / 100)
        _draw(axes, outline, space, color=colour, label=f"L* {outline.lightness:g}")
    _frame(axes, solid, f"MacAdam limits under {label(solid.name)}{_how_adapted(solid)}")
    style.legend_below(axes, 4)


def plot_solids(axes: "Axes", found: Solids) -> None:
    """Overlay the lights' sections at the middle one of their planes."""
    first = found.solids[0]
    _overlay(axes, found, len(first.planes) // 2)
    axes.set_title(f"MacAdam limits at {axes.get_title()}{_how_adapted(first)}")
    style.legend_below(axes, 4)


def solids_figure(found: Solids) -> "Figure":
    """A figure that overlays the lights' sections, with a panel each for a few of their planes."""
    first = found.solids[0]
    count = len(first.planes)
    panels = min(count, MAXIMUM_PANELS)
    # By default L* = 5, 30, 55 and 80. A solid leaves the real colours on the dark planes first.
    planes = [count * (1 + 5 * k) // 20 if count > panels else k for k in range(panels)]
    rows = 2 if panels == MAXIMUM_PANELS else 1
    figure: Figure
    figure, all_axes = style.new_figure(rows, panels // rows, (4.8, 4.8))
    entries: dict[str, Any] = {}
    for axes, plane in zip(all_axes, planes, strict=True):
        _overlay(axes, found, plane)
        entries |= {
            name: line for line, name in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    names = sorted(entries, key=lambda name: name == _IMAGINARY)
    lines = [entries[name] for name in names]
    columns = 3 * (panels // rows)
    figure.legend(lines, names, loc="outside lower center", ncols=columns, frameon=False)
    figure.suptitle("MacAdam limits" + (_how_adapted(first) or ", each under its own white"))
    return figure


def _overlay(axes: "Axes", found: Solids, plane: int) -> None:
    """Draw each light's section at the plane of this index."""
    if len(found.solids) > MAXIMUM_LIGHTS:
        raise InputError(
            f"A figure can tell {MAXIMUM_LIGHTS} lights apart, not {len(found.solids)}. Give fewer."
        )
    space = _drawn_space(found.solids[0])
    for index, solid in enumerate(found.solids):
        (outline,) = outlines(solid, slice(plane, plane + 1), space)
        dashes, colour = divmod(index, len(style.SERIES))
        line = {"color": style.SERIES[colour], "linestyle": _DASHES[dashes], "linewidth": 1.2}
        _draw(axes, outline, space, label=label(solid.name), **line)
    _frame(axes, solid, f"L* = {outline.lightness:g}")


def _draw(axes: "Axes", outline: Outline, space: str, **line: Any) -> None:
    """Draw a section, on a broad band of its own colour wherever it has left the real colours."""
    points = outline.points[:, _AXES[space]]
    axes.plot(*points.T, marker="o" if len(points) == 2 else "", **line)  # as black and white are
    if outline.is_imaginary.any():
        marked = np.where(outline.is_imaginary[:, None], points, np.nan)
        axes.plot(*marked.T, color=line["color"], **_BAND)
        if _IMAGINARY not in axes.get_legend_handles_labels()[1]:
            axes.plot([], [], color="black", label=_IMAGINARY, **_BAND)


def _frame(axes: "Axes", solid: Solid, title: str) -> None:
    """Label the axes and give them equal scales. A chromaticity diagram gets the locus."""
    space = _drawn_space(solid)
    if space in ("xyY", "uv"):
        diagrams.draw_locus(axes, space[:2], solid.observer, linewidth=0.6, label=None)
    first, second = (SPACES[space][k] + ("*" if space[0] == "L" else "") for k in _AXES[space])
    axes.set(xlabel=first, ylabel=second, title=title)
    axes.set_aspect("equal", "datalim")


def _drawn_space(solid: Solid) -> str:
    """The solid's own space, except that one in LCh is drawn in the a*b* plane."""
    return "Lab" if solid.space == "LCh" else solid.space


def _how_adapted(solid: Solid) -> str:
    """The end of a title, such as ", adapted to D65 by cat02". Empty if it was not adapted."""
    return f", {label(str(solid._adapted), 60)}" if solid._adapted else ""
