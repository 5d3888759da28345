"""The command line: arguments in, one call to the API, text or JSON out.

This file imports next to nothing, so that `main` can catch Ctrl-C before any slow import.
"""

import sys

from catcheck.cli.signals import exit_at_once_on_signals

TYPE_CHECKING = False  # as in `catcheck/__init__.py`
if TYPE_CHECKING:
    from typer import Typer


def _load_app(arguments: list[str]) -> "Typer":
    """Import and build the Typer application for these command-line arguments."""
    from catcheck.cli.application import make_app

    return make_app(arguments)


def main() -> None:
    """The `catcheck` program: run the command in `sys.argv`, and exit with its status."""
    exit_at_once_on_signals()
    from catcheck.cli.process import execute

    execute(lambda: _load_app(sys.argv[1:]))


def __getattr__(name: str) -> "Typer":
    """Build `catcheck.cli.app`, the application with every command, only when it is asked for."""
    if name != "app":
        raise AttributeError(f"module 'catcheck.cli' has no attribute '{name}'")
    return _load_app([])
