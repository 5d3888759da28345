"""What several commands share: their options, and how they hand over a result."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from catcheck.cli.next_steps import Step
from catcheck.cli.process import print_json
from catcheck.display.figures.style import FORMATS
from catcheck.display.terminal.printing import suggest
from catcheck.study.options import DECLARATIONS
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path

CommandFunction: TypeAlias = Callable[..., None]
Study: TypeAlias = dict[str, Any]  # the options of a study that the user gave, by their names

WHAT_IS_TESTED = [name for name in DECLARATIONS if name != "volume"]


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


def study_options(*names: str, **defaults: str) -> Callable[[CommandFunction], CommandFunction]:
    """Give a command some options of a study, in place of its parameter `study`.

    It gets only those that the user gave, so the defaults are those of the function that it calls.
    `defaults` tells the help of those that differ from `run`'s.
    """

    def decorate(command: CommandFunction) -> CommandFunction:
        @functools.wraps(command)
        def with_options(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in names}
            given = {name: value for name, value in values.items() if value not in (None, [])}
            command(study=given, **arguments)

        of_study = [_parameter(name, defaults.get(name)) for name in names]
        parameters: list[inspect.Parameter] = []
        for own in inspect.signature(command).parameters.values():
            own = own.replace(kind=own.KEYWORD_ONLY)
            parameters += of_study if own.name == "study" else [own]
        vars(with_options)["__signature__"] = inspect.Signature(parameters)
        with_options.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_options

    return decorate


def _parameter(name: str, shown_default: str | None) -> inspect.Parameter:
    flags, takes, placeholder, help, _ = DECLARATIONS[name]
    if shown_default:
        help = f"{help.rpartition('[default:')[0]}[default: {shown_default}]"
    declared = option(*flags, metavar=placeholder, help=help)
    annotation, default = (takes, False) if takes is bool else (takes | None, None)
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(
        name, kind, default=default, annotation=Annotated[annotation, declared]
    )


Json = Annotated[bool, option("--json", help="Print one JSON object and nothing else.")]
Details = Annotated[bool, option("--details", help="Print everything, not just one screen.")]
Threads = Annotated[int | None, option("--threads", metavar="N", help="[default: all cores]")]
Data = Annotated[
    str | None,
    option(
        "--data",
        metavar="DIR|FILE",
        help="A folder of Luo and Rhodes' files, luo-rhodes to fetch them, or your own table of "
        "pairs. [default: Breneman's experiments]",
    ),
]
TableFile = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="Write .tex, .md, .csv or .html.")
]
Plot = Annotated[
    Path | None,
    typer.Option(
        "--plot",
        metavar="FILE",
        help="Draw the result, as .png, .svg or .pdf.",
        callback=lambda path: path and output_path(path, FORMATS),  # refused before any work
    ),
]


# For a command that takes no sweep. With it, `run`'s words get an answer and no "No such option".
SweptReferences = Annotated[list[str] | None, typer.Option("--to", metavar="LIGHT", hidden=True)]


def with_references(study: Study, references: list[str] | None) -> Study:
    if references and "reference" in study:
        raise InputError("--to stands in place of --reference, so give only one of them.")
    return study | {"reference": references} if references else study


def present(
    result: Any,
    show: Callable[[Any], None],
    json: bool,
    plot: Path | None = None,
    then: Step | None = None,
) -> None:
    """Draw a result if that was asked for, and print it: as JSON, or by `show` with a next step."""
    if plot:
        from catcheck.display.figures.plot import save_figure  # it imports every analysis

        save_figure(result, plot)
    if json:
        print_json(result.to_dict())
    else:
        show(result)
        if then:
            suggest(*then)
