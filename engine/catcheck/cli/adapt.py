"""`catcheck adapt`"""

from typing import Annotated

import typer

import catcheck
from catcheck.arguments.values import DEFAULT_SURROUND
from catcheck.cli import options
from catcheck.cli.options import option
from catcheck.cli.process import print_json
from catcheck.display.terminal.adapt import show_adaptation
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE

Colour = Annotated[
    tuple[float, float, float] | None,
    typer.Argument(
        metavar="[X Y Z]", help="With white at Y = 100. Without it, only the matrix is shown."
    ),
]
Source = Annotated[str, option("--from", metavar="LIGHT", help="The light that it is seen under.")]
Target = Annotated[str, option("--to", metavar="LIGHT", help="The light to adapt to.")]
Matrix = Annotated[
    str, option("-m", "--matrix", metavar="MATRIX", help="Any one matrix that `run` takes.")
]
Repair = Annotated[bool, option("--repair", help="Set negative cone responses to zero.")]


def adapt(
    source: Source,
    target: Target,
    colour: Colour = None,
    matrix: Matrix = "cat02",
    degree: options.Degree = "1",
    surround: options.Surround = DEFAULT_SURROUND,
    whites: options.Whites = None,
    repair: Repair = False,
    observer: options.Observer = "1931",
    adapting_luminance: options.AdaptingLuminance = DEFAULT_ADAPTING_LUMINANCE,
    json: options.Json = False,
) -> None:
    """Print the finished matrix, and follow one colour through every stage."""
    found = catcheck.adapt(
        colour,
        source,
        target,
        matrix,
        degree=degree,
        surround=surround,
        whites=whites,
        repair=repair,
        observer=observer,
        adapting_luminance=adapting_luminance,
    )
    if json:
        print_json(found.to_dict())
    else:
        show_adaptation(found, with_stages=colour is not None)
