"""`catcheck compare`"""

from typing import Annotated

import catcheck
from catcheck.analysis.compare.table import comparison_table
from catcheck.cli import options
from catcheck.cli.options import WHAT_IS_TESTED, Study, option, present, study_options
from catcheck.display.terminal.printing import show_table

Against = Annotated[
    str | None,
    option("--against", metavar="MATRIX", help="Test the others against it. [default: the first]"),
]
Seed = Annotated[int, option("--seed", metavar="N", help="For the bootstrap.")]


@study_options(*WHAT_IS_TESTED)
def compare(
    study: Study,
    data: options.Data = None,
    against: Against = None,
    seed: Seed = 0,
    output: options.TableFile = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Rank matrices by accuracy and robustness, with statistics."""
    found = catcheck.compare(
        **study, data=data, against=against, seed=seed, output=output, progress=True
    )
    present(found, lambda found: show_table(comparison_table(found)), json, plot)
