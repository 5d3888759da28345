"""`--config FILE.toml`: a command's options from a file. Its keys follow from its flags."""

import os
import re
import sys
import tomllib
from pathlib import Path
from typing import Any, get_args, get_origin

from catcheck.arguments.flags import Flag
from catcheck.cli.commands import COMMANDS
from catcheck_datasets.errors import InputError, fault, unknown
from catcheck_datasets.files import existing_path, expanded, split_member_name

_PREFIXES_OF_A_FILE = re.compile(
    r"(?:(?:linear|encoded):)?(?:(?:photons|energy|reflectances|rgb):)?", re.IGNORECASE
)
_TEXT_OF_NUMBERS = ("degree", "lightness", "hue", "observer")  # these take 0.5 or [0.5, 1] too
_ALTERNATIVES = {"references": "reference", "reference": "references"}
# The TOML values that may stand for each type, and their description.
_TOML_TYPES: dict[type, tuple[tuple[type, ...], str]] = {
    bool: ((bool,), "true or false"),
    int: ((int,), "a whole number"),
    float: ((int, float), "a number"),
    str: ((str,), "text in quotes"),
}


def read_config(given: str, command: str, typed: set[str]) -> dict[str, Any]:
    """The values that the `--config` file at the path `given` sets for a command's flags.

    They go by their names in Python. Flags that were `typed` on the command line win, and are left
    out. Paths are taken from the file's own folder. A faulty file raises an `InputError`.
    """
    path = expanded(given)
    table = _table_of(path, command)
    overruled = typed | {_ALTERNATIVES[name] for name in typed & _ALTERNATIVES.keys()}
    values = {}
    for name, flag in COMMANDS[command].all_flags().items():
        if flag.key in table:
            items = _checked(table[flag.key], flag, f"{path}: '{flag.key}' in [{command}]")
            if name not in overruled:
                items = [_from_folder(path.parent, item, flag) for item in items]
                values[name] = items if get_origin(flag.type) else items[0]
    return values


def _table_of(path: Path, command: str) -> dict[str, Any]:
    """Read one command's table from a TOML configuration file.

    A table that is missing or empty raises an `InputError`. So does an unknown table or key
    anywhere in the file, since a key under the wrong table would be dropped.
    """
    from catcheck_datasets.readers import read_configuration  # which --help does not need

    data = read_configuration(path)
    try:
        tables = tomllib.loads(data.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise fault(path, None, f"it is not TOML in UTF-8: {error}.") from None
    for name, table in tables.items():
        if not isinstance(table, dict):
            raise fault(path, None, f"'{name}' must stand in a table, such as [{command}].")
        if name not in COMMANDS:
            raise fault(path, None, str(unknown("table", name, COMMANDS)))
        keys = [flag.key for flag in COMMANDS[name].all_flags().values()]
        for key in (key for key in table if key not in keys):
            raise fault(path, None, str(unknown(f"key of [{name}]", key, keys)))
    if command not in tables:
        raise fault(path, None, f"it has no table [{command}], so it would set nothing.")
    if not tables[command]:
        raise fault(path, None, f"its table [{command}] is empty, so it would set nothing.")
    return dict(tables[command])


def _checked(value: Any, flag: Flag, subject: str) -> list[Any]:
    """A value from a configuration file as a list of items of the flag's type.

    A value of another type raises an `InputError` that starts with `subject`.
    """
    items = value if isinstance(value, list) else [value]
    item_types = get_args(flag.type) or (flag.type,)
    allowed, wanted = _TOML_TYPES[item_types[0]]
    if flag.type is str and flag.key in _TEXT_OF_NUMBERS:
        allowed, wanted = (int, float, str), "text in quotes, or numbers"
        if items and all(type(item) in allowed for item in items):
            return [",".join(map(str, items))]
    elif flag.type == list[str] and flag.key in _TEXT_OF_NUMBERS:
        items = [str(item) if type(item) is int else item for item in items]
    if get_origin(flag.type) is tuple:
        fits, wanted = len(items) == len(item_types), f"a list of {len(item_types)}, each {wanted}"
    elif get_origin(flag.type) is list:
        fits, wanted = bool(items), f"{wanted}, or a list of such"
    else:
        fits = not isinstance(value, list)
    if not fits or any(type(item) not in allowed for item in items):
        raise InputError(f"{subject} must be {wanted}, not {value!r:.60}.")
    return items


def _from_folder(folder: Path, value: Any, flag: Flag) -> Any:
    """The value, with any path in it taken from the folder of the configuration."""
    if flag.path == "never" or not value or folder == Path():
        return value
    if flag.path == "always":
        return _joined(folder, value)
    from catcheck.arguments.ends import split_end
    from catcheck.model.transforms import split_prefixes

    space, light = split_end(value, folder)
    if space and light:
        return f"{_from_folder(folder, space, flag)}@{_from_folder(folder, light, flag)}"
    rest = _PREFIXES_OF_A_FILE.sub("", split_prefixes(value)[1], count=1)
    if rest.lower().startswith("py:"):
        _find_modules_in(folder)
        return value
    return value.removesuffix(rest) + _joined(folder, rest) if _is_path(folder, rest) else value


def _joined(folder: Path, text: str) -> str:
    """The path in `text`, taken from `folder` unless it is absolute or starts with ~."""
    # As text, since pathlib would tidy the NAME of FILE::NAME too.
    return os.path.join(folder, os.path.expanduser(text))  # noqa: PTH111, PTH118


def _is_path(folder: Path, text: str) -> bool:
    """Whether a value names a file, as opposed to a built-in light, matrix or set.

    A file in the current folder counts too, so that it is reported as missing, and not read.
    """
    if not text or "://" in text:
        return False
    try:
        is_there = os.path.lexists(split_member_name(_joined(folder, text))[0])
        return bool(is_there or "::" in text or existing_path(text)) and not _is_built_in(text)
    except InputError:  # it is written as a path, and is in neither folder
        return not _is_built_in(text)


def _is_built_in(text: str) -> bool:
    """Whether a text names a built-in light, matrix, observer, set, check or RGB space.

    As on the command line, such a name wins over a file of that name.
    """
    from catcheck.model.checks import CHECKS
    from catcheck.model.colour_sets import SET_FORMS
    from catcheck_datasets.gamuts import is_named_space
    from catcheck_datasets.light import ALIASES, light_sets, named_lights
    from catcheck_datasets.matrices import MATRICES, MATRIX_SETS
    from catcheck_datasets.observers import OBSERVERS

    names = [*named_lights(), *ALIASES, *light_sets(), *MATRICES, *MATRIX_SETS, *OBSERVERS]
    names += [*(form.spelling for form in SET_FORMS), *(check.name for check in CHECKS)]
    return text.strip().lower() in map(str.lower, [*names, "luo-rhodes"]) or is_named_space(text)


def _find_modules_in(folder: Path) -> None:
    """Let `py:` find modules in a folder.

    It is searched before the current folder, but after all else, so that none of its files stands
    in for a library.
    """
    current = [index for index, entry in enumerate(sys.path) if entry in ("", str(Path.cwd()))]
    sys.path.insert(min(current, default=len(sys.path)), str(folder.absolute()))
