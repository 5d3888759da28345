"""The arguments that say where optimum colours are sampled: observer, step and lightness."""

import os
from collections.abc import Iterable
from typing import TypeAlias

from catcheck.arguments import bounds
from catcheck.arguments.values import as_list, number, number_range
from catcheck.geometry.grid import Grid
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.files import existing_path
from catcheck_datasets.integration import FIRST_NM, LAST_NM
from catcheck_datasets.observers import OBSERVERS, OwnObserver, observer_table, own_observer

LightnessLike: TypeAlias = str | float | Iterable[float]


class DefaultStep(float):
    """A step in nm that the user did not choose, and so is not warned about."""


DEFAULT_STEP = DefaultStep(0.1)
DEFAULT_SOLID_STEP = DefaultStep(1.0)
DEFAULT_LIGHTNESS = "1:99:1"
DEFAULT_TOLERANCE = 0.01


def make_grid(observer: str | int = "1931", step: float = DEFAULT_STEP) -> Grid:
    name = _observer(observer)
    was_chosen = not isinstance(step, DefaultStep)
    step = number(step, "step")
    span = LAST_NM - FIRST_NM
    if not 0 < step <= span:
        raise InputError(f"The step must be above 0 and at most {span} nm, not {step:g}.")
    remedy = f"Use a step of at least {span / (bounds.MOST_NODES - 1):g} nm."
    bounds.require_at_most(span / step, bounds.MOST_NODES, "grid nodes", remedy)
    return Grid(name, step, observer_table(name), was_chosen)


def _observer(given: str | int | os.PathLike[str]) -> str:
    if isinstance(given, OwnObserver):
        return given
    if not isinstance(given, int) and str(given).strip().lower() not in OBSERVERS:
        path = existing_path(given) if isinstance(given, str | os.PathLike) else None
        if path:
            from catcheck_datasets.readers.spectra.observers import read_observer

            return own_observer(read_observer(path))
    return choose("observer", given, OBSERVERS)


def lightness_planes(given: LightnessLike) -> tuple[float, ...]:
    """L* values from a range, from numbers, or from several of those with commas between."""
    planes: list[float] = []
    for part in given.split(",") if isinstance(given, str) else as_list(given, "lightness planes"):
        planes += number_range(str(part), "lightness", 0, 100, bounds.MOST_PLANES)
        bounds.require_at_most(len(planes), bounds.MOST_PLANES, "lightness planes", "Give fewer.")
    return tuple(sorted(set(planes)))
