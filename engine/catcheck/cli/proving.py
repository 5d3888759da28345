"""`catcheck prove`"""

from typing import Annotated

import typer

from catcheck.analysis.prove import proof
from catcheck.cli import next_steps, options
from catcheck.cli.options import Study, option, present, study_options
from catcheck.cli.process import NEGATIVE_VERDICT
from catcheck.display.terminal.printing import show_result
from catcheck.model.transforms.linear import VonKries

_REGION = (
    "a range of CCT and Duv (cct:2700:6500,-0.02:0.02), polygon:x,y,x,y,x,y, or lights, which "
    "may be repeated"
)
Matrix = Annotated[
    str, typer.Argument(metavar="MATRIX", help="A name, a file or nine numbers; two-step: too.")
]
Source = Annotated[list[str], option("--from", metavar="REGION", help=f"The whites: {_REGION}.")]
Target = Annotated[
    list[str] | None, option("--to", metavar="REGION", help="Those to adapt to. [default: D65]")
]
Checks = Annotated[
    list[str] | None,
    option(
        "--check",
        metavar="CHECK",
        help="Repeatable: xyz, hpe, sensor, rgb:NAME. [default: xyz, hpe]",
    ),
]
Colours = Annotated[
    str, option("--colours", metavar="SET", help="A set that needs no spectrum, such as rgb:srgb.")
]


@study_options(
    "degree", "surround", "adapting_luminance", "observer", "whites", "rgb_space", "scale"
)
def prove(
    matrix: Matrix,
    source: Source,
    study: Study,
    target: Target = None,
    checks: Checks = None,
    colours: Colours = "locus",
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Prove a matrix safe for every white of a range, or find a failure."""
    study |= {"checks": checks} if checks else {}
    found = proof.prove(matrix, source, target or "D65", colours=colours, **study)
    witnesses = [each["witness"] for each in found.checks if each["witness"]]
    then = None
    if witnesses:
        worst = min(witnesses, key=lambda witness: witness["value"])
        then = next_steps.Step("follow the worst colour through", worst["command"])
    elif found.proved and isinstance(proof.claims_of(found)[0].transform, VonKries):
        purpose = "see how well it predicts what people see"
        then = next_steps.step(purpose, "accuracy", matrices=matrix)
    present(found, show_result, json, plot, then)
    if not found.proved:
        raise typer.Exit(NEGATIVE_VERDICT)
