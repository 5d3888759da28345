"""Where the failing colours lie, coloured by how far below zero they go."""

from typing import TYPE_CHECKING

import numpy as np

from catcheck.analysis.failures.listing import Failures, study_of
from catcheck.display.figures import diagrams
from catcheck.display.figures.style import label
from catcheck.geometry.diagrams import project
from catcheck.text.wording import abridged, plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DECADES = 4  # on the colour scale; shallower failures take its pale end


def plot_depths(axes: "Axes", found: Failures) -> "Axes":
    from matplotlib.colors import LogNorm

    findings, sample = study_of(found)
    plan = findings.plan
    diagrams.draw_locus(axes, "uv", plan.sampling.grid.observer, zorder=0.5)
    names = label(abridged(plan.transforms.names, 2), 30)
    axes.set_title(f"{names}: {plural(found.count, 'negative colour')}")
    if not len(sample.values):
        return diagrams.frame(axes, "uv", (-0.03, 0.66, -0.03, 0.64))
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
    # Imaginary colours can lie anywhere, so the view follows them only so far.
    left, bottom = np.fmin.reduce(points, axis=1, initial=0).clip(-0.5) - 0.03
    right, top = np.fmax.reduce(points, axis=1, initial=0.62).clip(None, 1.2) + 0.03
    return diagrams.frame(axes, "uv", (left, right, bottom, top))
