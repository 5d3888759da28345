"""The plan of a run: everything that decides its counts, validated."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from catcheck.adaptation import CHECKS, negative_unadapted
from catcheck.arguments import bounds
from catcheck.arguments.colours import LOCUS, OPTIMAL, ColourSet, ColoursLike, resolve_colours
from catcheck.arguments.lighting import Lighting, resolve_lighting
from catcheck.arguments.lights import LightLike, LightsLike
from catcheck.arguments.matrices import Matrices, MatricesLike, resolve_matrices
from catcheck.arguments.values import as_list, degree_of_adaptation, luminance_level, number
from catcheck.geometry.cones import outside_locus
from catcheck.geometry.grid import Grid, lightness_planes, luminance, make_grid
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import choose

DEFAULT_CHECKS = ("xyz", "hpe")
DEFAULT_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Plan:
    matrices: Matrices
    lighting: Lighting
    colours: tuple[ColourSet, ...]
    checks: tuple[str, ...]
    grid: Grid
    degree: float
    lightness: tuple[float, ...]
    tolerance: float
    adapting_luminance: float

    @property
    def has_optimal(self) -> bool:
        return any(colours.name == OPTIMAL for colours in self.colours)

    @property
    def planes(self) -> Floats:
        """The lowest and highest Y of each plane."""
        edges = np.array(self.lightness)[:, None] + [-self.tolerance, self.tolerance]
        return np.clip(luminance(edges), -1, 2)

    @functools.cached_property
    def already_negative(self) -> dict[str, Flags]:
        """For each listed set, shape (checks, colours): those that fail with no adaptation."""
        return {
            each.name: np.array(
                [
                    negative_unadapted(check, each.xyz, self.adapting_luminance)
                    for check in self.checks
                ]
            )
            for each in self.colours
            if each.xyz is not None
        }

    @functools.cached_property
    def outside_locus(self) -> dict[str, int]:
        """For each set that may have some, the number of colours that no light can make."""
        return {
            each.name: int(outside_locus(each.xyz, self.grid.table[1:].T).sum())
            for each in self.colours
            if each.xyz is not None and not each.is_real
        }

    @property
    def axes(self) -> dict[str, list[Any]]:
        """The labels along each axis of the results."""
        return {
            "illuminant": self.lighting.names,
            "matrix": list(self.matrices.names),
            "check": list(self.checks),
            "lightness": list(self.lightness),
            "channel": ["X/R", "Y/G", "Z/B"],
        }

    @property
    def layout(self) -> dict[str, tuple[str, ...]]:
        """The axes of each array that a run fills in. All have one row for each light."""
        per_test = ("illuminant", "matrix", "check")
        layout: dict[str, tuple[str, ...]] = {
            f"{each.name}_failed": per_test for each in self.colours
        }
        if self.has_optimal:
            layout["optimal_failed"] = (*per_test, "lightness")
            layout["optimal_tested"] = ("illuminant", "lightness")
        return {**layout, "worst": (*per_test, "channel")}

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        sizes = {axis: len(labels) for axis, labels in self.axes.items()}
        return {name: tuple(sizes[axis] for axis in axes) for name, axes in self.layout.items()}

    @property
    def options(self) -> dict[str, Any]:
        """The plan as plain data, under the names of `run`'s arguments."""
        return {
            "matrices": list(self.matrices.names),
            "illuminants": self.lighting.names,
            "reference": self.lighting.reference_name,
            "degree": self.degree,
            "colours": [colours.name for colours in self.colours],
            "checks": list(self.checks),
            "observer": self.grid.observer,
            "step": self.grid.step,
            "lightness": list(self.lightness),
            "tolerance": self.tolerance,
            "whites": self.lighting.whites_used,
            "adapting_luminance": self.adapting_luminance,
        }


def make_plan(
    *,
    matrices: MatricesLike,
    illuminants: LightsLike | None,
    reference: LightLike,
    degree: float,
    colours: ColoursLike | None,
    checks: str | Iterable[str],
    observer: str | int,
    step: float,
    lightness: Any,
    tolerance: float,
    whites: str | None,
    adapting_luminance: float,
) -> Plan:
    # The cheap refusals come first.
    degree = degree_of_adaptation(degree)
    tolerance = number(tolerance, "tolerance", 0, 100)
    adapting_luminance = luminance_level(adapting_luminance)
    checks = tuple(dict.fromkeys(choose("check", c, CHECKS) for c in as_list(checks, "checks")))
    planes = lightness_planes(lightness)
    grid = make_grid(observer, step)
    resolved = resolve_matrices(matrices)
    sets = None if colours is None else resolve_colours(colours)
    if illuminants is None:
        illuminants = (sets[0].own_light if sets and len(sets) == 1 else None) or "paper"
    lighting = resolve_lighting(illuminants, reference, whites, grid)
    if sets is None:
        any_spectrum = any(light.has_spectrum for light in lighting.lights)
        sets = resolve_colours([LOCUS, OPTIMAL] if any_spectrum else LOCUS)
    plan = Plan(
        resolved, lighting, sets, checks, grid, degree, planes, tolerance, adapting_luminance
    )
    size = 8 * sum(math.prod(shape) for shape in plan.shapes.values())
    remedy = "Split the study, or use fewer planes or checks."
    bounds.require_at_most(size, bounds.MOST_RESULT_BYTES, "bytes of results", remedy)
    lighting.require_positive(resolved, equal_energy="achromatic" in checks)
    return plan
