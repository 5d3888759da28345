"""Turn the first argument of `identify` into a list of named things to examine.

A thing is one matrix, function, profile or configuration, or a file of matrices. This module tells
those kinds apart, unpacks lists and dicts, and searches folders. In a folder it skips stray text,
such as notes, but keeps a damaged file of matrices, so that the damage is reported.
"""

import json
import numbers
import os
import re
from collections.abc import Iterator, Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np

from catcheck.arguments import bounds
from catcheck.model.kinds import split_prefix
from catcheck.model.transforms.function import Function
from catcheck.text.wording import abridged, plural
from catcheck_datasets.errors import InputError, unknown, warn
from catcheck_datasets.files import existing_path, expanded
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS
from catcheck_datasets.readers import OCIO_SUFFIXES, is_ocio, is_profile, read_matrices, to_text

TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".json")
# In a folder, only its name tells a damaged file from one of another kind.
_SUFFIXES = (".icc", ".icm", *OCIO_SUFFIXES, *TEXT_SUFFIXES, ".npy", ".xlsx")
_DOCUMENTS = re.compile(r"readme|licen[cs]e|copying", re.IGNORECASE)
_BYTES_EXAMINED = 2**16  # at the start of a text file

_NUMBER = r"(?<![\w.])[-+−]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)(?![\w.])"
_DECIMAL = r"(?<![\w.])[-+−]?\d*\.\d+(?:e[-+]?\d+)?(?![\w.])"
_SEPARATOR = r"[\s,;&|\"\[\](){}]+"
_PIECE_OF_A_MATRIX = re.compile(
    rf"""
      {_DECIMAL} (?: {_SEPARATOR} {_NUMBER} ){{2}}                  # a row
    | {_NUMBER} (?: {_SEPARATOR} {_NUMBER} ){{5}}                   # two rows of whole numbers
    | ^[ \t]* {_NUMBER} (?: [ \t,;]+ {_NUMBER} )+ [ \t,;\r]*$       # a line of numbers
    | (?: [=:][ \t]* | \w ) [\[({{]+ [ \t]* {_DECIMAL}              # the start of an array
    | \bm11\b                                                       # the heading of a table
    """,
    re.VERBOSE | re.MULTILINE | re.IGNORECASE,
)
_ENTRY = re.compile(r"\d[.,]\d{3}")  # three of these are taken for entries, wherever they stand


def is_stray_text(path: Path) -> bool:
    """Whether a file is text with words in it, and with neither a matrix nor a piece of one."""
    if path.suffix.lower() not in TEXT_SUFFIXES or is_ocio(path):
        return False
    try:
        with path.open("rb") as file:
            data = file.read(_BYTES_EXAMINED)
    except OSError:
        return False
    text = to_text(data)
    if "\0" in text or not re.search(r"[^\W\d]{2}", text):
        return False
    if _PIECE_OF_A_MATRIX.search(text) or len(_ENTRY.findall(text)) >= 3:
        return False
    if path.suffix.lower() == ".json" and len(data) < _BYTES_EXAMINED and not _is_json(text):
        return False
    try:
        read_matrices(path, finished=True)
    except InputError:
        return True
    return False


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def as_path(thing: object) -> Path | None:
    """The thing as a path, which need not exist. None if it is not text or a path.

    The name of a known matrix, such as "bradford", is never taken for a path.
    """
    if not isinstance(thing, str | os.PathLike) or not thing or thing in MATRICES:
        return None
    return expanded(thing)


def names_profile(thing: object) -> bool:
    """Whether the thing is the path of an ICC profile."""
    path = as_path(thing)
    if path is None:
        return False
    return (os.path.lexists(path) or path.suffix.lower() in (".icc", ".icm")) and is_profile(path)


def names_configuration(thing: Any) -> bool:
    """Whether the thing is an OpenColorIO configuration: a file, or "ocio://NAME"."""
    return as_path(thing) is not None and is_ocio(thing)


def names_function(thing: object) -> bool:
    """Whether the thing is a function, or the text "py:module:function"."""
    if isinstance(thing, str):
        return split_prefix(thing.strip())[0] == Function.prefix
    return callable(thing)


def as_folder(thing: object) -> Path | None:
    """The thing as a path if it is an existing folder, and otherwise None."""
    path = as_path(thing)
    return path if path and os.path.isdir(path) else None  # noqa: PTH112  (it never raises)


def refuse_unknown_name(thing: object) -> None:
    """Raise `InputError` for a plain name that is no file, folder or known matrix.

    The error suggests files in the current folder as well as matrices, since the user may have
    mistyped either. Text with a prefix or with several numbers is left for the reader of matrices.
    """
    if not isinstance(thing, str) or ":" in thing or len(re.findall(r"\d+", thing)) > 2:
        return
    if thing.strip().lower() not in (*MATRICES, *MATRIX_SETS) and not existing_path(thing):
        here = sorted(path.name for path in Path().glob("[!.]*"))
        raise unknown("file, folder or matrix", thing, [*here, *MATRICES])


def _is_collection(given: Any) -> bool:
    """Whether the argument holds several things, and not the numbers or rows of one matrix."""
    if isinstance(given, np.ndarray):
        return given.ndim == 3
    if isinstance(given, list | tuple):
        return not (given and _is_number_or_row(given[0]))
    return isinstance(given, Iterator | Set)


def _is_number_or_row(item: Any) -> bool:
    """Whether an item is a number, or a sequence of one to four items that starts with one."""
    if isinstance(item, list | tuple) or np.ndim(item) == 1:
        return 0 < len(item) <= 4 and isinstance(next(iter(item)), numbers.Number)
    return isinstance(item, numbers.Number)


def named_things(given: Any) -> list[tuple[str, Any]]:
    """A (name, thing) pair for each thing in a dict or list, or for a single thing.

    Folders are not opened yet. An empty collection raises `InputError`.
    """
    if isinstance(given, Mapping):
        named = [(str(name), thing) for name, thing in given.items()]
    else:
        things = given if _is_collection(given) else [given]
        named = [(_name_of(thing, number), thing) for number, thing in enumerate(things, 1)]
    if not named:
        raise InputError("The list of things is empty. Give at least one.")
    return named


def with_folders_opened(named: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Replace each folder among (name, thing) pairs with a pair for each of its files.

    If one folder is all that was given, the names are relative to it.
    """
    found: list[tuple[str, Any]] = []
    for name, thing in named:
        if folder := as_folder(thing):
            start = folder if len(named) == 1 else None
            found += [(str(p.relative_to(start) if start else p), p) for p in _files_in(folder)]
        else:
            found.append((name, thing))
        bounds.require_at_most(len(found), bounds.MAXIMUM_THINGS, "things", "Give fewer at once.")
    return found


def _name_of(thing: object, number: int) -> str:
    """A thing's text or path, a function's name, or else "matrix N", where N is `number`."""
    if isinstance(thing, str | os.PathLike):
        return " ".join(os.fspath(thing).splitlines())
    return getattr(thing, "__name__", f"matrix {number}")


def _files_in(folder: Path) -> list[Path]:
    """The files to examine in a folder and its subfolders, sorted within each folder.

    Hidden entries are left out silently. Files of other kinds and links to folders are left out
    with a warning. Raises `InputError` if nothing remains.
    """

    def refuse(error: OSError) -> None:
        """Raise `InputError` for a folder that cannot be read, which `os.walk` would skip."""
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.")

    files: list[Path] = []
    skipped: list[str] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        skipped += [name for name in folders if Path(parent, name).is_symlink()]
        for path in (Path(parent, n) for n in sorted(names) if not n.startswith((".", "~$"))):
            if _is_wanted(path):
                files.append(path)
            else:
                skipped.append(path.name)
        bounds.require_at_most(len(files), bounds.MAXIMUM_THINGS, "files", "Give a smaller folder.")
    if not files:
        raise InputError(f"The folder {folder} holds no profile, matrix file or configuration.")
    if skipped:
        count = plural(len(skipped), "entry", "entries")
        warn(f"Skipped {count} of {folder}, as of another kind: {abridged(skipped)}.")
    return files


def _is_wanted(path: Path) -> bool:
    """Whether a file in a folder is, or was meant to be, a profile, configuration or matrix."""
    if _DOCUMENTS.fullmatch(path.stem) or (path.exists() and not path.is_file()):
        return False
    is_listed = path.suffix.lower() in _SUFFIXES
    try:
        return not is_stray_text(path) if is_listed else is_profile(path)
    except InputError:  # it will be an unreadable item, unless its suffix is of another kind
        return is_listed or not path.suffix
