"""The commands that score transforms on what people see: `accuracy`, `compare` and `fit`."""

from typing import Annotated

import typer

from catcheck.analysis.accuracy import accuracy as score_accuracy
from catcheck.analysis.compare import compare as compare_transforms
from catcheck.analysis.fit import fitting
from catcheck.analysis.fit.constraints import REQUIREMENTS
from catcheck.cli import next_steps, options
from catcheck.cli.options import WHAT_IS_TESTED, Study, option, present, study_options
from catcheck.cli.process import NEGATIVE_VERDICT, tell
from catcheck.display.terminal.accuracy import (
    no_matrix_message,
    show_accuracy,
    show_comparison,
    show_fit,
)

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
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Score matrices on corresponding colours that people have matched."""
    found = score_accuracy(
        **study,
        data=data,
        formula=formula,
        direction=direction,
        degree=degree,
        weighting=weighting,
        sets=sets or None,
        output=output,
    )
    if degree is None and not sets:
        scoring = {"data": data, "formula": None if formula == "cielab" else formula}
        then = next_steps.step(
            "weigh that against the colours that fail", "compare", **study, **scoring
        )
    else:  # `compare` scores every set, each at its own degree
        then = next_steps.step("count the colours that fail", "run", **study)
    present(found, lambda found: show_accuracy(found, details), json, plot, then)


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
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Rank matrices by accuracy and robustness, with statistics."""
    study = options.with_references(study, references)
    found = compare_transforms(
        **study,
        data=data,
        formula=formula,
        against=against,
        seed=seed,
        output=output,
        progress=True,
    )
    then = next_steps.after_compare(found, study)
    present(found, lambda found: show_comparison(found, details), json, plot, then)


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
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Find the most accurate matrix that is safe under your lights.

    --illuminant and --reference also take a region, as `prove` does.
    """
    found = fitting.fit(
        data, require or (), **study, starts=starts, seed=seed, output=output, progress=True
    )
    search = {"data": data, "require": require, "starts": starts, "seed": seed or None}
    then = next_steps.after_fit(found, study, output, search)
    plot = None if found.matrix is None else plot
    present(found, lambda found: show_fit(found, details), json, plot, then)
    if found.matrix is None:
        if json:
            tell(no_matrix_message(found))
        raise typer.Exit(NEGATIVE_VERDICT)
    if output:
        tell(f"Wrote {output}")
