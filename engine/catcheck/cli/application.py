"""The Typer application: its list of commands, and what each does beyond Typer's own."""

import importlib
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from catcheck.cli.config import config_option, read_config
from catcheck.cli.help import COMMAND_GROUPS, OPTION_GROUPS, write_groups
from catcheck.cli.process import describe
from catcheck.version import __version__
from catcheck_datasets.errors import CatcheckError, InputError, unknown
from catcheck_datasets.files import protecting_inputs

# Each command is a function of its name, in one of these modules.
_COMMANDS = {
    "run": ("run",),
    "explaining": ("failures", "inspect", "adapt"),
    "identify": ("identify",),
    "proving": ("prove",),
    "diff": ("diff",),
    "export": ("export",),
    "scoring": ("accuracy", "compare", "fit"),
    "lights_and_limits": ("lights", "limits"),
    "pages": ("report", "reproduce"),
}
_MODULE_OF = {name: module for module, names in _COMMANDS.items() for name in names}
_TAKE_NEGATIVE_NUMBERS = ("diff", "export", "prove", "inspect", "identify", "adapt")


def make_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """If the arguments begin with a command, the others are left out: they take time to import."""
    app = typer.Typer(
        cls=_Commands,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_catcheck)
    for name in [name for name in _MODULE_OF if name in arguments[:1]] or _MODULE_OF:
        module = importlib.import_module(f"catcheck.cli.{_MODULE_OF[name]}")
        settings = {"ignore_unknown_options": name in _TAKE_NEGATIVE_NUMBERS}
        command = getattr(module, name)
        summary = command.__doc__ and command.__doc__.splitlines()[0]  # or it would be cut short
        app.command(cls=Command, context_settings=settings, short_help=summary)(command)
    return app


def _command(name: str) -> Any:
    group: Any = typer.main.get_command(make_app([name]))
    return group.commands[name]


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


def _takes_one_value(parameter: object) -> bool:
    return isinstance(parameter, TyperOption) and not (
        parameter.multiple or parameter.is_flag or parameter.count
    )


# The context is `Any` because its class comes from Click or from Typer, by Typer's version.
class _Commands(TyperGroup):
    @protecting_inputs  # here, so that one record covers both a command's result and its --plot
    def invoke(self, ctx: Any) -> Any:
        return super().invoke(ctx)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        rows = [(name, (name, each.short_help or "")) for name, each in self.commands.items()]
        write_groups(formatter, COMMAND_GROUPS, "Other commands", rows)


class Command(TyperCommand):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.params.append(config_option())
        for argument in self._arguments:
            # With None here, Click before 8.3 takes a list that was left out for an empty one
            # that was typed, and ignores the one in --config.
            argument.envvar = ()

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse any word that would be dropped or mistaken, and read `--config`."""
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(filter(_takes_one_value, given)).items():
            if times > 1:
                names = " / ".join(option.opts)
                raise InputError(f"{names} takes one value, but was given {times}. Give it once.")
        if "--" not in args:
            self._refuse_mistyped_options(values)
        if isinstance(file := values.get("config"), str) and values.get("help") is not True:
            commands = {name: partial(_command, name) for name in _MODULE_OF}
            ctx.default_map = read_config(file, self, commands, given)
        return super().parse_args(ctx, args)

    def _refuse_mistyped_options(self, values: dict[str, Any]) -> None:
        """A command that takes negative numbers would take an unknown option for an argument."""
        for argument in self._arguments:
            given = values.get(str(argument.name))
            for word in given if isinstance(given, tuple | list) else [given]:
                if isinstance(word, str) and re.match(r"--?[A-Za-z]", word):
                    known = (name for each in self.params for name in each.opts if name[0] == "-")
                    raise unknown("option", word, known)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Arguments as their `metavar` spells them. Some versions of Typer would add brackets."""
        return ["[OPTIONS]", *(str(argument.metavar) for argument in self._arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Likewise in the list of arguments, where they would add a Python type."""
        arguments = [(str(each.metavar), each.help or "") for each in self._arguments]
        options = [each for each in self.get_params(ctx) if isinstance(each, TyperOption)]
        if arguments:
            with formatter.section("Arguments"):
                formatter.write_dl(arguments)
        rows = [(max(o.opts, key=len), row) for o in options if (row := o.get_help_record(ctx))]
        write_groups(formatter, OPTION_GROUPS, "Other options", rows)

    @property
    def _arguments(self) -> list[TyperArgument]:
        return [each for each in self.params if isinstance(each, TyperArgument)]

    def invoke(self, ctx: Any) -> Any:
        """Keep faults from Typer that it would end with status 1, which means a verdict here."""
        try:
            return super().invoke(ctx)
        except (typer.Abort, EOFError, BrokenPipeError, SystemExit) as error:
            raise CatcheckError(describe(error)) from error
