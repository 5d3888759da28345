"""`catcheck.plot`, and the whole figures that `--plot` writes."""

import itertools
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from catcheck.analysis.accuracy import Accuracy
from catcheck.analysis.fit.fitting import Fit
from catcheck.analysis.inspect.inspection import Inspection
from catcheck.analysis.limits.solid import Solid
from catcheck.analysis.spectrum_locus import SpectrumLocus
from catcheck.display.figures import diagrams, failures, lab, style
from catcheck.study.results import Results
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.files import write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plottable: TypeAlias = Results | Inspection | Solid | SpectrumLocus | Accuracy | Fit


def plot(
    result: Plottable,
    ax: "Axes | None" = None,
    *,
    check: str | None = None,
    colours: str | None = None,
) -> "Axes":
    """Draw a result on `ax`, or on new pyplot axes, and return them.

    A run shows the failing share against CCT, for one `check` (the first) and set of `colours` (the
    last). An inspection shows the matrix's region, or with `check` the whites that are safe.
    """
    if not isinstance(result, Plottable):
        raise InputError(f"There is no figure for a {type(result).__name__}.")
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    match result:
        case Results(_plan=plan):
            sets = {each.name: each for each in plan.colours}
            chosen = sets[choose("colour set", colours or plan.colours[-1].name, sets)]
            check = choose("check", check or plan.checks[0], plan.checks)
            return failures.plot_shares(ax, result, chosen, check)
        case Inspection() if check:
            return diagrams.plot_safe_whites(ax, result, choose("check", check, result.safe_whites))
        case Inspection():
            style.legend_below(diagrams.plot_nesting(ax, result.matrix, result.name))
            return ax
        case Solid():
            return lab.plot_solid(ax, result)
        case SpectrumLocus():
            return lab.plot_locus(ax, result)
        case Accuracy():
            return lab.plot_accuracy(ax, result)
        case Fit():
            return diagrams.plot_sensors(ax, result)


def save_figure(result: Plottable, path: Path) -> None:
    """A file with every panel that the result has."""
    panels: list[dict[str, str]] = [{}]
    rows, size = 1, (6.0, 5.6)
    if isinstance(result, Results):
        pairs = itertools.product(result._plan.options["colours"], result._plan.checks)
        panels = [{"colours": colours, "check": check} for colours, check in pairs]
        rows, size = len(result._plan.colours), (5.4, 4.2)
    elif isinstance(result, Inspection):
        panels, size = [{}, *({"check": check} for check in result.safe_whites)], (4.4, 4.8)
    figure, all_axes = style.new_figure(rows, len(panels) // rows, size)
    for axes, panel in zip(all_axes, panels, strict=True):
        plot(result, axes, **panel)
    write_file(path, style.rendered(figure, path.suffix))
