"""Chromatic adaptation transforms: a file for each kind, and the parser of their prefixes."""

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

# What a prefix can go before is a plain matrix, which is `VonKries`, or a `Function`.
TRANSFORM_KINDS: tuple[type[Transform], ...] = (TwoStep, Safe, Nearest, Fixed)
MAXIMUM_PREFIXES = 8


class Prefix(NamedTuple):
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
    """From text such as "floor=0.1"."""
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
    """A plain matrix or a function, with some prefixes before it. By default they join its name."""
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
    """From what a result file holds of it. A function is never imported, and cannot be called."""
    if spelling == Function.prefix:
        return Function(name, fingerprint)
    prefixes, unknown = split_prefixes(spelling)
    if unknown:
        raise InputError(f"The file has a kind of transform, '{unknown}', that is unknown here.")
    return with_prefixes(prefixes, VonKries(name, matrix), name)
