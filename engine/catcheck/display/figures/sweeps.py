"""A sweep's figures: a map of source against reference, and failure against degree."""

import math
from typing import TYPE_CHECKING

import numpy as np

from catcheck.analysis.impact import failed_and_tested, percent_of
from catcheck.display.figures import style
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.findings import Findings
from catcheck.study.samples import excused_depth, featured_matrices
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.colorimetry import chromaticity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAXIMUM_TICKS = 28


def _warm_to_cool(whites: Floats) -> Integers:
    """The indices that sort whites, given as XYZ, by falling chromaticity x."""
    return np.argsort(-chromaticity(whites)[:, 0], kind="stable")


def map_shares(findings: Findings, colours: ColourSet, check: int, matrix: int) -> Floats:
    """The percentage of colours that fail at the largest degree, of shape (lights, references).

    `check` and `matrix` are indices in the plan.
    """
    return percent_of(*failed_and_tested(findings, colours, matrix))[..., -1, check]


def plot_map(axes: "Axes", findings: Findings, colours: ColourSet, check: int, matrix: int) -> None:
    """Map the percentage of colours that fail with one matrix, by source and reference.

    It is for the largest degree. All matrices of a study share one colour scale.
    """
    plan, lighting = findings.plan, findings.plan.lighting
    rows = _warm_to_cool(lighting.whites)
    columns = _warm_to_cool(lighting.reference_whites)
    shares = map_shares(findings, colours, check, matrix)[np.ix_(rows, columns)]
    most_failed = findings.failed(colours)[..., check].reshape(len(rows), -1).max(axis=1)
    scale = style.share_scale(percent_of(most_failed, findings.tested(colours)))
    image = axes.imshow(shares, aspect="auto", interpolation="nearest", **scale)
    axes.figure.colorbar(image, ax=axes, label=style.SHARE_SCALE_LABEL)
    for axis, order, names in (
        (axes.yaxis, rows, lighting.names),
        (axes.xaxis, columns, plan.axes["reference"]),
    ):
        ticks = range(0, len(order), math.ceil(len(order) / MAXIMUM_TICKS))
        axis.set_ticks(ticks, [style.label(names[order[k]], 16) for k in ticks], fontsize="x-small")
    axes.tick_params("x", labelrotation=90)
    axes.set(xlabel="reference, warm to cool", ylabel="source, cool to warm")
    subject = f"{colours.name}, {plan.checks[check].name}, D = {plan.degrees[-1]:.3g}"
    note = style.excused_note(excused_depth(findings, colours, check, matrix))
    axes.set_title(
        f"{style.label(plan.transforms.names[matrix])}: {style.label(subject, 40)}{note}"
    )


def plot_degrees(axes: "Axes", findings: Findings, colours: ColourSet, check: int) -> None:
    """Draw the percentage of a set that fails a check, against the degree of adaptation.

    It is over all lights and references, with a line for each featured matrix.
    """
    plan = findings.plan
    for index, matrix in enumerate(featured_matrices(findings)):
        failed, tested = failed_and_tested(findings, colours, matrix)
        percents = percent_of(failed.sum(axis=(0, 1)), tested.sum(axis=(0, 1)))[:, check]
        name = style.label(plan.transforms.names[matrix])
        axes.plot(plan.degrees, percents, label=name, **style.series(index))
    axes.set(xlabel="degree of adaptation", ylabel="% that fail, over all lights")
    axes.set_title(
        f"{style.label(colours.name)} colours, {style.label(plan.checks[check].name)} check"
        + style.excused_note(excused_depth(findings, colours, check, slice(None)))
    )
    style.legend_below(axes, 4)
