"""Paths that users give."""

import contextlib
import io
import os
import re
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from catcheck_datasets.errors import InputError, ResourceError


def _expanded(given: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(given))  # noqa: PTH111  (pathlib raises on an unknown user)


def _status(path: Path) -> os.stat_result | None:
    """None if no file is there. Unlike `Path.exists`, it raises `OSError` for a loop of links."""
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _copy_permissions(old: Path, new: Path) -> None:
    """Give a file another's group, owner, mode and access list, as far as the system allows."""
    if (status := _status(old)) is None:
        return
    if hasattr(os, "chown"):
        with contextlib.suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)  # apart from the group, since only root may do this
    with contextlib.suppress(OSError):
        shutil.copystat(old, new)


@contextlib.contextmanager
def replacing(path: Path, draft_name: str | None = None) -> Iterator[io.BufferedWriter]:
    """A new file, which takes the place of `path` only once it is whole and on disk.

    So a crash or a full disk never costs the file that was there. Its permissions are kept.
    """
    target = Path(os.path.realpath(path))  # `resolve` raises RuntimeError for a loop of links
    draft = target.with_name(draft_name or f".catcheck-{uuid.uuid4().hex}.part")
    try:
        draft.unlink(missing_ok=True)
        with draft.open("wb") as file:
            _copy_permissions(target, draft)  # first, so that private content is never exposed
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    with contextlib.suppress(OSError):  # not every system can sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_file(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Write a file that the user asked for, whole or not at all."""
    try:
        with replacing(path) as file:
            for chunk in [content] if isinstance(content, str | bytes) else content:
                file.write(chunk.encode() if isinstance(chunk, str) else chunk)
    except OSError as error:
        raise ResourceError(f"Cannot write {path}: {error.strerror}.") from None


def split_spectrum_name(text: str) -> tuple[str, str | None]:
    """The two parts of `FILE::NAME`. Either may hold `::` itself, so what exists decides."""
    if "::" not in text or os.path.lexists(_expanded(text)):
        return text, None
    splits = [
        (text[: mark.start()], text[mark.start() + 2 :]) for mark in re.finditer("(?=::)", text)
    ]
    existing = (split for split in splits if split[0] and os.path.lexists(_expanded(split[0])))
    return next(existing, splits[0])


def _is_same(path: Path, given: object) -> bool:
    """Whether an argument, or one in a collection of them, names this file."""
    if isinstance(given, Mapping):
        return any(_is_same(path, each) for each in given.values())
    if not isinstance(given, str | os.PathLike):
        if not isinstance(given, Collection) or hasattr(given, "wavelengths"):
            return False
        return getattr(given, "ndim", 1) == 1 and any(_is_same(path, each) for each in given)
    file, _ = split_spectrum_name(
        re.sub(r"(?i)^\s*(photons|energy|reflectances|fixed|rgb):", "", os.fspath(given))
    )
    with contextlib.suppress(OSError, ValueError):
        return path.samefile(_expanded(file))
    return False


def output_path(
    given: str | os.PathLike[str], suffixes: Sequence[str] = (), inputs: Iterable[object] = ()
) -> Path:
    """A path that a file could be written to."""
    path = _expanded(given)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(
            f"The name of the output {path} must end in {' or '.join(filter(None, suffixes))}."
        )
    try:
        if not path.parent.is_dir():
            raise InputError(f"The output folder {path.parent} does not exist. Create it first.")
        if _status(path) and not path.is_file():
            raise InputError(f"The output {path} is a folder or a device. Give a file name.")
        if path.exists() and any(_is_same(path, each) for each in inputs):
            raise InputError(f"The output {path} is also an input. Choose another name.")
    except OSError as error:
        raise InputError(f"Cannot use the output {path}: {error.strerror}.") from None
    return path


def existing_path(given: object) -> Path | None:
    """The file or folder that an argument names. None if it is not there and may be a name."""
    if not isinstance(given, str | os.PathLike) or not os.fspath(given):
        return None
    path = _expanded(given)
    if os.path.lexists(path):
        return path
    if not isinstance(given, str) or re.search(r"^[~.]*[/\\]|\w/[^\W\d]|\.[A-Za-z]\w+$", given):
        raise InputError(f"There is no file or folder {given}.")
    return None
