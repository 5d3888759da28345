"""The commands that explain a transform: `failures`, `inspect` and `adapt`."""

from typing import Annotated

import typer

from catcheck.analysis.adapt.adaptation import adapt as adapt_colours
from catcheck.analysis.failures.listing import DEFAULT_TOP
from catcheck.analysis.failures.listing import failures as find_failures
from catcheck.analysis.inspect.inspection import inspect as inspect_matrix
from catcheck.cli import next_steps, options
from catcheck.cli.options import WHAT_IS_TESTED, Study, option, present, study_options
from catcheck.display.terminal.adapt import show_adaptation
from catcheck.display.terminal.failures import show_failures
from catcheck.display.terminal.inspect import show_inspection
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path

Top = Annotated[int, option("--top", metavar="N", help="How many colours to show at most.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE.csv", help="Write every failing colour.")
]
Mask = Annotated[
    str | None,
    option("--mask", metavar="FILE.png", help="For an image: white where a pixel fails."),
]


@study_options(*WHAT_IS_TESTED)
def failures(
    study: Study,
    references: options.SweptReferences = None,
    top: Top = DEFAULT_TOP,
    output: Output = None,
    mask: Mask = None,
    threads: options.Threads = None,
    plot: options.Plot = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Show the worst of the colours that fail, and export all of them."""
    study = options.with_references(study, references)
    if mask and plot and output_path(mask).resolve() == plot.resolve():
        raise InputError(f"--mask and --plot both name {mask}. Choose two names.")
    found = find_failures(
        **study, top=top, output=output, mask=mask, threads=threads, progress=True
    )
    then = next_steps.after_failures(found, study)
    present(found, lambda found: show_failures(found, details), json, plot, then)


@study_options("illuminants", "reference", "whites", "observer")
def inspect(
    matrix: Annotated[
        str, typer.Argument(metavar="MATRIX", help="A name, a file or nine numbers.")
    ],
    study: Study,
    plot: options.Plot = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Show why a matrix fails, and prove where it is safe."""
    found = inspect_matrix(matrix, **study)
    then = next_steps.after_inspect(found, matrix, study)
    present(found, lambda found: show_inspection(found, details), json, plot, then)


Colour = Annotated[
    tuple[float, float, float] | None,
    typer.Argument(
        metavar="[X Y Z]",
        help="With white at Y = 100; from rgb:NAME, linear R G B with white at 1. "
        "Without it, only the matrix is shown.",
    ),
]
Source = Annotated[
    str,
    option(
        "--from",
        metavar="LIGHT|rgb:NAME",
        help="The light that it is seen under, or its RGB space.",
    ),
]
Target = Annotated[
    str, option("--to", metavar="LIGHT|rgb:NAME", help="The light or RGB space to adapt to.")
]
Matrix = Annotated[
    str, option("-m", "--matrix", metavar="MATRIX", help="Any one matrix that `run` takes.")
]
AlsoChecks = Annotated[
    list[str] | None,
    option("--check", metavar="CHECK", help="Repeatable: also show its responses, as of rgb:srgb."),
]
Repair = Annotated[bool, option("--repair", help="Set negative cone responses to zero.")]
Chart = Annotated[
    str | None,
    option("--colours", metavar="SET", help="Adapt a whole set, in place of one colour."),
]
ChartFile = Annotated[
    str | None, option("-o", "--output", metavar="FILE.csv", help="Write every colour.")
]


@study_options(
    "degree", "surround", "whites", "observer", "adapting_luminance", "rgb_space", "scale"
)
def adapt(
    source: Source,
    target: Target,
    study: Study,
    colour: Colour = None,
    matrix: Matrix = "cat02",
    checks: AlsoChecks = None,
    repair: Repair = False,
    colours: Chart = None,
    output: ChartFile = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Print the finished matrix, and follow one colour or a whole chart."""
    found = adapt_colours(
        colour,
        source,
        target,
        matrix,
        checks=checks or (),
        repair=repair,
        colours=colours,
        output=output,
        **study,
    )
    then = next_steps.after_adapt(found, matrix, source, target, colours, study)
    present(
        found, lambda found: show_adaptation(found, colour is not None, details), json, then=then
    )
