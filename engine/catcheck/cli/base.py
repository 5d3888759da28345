"""What every command does, beyond what Typer does for it."""

from collections import Counter
from typing import Any

import typer
from typer.core import TyperCommand, TyperOption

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

    def invoke(self, ctx: Any) -> Any:
        """Keep faults from Typer that it would end with status 1, which means a verdict here."""
        try:
            return super().invoke(ctx)
        except (typer.Abort, EOFError, BrokenPipeError, SystemExit) as error:
            raise CatcheckError(describe(error)) from error
