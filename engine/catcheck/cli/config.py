"""`--config FILE.toml`: a command's options from a file. It follows from their declarations."""

import inspect
import os
import re
import sys
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer
from typer.core import TyperOption

from catcheck_datasets.errors import InputError, fault, unknown
from catcheck_datasets.files import existing_path, expanded, split_member_name

# An option's placeholder in the help tells whether it is a path, or may be one.
_ALWAYS_A_PATH = re.compile(r"(FILE|DIR|OUT)(\.\w+)?")
_MAYBE_A_PATH = re.compile(r"FILE|DIR|MATRIX|LIGHT|REGION|SET|CHECK|THING|FIRST|SECOND|SPACE")
_PREFIXES_OF_A_FILE = re.compile(r"(?:(?:photons|energy|reflectances|rgb):)?", re.IGNORECASE)
_TEXT_OF_NUMBERS = ("degree", "lightness", "hue", "observer")  # these take 0.5 or [0.5, 1] too
_ALTERNATIVES = {"to": "reference", "reference": "to"}


def config_option() -> Any:
    """Typer builds it, since the arguments of its class differ between versions."""
    help = "Take options from this command's table in a file. The command line wins."
    option = typer.Option(None, "--config", metavar="FILE.toml", expose_value=False, help=help)

    def command(config: str | None = option) -> None: ...

    app = typer.Typer(add_completion=False)
    app.command()(command)
    return typer.main.get_command(app).params[0]


def read_config(
    given: str, command: Any, commands: Mapping[str, Callable[[], Any]], typed: list[Any]
) -> dict[str, Any]:
    """Values for those of a command's parameters that were not `typed`, by their Python names.

    `commands` has a function that makes each command, by its name.
    """
    name, declared = command.name, inspect.signature(command.callback).parameters
    path = expanded(given)
    by_key = {_key(each): each for each in command.params if each.expose_value}
    overruled = {_key(each) for each in typed if isinstance(each, TyperOption)}
    overruled |= {_ALTERNATIVES[key] for key in overruled & _ALTERNATIVES.keys()}
    values = {}
    for key, value in _table_of(path, name, commands).items():
        parameter = by_key[key]
        items = _checked(
            value, parameter, declared[parameter.name].annotation, f"{path}: '{key}' in [{name}]"
        )
        if key not in overruled:
            items = [_from_folder(path.parent, item, parameter) for item in items]
            values[parameter.name] = items if _takes_several(parameter) else items[0]
    return values


def _key(parameter: Any) -> str:
    return str(max(parameter.opts, key=len)).removeprefix("--").replace("_", "-")


def _takes_several(parameter: Any) -> bool:
    return bool(parameter.multiple or parameter.nargs != 1)


def _table_of(
    path: Path, command: str, commands: Mapping[str, Callable[[], Any]]
) -> dict[str, Any]:
    """One command's table. All are checked, since a key under the wrong one would be dropped."""
    from catcheck_datasets.readers import read_configuration  # which --help does not need

    data = read_configuration(path)
    try:
        tables = tomllib.loads(data.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise fault(path, None, f"it is not TOML in UTF-8: {error}.") from None
    for name, table in tables.items():
        if not isinstance(table, dict):
            raise fault(path, None, f"'{name}' must stand in a table, such as [{command}].")
        if name not in commands:
            raise fault(path, None, str(unknown("table", name, commands)))
        keys = [_key(each) for each in commands[name]().params if each.expose_value]
        for key in (key for key in table if key not in keys):
            raise fault(path, None, str(unknown(f"key of [{name}]", key, keys)))
    if command not in tables:
        raise fault(path, None, f"it has no table [{command}], so it would set nothing.")
    if not tables[command]:
        raise fault(path, None, f"its table [{command}] is empty, so it would set nothing.")
    return dict(tables[command])


def _types_in(annotation: Any) -> set[Any]:
    """Such as str and NoneType, for `list[str] | None`."""
    if get_origin(annotation) is Annotated:
        return _types_in(get_args(annotation)[0])
    return {each for part in get_args(annotation) for each in _types_in(part)} or {annotation}


def _checked(value: Any, parameter: Any, annotation: Any, subject: str) -> list[Any]:
    """The value's items, if they are of the type that the parameter takes."""
    items = value if isinstance(value, list) else [value]
    declared = _types_in(annotation)
    kinds: tuple[type, ...]
    if bool in declared:
        kinds, wanted = (bool,), "true or false"
    elif int in declared:
        kinds, wanted = (int,), "a whole number"
    elif float in declared:
        kinds, wanted = (int, float), "a number"
    elif _key(parameter) in _TEXT_OF_NUMBERS:
        kinds, wanted = (int, float, str), "text in quotes, or numbers"
        if items and all(type(item) in kinds for item in items):
            return [",".join(map(str, items))]
    else:
        kinds, wanted = (str,), "text in quotes"
    if parameter.nargs > 1:
        fits, wanted = len(items) == parameter.nargs, f"a list of {parameter.nargs}, each {wanted}"
    elif _takes_several(parameter):
        fits, wanted = bool(items), f"{wanted}, or a list of such"
    else:
        fits = not isinstance(value, list)
    if not fits or any(type(item) not in kinds for item in items):
        raise InputError(f"{subject} must be {wanted}, not {value!r:.60}.")
    return items


def _from_folder(folder: Path, value: Any, parameter: Any) -> Any:
    """The value, with any path in it taken from the folder of the file."""
    placeholder = "SPACE" if _key(parameter) == "rgb-space" else parameter.metavar or ""
    if not isinstance(value, str) or not value or folder == Path():
        return value
    if _ALWAYS_A_PATH.fullmatch(placeholder):
        return _joined(folder, value)
    if not _MAYBE_A_PATH.search(placeholder):
        return value
    from catcheck.model.transforms import split_prefixes

    rest = _PREFIXES_OF_A_FILE.sub("", split_prefixes(value)[1], count=1)
    if rest.lower().startswith("py:"):
        _find_modules_in(folder)
        return value
    return value.removesuffix(rest) + _joined(folder, rest) if _is_path(folder, rest) else value


def _joined(folder: Path, text: str) -> str:
    # As text, since pathlib would tidy the NAME of FILE::NAME too.
    return os.path.join(folder, os.path.expanduser(text))  # noqa: PTH111, PTH118


def _is_path(folder: Path, text: str) -> bool:
    """A file in the current folder counts too, so that it is reported as missing, and not read."""
    if not text or "://" in text:
        return False
    try:
        is_there = os.path.lexists(split_member_name(_joined(folder, text))[0])
        return bool(is_there or "::" in text or existing_path(text)) and not _is_built_in(text)
    except InputError:  # it is written as a path, and is in neither folder
        return not _is_built_in(text)


def _is_built_in(text: str) -> bool:
    """As on the command line, a name wins over a file of that name."""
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
    """Before the current folder, but otherwise last, so that no file stands in for a library."""
    current = [place for place, entry in enumerate(sys.path) if entry in ("", str(Path.cwd()))]
    sys.path.insert(min(current, default=len(sys.path)), str(folder.absolute()))
