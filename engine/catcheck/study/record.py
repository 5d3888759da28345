"""What a result file records of its run: every option, the versions, and a command to repeat it."""

import os
import platform
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from catcheck.arguments.sampling import DEFAULT_LIGHTNESS, DEFAULT_STEP, DEFAULT_TOLERANCE
from catcheck.arguments.values import as_list
from catcheck.model.checks import find_check
from catcheck.model.checks.base import Check
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE
from catcheck.study.plan import Plan
from catcheck.version import __version__
from catcheck_datasets.colour_science import library_version
from catcheck_datasets.light import Light, named_lights
from catcheck_datasets.names import encodable

_LIBRARIES = ("numpy", "numba", "colour-science", "h5py")
_FLAGS = {"matrices": "-m", "illuminants": "-i", "checks": "--check", "references": "--to"}
_DEFAULTS = {
    "reference": "D65",
    "degree": 1,
    "observer": "1931",
    "step": DEFAULT_STEP,
    "lightness": DEFAULT_LIGHTNESS,
    "tolerance": DEFAULT_TOLERANCE,
    "adapting_luminance": DEFAULT_ADAPTING_LUMINANCE,
}


class RunRecord(NamedTuple):
    options: dict[str, object]  # the plan's, and those that change no result, such as `threads`
    versions: dict[str, str]
    command: list[str]


def record_run(
    plan: Plan, as_written: Mapping[str, object], execution: Mapping[str, object]
) -> RunRecord:
    """`as_written` holds arguments as the caller gave them: "paper" is shorter than 81 names."""
    versions = {"catcheck": __version__, "python": platform.python_version()}
    versions |= {name: library_version(name) for name in _LIBRARIES}
    command = _words("run", _arguments(plan, as_written)) + ["--volume"] * plan.volume
    return RunRecord({**plan.options, **execution}, versions, command)


def failures_command(
    plan: Plan, as_written: Mapping[str, object], matrix: int, colour_set: int, check: int
) -> list[str]:
    """The command that lists the failing colours of one matrix, set and check, by their places."""
    colours = plan.colour_sets[colour_set]
    arguments = _arguments(plan, as_written) | {
        "matrices": plan.transforms[matrix].argument,
        "colours": colours.argument or colours.name,
        "checks": _check_argument(plan.checks[check], as_written),
    }
    if len(plan.colour_sets) > 1 and colours.own_light:
        arguments.setdefault("illuminants", "paper")  # alone, it would bring its own light
    for key, default in _DEFAULTS.items():
        if arguments[key] in (default, [default]):
            del arguments[key]
    return _words("failures", arguments)


def arguments_of_cell(plan: Plan, cell: Plan) -> dict[str, object]:
    """What stands in place of a sweep's own arguments, in a command for one of its cells."""
    return {"reference": cell.lighting.reference_name} if plan.lighting.swept else {}


def _arguments(plan: Plan, as_written: Mapping[str, object]) -> dict[str, object]:
    options: dict[str, object] = {
        **plan.options,
        "matrices": [transform.argument for transform in plan.transforms],
        "illuminants": list(map(_light_argument, plan.lighting.lights)),
        "lightness": ",".join(f"{plane:.15g}" for plane in plan.sampling.lightness),
    }
    for derived in ("kinds", "fingerprints", "rgb_matrices"):  # they follow from the arguments
        options.pop(derived, None)
    if as_written["illuminants"] is None:
        del options["illuminants"]
    for key, value in as_written.items():
        items: Sequence[Any] = value if isinstance(value, list | tuple) else [value]
        if all(isinstance(item, str | os.PathLike) for item in items):
            options[key] = [os.fspath(item) for item in items]
    if plan.lighting.swept:
        written = options.pop("reference")
        options["references"] = written if isinstance(written, list) else options["references"]
    if plan.swept_degrees:
        del options["degrees"]
        options["degree"] = ",".join(map(repr, plan.swept_degrees))
    return options


def _words(command: str, arguments: Mapping[str, object]) -> list[str]:
    words = ["catcheck", command]
    for key, value in arguments.items():
        for item in value if isinstance(value, list) else [value]:
            words += [_FLAGS.get(key, f"--{key.replace('_', '-')}"), encodable(str(item))]
    return words


def _light_argument(light: Light) -> str:
    """Data from Python has no argument. Its bare name might stand for a built-in light."""
    is_own_argument = named_lights().get(light.name) is light or ":" in light.name
    return light.name if is_own_argument else f"<{light.name}>"


def _check_argument(check: Check, as_written: Mapping[str, object]) -> str:
    """A check on a profile is named after the file, and so cannot be asked for by its name."""
    words = as_list(as_written["checks"], "checks")
    return next((word for word in words if find_check(word).name == check.name), check.name)
