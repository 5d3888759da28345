"""Where spectra and optimum colours are sampled: the observer, the step and the lightness."""

import os
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from catcheck.arguments import bounds
from catcheck.arguments.values import as_list, number, number_range
from catcheck.geometry.grid import WHITE_TOLERANCE, Grid
from catcheck.text.wording import abridged
from catcheck_datasets.colorimetry import FIRST_NM, LAST_NM
from catcheck_datasets.errors import InputError, choose, notice, warn
from catcheck_datasets.files import existing_path
from catcheck_datasets.light import Light
from catcheck_datasets.observers import OBSERVERS, OwnObserver, observer_table, own_observer
from catcheck_datasets.readers import read_observer

LightnessLike: TypeAlias = str | float | Iterable[float]


class DefaultStep(float):
    """A step in nm that the user did not choose, and so is not warned about."""


DEFAULT_STEP = DefaultStep(0.1)
DEFAULT_SOLID_STEP = DefaultStep(1.0)
DEFAULT_LIGHTNESS = "1:99:1"
DEFAULT_TOLERANCE = 0.01


def make_grid(observer: str | int = "1931", step: float = DEFAULT_STEP) -> Grid:
    """Validate an observer and a step in nm, and make the grid of wavelengths for them."""
    name = _observer(observer)
    was_chosen = not isinstance(step, DefaultStep)
    step = number(step, "step")
    span = LAST_NM - FIRST_NM
    if not 0 < step <= span:
        raise InputError(f"The step must be above 0 and at most {span} nm, not {step:g}.")
    remedy = f"Use a step of at least {span / (bounds.MAXIMUM_NODES - 1):g} nm."
    bounds.require_at_most(span / step, bounds.MAXIMUM_NODES, "grid nodes", remedy)
    return Grid(name, step, observer_table(name), was_chosen)


def _observer(given: str | int | os.PathLike[str]) -> str:
    """The name of a standard observer, or a user's own observer from a file."""
    if isinstance(given, OwnObserver):
        return given
    if not isinstance(given, int) and str(given).strip().lower() not in OBSERVERS:
        path = existing_path(given) if isinstance(given, str | os.PathLike) else None
        if path:
            return own_observer(read_observer(path))
    return choose("observer", given, OBSERVERS)


def lightness_planes(given: LightnessLike) -> tuple[float, ...]:
    """The sorted L* values of an argument: numbers and ranges, in a list or with commas between."""
    planes: list[float] = []
    for part in given.split(",") if isinstance(given, str) else as_list(given, "lightness planes"):
        planes += number_range(str(part), "lightness", 0, 100, bounds.MAXIMUM_PLANES)
        bounds.require_at_most(
            len(planes), bounds.MAXIMUM_PLANES, "lightness planes", "Give fewer."
        )
    return tuple(sorted(set(planes)))


def on_grid(
    lights: Sequence[Light], grid: Grid, default_step: float = DEFAULT_STEP
) -> tuple[Light, ...]:
    """The lights as they will be sampled. One whose white the nodes get right is left as it is.

    At the command's default step or a finer one, the others are integrated onto the nodes. A
    coarser step is the user's own choice, so it is followed, with a warning.
    """
    if grid.step > default_step:
        for light in lights:
            if (error := grid.white_error(light)) > WHITE_TOLERANCE:
                grid.white(light)  # which refuses a light that has no power at any node
                warn(
                    f"A step of {grid.step:g} nm is too coarse for '{light.name}': it moves its "
                    f"white by {error:.3f} in x, y, and so changes every result. Use a finer step."
                )
                break
        return tuple(lights)
    sampled = tuple(map(grid.keeping_white, lights))
    if names := [new.name for old, new in zip(lights, sampled, strict=True) if new is not old]:
        tell = warn if grid.step_was_chosen else notice
        tell(
            f"A step of {grid.step:g} nm is too coarse for the lines of {abridged(names)}. Their "
            "power is shared among the nearest nodes, which keeps the white right."
        )
    return sampled
