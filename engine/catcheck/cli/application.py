"""The Typer application. It builds each command from its entry in `commands.py`, and runs it."""

import inspect
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, get_origin

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from catcheck.arguments.flags import FLAG_GROUPS, FLAGS, Flag
from catcheck.cli.commands import COMMANDS, Command, Given
from catcheck.cli.config import read_config
from catcheck.cli.process import NEGATIVE_VERDICT, describe, print_json, tell
from catcheck.display import terminal
from catcheck.display.figures.style import FORMATS
from catcheck.text.summary import Summarised, WrittenFile
from catcheck.version import __version__
from catcheck_datasets.errors import CatcheckError, InputError, unknown
from catcheck_datasets.files import output_path, protecting_inputs


def make_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """The application with every command, or with just the one that the arguments begin with.

    The others are then left out, since their functions take time to import.
    """
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_catcheck)
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        _add_command(app, name, COMMANDS[name])
    return app


def _show_version(wanted: bool) -> None:
    """Print catcheck's version and exit, if `--version` was given."""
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


def _add_command(app: typer.Typer, name: str, command: Command) -> None:
    """Register a command with the Typer application, with its flags, `--config` and its help."""

    def call(config: str | None, **values: Any) -> None:
        _run(command, {key: value for key, value in values.items() if _was_given(value)})

    flags = {**command.all_flags(), "config": FLAGS["config"]}
    parameters = [_parameter(key, flag, command) for key, flag in flags.items()]
    vars(call)["__signature__"] = inspect.Signature(parameters)
    call.__annotations__ = {each.name: each.annotation for each in parameters}
    purpose = (inspect.getdoc(command.load()) or "").partition("\n")[0]
    # A positional argument may be a negative number, which would pass for an unknown option.
    settings = {"ignore_unknown_options": any(flag.is_positional for flag in flags.values())}
    app.command(name, cls=_Command, context_settings=settings, help=purpose, short_help=purpose)(
        call
    )


def _was_given(value: object) -> bool:
    """Whether the user gave a flag: its value is not None, False, or an empty list or tuple."""
    return value is not None and value is not False and value not in ([], ())


def _parameter(name: str, flag: Flag, command: Command) -> inspect.Parameter:
    """The parameter from which Typer makes a flag.

    Its value is None unless the user gives one, so that the function's own default holds.
    """
    own = command.parameters.get(name)
    default = None if own is None else own.default
    is_required = default is inspect.Parameter.empty or name in command.required
    help = flag.help
    if get_origin(flag.type) is list and not flag.is_positional:
        help = f"Repeatable: {help}"
    if shown := flag.shown_default or ("" if is_required else _as_typed(default)):
        help += f" [default: {shown}]"
    if flag.is_positional:
        declared = typer.Argument(metavar=flag.placeholder, help=help)
    else:
        declared = typer.Option(*flag.names, metavar=flag.placeholder or None, help=help)
    if is_required:
        kind, default = flag.type, inspect.Parameter.empty
    else:
        kind, default = (bool, False) if flag.type is bool else (flag.type | None, None)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, declared]
    )


def _as_typed(default: object) -> str:
    """A function's default as the help shows it. Empty if it has none to speak of."""
    if default is None or isinstance(default, bool):
        return ""
    if isinstance(default, tuple):
        return ", ".join(default)
    return f"{default:g}" if isinstance(default, float) else str(default)


def _run(command: Command, given: Given) -> None:
    """Call a command's function with the `given` flags, and print its summary or its JSON.

    It also saves the figure for `--plot`, and after a summary it suggests the next command. A
    negative verdict raises `typer.Exit` with status 1.
    """
    as_json, details = given.pop("json", False), given.pop("details", False)
    plot = output_path(given["plot"], FORMATS) if "plot" in given else None  # before any work
    if plot and "mask" in given and output_path(given["mask"]).resolve() == plot.resolve():
        raise InputError(f"--mask and --plot both name {given['mask']}. Choose two names.")
    arguments = command.prepare({key: given[key] for key in given if key != "plot"})
    if "progress" in command.parameters:
        arguments["progress"] = True
    returned = command.load()(**arguments)
    result: Summarised = WrittenFile(returned) if isinstance(returned, Path) else returned
    if plot and (drawn := result._drawable()) is not None:
        from catcheck.display.figures.plot import save_figure  # it imports every analysis

        save_figure(drawn, plot)
    elif plot:
        tell(f"There is nothing to draw, so {plot} was not written.")
    if as_json:
        print_json(result.to_dict())
        for line in result._remarks_beside_json():
            tell(line)
    else:
        terminal.show(result, details)
        if command.next_step and (step := command.next_step(result, given)):
            terminal.suggest(*step)
    for line in result._breach_lines(details or as_json):
        tell(line)
    if result._is_negative_verdict():
        raise typer.Exit(NEGATIVE_VERDICT)


# The context is `Any` because its class comes from Click or from Typer, by Typer's version.
class _Group(TyperGroup):
    """The list of commands, under headings."""

    @protecting_inputs  # here, so that one record covers both a command's result and its --plot
    def invoke(self, ctx: Any) -> Any:
        """Run the chosen command, with a guard against any output that would replace an input."""
        return super().invoke(ctx)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Write the list of commands in `catcheck --help`, each under its group's heading."""
        rows = [
            (COMMANDS[n].group, (n, each.short_help or "")) for n, each in self.commands.items()
        ]
        _write_sections(formatter, rows)


class _Command(TyperCommand):
    """What each command does beyond Typer's own: stricter parsing, `--config`, and grouped help."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        for argument in self._arguments:
            # With None here, Click before 8.3 takes a list that was left out for an empty one
            # that was typed, and ignores the one in --config.
            argument.envvar = ()

    @property
    def _arguments(self) -> list[TyperArgument]:
        """The command's positional arguments, without its options."""
        return [each for each in self.params if isinstance(each, TyperArgument)]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse any word that would be dropped or mistaken, and read `--config`."""
        values, _, parameters = self.make_parser(ctx).parse_args(list(args))
        options = [each for each in parameters if isinstance(each, TyperOption)]
        for option, times in Counter(options).items():
            if times > 1 and not (option.multiple or option.is_flag):
                names = " / ".join(option.opts)
                raise InputError(f"{names} takes one value, but was given {times}. Give it once.")
        if "--" not in args:
            self._refuse_mistyped_options(values)
        if isinstance(file := values.get("config"), str) and values.get("help") is not True:
            ctx.default_map = read_config(file, str(self.name), {str(o.name) for o in options})
        return super().parse_args(ctx, args)

    def _refuse_mistyped_options(self, values: dict[str, Any]) -> None:
        """Raise an `InputError` if a positional argument among `values` looks like an option.

        A command that takes negative numbers would otherwise take an unknown option for an
        argument.
        """
        for argument in self._arguments:
            given = values.get(str(argument.name))
            for word in given if isinstance(given, tuple | list) else [given]:
                if isinstance(word, str) and re.match(r"--?[A-Za-z]", word):
                    known = (name for each in self.params for name in each.opts if name[0] == "-")
                    raise unknown("option", word, known)

    def invoke(self, ctx: Any) -> Any:
        """Run the command, and turn an abort, an exit or a closed stream into a `CatcheckError`.

        Typer would end those with status 1, which means a negative verdict here.
        """
        try:
            return super().invoke(ctx)
        except (typer.Abort, EOFError, BrokenPipeError, SystemExit) as error:
            raise CatcheckError(describe(error)) from error

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Arguments as their placeholders spell them. Some versions of Typer would add brackets."""
        return ["[OPTIONS]", *(str(argument.metavar) for argument in self._arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the help on the arguments, and then on the options as `FLAG_GROUPS` groups them."""
        rows = [("Arguments", (str(each.metavar), each.help or "")) for each in self._arguments]
        options = {
            each.name: row
            for each in self.get_params(ctx)
            if isinstance(each, TyperOption) and (row := each.get_help_record(ctx))
        }
        for title, flags in FLAG_GROUPS.items():
            rows += [(title, options.pop(name)) for name in flags if name in options]
        _write_sections(formatter, rows + [("Other options", row) for row in options.values()])


def _write_sections(formatter: Any, rows: list[tuple[str, tuple[str, str]]]) -> None:
    """Write rows of the help, each of which comes with the title of its section."""
    for title in dict.fromkeys(title for title, _ in rows):
        with formatter.section(title):
            formatter.write_dl([row for own_title, row in rows if own_title == title])
