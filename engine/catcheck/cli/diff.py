"""`catcheck diff`"""

from typing import Annotated

import typer

import catcheck
from catcheck.analysis.diff.difference import (
    DEFAULT_COLOURS,
    DEFAULT_TOP,
    NOT_FOR_DIFF,
    Difference,
    contest_of,
)
from catcheck.analysis.diff.scan import NEGLIGIBLE
from catcheck.cli import options
from catcheck.cli.next_steps import Step, moving_the_white, step, unused_name
from catcheck.cli.options import Study, option, present, study_options
from catcheck.cli.process import NEGATIVE_VERDICT, tell
from catcheck.display.terminal.diff import show_difference
from catcheck.study.options import DECLARATIONS

First = Annotated[
    str, typer.Argument(metavar="FIRST", help="A transform, in any form that `run -m` takes.")
]
Second = Annotated[
    str | None, typer.Argument(metavar="[SECOND]", help="The one to compare it with.")
]
RoundTrip = Annotated[
    bool, option("--round-trip", help="In place of SECOND: adapt there and back with FIRST.")
]
Limit = Annotated[
    float | None,
    option("--max-delta-e", metavar="X", help="Exit 1 if a colour differs by more, in CIEDE2000."),
]
Top = Annotated[int, option("--top", metavar="N", help="How many of the worst colours to show.")]
Output = Annotated[
    str | None,
    option(
        "-o",
        "--output",
        metavar="FILE",
        help="Write every colour to .csv, or the summary to .md, .tex or .html.",
    ),
]


@study_options(
    *(name for name in DECLARATIONS if name not in NOT_FOR_DIFF), colours=DEFAULT_COLOURS
)
def diff(
    first: First,
    second: Second = None,
    *,
    study: Study,
    references: options.SweptReferences = None,
    round_trip: RoundTrip = False,
    max_delta_e: Limit = None,
    top: Top = DEFAULT_TOP,
    output: Output = None,
    threads: options.Threads = None,
    plot: options.Plot = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Measure how far apart two transforms put the same colours."""
    study = options.with_references(study, references)
    found = catcheck.diff(
        first,
        second,
        **study,
        round_trip=round_trip,
        max_delta_e=max_delta_e,
        top=top,
        output=output,
        threads=threads,
        progress=True,
    )
    arguments = [first, "--round-trip" if second is None else second]
    then = _next_step(found, arguments, study, is_drawn=plot is not None)
    present(found, lambda found: show_difference(found, details), json, plot, then)
    if json:
        for sentence in filter(None, [found._verdict(), *found._cautions()]):
            tell(sentence)
    if found.verdict == "fails" or (max_delta_e is not None and not found.passed):
        raise typer.Exit(NEGATIVE_VERDICT)


def _next_step(
    found: Difference, arguments: list[str], study: Study, is_drawn: bool
) -> Step | None:
    if found.untested and contest_of(found).plan.lighting.whites_alone:
        purpose = "compare colours that need no spectrum"
        return step(purpose, "diff", *arguments, **study | {"colours": "rgb:srgb"})
    if contest_of(found).adapts_nothing:
        purpose = "compare them on the way to another white"
        moving = moving_the_white(contest_of(found).plan)
        return step(purpose, "diff", *arguments, **study | moving)
    largest = max((row["worst"]["delta_E"] for row in found.rows if row["worst"]), default=0)
    if largest > NEGLIGIBLE and not is_drawn:
        picture = unused_name("diff", ".png")
        return step("see the worst side by side", "diff", *arguments, **study, plot=picture)
    matrices = arguments if found.second else arguments[:1]
    return step("see whether any colour turns negative", "run", matrices=matrices, **study)
