"""How much fails under which lights: the share of a set's colours, or of the solid's volume."""

from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.display.figures import style
from catcheck.display.figures.style import label
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study import samples
from catcheck.study.cell import Cell
from catcheck.study.measures import VOLUME
from catcheck.text.wording import format_share
from catcheck_datasets.arrays import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAXIMUM_BAR_LIGHTS = 3
MAXIMUM_BARS = 17
MAXIMUM_GREY_DOTS = 100_000
MAXIMUM_MARKS_ON_A_CURVE = 12


def matrix_styles(cell: Cell) -> dict[int, Any]:
    """The colour and marker of each featured matrix, by its index, for all figures of a run."""
    featured = samples.featured_matrices(cell)
    return {matrix: style.series(index) for index, matrix in enumerate(featured)}


def plot_shares(axes: "Axes", cell: Cell, colours: ColourSet, check: int) -> None:
    """Draw the percentage of a set's colours that fail a check, for each light and matrix."""
    tested = cell.tested(colours)
    lights = np.flatnonzero(tested)
    shares = 100 * cell.failed(colours)[lights, :, check] / tested[lights, None]
    shares[cell.undefined[lights]] = np.nan
    title = f"{label(colours.name)} colours, {label(cell.plan.checks[check].name)} check"
    excused = samples.excused_depth(cell, colours, check, slice(None))
    title += style.excused_note(excused)
    no_share = "none" if excused is None else "no new ones"
    _plot(axes, cell, lights, shares, title, "failing colours (%)", False, no_share)


def plot_volume(axes: "Axes", cell: Cell, check: int) -> None:
    """Draw the percentage of the solid's volume that fails a check, for each light and matrix."""
    shares = cell.arrays[VOLUME.name][:, :, check]
    lights = np.flatnonzero(~np.isnan(shares).all(axis=1))
    title = f"volume of the solid, {label(cell.plan.checks[check].name)} check"
    _plot(axes, cell, lights, shares[lights], title, "failing volume (%)", True, "none")


def _plot(
    axes: "Axes",
    cell: Cell,
    lights: Integers,
    shares: Floats,
    title: str,
    quantity: str,
    smooth: bool,
    no_share: str,
) -> None:
    """Draw percentages against CCT, or as bars where there are only a few lights.

    `shares` has shape (lights, matrices), for the indices in `lights`. `quantity` labels their
    axis, and `no_share` a bar of zero. `smooth` allows a line through the points.
    """
    axes.set_title(f"{title} (partial)" if cell.partial else title)
    if not len(lights):
        axes.text(0.5, 0.5, "not tested", ha="center", transform=axes.transAxes)
        axes.set_axis_off()
    elif len(lights) <= MAXIMUM_BAR_LIGHTS:
        _bars(axes, cell, lights, shares, no_share)
        axes.set_xlabel(quantity)
    else:
        _against_cct(axes, cell, lights, shares, smooth)
        axes.set_ylabel(quantity)


def _against_cct(axes: "Axes", cell: Cell, lights: Integers, shares: Floats, smooth: bool) -> None:
    """Draw failing percentages against CCT: a series for each featured matrix, the rest grey.

    `shares` has shape (lights, matrices), for the indices in `lights`. With `smooth`, lights of one
    formula are joined by a line.
    """
    names, styles = cell.plan.transforms.names, matrix_styles(cell)
    positions = _light_axis(axes, cell, lights)
    # A line is drawn only through lights of one family, such as planck:2000, planck:2100 ...
    families = {cell.plan.lighting.lights[k].name.partition(":")[0] for k in lights}
    if is_curve := smooth and families in ({"planck"}, {"daylight"}):
        order = np.argsort(positions)
        positions, shares = positions[order], shares[order]
    size = 5 if len(lights) < 20 or is_curve else 3.5 if len(lights) < 500 else 1
    if others := sorted(set(range(len(names))) - set(styles)):
        thinned = slice(None, None, len(lights) * len(others) // MAXIMUM_GREY_DOTS + 1)
        points = np.repeat(positions, len(others))[thinned], shares[:, others].ravel()[thinned]
        axes.plot(*points, ".", color="#cccccc", markersize=2, rasterized=True, label="the others")
    for matrix, look in styles.items():
        axes.plot(
            positions,
            shares[:, matrix],
            label=label(names[matrix], 16),
            linestyle="-" if is_curve else "",
            linewidth=1.2,
            markevery=1.2 / MAXIMUM_MARKS_ON_A_CURVE if is_curve else None,
            markersize=size,
            fillstyle="none",
            rasterized=size == 1,
            **look,
        )
    top = max(highest, 1e-3) if (highest := np.nan_to_num(shares).max()) else 1
    axes.set_ylim(-0.04 * top, 1.06 * top)
    style.legend_below(axes, 4 if max(map(len, names)) < 11 else 3, 5 / size)


def _bars(axes: "Axes", cell: Cell, lights: Integers, shares: Floats, no_share: str) -> None:
    """Draw a bar of the failing percentage for each matrix and light.

    `shares` has shape (lights, matrices), for the indices in `lights`, and `no_share` labels a bar
    of zero. If that is too many bars, only the featured matrices get them.
    """
    plan, styles = cell.plan, matrix_styles(cell)
    matrices = list(range(len(plan.transforms))) if shares.size <= MAXIMUM_BARS else list(styles)
    longest = np.nan_to_num(shares[:, matrices]).max()
    names: list[str] = []
    for matrix in matrices:
        for light, share in zip(lights, shares[:, matrix], strict=True):
            colour = styles[matrix]["color"] if matrix in styles else style.GREY
            length = np.nan_to_num(share)
            text = "undefined" if np.isnan(share) else format_share(share) if share else no_share
            axes.barh(len(names), length, 0.8, color=colour)
            axes.text(length, len(names), f" {text}", va="center", fontsize="x-small")
            light_name = label(plan.lighting.lights[light].name, 16)
            names.append(f"{label(plan.transforms.names[matrix], 16)}, {light_name}")
    axes.set_yticks(
        range(len(names)), names, fontsize="small" if len(names) <= MAXIMUM_BARS else "x-small"
    )
    axes.set(xlim=(0, 1.2 * longest or 1), ylim=(len(names) - 0.4, -0.6))


def _light_axis(axes: "Axes", cell: Cell, lights: Integers) -> Floats:
    """Set up the x axis, and return each light's position on it.

    That is its CCT, or its number from 1 if most of the lights have no CCT.
    """
    from matplotlib import ticker

    kelvins = cell.plan.lighting.temperatures[lights]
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
