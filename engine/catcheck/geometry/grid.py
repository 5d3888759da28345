"""The wavelength nodes and the lightness planes on which optimum colours are sampled."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from catcheck.arguments import bounds
from catcheck.arguments.values import as_list, number, number_range
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.light import Light
from catcheck_datasets.observers import OBSERVERS, observer_table

FIRST_NM, LAST_NM = 380, 780
DEFAULT_STEP = 0.1
DEFAULT_LIGHTNESS = "1:99:1"


@dataclass(frozen=True, eq=False)
class Grid:
    observer: str
    step: float
    table: Floats  # the observer's, so that workers need no colour-science

    def __reduce__(self) -> tuple[Any, ...]:
        return Grid, (self.observer, self.step, self.table)  # without the large cached arrays

    @property
    def size(self) -> int:
        return round((LAST_NM - FIRST_NM) / self.step) + 1

    @functools.cached_property
    def nodes(self) -> Floats:
        """The wavelengths, from where the observer's table starts."""
        nodes = np.linspace(FIRST_NM, LAST_NM, self.size)
        return nodes[nodes >= self.table[0, 0]]

    @functools.cached_property
    def matching(self) -> Floats:
        """x̄, ȳ, z̄ at the nodes, shape (3, nodes)."""
        return np.array([np.interp(self.nodes, self.table[0], row) for row in self.table[1:]])

    def power(self, light: Light) -> Floats:
        return np.interp(self.nodes, light.wavelengths, light.power, left=0, right=0)

    def weights(self, light: Light) -> Floats:
        """XYZ of each node, shape (nodes, 3), scaled so that all Y add up to 1."""
        weights = self.matching * self.power(light)
        return weights.T / weights[1].sum()

    def white(self, light: Light) -> Floats:
        """XYZ with Y = 1: a white alone as given, a spectrum's as the sum over the nodes."""
        if light.white is not None:
            return np.array(light.white) / light.white[1]
        total = (self.matching * self.power(light)).sum(axis=1)
        if not total[1] > 0:
            raise InputError(
                f"The light '{light.name}' has no power at any node from {FIRST_NM} to "
                f"{LAST_NM} nm at a step of {self.step:g} nm. "
                "Check its wavelengths, or use a finer step."
            )
        return total / total[1]


def make_grid(observer: str | int = "1931", step: float = DEFAULT_STEP) -> Grid:
    name, span = choose("observer", observer, OBSERVERS), LAST_NM - FIRST_NM
    step = number(step, "step")
    if not 0 < step <= span:
        raise InputError(f"The step must be above 0 and at most {span} nm, not {step:g}.")
    remedy = f"Use a step of at least {span / (bounds.MOST_NODES - 1):g} nm."
    bounds.require_at_most(span / step, bounds.MOST_NODES, "grid nodes", remedy)
    return Grid(name, step, observer_table(name))


def lightness_planes(given: Any) -> tuple[float, ...]:
    """L* values from a range, from numbers, or from several of those with commas between."""
    planes: list[float] = []
    for part in given.split(",") if isinstance(given, str) else as_list(given, "lightness planes"):
        planes += number_range(str(part), "lightness", 0, 100, bounds.MOST_PLANES)
        bounds.require_at_most(len(planes), bounds.MOST_PLANES, "lightness planes", "Give fewer.")
    return tuple(sorted(set(planes)))


def luminance(lightness: Floats) -> Floats:
    """Y (white = 1) of an L*, by CIE 1976 with exact constants, the same on every CPU."""
    root = (lightness + 16) / 116
    return np.where(lightness > 8, root * root * root, lightness * 27 / 24389)
