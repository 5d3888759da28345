"""Paths that users give."""

import os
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
