"""`catcheck inspect`"""

from typing import Annotated

import typer

from catcheck.analysis.inspect import inspection
from catcheck.cli import options
from catcheck.cli.options import Study, present, study_options
from catcheck.display.terminal.inspect import show_inspection


@study_options("illuminants", "reference", "whites", "observer")
def inspect(
    matrix: Annotated[
        str, typer.Argument(metavar="MATRIX", help="A name, a file or nine numbers.")
    ],
    study: Study,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Show why a matrix fails, and prove where it is safe."""
    present(inspection.inspect(matrix, **study), show_inspection, json, plot)
