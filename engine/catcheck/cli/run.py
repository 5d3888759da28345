"""`catcheck run`"""

from typing import Annotated

import typer

from catcheck.analysis.run import run as run_study
from catcheck.arguments.lights import count_lights
from catcheck.cli import next_steps, options
from catcheck.cli.options import Study, option, present, study_options
from catcheck.cli.process import NEGATIVE_VERDICT, tell
from catcheck.display.terminal.run import show_results
from catcheck.storage.resuming import DEFAULT_OUTPUT
from catcheck.study.descriptions import check_notes
from catcheck.study.gate import Breach
from catcheck.study.options import DECLARATIONS
from catcheck.study.results import findings_of, gate_of
from catcheck_datasets.errors import InputError

Output = Annotated[
    str, option("-o", "--output", metavar="FILE", help="The HDF5 file; {plan} is the plan's hash.")
]
Overwrite = Annotated[
    bool, option("--overwrite", help="Replace a finished file, or one with another plan.")
]
Scheduler = Annotated[
    str | None, option("--scheduler", metavar="ADDRESS", help="Compute on this Dask scheduler.")
]
NoPrune = Annotated[bool, option("--no-prune", help="Evaluate every colour: slower, same counts.")]
References = Annotated[
    list[str] | None,
    option(
        "--to", metavar="LIGHT", help="Repeatable: references to sweep, in place of --reference."
    ),
]
Strict = Annotated[bool, option("--strict", help="Exit 1 unless every verdict is a pass.")]
MaxShare = Annotated[
    float | None,
    option("--max-share", metavar="PERCENT", help="Exit 1 if more of a set is negative."),
]
Floor = Annotated[
    float | None, option("--floor", metavar="VALUE", help="Exit 1 if any value is lower.")
]
Baseline = Annotated[
    str | None,
    option(
        "--baseline",
        metavar="FILE",
        help="Exit 1 if any light does worse than in this .h5 or .csv.",
    ),
]


@study_options(*DECLARATIONS)
def run(
    study: Study,
    references: References = None,
    output: Output = DEFAULT_OUTPUT,
    overwrite: Overwrite = False,
    threads: options.Threads = None,
    scheduler: Scheduler = None,
    no_prune: NoPrune = False,
    strict: Strict = False,
    max_share: MaxShare = None,
    floor: Floor = None,
    baseline: Baseline = None,
    plot: options.Plot = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Count the colours that each matrix turns negative under each light."""
    reference = study.get("reference")
    study = options.with_references(study, references)
    if reference is not None and (count := count_lights(reference)) > 1:
        raise InputError(
            f"--reference must be one light, but '{reference}' holds {count}. Pick one of a file "
            "as FILE::NAME, or sweep them with --to."
        )
    results = run_study(
        **study,
        strict=strict,
        max_share=max_share,
        floor=floor,
        baseline=baseline,
        output=output,
        overwrite=overwrite,
        threads=threads,
        scheduler=scheduler,
        prune=not no_prune,
        progress=True,
    )
    gate = gate_of(results)
    # A breach brings its own command.
    then = None if results.breaches or json else next_steps.after_run(results, study)
    present(results, lambda results: show_results(results, details), json, plot, then)
    if json:
        for note in [*check_notes(findings_of(results)), *([gate.gate_line] if gate else [])]:
            tell(note)
    _tell_breaches(results.breaches, most=20 if details or json else 5)
    if gate and not gate.passes:
        raise typer.Exit(NEGATIVE_VERDICT)


def _tell_breaches(breaches: list[Breach], most: int) -> None:
    for breach in breaches[:most]:
        tell(f"BREACH: {breach['message']}")
        if breach["command"]:
            tell(f"  To see the colours: {breach['command']}")
    if len(breaches) > most:
        tell(f"There are {len(breaches) - most:,} more breaches; --json has them all.")
