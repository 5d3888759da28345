"""`catcheck lights`"""

from typing import Annotated

import typer

from catcheck.cli import options
from catcheck.cli.process import print_json
from catcheck.display.run_text import show_lights
from catcheck.plan import listing


def lights(
    illuminants: Annotated[
        list[str] | None, typer.Argument(metavar="[LIGHT]...", help=f"Each {options.LIGHT_FORMS}.")
    ] = None,
    json: options.Json = False,
) -> None:
    """List the named lights, or describe the given ones."""
    found = listing.lights(illuminants or None)
    if json:
        print_json({"lights": found})
    else:
        show_lights(found)
