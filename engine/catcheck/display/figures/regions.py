"""Whites as an area: a proof's region in xy, and a study's failures over CCT and Duv."""

from typing import TYPE_CHECKING

import numpy as np

from catcheck.analysis.impact import percent_of
from catcheck.analysis.prove.proof import Proof
from catcheck.arguments.lights import places_on_cct_grid
from catcheck.display.figures import diagrams, style
from catcheck.display.figures.style import label
from catcheck.geometry.regions import planckian_xy
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.cell import Cell
from catcheck.study.plan import Plan
from catcheck.study.samples import excused_depth

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAFE, _FAILS, _UNDEFINED = "#cde6f5", "#f3b58c", "#cccccc"
_MARKED_KELVINS = (1500, 2000, 2700, 4000, 6500, 10_000, 20_000)


def plot_proof(axes: "Axes", proof: Proof, check: int) -> None:
    """Draw in xy the source and target whites of one check's proof, and its witness if any.

    `check` is an index into `proof.checks`.
    """
    claim, decision = proof._claims[check], proof.checks[check]
    points = np.vstack([proof.source, proof.target])
    middle, half = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max() / 2
    (left, bottom), (right, top) = middle - 1.25 * half - 0.03, middle + 1.25 * half + 0.03
    diagrams.frame(axes, "xy", (left, right, bottom, top))
    diagrams.draw_locus(axes, "xy", proof.observers[0], label=None)
    _draw_planckian_locus(axes)
    if claim.source.is_polygon:
        _draw_area(axes, proof, check)
    else:
        lowest = claim.lowest_responses(proof.source)
        # A figure is drawn in floats, but must not contradict the exact verdict.
        fails = ~(lowest >= 0) & (decision["verdict"] != "proved")
        for chosen, marker, colour, name in (
            (~fails, "o", style.BLUE, "passes"),
            (fails, "x", style.VERMILION, "fails"),
        ):
            if chosen.any():
                axes.plot(*proof.source[chosen].T, marker, color=colour, markersize=4, label=name)
    if claim.target.is_polygon and np.ptp(proof.target, axis=0).max() > half / 20:
        axes.fill(*proof.target.T, fill=False, linestyle="--", linewidth=1, label="target")
    else:
        axes.plot(*proof.target.T, "*", color="black", markersize=9, label="target")
    if witness := decision["witness"]:
        axes.plot(
            *witness["source_xy"], "o", c="#a00000", mfc="none", mew=2, ms=11, label="witness"
        )
    axes.set_title(f"{label(proof.matrix, 20)}, {label(decision['check'])}: {decision['verdict']}")
    style.legend_below(axes)


def _draw_planckian_locus(axes: "Axes") -> None:
    """Draw the Planckian locus in xy, with a few temperatures marked."""
    curve = planckian_xy(1e6 / np.linspace(2, 1000, 200))
    axes.plot(*curve.T, color="#555555", linewidth=0.8, label="Planckian locus")
    marks = planckian_xy(np.array(_MARKED_KELVINS))
    axes.plot(*marks.T, ".", color="#555555", markersize=4)
    for kelvin, point in zip(_MARKED_KELVINS, marks, strict=True):
        axes.annotate(
            f"{kelvin:,} K", point, (3, -9), textcoords="offset points", fontsize="x-small"
        )


def _draw_area(axes: "Axes", proof: Proof, check: int) -> None:
    """Fill a proof's polygon of source whites in xy, for the check with this index.

    Unless that check is proved, it shades where a grid of those whites fails or is undefined.
    """
    claim, verdict = proof._claims[check], proof.checks[check]["verdict"]
    name = "proved" if verdict == "proved" else "no failure found"
    (area,) = axes.fill(*proof.source.T, facecolor=_SAFE, label=name, zorder=0.1)
    axes.fill(*proof.source.T, fill=False, edgecolor=style.BLUE, linewidth=1)
    if verdict == "proved":
        return
    grid = claim.source.grid(120)
    lowest = claim.lowest_responses(grid.reshape(-1, 2)).reshape(grid.shape[:2])
    inside = claim.source.contains(grid)
    if not (lowest[inside] >= 0).any():
        area.set_label("_all fails")
    x, y = grid[..., 0], grid[..., 1]
    for heights, colour, name in (
        (-np.nan_to_num(lowest), _FAILS, "fails"),
        (np.isnan(lowest) - 0.5, _UNDEFINED, "undefined"),
    ):
        if (heights[inside] > 0).any():
            part = axes.contourf(x, y, heights, [1e-300, np.inf], colors=colour, zorder=0.2)
            part.set_clip_path(area)
            axes.fill([], [], facecolor=colour, label=name)


def is_cct_grid(plan: Plan) -> bool:
    """Whether a study's lights fill over half of a grid of several CCTs by several Duvs."""
    if (points := places_on_cct_grid(plan.lighting.names)) is None:
        return False
    kelvins, duvs = (len(set(column)) for column in points.T.tolist())
    return min(kelvins, duvs) > 1 and 2 * len(points) > kelvins * duvs


def plot_cct_map(axes: "Axes", cell: Cell, colours: ColourSet, check: int, matrix: int) -> None:
    """Map the percentage of colours that fail a check with one matrix, over CCT and Duv.

    `check` and `matrix` are indices in the plan, which must satisfy `is_cct_grid`. All matrices of
    a study share one colour scale.
    """
    plan, points = cell.plan, places_on_cct_grid(cell.plan.lighting.names)
    assert points is not None
    (kelvins, column), (duvs, row) = (np.unique(each, return_inverse=True) for each in points.T)
    tested = cell.tested(colours)[:, None] * ~cell.undefined
    percent = percent_of(cell.failed(colours)[..., check], tested)
    shares = np.full((len(duvs), len(kelvins)), np.nan)
    shares[row, column] = percent[:, matrix]
    mesh = axes.pcolormesh(kelvins, duvs, shares, **style.share_scale(percent))
    axes.figure.colorbar(mesh, ax=axes, label=style.SHARE_SCALE_LABEL)
    axes.set(xlabel="CCT (K)", ylabel="Duv")
    subject = f"{colours.name} colours, {plan.checks[check].name} check"
    note = style.excused_note(excused_depth(cell, colours, check, matrix))
    axes.set_title(f"{label(plan.transforms.names[matrix])}: {label(subject, 40)}{note}")
