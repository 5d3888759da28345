"""`catcheck.plot`, and the whole figures that `--plot` writes."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from catcheck.analysis.accuracy import Accuracy
from catcheck.analysis.compare.result import Comparison
from catcheck.analysis.diff.difference import Difference
from catcheck.analysis.failures.listing import Failures
from catcheck.analysis.failures.pictures import only_image
from catcheck.analysis.fit.fitting import Fit
from catcheck.analysis.inspect.inspection import Inspection
from catcheck.analysis.limits.comparison import Solids
from catcheck.analysis.limits.solid import Solid
from catcheck.analysis.limits.spectrum_locus import SpectrumLocus
from catcheck.analysis.prove.result import Proof
from catcheck.display.figures import (
    diagrams,
    differences,
    failing_colours,
    front,
    lab,
    regions,
    shares,
    solids,
    style,
    sweeps,
)
from catcheck.display.figures.images import image_figure
from catcheck.study.findings import Findings
from catcheck.study.results import Results
from catcheck.study.samples import featured_matrices
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.files import write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plottable: TypeAlias = (
    Results
    | Proof
    | Failures
    | Inspection
    | Solid
    | Solids
    | SpectrumLocus
    | Accuracy
    | Comparison
    | Difference
    | Fit
)


def plot(
    result: Plottable,
    ax: "Axes | None" = None,
    *,
    check: str | None = None,
    colours: str | None = None,
    matrix: str | None = None,
) -> "Axes":
    """Draw a result.

    Parameters
    ----------
    result
        What `run`, `load`, `failures`, `inspect`, `limits`, `spectrum_locus`, `accuracy`,
        `compare`, `diff`, `fit` or `prove` returned.
    ax
        The Matplotlib axes to draw on. By default, new ones from pyplot.
    check
        For a run, the check whose failing share is drawn against CCT; by default the first. For
        an inspection, draw the whites that are safe for this check, not the matrix's region.
    colours
        For a run, the set of colours. By default the volume if there is one, or else the last set.
        For a difference, draw where it lies in this set, not the worst colours side by side.
    matrix
        For a sweep of references, the matrix to map. Without it, a sweep of degrees draws failure
        against degree, and any other sweep maps the first matrix.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> results = catcheck.run("cat02", "led", colours="locus")
    >>> catcheck.plot(results, Figure().subplots(), check="hpe").get_title()
    'locus colours, hpe check'
    """
    if not isinstance(result, Plottable):
        raise InputError(f"There is no figure for a {type(result).__name__}.")
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    match result:
        case Results():
            _plot_run(ax, result._findings, colours, check, matrix)
        case Inspection() if check:
            diagrams.plot_safe_whites(ax, result, choose("check", check, result.safe_whites))
        case Inspection():
            diagrams.plot_nesting(ax, result.matrix, result.name, result.observers[0])
            style.legend_below(ax)
        case Proof():
            names = [each["check"] for each in result.checks]
            regions.plot_proof(ax, result, names.index(choose("check", check or names[0], names)))
        case Failures():
            failing_colours.plot_depths(ax, result)
        case Difference() if colours:
            differences.plot_where(ax, result, colours)
        case Difference():
            differences.plot_swatches(ax, result)
        case Solid():
            solids.plot_solid(ax, result)
        case Solids():
            solids.plot_solids(ax, result)
        case SpectrumLocus():
            lab.plot_locus(ax, result)
        case Accuracy():
            lab.plot_accuracy(ax, result)
        case Comparison():
            front.plot_front(ax, result)
        case Fit():
            diagrams.plot_sensors(ax, result)
    return ax


def _plot_run(
    axes: "Axes", findings: Findings, colours: str | None, check: str | None, matrix: str | None
) -> None:
    """Draw the figure that suits a run: a map, failure against degree, or shares by light."""
    plan = findings.plan
    set_names, check_names = plan.options["colours"], plan.options["checks"]
    check_index = check_names.index(choose("check", check or check_names[0], check_names))
    set_name = choose("colour set", colours or set_names[-1], set_names)
    colour_set = plan.colour_sets[set_names.index(set_name)]
    names = plan.transforms.names
    matrix_index = names.index(
        matrix if matrix in names else choose("matrix", matrix or names[0], names)
    )
    if plan.sizes["reference"] > 1 and (matrix or len(plan.degrees) == 1):
        sweeps.plot_map(axes, findings, colour_set, check_index, matrix_index)
    elif plan.cell_count == 1 and regions.is_cct_grid(plan):
        regions.plot_cct_map(axes, findings.only_cell, colour_set, check_index, matrix_index)
    elif len(plan.degrees) > 1:
        sweeps.plot_degrees(axes, findings, colour_set, check_index)
    elif (
        colours is None
        and findings.only_cell.volume_shares()
        and plan.checks[check_index].is_linear
    ):
        shares.plot_volume(axes, findings.only_cell, check_index)
    else:
        shares.plot_shares(axes, findings.only_cell, colour_set, check_index)


class _Layout(NamedTuple):
    """The panels of a whole figure, row by row."""

    panels: list[dict[str, Any]]  # the arguments of `plot` for each
    size: tuple[float, float]  # of each, in inches
    rows: int = 1


def save_figure(result: Any, path: Path) -> None:
    """Write a figure with every panel that the result has, in the format of the path's suffix."""
    if isinstance(result, Failures) and (image := only_image(result._findings.plan)):
        figure = image_figure(result, image)
    elif isinstance(result, Solids):
        figure = solids.solids_figure(result)
    else:
        panels, size, rows = _layout(result)
        figure, all_axes = style.new_figure(rows, len(panels) // rows, size)
        for axes, panel in zip(all_axes, panels, strict=True):
            plot(result, axes, **panel)
    write_file(path, style.rendered(figure, path.suffix))


def _layout(result: Plottable) -> _Layout:
    """Choose the panels of a result's figure, and their size."""
    match result:
        case Results():
            return _layout_of_run(result._findings)
        case Proof():
            return _Layout([{"check": each["check"]} for each in result.checks], (5.2, 5.6))
        case Difference():
            compared = dict.fromkeys(row["colours"] for row in result.rows)
            return _Layout([{}, *({"colours": name} for name in compared)], (5.6, 4.6))
        case Inspection():
            return _Layout([{}, *({"check": check} for check in result.safe_whites)], (4.4, 4.8))
        case Comparison():
            return _Layout([{}], (7.2, 5.4))
    return _Layout([{}], (6.0, 5.6))


def _layout_of_run(findings: Findings) -> _Layout:
    """The panels of a run's figure, with a column for each check.

    The rows are maps of the featured matrices, curves against the degree, or else the sets.
    """
    plan = findings.plan
    maps = [{"matrix": plan.transforms.names[m]} for m in featured_matrices(findings)]
    if plan.cell_count > 1:
        rows, size = (maps if plan.sizes["reference"] > 1 else []), (5.6, 4.8)
        if len(plan.degrees) > 1:
            rows.append({})  # failure against degree
    elif regions.is_cct_grid(plan):
        rows, size = maps, (5.6, 3.4)
    else:
        rows, size = [{"colours": name} for name in plan.options["colours"]], (5.4, 4.2)
        if findings.only_cell.volume_shares():
            rows.append({})  # the volume
    panels = [row | {"check": check} for row in rows for check in plan.options["checks"]]
    return _Layout(panels, size, len(rows))
