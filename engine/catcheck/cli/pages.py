"""`catcheck report` and `catcheck reproduce`"""

from pathlib import Path
from typing import Annotated

import typer

import catcheck
from catcheck.cli import next_steps, options
from catcheck.cli.options import option
from catcheck.cli.process import print_json
from catcheck.display.terminal.printing import answer, suggest


def report(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The HDF5 file of a run.")],
    output: Annotated[
        str, option("-o", "--output", metavar="OUT", help="Ends in .html, .md or .csv.")
    ],
    planes: Annotated[bool, option("--planes", help="A CSV row for each L* plane.")] = False,
    json: options.Json = False,
) -> None:
    """Turn a result file into a page to send, Markdown, or tidy rows."""
    path = catcheck.report(file, output, planes=planes)
    purpose, suffix = "see it on a page that you can send", ".html"
    if path.suffix.lower() == ".html":
        purpose, suffix = "get its numbers as a table", ".csv"
    other = next_steps.unused_name(path, suffix)
    _written(path, json, next_steps.step(purpose, "report", file, "-o", other))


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
    threads: options.Threads = None,
    json: options.Json = False,
) -> None:
    """Compute the tables and figures of the four source texts afresh."""
    then = next_steps.step("repeat the paper's study on today's matrices", "run", matrices="all")
    _written(catcheck.reproduce(output, data, threads=threads), json, then)


def _written(path: Path, json: bool, then: next_steps.Step) -> None:
    if json:
        print_json({"output": str(path)})
    else:
        answer(f"Wrote {path}" + " (open it in a browser)" * (path.suffix.lower() == ".html"))
        suggest(*then)
