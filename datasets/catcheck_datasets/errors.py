"""The errors and warnings that reach users."""

import contextlib
import difflib
import logging
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator

OUR_PACKAGES = ("catcheck", "catcheck_datasets", "catcheck_kernels")


class CatcheckError(Exception):
    """The base class of `InputError` and `ResourceError`. Its message is meant for the user."""


class InputError(CatcheckError, ValueError):
    """An argument or a file cannot be used. It is a `ValueError`, and a command's exit status 2."""


class ResourceError(CatcheckError, RuntimeError):
    """The disk, a lock or a scheduler failed, or an optional library is missing.

    It is a `RuntimeError`, and a command's exit status 3.
    """


class InputWarning(UserWarning):
    """An input was used, but may not be what was meant. It is a `UserWarning`."""


def fault(source: object, line: int | None, cause: str) -> InputError:
    """Return, without raising it, the error "SOURCE, line N: cause". The line may be None."""
    return InputError(f"{source}, line {line}: {cause}" if line else f"{source}: {cause}")


def notice(message: str) -> None:
    """Tell the user how an input was read, where that is no cause for doubt."""
    logging.getLogger("catcheck").info(message)


def warn(message: str) -> None:
    """Give an `InputWarning` that points at the line which called catcheck."""
    modules = [
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe())
    ]
    # The outermost, because frames of libraries such as contextlib may lie between ours.
    outermost = max(
        level for level, module in enumerate(modules, 1) if module.split(".")[0] in OUR_PACKAGES
    )
    warnings.warn(message, InputWarning, stacklevel=outermost + 1)


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Drop the notices and warnings of a first look at an input that will be read again."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    log = logging.getLogger("catcheck")
    log.addFilter(drop)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        log.removeFilter(drop)


def unknown(kind: str, word: object, known: Iterable[str], hint: str = "") -> InputError:
    """Return, without raising it, the error for a `word` that is not among the `known` names.

    `kind` says what it should name, such as "light". The message lists the nearest names, and ends
    with `hint`.
    """
    names = {name.lower(): name for name in known}
    if len(names) <= 8:
        choices = f"Choose from: {', '.join(names.values())}."
    else:
        nearest = difflib.get_close_matches(str(word).lower()[:100], names, n=4, cutoff=0)
        choices = f"Nearest known: {', '.join(names[name] for name in nearest)}."
    return InputError(f"Unknown {kind} '{word}'. {choices} {hint}".strip())


def choose(kind: str, word: object, known: Iterable[str]) -> str:
    """The known name that a word spells, in any letter case.

    Any other word raises an `InputError`, in which `kind` says what it should name.
    """
    names = {name.lower(): name for name in known}
    try:
        return names[str(word).strip().lower()]
    except KeyError:
        raise unknown(kind, word, names.values()) from None
