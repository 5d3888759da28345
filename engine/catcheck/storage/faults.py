"""Wrong results that the release of format version 1 could write. Such a file still opens."""

from collections.abc import Sequence

from catcheck.arguments.sampling import DEFAULT_STEP
from catcheck.geometry.grid import WHITE_TOLERANCE
from catcheck.study.plan import Plan
from catcheck.text.wording import abridged, format_observers


def faults_of_format_1(plan: Plan) -> tuple[str, ...]:
    """A sentence for each reason not to trust the counts."""
    grid, faults = plan.sampling.grid, []
    if grid.step <= DEFAULT_STEP:  # a coarser one was the user's choice, and is still followed
        lights = plan.lighting.lights
        if missed := [light.name for light in lights if grid.white_error(light) > WHITE_TOLERANCE]:
            faults.append(missed_lines(missed))
    for colours in plan.colour_sets:
        if grid.observer not in (observers := colours.observers(grid)):
            faults.append(
                f"An earlier catcheck tested the locus of the {format_observers(observers)}, "
                f"not that of the {grid.observer} observer."
            )
    return tuple(faults)


def missed_lines(lights: Sequence[str]) -> str:
    """The sentence for lights whose narrow spectral lines the wavelength grid missed."""
    return (
        f"An earlier catcheck let the narrow lines of {abridged(lights)} fall between its nodes, "
        "so it used a wrong white."
    )
