"""The wavelength nodes and the lightness planes on which optimum colours are sampled."""

import dataclasses
import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import (
    FIRST_NM,
    LAST_NM,
    chromaticity,
    exact_white,
    power_by_node,
)
from catcheck_datasets.errors import InputError
from catcheck_datasets.light import Light

WHITE_TOLERANCE = 0.002  # in x and y, between a white and its exact integral


@dataclass(frozen=True, eq=False)
class Grid:
    """Equally spaced wavelengths, the *nodes*, at which spectra and the observer are sampled."""

    observer: str
    step: float
    table: Floats  # the observer's wavelengths, x̄, ȳ and z̄, so that workers need no colour-science
    step_was_chosen: bool = False  # by the user

    def __reduce__(self) -> tuple[Any, ...]:
        return Grid, (self.observer, self.step, self.table)  # without the large cached arrays

    @property
    def size(self) -> int:
        """The number of nodes over the whole range. A shorter observer has fewer `nodes`."""
        return round((LAST_NM - FIRST_NM) / self.step) + 1

    @functools.cached_property
    def nodes(self) -> Floats:
        """The wavelengths in nm, as far as the observer's table reaches."""
        nodes = np.linspace(FIRST_NM, LAST_NM, self.size)
        return nodes[(nodes >= self.table[0, 0]) & (nodes <= self.table[0, -1])]

    @functools.cached_property
    def matching(self) -> Floats:
        """The colour-matching functions x̄, ȳ and z̄ at the nodes, shape (3, nodes)."""
        return np.array([np.interp(self.nodes, self.table[0], row) for row in self.table[1:]])

    def power(self, light: Light) -> Floats:
        """The light's power, interpolated linearly at the nodes. It is 0 outside its own range."""
        return np.interp(self.nodes, light.wavelengths, light.power, left=0, right=0)

    def weights(self, light: Light) -> Floats:
        """The XYZ that the light gives at each node, shape (nodes, 3), with all Y adding up to 1.

        A surface's colour is the sum of these weights times its reflectance.
        """
        weights = self.matching * self.power(light)
        return weights.T / weights[1].sum()

    def white(self, light: Light) -> Floats:
        """The light's XYZ with Y = 1: as given for a white alone, or else summed over the nodes.

        Raises `InputError` if the light has no power at any node.
        """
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

    def white_error(self, light: Light) -> float:
        """How far in x or y the white summed over the nodes lies from the exact integral.

        It is infinite if the nodes miss all of the light's power.
        """
        # Ten nodes from one sample to the next can miss nothing, and most lights are that smooth.
        if not light.has_spectrum or np.diff(light.wavelengths).min() >= 10 * self.step:
            return 0.0
        exact = exact_white(light.wavelengths, light.power, self.table)
        sampled = (self.matching * self.power(light)).sum(axis=1)
        if not sampled.any():
            return np.inf if exact.any() else 0.0
        return float(np.abs(chromaticity(sampled) - chromaticity(exact)).max())

    def keeping_white(self, light: Light) -> Light:
        """The light, in a form whose white the nodes give rightly.

        That is the light itself, unless sampling would move its white by more than
        `WHITE_TOLERANCE`, as it can for narrow lines. Then its power is integrated onto the nodes.
        """
        if not self.white_error(light) > WHITE_TOLERANCE:
            return light
        power = power_by_node(light.wavelengths, light.power, self.nodes)
        return dataclasses.replace(light, wavelengths=self.nodes, power=power)

    def true_whites(self, lights: Iterable[Light]) -> Floats:
        """The XYZ of each light with Y = 1, shape (lights, 3), however narrow its lines are."""
        return np.array([self.white(self.keeping_white(light)) for light in lights])


@dataclass(frozen=True, eq=False)
class Sampling:
    """Which optimum colours are tested: those whose L* is within `tolerance` of a plane's."""

    grid: Grid
    lightness: tuple[float, ...]
    tolerance: float

    @functools.cached_property
    def planes(self) -> Floats:
        """The lowest and highest Y of each plane, shape (planes, 2), with white at Y = 1.

        They are clipped to the range that the kernels take.
        """
        edges = np.array(self.lightness)[:, None] + [-self.tolerance, self.tolerance]
        return np.clip(luminance(edges), -1, 2)

    @property
    def expected_colours(self) -> float:
        """Roughly how many optimum colours one light puts on the planes."""
        return 0.5 * self.grid.size**2 * float(np.ptp(self.planes, axis=1).sum())

    def on_planes(self, lightness: Sequence[float]) -> "Sampling":
        """A sampling with the same grid and tolerance, at these values of L*."""
        return Sampling(self.grid, tuple(lightness), self.tolerance)


def luminance(lightness: Floats) -> Floats:
    """The Y, with white at 1, of each L*: CIE 1976 with exact constants, the same on every CPU."""
    root = (lightness + 16) / 116
    return np.where(lightness > 8, root * root * root, lightness * 27 / 24389)
