"""The Typer application, and its list of commands."""

import importlib
from collections.abc import Sequence
from typing import Annotated

import typer

from catcheck.cli.base import Command
from catcheck.version import __version__

# Each is a function of that name, in the module of that name unless another is given.
_COMMANDS = (
    *("run", "failures", "lights", "inspect", "identify", "adapt", "limits"),
    *("accuracy", "compare", "fit", "report", "reproduce"),
)
_MODULES = {"report": "pages", "reproduce": "pages"}
_TAKE_NEGATIVE_NUMBERS = ("inspect", "identify", "adapt")


def make_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """If the arguments begin with a command, the others are left out: they take time to import."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_catcheck)
    for name in [name for name in _COMMANDS if name in arguments[:1]] or _COMMANDS:
        module = importlib.import_module(f"catcheck.cli.{_MODULES.get(name, name)}")
        settings = {"ignore_unknown_options": name in _TAKE_NEGATIVE_NUMBERS}
        command = getattr(module, name)
        summary = command.__doc__ and command.__doc__.splitlines()[0]  # or it would be cut short
        app.command(cls=Command, context_settings=settings, short_help=summary)(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"catcheck {__version__}")
        raise typer.Exit


def _catcheck(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find where chromatic adaptation transforms turn real colours negative.

    Start with `catcheck run`. Exit status: 0 done, 1 a negative verdict, 2 bad input, 3 any other
    fault, as of the disk, a lock or a scheduler, 130 interrupted.
    """
