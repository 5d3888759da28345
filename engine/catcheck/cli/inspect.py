"""`catcheck inspect`"""

from typing import Annotated

import typer

from catcheck.analysis.inspect import inspection
from catcheck.cli import options
from catcheck.cli.process import print_json
from catcheck.display.figures.plot import save_figure
from catcheck.display.terminal.inspect import show_inspection


def inspect(
    matrix: Annotated[
        str, typer.Argument(metavar="MATRIX", help="A name, a file or nine numbers.")
    ],
    illuminants: options.Lights = None,
    reference: options.Reference = "D65",
    whites: options.Whites = None,
    observer: options.Observer = "1931",
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Show why a matrix fails, and prove where it is safe."""
    found = inspection.inspect(
        matrix, illuminants or "paper", reference=reference, whites=whites, observer=observer
    )
    if plot:
        save_figure(found, plot)
    if json:
        print_json(found.to_dict())
    else:
        show_inspection(found)
