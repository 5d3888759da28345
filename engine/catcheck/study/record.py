"""The plan as a result file records it: every option, the versions, and a command to repeat it."""

import os
import platform
from typing import Any

from catcheck.study.plan import Plan
from catcheck.version import __version__
from catcheck_datasets.colour_science import library_version
from catcheck_datasets.names import encodable

_LIBRARIES = ("numpy", "numba", "colour-science", "h5py")
_FLAGS = {"matrices": "-m", "illuminants": "-i", "checks": "--check"}


def plan_record(plan: Plan, given: dict[str, Any], execution: dict[str, Any]) -> dict[str, Any]:
    """`given` holds arguments as the caller wrote them, which are shorter than what they mean."""
    versions = {"catcheck": __version__, "python": platform.python_version()}
    versions |= {name: library_version(name) for name in _LIBRARIES}
    return {**plan.options, **execution, "versions": versions, "command": _command(plan, given)}


def _command(plan: Plan, given: dict[str, Any]) -> list[str]:
    matrices = plan.matrices
    options = plan.options | {
        "matrices": [
            name
            if matrices.is_named(k)
            else " ".join(map(repr, matrices.values[k].ravel().tolist()))
            for k, name in enumerate(matrices.names)
        ],
        "lightness": ",".join(f"{plane:.15g}" for plane in plan.lightness),
    }
    if given["illuminants"] is None:
        del options["illuminants"]
    for key, value in given.items():
        items = value if isinstance(value, list | tuple) else [value]
        if all(isinstance(item, str | os.PathLike) for item in items):
            options[key] = [os.fspath(item) for item in items]
    words = ["catcheck", "run"]
    for key, value in options.items():
        for item in value if isinstance(value, list) else [value]:
            words += [_FLAGS.get(key, f"--{key.replace('_', '-')}"), encodable(str(item))]
    return words
