"""The Typer application, and its list of commands."""

from collections.abc import Callable
from typing import Annotated

import typer

from catcheck.cli.accuracy import accuracy
from catcheck.cli.adapt import adapt
from catcheck.cli.base import Command
from catcheck.cli.compare import compare
from catcheck.cli.failures import failures
from catcheck.cli.fit import fit
from catcheck.cli.identify import identify
from catcheck.cli.inspect import inspect
from catcheck.cli.lights import lights
from catcheck.cli.limits import limits
from catcheck.cli.pages import report, reproduce
from catcheck.cli.run import run
from catcheck.version import __version__

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_COMMANDS: list[Callable[..., None]] = [
    run,
    failures,
    lights,
    inspect,
    identify,
    adapt,
    limits,
    accuracy,
    compare,
    fit,
    report,
    reproduce,
]
for command in _COMMANDS:
    # The arguments of these may start with a minus sign.
    settings = {"ignore_unknown_options": command in (inspect, identify, adapt)}
    app.command(cls=Command, context_settings=settings)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"catcheck {__version__}")
        raise typer.Exit


@app.callback()
def _catcheck(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find where chromatic adaptation transforms turn real colours negative.

    Start with `catcheck run`. Exit status: 0 done, 1 a negative verdict, 2 bad input, 3 any other
    fault, as of the disk, a lock or a scheduler, 130 interrupted.
    """
