"""REGION arguments: a range of CCT and Duv, a polygon, or the whites of any lights.

`prove` and `fit` resolve them once for each of their observers.
"""

import dataclasses
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from catcheck.arguments import bounds
from catcheck.arguments.lighting import choose_whites
from catcheck.arguments.lights import LightsLike, cuts_of, is_region, no_real_white, resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import as_list, number
from catcheck.geometry.exact import rational_white
from catcheck.geometry.grid import Grid
from catcheck.geometry.regions import Region, around_cct_range, first_crossing, reality_of_cct_range
from catcheck.model.kinds import split_prefix
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.light import Light
from catcheck_datasets.temperature import CCT_RANGE, LARGEST_DUV

ObserversLike: TypeAlias = str | int | Iterable[str | int]


class Ends(NamedTuple):
    """The whites to adapt from and to, for one observer."""

    source: Region
    target: Region
    whites: str  # "printed" or "computed", for any lights among them
    origins: tuple[list[str], list[str]]  # the `white_origins` of each end

    @property
    def cuts(self) -> list[str]:
        """A phrase for each range or grid, at either end, that was cut to the real whites."""
        return list(dict.fromkeys(self.source.cuts + self.target.cuts))


def observer_grids(given: ObserversLike, whites: str | None) -> tuple[list[Grid], str | None]:
    """A grid for each observer of an argument, each once, and the `whites` to use with them.

    Only the 1931 observer has printed whites, so with several observers the default is "computed".
    """
    grids = {grid.observer: grid for grid in map(make_grid, as_list(given, "observers"))}
    return list(grids.values()), "computed" if whites is None and len(grids) > 1 else whites


def white_origins(lights: Iterable[Light], whites: str) -> list[str]:
    """How the whites of these lights are found: any of "computed", "given" and "printed"."""

    def origin(light: Light) -> str:
        if whites == "printed" and light.printed_white:
            return "printed"
        return "computed" if light.white is None else "given"

    return sorted(set(map(origin, lights)))


def _words(given: Any) -> list[Any]:
    """The items of a REGION argument as a list, where a lone value is a list of one."""
    return list(given) if isinstance(given, list | tuple) else [given]


def has_area(given: LightsLike) -> bool:
    """Whether an argument is a polygon or a range without steps, and not a list of lights."""
    return any(isinstance(each, str) and is_region(each) for each in _words(given))


def resolve_regions(source: LightsLike, target: LightsLike, whites: str | None, grid: Grid) -> Ends:
    """Turn the REGION arguments at the two ends of an adaptation into regions of whites.

    Lights have the whites of the grid's observer, which are chosen as for `run`. A polygon or a
    range of CCT is the same for every observer. More pairs than a proof can take are refused.
    """
    lights = [() if has_area(each) else resolve_lights(each) for each in (source, target)]
    whites = choose_whites(whites, lights[0], next(iter(lights[1]), None), grid)
    first, second = (
        _of_lights(own, whites, grid) if own else _area(given)
        for own, given in zip(lights, (source, target), strict=True)
    )
    pairs = len(first.whites) * len(second.whites)
    remedy = "Give fewer lights or corners."
    bounds.require_at_most(pairs, bounds.MAXIMUM_PROVED_PAIRS, "pairs of whites", remedy)
    of_source, of_target = (white_origins(own, whites) or ["given"] for own in lights)
    return Ends(first, second, whites, (of_source, of_target))


def _of_lights(lights: Sequence[Light], whites: str, grid: Grid) -> Region:
    """The region that holds just the whites of these lights."""
    xyz = grid.true_whites(lights)
    for index, light in enumerate(lights):
        if whites == "printed" and light.printed_white:
            xyz[index] = np.divide(light.printed_white, 100)
    region = of_whites([light.name for light in lights], xyz)
    return dataclasses.replace(region, cuts=cuts_of(lights))


def _area(given: LightsLike) -> Region:
    """The polygon for `polygon:…`, or the one that encloses a range of CCT and Duv."""
    if len(words := _words(given)) > 1:
        raise InputError("A polygon or a range of CCT must stand alone. Take one region at a time.")
    name = words[0].strip()
    prefix, rest = split_prefix(name)
    if prefix == "cct:":
        return _cct_range(name, rest)
    xy = _polygon(rest)
    for x, y in xy.tolist():
        if x < 0 or y <= 1e-6 or round(x + y, 15) > 1:
            raise InputError(
                f"The region '{name:.80}' leaves the chromaticity diagram at ({x:.4g}, {y:.4g}). "
                "A white needs x ≥ 0, y > 0 and x + y ≤ 1."
            )
    return Region.from_xy(name, xy, is_polygon=True)


def of_whites(names: list[str], whites: Floats) -> Region:
    """The region of some separate whites, given as rows of XYZ and held as exact fractions."""
    name = names[0] if len(names) == 1 else plural(len(names), "light")
    return Region(name, np.array(list(map(rational_white, whites))), False, tuple(names))


def _polygon(text: str) -> Floats:
    """Rows of x, y for the corners listed after `polygon:`. It refuses sides that cross."""
    parts = re.findall(r"[^\s,;()]+", text)
    bounds.require_at_most(len(parts) // 2, bounds.MAXIMUM_CORNERS, "corners", "Give fewer.")
    values = [number(part, "x or y of a corner", -1e3, 1e3) for part in parts]
    if len(values) % 2:
        raise InputError(f"A polygon needs x and y for each corner, but has {len(values)} numbers.")
    xy = np.reshape(values, (-1, 2))
    xy = xy[(xy != np.roll(xy, -1, axis=0)).any(axis=1)]  # the first may be repeated at the end
    if len(xy) < 3:
        raise InputError("A polygon needs at least three different corners: polygon:x,y,x,y,x,y.")
    if sides := first_crossing(xy):
        first, second = ("({:g}, {:g})".format(*xy[side]) for side in sides)
        raise InputError(
            f"The polygon crosses or touches itself: its sides from {first} and from {second} "
            "meet. Give the corners in their order around it."
        )
    return xy


def _cct_range(name: str, text: str) -> Region:
    """A polygon that encloses the real whites of the ranges after `cct:`."""

    def span(part: str, what: str, low: float, high: float) -> tuple[float, float]:
        """The start and end of "start:end", or one number twice, each from `low` to `high`."""
        if part.count(":") > 1:
            raise InputError(
                f"In '{name}', give a step for both ranges, for a grid of whites, or for neither."
            )
        ends = [number(each, f"{what} of '{name}'", low, high) for each in part.split(":")]
        if ends[0] > ends[-1]:
            raise InputError(f"The {what} of '{name}' must rise from start to end.")
        return ends[0], ends[-1]

    kelvins, _, duvs = text.partition(",")
    spans = (
        span(kelvins, "temperature (K)", *CCT_RANGE),
        span(duvs or "0", "Duv", -LARGEST_DUV, LARGEST_DUV),
    )
    temperatures, is_any_real, are_all_real = reality_of_cct_range(*spans)
    if not is_any_real.any():
        raise no_real_white(name)
    region = Region.from_xy(name, around_cct_range(*spans), is_polygon=True)
    cut = f"{name} cut to the real whites"
    if not are_all_real.all():
        highest = round(temperatures[~are_all_real].max(), -1)
        return region.real_part(f"{cut} (up to about {highest:,.0f} K, part of it is not real)")
    if (region.whites < 0).any():
        return region.real_part(f"{cut} (only the padding around it is not real)")
    return region
