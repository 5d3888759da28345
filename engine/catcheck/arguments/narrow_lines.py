"""Keep a spectrum's narrow lines from falling between the nodes."""

import logging
from collections.abc import Sequence

from catcheck.arguments.sampling import DEFAULT_STEP
from catcheck.geometry.grid import WHITE_TOLERANCE, Grid
from catcheck.text.wording import abridged
from catcheck_datasets.errors import warn
from catcheck_datasets.light import Light


def on_grid(
    lights: Sequence[Light], grid: Grid, default_step: float = DEFAULT_STEP
) -> tuple[Light, ...]:
    """The lights as they will be sampled. One whose white the nodes get right is left as it is.

    At the command's default step or a finer one, the others are integrated onto the nodes. A
    coarser step is the user's own choice, so it is followed, with a warning.
    """
    if grid.step > default_step:
        errors = ((light, grid.white_error(light)) for light in lights)
        for light, error in errors:
            if error > WHITE_TOLERANCE:
                grid.white(light)  # which refuses a light that has no power at any node
                warn(
                    f"A step of {grid.step:g} nm is too coarse for '{light.name}': it moves its "
                    f"white by {error:.3f} in x, y, and so changes every result. Use a finer step."
                )
                break
        return tuple(lights)
    sampled = tuple(map(grid.keeping_white, lights))
    if names := [new.name for old, new in zip(lights, sampled, strict=True) if new is not old]:
        tell = warn if grid.step_was_chosen else logging.getLogger("catcheck").info
        tell(
            f"A step of {grid.step:g} nm is too coarse for the lines of {abridged(names)}. Their "
            "power is shared among the nearest nodes, which keeps the white right."
        )
    return sampled
