"""`catcheck failures`"""

from typing import Annotated

import catcheck
from catcheck.analysis.failures.listing import DEFAULT_TOP
from catcheck.arguments.sampling import DEFAULT_LIGHTNESS, DEFAULT_STEP, DEFAULT_TOLERANCE
from catcheck.arguments.values import DEFAULT_SURROUND
from catcheck.cli import options
from catcheck.cli.options import option
from catcheck.cli.process import print_json
from catcheck.display.figures.plot import save_figure
from catcheck.display.terminal.failures import show_failures
from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE

Top = Annotated[int, option("--top", metavar="N", help="How many of the lowest colours to show.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE.csv", help="Write every failing colour.")
]


def failures(
    matrices: options.Matrices = None,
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
    top: Top = DEFAULT_TOP,
    output: Output = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Show the worst of the colours that fail, and export all of them."""
    found = catcheck.failures(
        matrices or None,
        illuminants or None,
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
        top=top,
        output=output,
        progress=True,
    )
    if plot:
        save_figure(found, plot)
    if json:
        print_json(found.to_dict())
    else:
        show_failures(found)
