"""The commands that score transforms on what people see: `accuracy`, `compare` and `fit`."""

from typing import Annotated

import typer

import catcheck
from catcheck.analysis.compare.comparison import comparison_table
from catcheck.analysis.fit import fitting
from catcheck.analysis.fit.requirements import REQUIREMENTS
from catcheck.cli import options
from catcheck.cli.options import WHAT_IS_TESTED, Study, option, present, study_options
from catcheck.cli.process import NEGATIVE_VERDICT, tell
from catcheck.display.terminal.accuracy import no_matrix_message, show_accuracy, show_fit
from catcheck.display.terminal.printing import show_table

Formula = Annotated[
    str, option("--formula", metavar="NAME", help="cielab, cie94, ciede2000, cieluv or cam16-ucs.")
]
Direction = Annotated[str, option("--direction", metavar="NAME", help="forward or inverse.")]
Degree = Annotated[
    float | None, option("--degree", metavar="D", help="One degree for all. [default: each set's]")
]
Weighting = Annotated[
    str, option("--weighting", metavar="NAME", help="What counts alike: sets or pairs.")
]
Sets = Annotated[
    list[str] | None,
    option(
        "--sets", metavar="NAME", help="Repeatable: score only this set or group; * is a wildcard."
    ),
]


@study_options("matrices")
def accuracy(
    study: Study,
    data: options.Data = None,
    formula: Formula = "cielab",
    direction: Direction = "forward",
    degree: Degree = None,
    weighting: Weighting = "sets",
    sets: Sets = None,
    output: options.TableFile = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Score matrices on corresponding colours that people have matched."""
    found = catcheck.accuracy(
        **study,
        data=data,
        formula=formula,
        direction=direction,
        degree=degree,
        weighting=weighting,
        sets=sets or None,
        output=output,
    )
    present(found, show_accuracy, json, plot)


Against = Annotated[
    str | None,
    option("--against", metavar="MATRIX", help="Test the others against it. [default: the first]"),
]
BootstrapSeed = Annotated[int, option("--seed", metavar="N", help="For the bootstrap.")]


@study_options(*WHAT_IS_TESTED)
def compare(
    study: Study,
    references: options.SweptReferences = None,
    data: options.Data = None,
    formula: Formula = "cielab",
    against: Against = None,
    seed: BootstrapSeed = 0,
    output: options.TableFile = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Rank matrices by accuracy and robustness, with statistics."""
    study = options.with_references(study, references)
    found = catcheck.compare(
        **study,
        data=data,
        formula=formula,
        against=against,
        seed=seed,
        output=output,
        progress=True,
    )
    present(found, lambda found: show_table(comparison_table(found)), json, plot)


_REQUIREMENTS = ", ".join(requirement.name for requirement in REQUIREMENTS)

Require = Annotated[
    list[str] | None,
    option("--require", metavar="NAME", help=f"Repeatable: {_REQUIREMENTS}."),
]
Starts = Annotated[int, option("--starts", metavar="N", help="Matrices to start searching from.")]
StartsSeed = Annotated[int, option("--seed", metavar="N", help="For the random starts.")]
MatrixFile = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="Write the matrix, for -m to read.")
]


@study_options("illuminants", "reference", "whites")
def fit(
    study: Study,
    data: options.Data = None,
    require: Require = None,
    starts: Starts = fitting.DEFAULT_STARTS,
    seed: StartsSeed = 0,
    output: MatrixFile = None,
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
