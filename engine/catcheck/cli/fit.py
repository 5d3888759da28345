"""`catcheck fit`"""

from typing import Annotated

import typer

from catcheck.analysis.fit import fitting
from catcheck.analysis.fit.requirements import REQUIREMENTS
from catcheck.cli import options
from catcheck.cli.options import option
from catcheck.cli.process import NEGATIVE_VERDICT, print_json, tell
from catcheck.display.figures.plot import save_figure
from catcheck.display.terminal.accuracy import no_matrix_message, show_fit

_REQUIREMENTS = ", ".join(requirement.name for requirement in REQUIREMENTS)

Require = Annotated[
    list[str] | None,
    option("--require", metavar="NAME", help=f"Repeatable: {_REQUIREMENTS}."),
]
Starts = Annotated[int, option("--starts", metavar="N", help="Matrices to start searching from.")]
Seed = Annotated[int, option("--seed", metavar="N", help="For the random starts.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="Write the matrix, for -m to read.")
]


def fit(
    data: options.Data = None,
    require: Require = None,
    illuminants: options.Lights = None,
    reference: options.Reference = "D65",
    whites: options.Whites = None,
    starts: Starts = fitting.DEFAULT_STARTS,
    seed: Seed = 0,
    output: Output = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find the most accurate matrix that is safe under your lights."""
    found = fitting.fit(
        data,
        require or (),
        illuminants or "paper",
        reference=reference,
        whites=whites,
        starts=starts,
        seed=seed,
        output=output,
        progress=True,
    )
    if plot and found.matrix is not None:
        save_figure(found, plot)
    if json:
        print_json(found.to_dict())
    else:
        show_fit(found)
    if found.matrix is None:
        if json:
            tell(no_matrix_message(found))
        raise typer.Exit(NEGATIVE_VERDICT)
    if output:
        tell(f"Wrote {output}")
