"""`catcheck accuracy`"""

from typing import Annotated

import catcheck
from catcheck.cli import options
from catcheck.cli.options import Study, option, present, study_options
from catcheck.display.terminal.accuracy import show_accuracy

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
