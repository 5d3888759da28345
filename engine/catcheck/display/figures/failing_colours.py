"""Figures of a run: which colours fail, and the worst surfaces."""

from typing import TYPE_CHECKING, Any

from catcheck.display.figures import diagrams, style
from catcheck.display.figures.shares import matrix_styles
from catcheck.display.figures.style import label
from catcheck.geometry.diagrams import project
from catcheck.study import samples
from catcheck.study.findings import Findings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# One for each check, in the plan's order. They are greys, since colour stands for the matrix.
# Larger marks lie under smaller ones, because one colour often fails several checks.
_CHECK_MARKERS = (
    {"marker": "o", "color": "#222222", "markersize": 2.2, "zorder": 2.1},
    {"marker": "o", "color": "#999999", "markersize": 6, "zorder": 0.9},
    {"marker": "s", "color": "#dddddd", "markersize": 8, "zorder": 0.8},
    {"marker": "+", "color": "#555555", "markersize": 5, "zorder": 2.0},
    {"marker": "x", "color": "#555555", "markersize": 5, "zorder": 2.0},
)


def plot_failing_colours(axes: "Axes", findings: Findings, matrix: int) -> "Axes":
    transform = findings.plan.transforms[matrix]
    diagrams.plot_nesting(
        axes,
        transform.cone_matrix if transform.has_sensors else None,
        transform.name,
        findings.plan.sampling.grid.observer,
        matrix_styles(findings)[matrix]["color"],
    )
    any_drawn = False
    for place, check in enumerate(findings.plan.checks):
        if len(xyz := samples.failing_colours(findings, matrix, place)):
            any_drawn = True
            marker: Any = _CHECK_MARKERS[place % len(_CHECK_MARKERS)]
            axes.plot(
                *project(xyz, "uv"),
                label=f"fails {label(check.name)}",
                linestyle="",
                markeredgewidth=0.5,
                rasterized=True,
                **marker,
            )
    axes.set_title(label(transform.name) + ("" if any_drawn else ": no failing colour"))
    style.legend_below(axes)
    return axes


def plot_worst_surfaces(
    axes: "Axes", findings: Findings, examples: list[samples.WorstExample]
) -> "Axes":
    names, styles = [], matrix_styles(findings)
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
    return axes
