"""Whites as an area: a proof's region in xy, and a study's failures over CCT and Duv."""

from typing import TYPE_CHECKING

import numpy as np

from catcheck.analysis.impact import percent_of
from catcheck.analysis.prove.claims import Claim
from catcheck.analysis.prove.result import Proof
from catcheck.arguments.lights import places_on_cct_grid
from catcheck.display.figures import diagrams, style
from catcheck.display.figures.style import label
from catcheck.geometry.regions import planckian_xy
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.cell import Cell
from catcheck.study.plan import Plan
from catcheck.study.samples import excused_depth
from catcheck.text.wording import format_observers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAFE, _FAILS, _UNDEFINED = "#cde6f5", "#f3b58c", "#cccccc"
_MARKED_KELVINS = (1500, 2000, 2700, 4000, 6500, 10_000, 20_000)


def plot_proof(axes: "Axes", proof: Proof, check: int) -> None:
    """Draw in xy the source and target whites of one check's proof, and its witness if any.

    `check` is an index into `proof.checks`. Listed whites are drawn for every observer. A polygon
    is the same for all, and is shaded where any of them fails.
    """
    claims, decision = [own[check] for own in proof._claims], proof.checks[check]
    sources = np.vstack([claim.source.xy for claim in claims])
    targets = np.vstack([claim.target.xy for claim in claims])
    ends = claims[0].source, claims[0].target
    uncut = [each.uncut_xy for each in ends if each.uncut_xy is not None]
    points = np.vstack([sources, targets, *uncut])
    middle, half = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max() / 2
    (left, bottom), (right, top) = middle - 1.25 * half - 0.03, middle + 1.25 * half + 0.03
    diagrams.frame(axes, "xy", (left, right, bottom, top))
    for claim in claims:
        diagrams.draw_locus(axes, "xy", claim.observer, label=None)
    _draw_planckian_locus(axes)
    for xy, name in zip(uncut, ("range before the cut", None), strict=False):
        axes.fill(*xy.T, fill=False, edgecolor="#555555", linestyle=":", zorder=0.05, label=name)
    if claims[0].source.is_polygon:
        _draw_area(axes, claims, decision["verdict"])
    else:
        lowest = np.concatenate([claim.lowest_responses(claim.source.xy) for claim in claims])
        # A figure is drawn in floats, but must not contradict the exact verdict.
        fails = ~(lowest >= 0) & (decision["verdict"] != "proved")
        for chosen, marker, colour, name in (
            (~fails, "o", style.BLUE, "passes"),
            (fails, "x", style.VERMILION, "fails"),
        ):
            if chosen.any():
                axes.plot(*sources[chosen].T, marker, color=colour, markersize=4, label=name)
    if claims[0].target.is_polygon and np.ptp(proof.target, axis=0).max() > half / 20:
        axes.fill(*proof.target.T, fill=False, linestyle="--", linewidth=1, label="target")
    else:
        axes.plot(*targets.T, "*", color="black", markersize=9, label="target")
    if witness := decision["witness"]:
        name = f"witness ({witness['observer']})" if len(claims) > 1 else "witness"
        axes.plot(*witness["source_xy"], "o", c="#a00000", mfc="none", mew=2, ms=11, label=name)
    title = f"{label(proof.matrix, 20)}, {label(decision['check'])}: {decision['verdict']}"
    observers = format_observers([claim.observer for claim in claims])
    cut = ", cut to the real whites" if proof.cuts else ""
    axes.set_title(f"{title}\n{label(observers, 50)}{cut}")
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


def _draw_area(axes: "Axes", claims: list[Claim], verdict: str) -> None:
    """Fill the polygon of source whites in xy, for one check's claim for each observer.

    Unless that check is proved, it shades where a grid of those whites fails or is undefined.
    """
    source = claims[0].source
    name = "proved" if verdict == "proved" else "no failure found"
    (area,) = axes.fill(*source.xy.T, facecolor=_SAFE, label=name, zorder=0.1)
    axes.fill(*source.xy.T, fill=False, edgecolor=style.BLUE, linewidth=1)
    if verdict == "proved":
        return
    grid = source.grid(120)
    by_observer = [claim.lowest_responses(grid.reshape(-1, 2)) for claim in claims]
    lowest, inside = np.min(by_observer, axis=0).reshape(grid.shape[:2]), source.contains(grid)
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
