"""Commands that can be pasted into the user's shell, and wildcards where no shell expands them."""

import glob
import os
import re
import shlex
import sys
from collections.abc import Iterable

ON_WINDOWS = sys.platform == "win32"


def command_line(words: Iterable[str]) -> str:
    """Join words into a command, quoted for the shell of this system."""
    return " ".join(map(_quoted_for_windows if ON_WINDOWS else shlex.quote, words))


def _quoted_for_windows(word: str) -> str:
    """Put a word in double quotes if need be, as both cmd.exe and PowerShell know only those."""
    if re.fullmatch(r"[\w+=:,./-]+", word, re.ASCII):
        return word
    # A backslash is itself, except in a row of them that ends at a quote.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', r"\"")
    return f'"{escaped}"'


def with_wildcards_expanded(arguments: list[str]) -> list[str]:
    """Expand `*` and `?` in arguments on Windows, whose shells leave that to the program."""
    if not ON_WINDOWS:
        return arguments
    return [name for argument in arguments for name in _matches(argument) or [argument]]


def _matches(argument: str) -> list[str]:
    """The sorted paths that an argument with `*` or `?` matches. Empty for any other argument.

    Brackets are part of a file's name, as on Windows.
    """
    if not re.search(r"[*?]", argument):
        return []
    pattern = os.path.expanduser(argument).replace("[", "[[]")  # noqa: PTH111
    return sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207  (it may be absolute)
