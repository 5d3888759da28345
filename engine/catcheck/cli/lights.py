"""`catcheck lights`"""

from typing import Annotated

import typer

import catcheck
from catcheck.cli import options
from catcheck.cli.process import print_json
from catcheck.display.terminal.limits import show_lights
from catcheck.study.options import LIGHT_FORMS


def lights(
    illuminants: Annotated[
        list[str] | None, typer.Argument(metavar="[LIGHT]...", help=f"Each {LIGHT_FORMS}.")
    ] = None,
    json: options.Json = False,
) -> None:
    """List the named lights, or describe the given ones."""
    found = catcheck.lights(illuminants or None)
    if json:
        print_json({"lights": found})
    else:
        show_lights(found)
