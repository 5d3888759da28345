"""What every command does, beyond what Typer does for it."""

from collections import Counter
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperOption

from catcheck.cli.process import describe, tell
from catcheck_datasets.errors import CatcheckError


def _takes_one_value(parameter: object) -> bool:
    return isinstance(parameter, TyperOption) and not (
        parameter.multiple or parameter.is_flag or parameter.count
    )


# The context is `Any` because its class comes from Click or from Typer, by Typer's version.
class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Warn of an option that is repeated but takes one value."""
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(filter(_takes_one_value, given)).items():
            if times > 1:
                names = " / ".join(option.opts)
                tell(f"Warning: {names} takes one value, but was given {times}. The last counts.")
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Arguments as their `metavar` spells them. Some versions of Typer would add brackets."""
        return ["[OPTIONS]", *(str(argument.metavar) for argument in self._arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Likewise in the list of arguments, where they would add a Python type."""
        arguments = [(str(each.metavar), each.help or "") for each in self._arguments]
        options = [each for each in self.get_params(ctx) if isinstance(each, TyperOption)]
        records = [record for each in options if (record := each.get_help_record(ctx))]
        for title, rows in (("Arguments", arguments), ("Options", records)):
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    @property
    def _arguments(self) -> list[TyperArgument]:
        return [each for each in self.params if isinstance(each, TyperArgument)]

    def invoke(self, ctx: Any) -> Any:
        """Keep faults from Typer that it would end with status 1, which means a verdict here."""
        try:
            return super().invoke(ctx)
        except (typer.Abort, EOFError, BrokenPipeError, SystemExit) as error:
            raise CatcheckError(describe(error)) from error
