"""Paths that users give, and the rule that no output replaces a file that was read.

Whatever opens a user's file calls `record_input`, and whatever will write one calls `output_path`.
Within one command or public function, the second of the two to name the same file refuses.
"""

import contextlib
import contextvars
import functools
import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, ParamSpec, TypeVar

from catcheck_datasets.atomic_write import file_status, replacing
from catcheck_datasets.errors import InputError, ResourceError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# It starts as a path does, or with a drive; or it has a folder in it; or it ends in a suffix.
_WRITTEN_AS_A_PATH = re.compile(r"^([~.]*|[A-Za-z]:)[/\\]|\w/[^\W\d]|\.[A-Za-z]\w+$")


class _FilesInUse(NamedTuple):
    inputs: set[Path]
    outputs: set[Path]


_in_use = contextvars.ContextVar[_FilesInUse | None]("files in use", default=None)


def protecting_inputs(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a function so that no file that it reads may also be one of its outputs.

    It keeps a record of both while the function runs. Nested calls share the outermost record.
    """

    @functools.wraps(function)
    def protected(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        token = _in_use.set(_in_use.get() or _FilesInUse(set(), set()))
        try:
            return function(*arguments, **keywords)
        finally:
            _in_use.reset(token)

    return protected


def record_input(path: Path) -> None:
    """Note that a file is being read. Refuse if it is due to be replaced."""
    if in_use := _in_use.get():
        _require_apart([path], in_use.outputs)
        in_use.inputs.add(path.absolute())


@contextlib.contextmanager
def trying_files() -> Iterator[None]:
    """Record what is read within only if no error ends it. A file that is skipped is no input."""
    tried = _FilesInUse(set(), set())
    token = _in_use.set(tried)
    try:
        yield
    finally:
        _in_use.reset(token)
    for path in tried.inputs:
        record_input(path)


def recorded_inputs() -> frozenset[Path]:
    """The files that have been read so far within `protecting_inputs`. Empty outside it."""
    in_use = _in_use.get()
    return frozenset(in_use.inputs if in_use else ())


def _require_apart(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Raise an `InputError` if any output is the same file as any input."""
    for output, source in itertools.product(outputs, inputs):
        with contextlib.suppress(OSError):  # a file that is not there cannot be lost
            if output.samefile(source):
                raise InputError(f"The output {output} is also an input. Choose another name.")


def expanded(given: str | os.PathLike[str]) -> Path:
    """The path, with a leading ~ replaced by the home folder."""
    return Path(os.path.expanduser(given))  # noqa: PTH111  (pathlib raises on an unknown user)


def write_file(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Write a file that the user asked for, whole or not at all.

    It raises an `InputError` if the file was read as an input, and a `ResourceError` if writing
    fails.
    """
    _require_apart(recorded_inputs(), [path])
    try:
        with replacing(path) as file:
            for chunk in [content] if isinstance(content, str | bytes) else content:
                file.write(chunk.encode() if isinstance(chunk, str) else chunk)
    except OSError as error:
        raise ResourceError(f"Cannot write {path}: {error.strerror}.") from None


def split_member_name(text: str) -> tuple[str, str | None]:
    """Split `FILE::NAME` into its two parts, or give the text and None if it has no NAME.

    Either part may hold `::` itself, so what exists on disk decides.
    """
    if "::" not in text or os.path.lexists(expanded(text)):
        return text, None
    splits = [
        (text[: mark.start()], text[mark.start() + 2 :]) for mark in re.finditer("(?=::)", text)
    ]
    existing = (split for split in splits if split[0] and os.path.lexists(expanded(split[0])))
    return next(existing, splits[0])


def output_path(given: str | os.PathLike[str], suffixes: Sequence[str] = ()) -> Path:
    """Validate the name of an output, which must have one of the `suffixes` if any are given.

    It refuses a file that has been read as an input, and from then on the file may not be read as
    one.
    """
    path = expanded(given)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(
            f"The name of the output {path} must end in {' or '.join(filter(None, suffixes))}."
        )
    try:
        if not path.parent.is_dir():
            raise InputError(f"The output folder {path.parent} does not exist. Create it first.")
        if file_status(path) and not path.is_file():
            raise InputError(f"The output {path} is a folder or a device. Give a file name.")
    except OSError as error:
        raise InputError(f"Cannot use the output {path}: {error.strerror}.") from None
    if in_use := _in_use.get():
        _require_apart(in_use.inputs, [path])
        in_use.outputs.add(path)
    return path


def existing_path(given: object) -> Path | None:
    """The file or folder that an argument names, or None if it may be a built-in name instead.

    An argument that is written as a path, but is not there, is an `InputError`.
    """
    if not isinstance(given, str | os.PathLike) or not os.fspath(given):
        return None
    path = expanded(given)
    if os.path.lexists(path):
        return path
    if not isinstance(given, str) or _WRITTEN_AS_A_PATH.search(given):
        raise InputError(f"There is no file or folder {given}.")
    return None
