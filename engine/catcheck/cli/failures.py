"""`catcheck failures`"""

from typing import Annotated

import catcheck
from catcheck.analysis.failures.listing import DEFAULT_TOP
from catcheck.cli import options
from catcheck.cli.options import WHAT_IS_TESTED, Study, option, present, study_options
from catcheck.display.terminal.run import show_failures

Top = Annotated[int, option("--top", metavar="N", help="How many of the lowest colours to show.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE.csv", help="Write every failing colour.")
]


@study_options(*WHAT_IS_TESTED)
def failures(
    study: Study,
    top: Top = DEFAULT_TOP,
    output: Output = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Show the worst of the colours that fail, and export all of them."""
    found = catcheck.failures(**study, top=top, output=output, progress=True)
    present(found, show_failures, json, plot)
