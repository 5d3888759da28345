"""`catcheck fit`"""

from typing import Annotated

import typer

from catcheck.analysis.fit import fitting
from catcheck.analysis.fit.requirements import REQUIREMENTS
from catcheck.cli import options
from catcheck.cli.options import Study, option, present, study_options
from catcheck.cli.process import NEGATIVE_VERDICT, tell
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


@study_options("illuminants", "reference", "whites")
def fit(
    study: Study,
    data: options.Data = None,
    require: Require = None,
    starts: Starts = fitting.DEFAULT_STARTS,
    seed: Seed = 0,
    output: Output = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find the most accurate matrix that is safe under your lights."""
    found = fitting.fit(
        data, require or (), **study, starts=starts, seed=seed, output=output, progress=True
    )
    present(found, show_fit, json, None if found.matrix is None else plot)
    if found.matrix is None:
        if json:
            tell(no_matrix_message(found))
        raise typer.Exit(NEGATIVE_VERDICT)
    if output:
        tell(f"Wrote {output}")
