"""What a result file records of its run: every option, the versions, and a command to repeat it."""

import contextlib
import functools
import os
import platform
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from catcheck.arguments.flags import FLAGS
from catcheck.arguments.lights import resolve_lights
from catcheck.arguments.values import as_list
from catcheck.model.checks import check_argument
from catcheck.study.options import STUDY_DEFAULTS, StudyOptions
from catcheck.study.plan import Plan
from catcheck.text.shell import command_line
from catcheck.version import __version__
from catcheck_datasets.colour_science import library_version
from catcheck_datasets.errors import InputError
from catcheck_datasets.light import Light, named_lights
from catcheck_datasets.names import encodable

_LIBRARIES = ("numpy", "numba", "colour-science", "h5py")


class RunRecord(NamedTuple):
    """How a run was made: its options, the libraries' versions, and the words of its command."""

    options: dict[str, object]  # the plan's, and those that change no result, such as `threads`
    versions: dict[str, str]
    command: list[str]


def record_run(plan: Plan, options: StudyOptions, execution: Mapping[str, object]) -> RunRecord:
    """The record of a run that starts here. `execution` has the options that change no result."""
    versions = {"catcheck": __version__, "python": platform.python_version()}
    versions |= {name: library_version(name) for name in _LIBRARIES}
    arguments = _arguments(plan, options)
    flags = {"reference": "--to"} if len(plan.lighting.references) > 1 else {}
    command = ["catcheck", "run", *_flags_and_values(arguments, flags)]
    if plan.volume:
        command.append("--volume")
    if options.accept_clipping:
        command.append("--accept-clipping")
    return RunRecord({**plan.options, **execution}, versions, command)


class FailureCommands:
    """Makes the commands that list the failing colours of a run, one test at a time."""

    def __init__(self, plan: Plan, options: StudyOptions) -> None:
        self._plan, self._options = plan, options
        self._study_arguments = _arguments(plan, options)
        del self._study_arguments["matrices"]
        if options.observer is None and plan.sampling.grid.observer == "1931":
            del self._study_arguments["observer"]
        # Thousands of matrices may share the rest of their commands.
        self._after_matrix = functools.cache(self._options_of)
        self._reference = functools.cache(_argument_for_light)

    def command(self, cell: tuple[int, int], matrix: int, colour_set: int, check: int) -> str:
        """The `catcheck failures` line for a cell, matrix, set and check, by their indices."""
        argument = encodable(self._plan.transforms[matrix].argument)
        rest = self._after_matrix(cell, colour_set, check)
        return f"catcheck failures -m {command_line([argument])} {rest}"

    def _options_of(self, cell: tuple[int, int], colour_set: int, check: int) -> str:
        """The part of the command that follows the matrix, without options at their default."""
        plan, colours = self._plan, self._plan.colour_sets[colour_set]
        arguments = self._study_arguments | {
            "colours": [colours.argument or colours.name],
            "checks": [check_argument(plan.checks[check], as_list(self._options.checks, "checks"))],
            "degree": [repr(plan.degrees[cell[1]])],
        }
        for option in {"rgb_space", "scale"}.difference(colours.options_used):
            arguments.pop(option, None)
        if len(plan.colour_sets) > 1 and colours.own_light:
            arguments.setdefault("illuminants", ["paper"])  # alone, it would bring its own light
        if len(plan.lighting.references) > 1:
            name, tested = plan.lighting.references[cell[0]].name, plan.lighting.names
            arguments["reference"] = [self._reference(tuple(arguments["reference"]), name)]
            # With one reference, a named set of lights leaves it out. The sweep tested it.
            if name in named_lights() and name in tested and len(tested) > 1:
                lights = arguments.get("illuminants", ["paper"])
                arguments["illuminants"] = list(dict.fromkeys([*lights, name]))
        changed = {
            key: words for key, words in arguments.items() if words != [str(STUDY_DEFAULTS[key])]
        }
        return command_line(_flags_and_values(changed, {}))


def _arguments(plan: Plan, options: StudyOptions) -> dict[str, list[str]]:
    """By option, the command-line values that would give this plan again."""
    resolved = plan.options
    values = {key: resolved[key] for key in STUDY_DEFAULTS if key in resolved} | {
        "illuminants": list(map(_light_argument, plan.lighting.lights)),
        "reference": plan.axes["reference"],
        "degree": ",".join(map(repr, plan.degrees)),
        "lightness": ",".join(f"{plane:.15g}" for plane in plan.sampling.lightness),
    }
    for option in (name for colours in plan.colour_sets for name in colours.options_used):
        value = getattr(options, option)
        values[option] = getattr(value, "name", value)  # an RGB_Colourspace goes by its name
    if options.illuminants is None:
        del values["illuminants"]
    # Words stay as they were written: they may name a file, and "paper" is shorter than 81 names.
    for key in values.keys() - {"degree"}:
        written = _as_sequence(getattr(options, key))
        if all(isinstance(item, str | os.PathLike) for item in written):
            values[key] = list(map(os.fspath, written))
        elif key == "matrices":
            values[key] = [transform.argument for transform in plan.transforms]
    return {key: list(map(str, _as_sequence(value))) for key, value in values.items()}


def _argument_for_light(words: Sequence[str], name: str) -> str:
    """The argument, such as FILE::NAME, for the light `name` among those that `words` give."""
    if name in words:
        return name
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        for word in words:
            lights = {light.name: light for light in resolve_lights(word)}
            if name in lights and len(lights) == 1:
                return word
            if name in lights:
                return name if _light_argument(lights[name]) == name else f"{word}::{name}"
    return name


def _as_sequence(value: Any) -> Sequence[Any]:
    """A list or tuple as it is, and any other value, even a string, as a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _flags_and_values(arguments: Mapping[str, list[str]], flags: Mapping[str, str]) -> list[str]:
    """Command-line words: a flag before each value. `flags` overrides some options' usual flags."""
    words = []
    for key, items in arguments.items():
        flag = flags.get(key, FLAGS[key].names[0])
        for item in items:
            words += [flag, encodable(item)]
    return words


def _light_argument(light: Light) -> str:
    """A light's name on the command line; `<name>` for data from Python, which has no argument.

    The bare name of such a light might be taken for a built-in one.
    """
    is_own_argument = named_lights().get(light.name) is light or ":" in light.name
    return light.name if is_own_argument else f"<{light.name}>"
