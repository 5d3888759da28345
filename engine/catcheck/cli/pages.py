"""`catcheck report` and `catcheck reproduce`"""

from pathlib import Path
from typing import Annotated

import typer

import catcheck
from catcheck.cli import options
from catcheck.cli.options import option
from catcheck.cli.process import print_json
from catcheck.display.terminal.printing import say


def report(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The HDF5 file of a run.")],
    output: Annotated[str, option("-o", "--output", metavar="OUT", help="Ends in .html or .csv.")],
    planes: Annotated[bool, option("--planes", help="A CSV row for each L* plane.")] = False,
    json: options.Json = False,
) -> None:
    """Turn a result file into a page to send, or tidy rows."""
    _written(catcheck.report(file, output, planes=planes), json)


def reproduce(
    output: Annotated[
        str,
        option(
            "-o",
            "--output",
            metavar="DIR",
            help="Where index.html, the PDF figures and the CSV tables go.",
        ),
    ],
    data: Annotated[
        str | None, option("--data", metavar="DIR", help="Luo and Rhodes' files, or luo-rhodes.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Compute the tables and figures of the four source texts afresh."""
    _written(catcheck.reproduce(output, data), json)


def _written(path: Path, json: bool) -> None:
    if json:
        print_json({"output": str(path)})
    else:
        say(f"Wrote {path}")
