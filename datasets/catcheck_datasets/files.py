"""Paths that users give."""

import os
import re
from pathlib import Path

from catcheck_datasets.errors import InputError


def output_path(given: str | os.PathLike[str]) -> Path:
    """A path that a file could be written to."""
    path = Path(given).expanduser()
    try:
        if not path.parent.is_dir():
            raise InputError(f"The output folder {path.parent} does not exist. Create it first.")
        if path.exists() and not path.is_file():
            raise InputError(f"The output {path} is a folder or a device. Give a file name.")
    except OSError as error:
        raise InputError(f"Cannot use the output {path}: {error.strerror}.") from None
    return path


def existing_path(given: object) -> Path | None:
    """The file or folder that an argument names. None if it is not there and may be a name."""
    if not isinstance(given, str | os.PathLike) or not os.fspath(given):
        return None
    path = Path(os.path.expanduser(given))  # noqa: PTH111  (pathlib raises on an unknown user)
    if os.path.lexists(path):
        return path
    if not isinstance(given, str) or re.search(r"^[~.]*[/\\]|\w/[^\W\d]|\.[A-Za-z]\w+$", given):
        raise InputError(f"There is no file or folder {given}.")
    return None
