"""`catcheck compare`"""

from typing import Annotated

import catcheck
from catcheck.analysis.compare.table import comparison_table
from catcheck.arguments.sampling import DEFAULT_LIGHTNESS, DEFAULT_STEP, DEFAULT_TOLERANCE
from catcheck.arguments.values import DEFAULT_SURROUND
from catcheck.cli import options
from catcheck.cli.options import option
from catcheck.cli.process import print_json
from catcheck.display.figures.plot import save_figure
from catcheck.display.terminal.printing import show_table
from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE

Against = Annotated[
    str | None,
    option("--against", metavar="MATRIX", help="Test the others against it. [default: the first]"),
]
Seed = Annotated[int, option("--seed", metavar="N", help="For the bootstrap.")]


def compare(
    matrices: options.Matrices = None,
    data: options.Data = None,
    against: Against = None,
    seed: Seed = 0,
    illuminants: options.Lights = None,
    reference: options.Reference = "D65",
    degree: options.Degree = "1",
    surround: options.Surround = DEFAULT_SURROUND,
    colours: options.Colours = None,
    checks: options.Checks = None,
    threshold: options.Threshold = 0.0,
    observer: options.Observer = "1931",
    step: options.Step = None,
    lightness: options.Lightness = DEFAULT_LIGHTNESS,
    tolerance: options.Tolerance = DEFAULT_TOLERANCE,
    whites: options.Whites = None,
    adapting_luminance: options.AdaptingLuminance = DEFAULT_ADAPTING_LUMINANCE,
    output: options.TableFile = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Rank matrices by accuracy and robustness, with statistics."""
    found = catcheck.compare(
        matrices or "paper",
        illuminants or None,
        data=data,
        against=against,
        seed=seed,
        reference=reference,
        degree=degree,
        surround=surround,
        colours=colours or None,
        checks=checks or DEFAULT_CHECKS,
        threshold=threshold,
        observer=observer,
        step=DEFAULT_STEP if step is None else step,
        lightness=lightness,
        tolerance=tolerance,
        whites=whites,
        adapting_luminance=adapting_luminance,
        output=output,
        progress=True,
    )
    if plot:
        save_figure(found, plot)
    if json:
        print_json(found.to_dict())
    else:
        show_table(comparison_table(found))
