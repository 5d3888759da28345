"""Chromatic adaptation transforms, and the parser of their prefixes.

A MATRIX argument such as "safe:two-step:cat16" is some prefixes and a core. Each prefix names one
of the `TRANSFORM_KINDS`, and they are applied to the core from right to left.
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from catcheck.model.kinds import split_prefix
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.cures import Nearest, Safe
from catcheck.model.transforms.function import Function
from catcheck.model.transforms.linear import Fixed, TwoStep, VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, choose

# The kinds that a prefix applies to a core. The core is a `VonKries` matrix or a `Function`.
TRANSFORM_KINDS: tuple[type[Transform], ...] = (TwoStep, Safe, Nearest, Fixed)
MAXIMUM_PREFIXES = 8


class Prefix(NamedTuple):
    """One parsed prefix: the kind of transform that it names, and the parameters given with it."""

    kind: type[Transform]
    parameters: dict[str, Any]


def split_prefixes(text: str) -> tuple[list[Prefix], str]:
    """The prefixes of a MATRIX argument, outermost first, and the rest of it."""
    kinds = {kind.prefix: kind for kind in TRANSFORM_KINDS}
    prefixes: list[Prefix] = []
    while len(prefixes) <= MAXIMUM_PREFIXES:
        head, rest = split_prefix(text)
        word, *settings = head.removesuffix(":").split(",")
        if (kind := kinds.get(f"{word}:")) is None:
            return prefixes, text
        prefixes.append(Prefix(kind, dict(_parameter(kind, each) for each in settings)))
        text = rest
    raise InputError(f"A matrix may have at most {MAXIMUM_PREFIXES} prefixes.")


def _parameter(kind: type[Transform], setting: str) -> tuple[str, Any]:
    """Parse a setting such as "floor=0.1" into a parameter's name and its finite value."""
    if not (defaults := kind.defaults()):
        raise InputError(f"{kind.prefix} has no parameters, so leave out ',{setting}'.")
    word, _, text = setting.partition("=")
    key = choose(f"parameter of {kind.prefix}", word, defaults)
    try:
        value = type(defaults[key])(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"The {key} of {kind.prefix} must be a number like {defaults[key]}.")
    return key, value


def with_prefixes(prefixes: Sequence[Prefix], core: Transform, name: str = "") -> Transform:
    """Apply prefixes, given outermost first, to a plain matrix or a function.

    The result is called `name`, or by default the prefixes followed by the core's name. A prefix
    that cannot go before what follows it raises `InputError`.
    """
    transform = core
    for kind, parameters in reversed(prefixes):
        if (wrapped := kind.around(transform, **parameters)) is None:
            raise InputError(
                f"{kind.prefix} cannot go before '{transform.name}', which is "
                f"{transform.description}."
            )
        transform = dataclasses.replace(wrapped, name=name or wrapped.spelling + core.name)
    return transform


def restore_transform(name: str, spelling: str, matrix: Floats, fingerprint: str) -> Transform:
    """Rebuild a transform from the fields that a result file stores.

    A user's function is never imported: it comes back as a placeholder that cannot be called.
    """
    if spelling == Function.prefix:
        return Function(name, fingerprint)
    prefixes, unknown = split_prefixes(spelling)
    if unknown:
        raise InputError(f"The file has a kind of transform, '{unknown}', that is unknown here.")
    return with_prefixes(prefixes, VonKries(name, matrix), name)
