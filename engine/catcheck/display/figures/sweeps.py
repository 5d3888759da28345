"""A sweep's figures: a map of source against reference, and failure against degree."""

from typing import TYPE_CHECKING

import numpy as np

from catcheck.display.figures import style
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.findings import Findings
from catcheck.study.samples import featured_matrices
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.colorimetry import chromaticity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_TICKS = 28


def _counts(
    findings: Findings, colours: ColourSet, matrix: int, check: int
) -> tuple[Integers, Integers]:
    """Failed and tested colours, each by light, reference and degree."""
    failed = findings.failed(colours)[..., matrix, check]
    is_defined = ~findings.undefined[..., matrix]
    return failed, findings.tested(colours)[:, None, None] * is_defined


def _percent(failed: Integers, tested: Integers) -> Floats:
    return 100 * failed / np.where(tested > 0, tested, np.nan)


def _warm_to_cool(whites: Floats) -> Integers:
    return np.argsort(-chromaticity(whites)[:, 0], kind="stable")


def map_shares(findings: Findings, colours: ColourSet, check: int, matrix: int) -> Floats:
    """The percentage that fails at the largest degree, by light and reference."""
    return _percent(*_counts(findings, colours, matrix, check))[..., -1]


def plot_map(axes: "Axes", findings: Findings, colours: ColourSet, check: int, matrix: int) -> None:
    """At the largest degree. All matrices of a study share one scale."""
    from matplotlib import colormaps

    plan, lighting = findings.plan, findings.plan.lighting
    rows = _warm_to_cool(lighting.whites)
    columns = _warm_to_cool(lighting.reference_whites)
    shares = map_shares(findings, colours, check, matrix)[np.ix_(rows, columns)]
    most_failed = findings.failed(colours)[..., check].reshape(len(rows), -1).max(axis=1)
    top = np.nanmax(_percent(most_failed, findings.tested(colours)), initial=0) or 1
    scale = colormaps["viridis_r"].with_extremes(under="white", bad=style.GREY)
    image = axes.imshow(
        shares, cmap=scale, vmin=top * 1e-12, vmax=top, aspect="auto", interpolation="nearest"
    )
    axes.figure.colorbar(image, ax=axes, label="% that fail (white: none; grey: not tested)")
    for axis, order, names in (
        (axes.yaxis, rows, lighting.names),
        (axes.xaxis, columns, plan.axes["reference"]),
    ):
        ticks = range(0, len(order), -(-len(order) // MOST_TICKS))
        axis.set_ticks(ticks, [style.label(names[order[k]], 16) for k in ticks], fontsize="x-small")
    axes.tick_params("x", labelrotation=90)
    axes.set(xlabel="reference, warm to cool", ylabel="source, cool to warm")
    subject = f"{colours.name}, {plan.checks[check].name}, D = {plan.degrees[-1]:.3g}"
    axes.set_title(f"{style.label(plan.transforms.names[matrix])}: {style.label(subject, 40)}")


def plot_degrees(axes: "Axes", findings: Findings, colours: ColourSet, check: int) -> None:
    plan = findings.plan
    for index, matrix in enumerate(featured_matrices(findings)):
        failed, tested = (each.sum((0, 1)) for each in _counts(findings, colours, matrix, check))
        name = style.label(plan.transforms.names[matrix])
        axes.plot(plan.degrees, _percent(failed, tested), label=name, **style.series(index))
    axes.set(xlabel="degree of adaptation", ylabel="% that fail, over all lights")
    axes.set_title(
        f"{style.label(colours.name)} colours, {style.label(plan.checks[check].name)} check"
    )
    style.legend_below(axes, 4)
