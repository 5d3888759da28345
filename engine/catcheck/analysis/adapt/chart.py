"""A whole set for `adapt`: its named colours under the source light, and their CSV file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck.arguments import bounds
from catcheck.arguments.colours import ColoursLike, resolve_colours
from catcheck.arguments.ends import End, SpaceLike
from catcheck.arguments.lighting import Lighting
from catcheck.arguments.lights import resolve_light
from catcheck.arguments.sampling import DEFAULT_LIGHTNESS, DEFAULT_TOLERANCE, lightness_planes
from catcheck.geometry.grid import Grid, Sampling
from catcheck.model.colour_sets.base import Chunk, ColourSet
from catcheck.model.colour_sets.listed import StatedColours
from catcheck.text.table_views import csv_chunks
from catcheck.text.tables import Table
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import SAME_WHITE, chromaticity
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.light import Light

_ROWS_AT_ONCE = 2048


class Chart(NamedTuple):
    """The XYZ of a set under one light, of shape (n, 3) with white at Y = 100, and the names."""

    xyz: Floats  # white Y = 100
    names: list[str]


def resolve_one_set(
    given: ColoursLike, rgb_space: SpaceLike | None, scale: float | None
) -> ColourSet:
    """The set that a `colours` argument names. Several sets, or too many colours, are an error."""
    sets = resolve_colours(given, rgb_space, scale, check_count=_require_few_enough)
    if len(sets) > 1:
        raise InputError(f"This takes one set of colours, not {len(sets)}.")
    return sets[0]


def _require_few_enough(colours: int) -> None:
    """Raise `InputError` if this number of colours is more than `adapt` takes from a set."""
    remedy = "Split the set, or see only those that fail with `failures`."
    bounds.require_at_most(colours, bounds.MAXIMUM_ADAPTED_COLOURS, "colours", remedy)


def chart_of(given: ColourSet, lighting: Lighting, grid: Grid, source: End | None = None) -> Chart:
    """All the colours of a set under the one light of `lighting`.

    A set of reflectances needs a light with a spectrum. This warns if the set has another white of
    its own, or if some of its colours were left out as not finite. A set in the RGB space of a
    `source` such as rgb:NAME@LIGHT is meant to be under another white, and gets no warning.
    """
    colours, (light,) = given.for_grid(grid), lighting.lights
    if colours.is_lit and not light.has_spectrum:
        raise InputError(
            f"The {colours.name} colours need a light's spectrum, and the source '{light.name}' "
            "is a white alone. Give a light such as D65."
        )
    sampling = Sampling(grid, lightness_planes(DEFAULT_LIGHTNESS), DEFAULT_TOLERANCE)
    _require_few_enough(colours.size(sampling))
    if isinstance(colours, StatedColours):
        _require_stated_observer(colours, light, grid)
    if colours.own_light:
        own = grid.white(resolve_light(colours.own_light, "light"))
        if not (lighting.has_only_white(own) or _is_white_of_space(own, source)):
            warn(
                f"The white of {colours.name} is {colours.own_light}, but its colours are adapted "
                f"as if they were seen under {light.name}."
            )
    if left_out := getattr(colours, "non_finite", 0):
        warn(f"Left out of {colours.name}, as not finite: {plural(left_out, 'colour')}.")
    xyz, run_names, names = [np.empty((0, 3))], [], colours.colour_names()
    for chunk in colours.chunks(light, sampling):
        xyz.append(100 * chunk.xyz)
        if not len(names):
            run_names += _run_names(chunk)
    return Chart(np.vstack(xyz), run_names or [names[k] for k in range(len(names))])


def _is_white_of_space(white: Floats, end: End | None) -> bool:
    """Whether an XYZ is the own white of an end's RGB space, or another rounding of it."""
    if end is None or end.space is None:
        return False
    return bool(np.abs(chromaticity(white) - chromaticity(end.space.white)).max() <= SAME_WHITE)


def _require_stated_observer(colours: StatedColours, light: Light, grid: Grid) -> None:
    """Raise `InputError` if a set's own illuminant is the source, but for the wrong observer.

    The illuminant would then have another white than the set's. A set for the 1931 observer is
    never refused.
    """
    white = colours.white
    if light.name == white.light and white.observer not in ("1931", grid.observer):
        raise InputError(
            f"The {colours.name} colours are for the {white.observer} observer, whose "
            f"{white.light} has another white. Give --observer {white.observer}."
        )


def _run_names(chunk: Chunk) -> list[str]:
    """Names for the optimum colours of a chunk, such as "400-450 nm" or "all but 400-450 nm"."""
    assert chunk.find_runs
    runs = zip(*(each.tolist() for each in chunk.find_runs()), strict=True)
    return [
        f"all but {start:g}-{end:g} nm" if is_complement else f"{start:g}-{end:g} nm"
        for start, end, is_complement in runs
    ]


def chart_csv(columns: Mapping[str, NDArray[Any]], names: Sequence[str]) -> Iterator[str]:
    """The text of a CSV file of these columns, in pieces. `names` has the name of each row."""
    parts = (
        {key: values[start : start + _ROWS_AT_ONCE] for key, values in columns.items()}
        for start in range(0, max(len(names), 1), _ROWS_AT_ONCE)
    )
    tables = (Table.from_arrays(part, ".10g") for part in parts)
    return csv_chunks(tables, rounded=True, names=names)
