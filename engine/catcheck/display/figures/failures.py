"""Figures of a run: how much fails under which lights, which colours, and the worst surfaces."""

from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.colour_sets.base import ColourSet
from catcheck.display.figures import diagrams, style
from catcheck.display.figures.style import label
from catcheck.geometry.diagrams import project
from catcheck.study import samples
from catcheck.study.findings import Findings
from catcheck.wording import percentage
from catcheck_datasets.arrays import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BAR_LIGHTS = 3
MOST_BARS = 32
MOST_GREY_DOTS = 100_000

# One for each check, in the plan's order. Larger marks lie under smaller ones, since one colour
# often fails several checks.
_CHECK_MARKERS = (
    {"marker": "o", "color": style.VERMILION, "markersize": 2.2, "zorder": 2.1},
    {"marker": "o", "color": style.SKY, "markersize": 6, "zorder": 1.2},
    {"marker": "s", "color": "#cccccc", "markersize": 7, "zorder": 1.1},
    {"marker": "+", "color": "black", "markersize": 2.5, "zorder": 2.2},
    {"marker": "x", "color": style.GREEN, "markersize": 4, "zorder": 2.0},
    {"marker": "D", "color": style.ORANGE, "markersize": 4, "zorder": 1.3},
)


def plot_shares(axes: "Axes", findings: Findings, colours: ColourSet, check: int) -> "Axes":
    """The share that fails: against CCT, or as bars where there are only a few lights."""
    plan, tested = findings.plan, findings.tested(colours)
    title = f"{label(colours.name)} colours, {label(plan.checks[check].name)} check"
    axes.set_title(f"{title} (partial)" if findings.partial else title)
    lights = np.flatnonzero(tested)
    if not len(lights):
        axes.text(0.5, 0.5, "not tested", ha="center", transform=axes.transAxes)
        axes.set_axis_off()
        return axes
    shares = 100 * findings.failed(colours)[lights, :, check] / tested[lights, None]
    shares[plan.undefined[lights]] = np.nan
    draw = _bars if len(lights) <= MOST_BAR_LIGHTS else _dots
    draw(axes, findings, lights, shares)
    return axes


def _dots(axes: "Axes", findings: Findings, lights: Integers, shares: Floats) -> None:
    names, featured = findings.plan.transforms.names, samples.featured_matrices(findings)
    places = _light_axis(axes, findings, lights)
    size = 5 if len(lights) < 20 else 3.5 if len(lights) < 500 else 1
    if others := sorted(set(range(len(names))) - set(featured)):
        thinned = slice(None, None, len(lights) * len(others) // MOST_GREY_DOTS + 1)
        points = np.repeat(places, len(others))[thinned], shares[:, others].ravel()[thinned]
        axes.plot(*points, ".", color="#cccccc", markersize=2, rasterized=True, label="the others")
    for index, matrix in enumerate(featured):
        axes.plot(
            places,
            shares[:, matrix],
            label=label(names[matrix], 16),
            linestyle="",
            markersize=size,
            fillstyle="none",
            rasterized=size == 1,
            **style.series(index),
        )
    top = max(highest, 1e-3) if (highest := np.nan_to_num(shares).max()) else 1
    axes.set(ylabel="failing colours (%)", ylim=(-0.04 * top, 1.06 * top))
    style.legend_below(axes, 4 if max(map(len, names)) < 11 else 3, 5 / size)


def _bars(axes: "Axes", findings: Findings, lights: Integers, shares: Floats) -> None:
    plan = findings.plan
    matrices = list(range(len(plan.transforms)))
    if shares.size > MOST_BARS:
        matrices = samples.featured_matrices(findings)
    shares, height = shares[:, matrices], 0.8 / len(lights)
    for index, (light, row) in enumerate(zip(lights, shares, strict=True)):
        places = np.arange(len(matrices)) - 0.4 + (index + 0.5) * height
        name = label(plan.lighting.lights[light].name, 20)
        axes.barh(places, row, height, color=style.SERIES[index], label=name)
    longest = np.nan_to_num(shares).max()
    for place, column in enumerate(shares.T):
        length = np.nan_to_num(column).max()
        words = ["undefined"] if np.isnan(column).any() else []
        if not np.isnan(column).all() and (
            length < 0.01 * longest or not length
        ):  # too short to see
            words.insert(0, percentage(length, 100) if length else "none")
        axes.text(length, place, "  " + ", and ".join(words), va="center", fontsize="x-small")
    names = [label(plan.transforms.names[matrix], 16) for matrix in matrices]
    axes.set_yticks(range(len(matrices)), names, fontsize="small")
    axes.set(
        xlabel="failing colours (%)",
        xlim=(0, 1.05 * longest or 1),
        ylim=(len(matrices) - 0.4, -0.6),
    )
    style.legend_below(axes)


def _light_axis(axes: "Axes", findings: Findings, lights: Integers) -> Floats:
    """Label the x axis, and return each light's place on it: its CCT, or else its number."""
    from matplotlib import ticker

    kelvins = findings.plan.lighting.temperatures[lights]
    missing = int(np.isnan(kelvins).sum())
    if missing > len(lights) / 2:
        axes.set_xlabel("light, by number")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        return (lights + 1).astype(float)
    note = f"; {missing} without one not shown" if missing else ""
    axes.set(xscale="log", xlabel=f"CCT (K){note}")
    span = np.nanmax(kelvins) / np.nanmin(kelvins)
    digits = (1, 2, 3, 5, 7) if span < 8 else (1, 2, 5) if span < 100 else (1,)
    locator = ticker.LogLocator(subs=digits) if span > 2.5 else ticker.MaxNLocator(4)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    return kelvins


def plot_failing_colours(axes: "Axes", findings: Findings, matrix: int) -> "Axes":
    transform = findings.plan.transforms[matrix]
    diagrams.plot_nesting(
        axes, transform.matrix, transform.name, findings.plan.sampling.grid.observer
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


def plot_worst_surfaces(axes: "Axes", examples: list[samples.WorstExample]) -> "Axes":
    names = []
    for index, (_, case, surface) in enumerate(examples):
        bars = [(first, max(last - first, 1)) for first, last in surface["bands"]]
        axes.broken_barh(bars, (index - 0.35, 0.7), color=style.BLUE)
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
