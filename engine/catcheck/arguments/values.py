"""Numbers, degrees of adaptation, ranges and lists as users type them."""

import dataclasses
import math
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from catcheck.arguments import bounds
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import SURROUNDS, degree_from
from catcheck_datasets.errors import InputError, choose, warn
from catcheck_datasets.names import distinct

LARGEST_COLOUR_VALUE = 1e100
DEFAULT_SURROUND = "average"


def number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Convert an argument to a finite float from `low` to `high`. `name` names it in errors."""
    try:
        result = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The {name} must be a number, not '{value}'.") from None
    if not math.isfinite(result):
        raise InputError(f"The {name} must be a finite number, not {value}.")
    if not low <= result <= high:
        raise InputError(
            f"The {name} must be from {low:,.12g} to {high:,.12g}, not {result:,.12g}."
        )
    return result + 0.0  # minus zero would make another plan


def whole_number(value: Any, name: str, low: int, high: int) -> int:
    """Convert an argument to an integer from `low` to `high`. `name` names it in errors."""
    result = number(value, name, low, high)
    if not result.is_integer():
        raise InputError(f"The {name} must be a whole number, not {value}.")
    return int(result)


def degree_of_adaptation(value: Any) -> float:
    """Validate a degree of adaptation D, from 0 for none to 1 for complete."""
    return number(value, "degree of adaptation", 0, 1)


def luminance_level(value: Any) -> float:
    """Validate an adapting luminance, in cd/m²."""
    return number(value, "adapting luminance", 1e-6, 1e9)


def colour_array(given: Any) -> Floats:
    """Validate one XYZ or many, and return them as floats of shape (..., 3)."""
    try:
        xyz = np.asarray(given).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("Colours must be real numbers: X, Y, Z, or an array of them.") from None
    if xyz.shape[-1:] != (3,):
        raise InputError(f"Colours must have the shape (..., 3), not {xyz.shape}.")
    if not (np.abs(xyz) < LARGEST_COLOUR_VALUE).all():
        raise InputError("X, Y and Z must be finite numbers, below 1e100.")
    return xyz


def number_range(text: str, name: str, low: float, high: float, most: int) -> list[float]:
    """The values of a text that is one number or `start:end:step`, all from `low` to `high`.

    The end is included where a step lands on it. More than `most` values are refused.
    """
    parts = text.split(":")
    if len(parts) == 1:
        return [number(text, name, low, high)]
    if len(parts) != 3:
        raise InputError(f"Write the {name} as one number or as start:end:step, not '{text}'.")
    # In decimal, 0.1:0.3:0.1 does land on its end.
    start, end = (Decimal(repr(number(part, name, low, high))) for part in parts[:2])
    step = Decimal(repr(number(parts[2], f"step in '{text}'")))
    if step <= 0 or end < start:
        raise InputError(f"The range '{text}' must rise from start to end by a positive step.")
    steps = (end - start) / step
    things = f"values in the range '{text}'"
    bounds.require_at_most(float(steps) + 1, most, things, "Use a larger step.")
    return [float(start + index * step) for index in range(int(steps) + 1)]


def as_list(value: Any, name: str) -> list[Any]:
    """Make a list of an argument, where a lone value stands for a list of one.

    An empty list raises an `InputError`, in which `name` says what it should hold.
    """
    lone = isinstance(value, str | bytes) or hasattr(value, "wavelengths")
    values = list(value) if isinstance(value, Iterable) and not lone else [value]
    if not values:
        raise InputError(f"The list of {name} is empty. Give at least one.")
    return values


def with_distinct_names(items: Collection[Any]) -> tuple[Any, ...]:
    """Lights, sets or transforms, renamed where two would have one name."""
    pairs = zip(items, distinct(each.name for each in items), strict=True)
    return tuple(
        each if each.name == name else dataclasses.replace(each, name=name) for each, name in pairs
    )


def resolve_degree(degree: float | str, surround: str, adapting_luminance: float) -> float:
    """Validate a degree of adaptation, or compute CIECAM02's for "auto".

    The surround and the adapting luminance, in cd/m², matter only for "auto".
    """
    surround = choose("surround", surround, SURROUNDS)
    if isinstance(degree, str) and degree.strip().lower() == "auto":
        return degree_from(SURROUNDS[surround], adapting_luminance)
    result = degree_of_adaptation(degree)
    if surround != DEFAULT_SURROUND:
        warn(
            f"The {surround} surround has no effect at degree {result:g}. It is for --degree auto."
        )
    return result


def resolve_degrees(
    given: float | str | Iterable[float | str], surround: str, adapting_luminance: float
) -> tuple[float, ...]:
    """The sorted degrees of adaptation in an argument: numbers, ranges or "auto", each once."""
    degrees: list[float] = []
    for part in given.split(",") if isinstance(given, str) else as_list(given, "degrees"):
        is_range = isinstance(part, str) and ":" in part
        for each in (
            number_range(part, "degree", 0, 1, bounds.MAXIMUM_CELLS) if is_range else [part]
        ):
            degrees.append(resolve_degree(each, surround, adapting_luminance))
        bounds.require_at_most(len(degrees), bounds.MAXIMUM_CELLS, "degrees", "Give fewer.")
    return tuple(sorted(set(degrees)))
