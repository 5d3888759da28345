"""`catcheck adapt`"""

from typing import Annotated

import typer

import catcheck
from catcheck.cli import options
from catcheck.cli.options import Study, option, present, study_options
from catcheck.display.terminal.adapt import show_adaptation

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


@study_options("degree", "surround", "whites", "observer", "adapting_luminance")
def adapt(
    source: Source,
    target: Target,
    study: Study,
    colour: Colour = None,
    matrix: Matrix = "cat02",
    repair: Repair = False,
    json: options.Json = False,
) -> None:
    """Print the finished matrix, and follow one colour through every stage."""
    found = catcheck.adapt(colour, source, target, matrix, repair=repair, **study)
    present(found, lambda found: show_adaptation(found, with_stages=colour is not None), json)
