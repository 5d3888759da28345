"""`catcheck identify`"""

from typing import Annotated

import typer

import catcheck
from catcheck.cli import options
from catcheck.cli.options import option, present
from catcheck.display.terminal.inspect import show_identification

Thing = Annotated[
    str,
    typer.Argument(
        metavar="THING",
        help="Nine numbers in quotes, a matrix file, an ICC profile, or py:module:function.",
    ),
]
Source = Annotated[
    str | None, option("--from", metavar="LIGHT|rgb:NAME", help="What goes in, if you know.")
]
Target = Annotated[
    str | None, option("--to", metavar="LIGHT|rgb:NAME", help="What comes out, if you know.")
]


def identify(
    thing: Thing, source: Source = None, target: Target = None, json: options.Json = False
) -> None:
    """Say which transform made a matrix, a profile or a function."""
    present(catcheck.identify(thing, source, target), show_identification, json)
