"""Figures of the colours that fail: where they lie, how deep they go, and the worst surfaces."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.failures.listing import Failures
from catcheck.display.figures import diagrams, style
from catcheck.display.figures.shares import matrix_styles
from catcheck.display.figures.style import label
from catcheck.geometry.spaces import project
from catcheck.study import samples
from catcheck.study.cell import Cell
from catcheck.text.wording import abridged, plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DECADES = 4  # on the colour scale; shallower failures take its pale end
# One for each check, in the plan's order. They are greys, since colour stands for the matrix.
# Larger marks lie under smaller ones, because one colour often fails several checks.
_CHECK_MARKERS = (
    {"marker": "o", "color": "#222222", "markersize": 2.2, "zorder": 2.1},
    {"marker": "o", "color": "#999999", "markersize": 6, "zorder": 0.9},
    {"marker": "s", "color": "#dddddd", "markersize": 8, "zorder": 0.8},
    {"marker": "+", "color": "#555555", "markersize": 5, "zorder": 2.0},
    {"marker": "x", "color": "#555555", "markersize": 5, "zorder": 2.0},
)


def plot_failing_colours(axes: "Axes", cell: Cell, matrix: int) -> None:
    """Draw in u′v′ a sample of the colours that fail each check with one featured matrix.

    `matrix` is its index among the plan's transforms.
    """
    transform = cell.plan.transforms[matrix]
    diagrams.plot_nesting(
        axes,
        transform.cone_matrix if transform.has_sensors else None,
        transform.name,
        cell.plan.sampling.grid.observer,
        matrix_styles(cell)[matrix]["color"],
    )
    any_drawn = False
    for index, check in enumerate(cell.plan.checks):
        if len(xyz := samples.failing_colours(cell, matrix, index)):
            any_drawn = True
            marker: Any = _CHECK_MARKERS[index % len(_CHECK_MARKERS)]
            axes.plot(
                *project(xyz, "uv"),
                label=f"fails {label(check.name)}",
                linestyle="",
                markeredgewidth=0.5,
                rasterized=True,
                **marker,
            )
    tests = itertools.product(cell.plan.colour_sets, range(len(cell.plan.checks)))
    depths = [samples.excused_depth(cell, *test, matrix) for test in tests]
    note = style.excused_note(min((each for each in depths if each is not None), default=None))
    ending = "" if any_drawn else ": no sampled colour fails"
    axes.set_title(label(transform.name) + ending + note)
    style.legend_below(axes)


def plot_worst_surfaces(axes: "Axes", cell: Cell, examples: list[samples.WorstExample]) -> None:
    """Draw a row for each worst-case surface, with bars over the wavelengths that it reflects."""
    names, styles = [], matrix_styles(cell)
    for index, (matrix, case, surface) in enumerate(examples):
        bars = [(first, max(last - first, 1)) for first, last in surface["bands"]]
        axes.broken_barh(bars, (index - 0.35, 0.7), color=styles[matrix]["color"])
        parts = (case["matrix"], case["check"], case["illuminant"] or "")
        names.append(", ".join(label(part, 16) for part in parts))
    axes.set_yticks(range(len(examples)), names, fontsize="small")
    axes.grid(axis="x", color="#eeeeee")
    axes.set(
        xlim=(380, 780),
        ylim=(len(examples) - 0.4, -0.6),
        xlabel="reflected wavelengths (nm)",
        axisbelow=True,
    )


def plot_depths(axes: "Axes", found: Failures) -> None:
    """Draw a sample of the negative colours in u′v′, shaded by how far below zero they go."""
    from matplotlib.colors import LogNorm

    plan, sample = found._findings.plan, found._sample
    diagrams.draw_locus(axes, "uv", plan.sampling.grid.observer, zorder=0.5)
    names = label(abridged(plan.transforms.names, 2), 30)
    axes.set_title(f"{names}: {plural(found.count, 'negative colour')}")
    if not len(sample.values):
        diagrams.frame(axes, "uv", (-0.03, 0.66, -0.03, 0.64))
        return
    order = np.argsort(-sample.values)  # the deepest are drawn last, on top
    points, depths = project(sample.xyz[order], "uv"), np.abs(sample.values[order])
    deepest = depths[np.isfinite(depths)].max(initial=1e-300)
    depths = np.minimum(depths, deepest)  # a result that is not finite counts as the deepest
    dots = axes.scatter(
        points[0],
        points[1],
        c=depths,
        s=24 if len(depths) < 2000 else 6,
        linewidths=0,
        cmap="viridis_r",
        norm=LogNorm(np.clip(depths.min(), deepest / 10**DECADES, deepest / 10), deepest),
        rasterized=True,
    )
    axes.figure.colorbar(dots, ax=axes, shrink=0.8, label="depth below zero (white Y = 100)")
    diagrams.frame_around(axes, points)
