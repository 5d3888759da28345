"""Figures of a run: how much fails under which lights, which colours, and the worst surfaces."""

from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.arguments.colours import ColourSet
from catcheck.arguments.lighting import temperatures
from catcheck.display.figures import diagrams, style
from catcheck.display.figures.style import label
from catcheck.display.summary import share
from catcheck.study import samples
from catcheck.study.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BAR_LIGHTS, MOST_BARS = 3, 32

# Larger marks lie under smaller ones, since one colour often fails several checks.
_CHECK_MARKERS = {
    "sensor": {"marker": "s", "color": "#cccccc", "markersize": 7, "zorder": 1.1},
    "hpe": {"marker": "o", "color": style.SKY, "markersize": 6, "zorder": 1.2},
    "xyz": {"marker": "o", "color": style.VERMILION, "markersize": 2.2, "zorder": 2.1},
    "achromatic": {"marker": "+", "color": "black", "markersize": 2.5, "zorder": 2.2},
}


def plot_shares(axes: "Axes", results: Results, colours: ColourSet, check: str) -> "Axes":
    """The share that fails: against CCT, or as bars where there are only a few lights."""
    plan, tested = results._plan, results._tested(colours)
    axes.set_title(f"{label(colours.name)} colours, {check} check" + " (partial)" * results.partial)
    lights = np.flatnonzero(tested)
    if not len(lights):
        axes.text(0.5, 0.5, "not tested", ha="center", transform=axes.transAxes)
        axes.set_axis_off()
        return axes
    shares = (
        100 * results._failed(colours)[lights, :, plan.checks.index(check)] / tested[lights, None]
    )
    featured = samples.featured_matrices(results)
    if len(lights) <= MOST_BAR_LIGHTS:
        shown = list(range(len(plan.matrices))) if shares.size <= MOST_BARS else featured
        return _bars(axes, results, lights.tolist(), shown, shares[:, shown])
    places = _light_axis(axes, results, lights)
    size = 5 if len(lights) < 20 else 3.5 if len(lights) < 500 else 1
    if others := sorted(set(range(len(plan.matrices))) - set(featured)):
        some = slice(None, None, len(lights) * len(others) // 100_000 + 1)
        points = np.repeat(places, len(others))[some], shares[:, others].ravel()[some]
        axes.plot(*points, ".", color="#cccccc", markersize=2, rasterized=True, label="the others")
    for index, matrix in enumerate(featured):
        dots: Any = {
            "linestyle": "",
            "markersize": size,
            "fillstyle": "none",
            "rasterized": size == 1,
        }
        name = label(plan.matrices.names[matrix], 16)
        axes.plot(places, shares[:, matrix], label=name, **dots, **style.series(index))
    top = max(shares.max(), 1e-3) if shares.any() else 1
    axes.set(ylabel="failing colours (%)", ylim=(-0.04 * top, 1.06 * top))
    style.legend_below(axes, 4 if max(map(len, plan.matrices.names)) < 11 else 3, 5 / size)
    return axes


def _bars(
    axes: "Axes", results: Results, lights: list[int], matrices: list[int], shares: Any
) -> "Axes":
    plan, height = results._plan, 0.8 / len(lights)
    for index, (light, row) in enumerate(zip(lights, shares, strict=True)):
        places = np.arange(len(matrices)) - 0.4 + (index + 0.5) * height
        name = label(plan.lighting.lights[light].name, 20)
        axes.barh(places, row, height, color=style.SERIES[index], label=name)
    for place, column in enumerate(shares.T):
        if column.max() < 0.01 * shares.max() or not column.any():  # too short a bar to see
            text = f"  {share(column.max(), 100)}" if column.any() else "  none"
            axes.text(column.max(), place, text, va="center", fontsize="x-small")
    axes.set_yticks(
        range(len(matrices)),
        [label(plan.matrices.names[m], 16) for m in matrices],
        fontsize="small",
    )
    axes.set(
        xlabel="failing colours (%)",
        xlim=(0, 1.05 * shares.max() or 1),
        ylim=(len(matrices) - 0.4, -0.6),
    )
    style.legend_below(axes)
    return axes


def _light_axis(axes: "Axes", results: Results, lights: Any) -> Any:
    from matplotlib import ticker

    chosen = [results._plan.lighting.lights[index] for index in lights]
    kelvins = temperatures(chosen)
    missing = int(np.isnan(kelvins).sum())
    if missing > len(lights) / 2:
        axes.set_xlabel("light, by number")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        return lights + 1
    axes.set(xscale="log", xlabel="CCT (K)" + f"; {missing} without one not shown" * bool(missing))
    span = np.nanmax(kelvins) / np.nanmin(kelvins)
    spaced = ticker.LogLocator(
        subs=(1, 2, 3, 5, 7) if span < 8 else (1, 2, 5) if span < 100 else (1,)
    )
    axes.xaxis.set_major_locator(spaced if span > 2.5 else ticker.MaxNLocator(4))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    return kelvins


def plot_failing_colours(axes: "Axes", results: Results, matrix: int) -> "Axes":
    plan = results._plan
    diagrams.plot_nesting(axes, plan.matrices.values[matrix], plan.matrices.names[matrix])
    found = False
    for check in plan.checks:
        if len(xyz := samples.failing_colours(results, matrix, check)):
            dots: Any = {"linestyle": "", "markeredgewidth": 0.5, **_CHECK_MARKERS[check]}
            found = True
            axes.plot(*diagrams.project(xyz, "uv"), label=f"fails {check}", rasterized=True, **dots)
    axes.set_title(label(plan.matrices.names[matrix]) + ("" if found else ": no failing colour"))
    style.legend_below(axes)
    return axes


def plot_worst_surfaces(axes: "Axes", rows: list[dict[str, Any]]) -> "Axes":
    for index, row in enumerate(rows):
        bars = [(first, max(last - first, 1)) for first, last in row["bands"]]
        axes.broken_barh(bars, (index - 0.35, 0.7), color=style.BLUE)
    names = [f"{label(r['matrix'], 16)}, {r['check']}, {label(r['illuminant'], 16)}" for r in rows]
    axes.set_yticks(range(len(rows)), names, fontsize="small")
    axes.grid(axis="x", color="#eeeeee")
    axes.set(
        xlim=(380, 780),
        ylim=(len(rows) - 0.4, -0.6),
        xlabel="reflected wavelengths (nm)",
        axisbelow=True,
    )
    return axes
