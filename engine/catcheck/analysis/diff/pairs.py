"""Adapt colours with both transforms and take their differences, a chunk at a time on threads."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.matrices import apply, product
from catcheck.model.colour_sets.base import Chunk, ColourSet
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.function import naming_the_light
from catcheck.study.plan import Plan
from catcheck.threads import in_order
from catcheck_datasets.arrays import Floats, Integers

Result = TypeVar("Result")


class DeferredColours(NamedTuple):
    """Colours of shape (n, 3), and a matrix that is yet to be applied to them.

    The kernel that takes differences applies it at almost no cost, which spares an array of
    results.
    """

    xyz: Floats
    matrix: Floats = np.eye(3)

    def adapted(self, transform: Transform, conditions: Conditions) -> "DeferredColours":
        """These colours after a transform. A linear one only changes the matrix."""
        if isinstance(transform, LinearTransform):
            return DeferredColours(
                self.xyz, product(transform.linear_form(conditions), self.matrix)
            )
        xyz = self.xyz if np.array_equal(self.matrix, np.eye(3)) else self.at(slice(None))
        return DeferredColours(transform.adapt(xyz, conditions))

    def at(self, indices: Integers | slice) -> Floats:
        """The XYZ of some of the colours, with the matrix applied."""
        return apply(self.matrix, self.xyz[indices])


class Pairs(NamedTuple):
    """One chunk of a set under one light, and its two results. White has Y = 1."""

    light: int  # its index in the plan
    colours: ColourSet
    start: int  # the index in its set of the chunk's first colour
    chunk: Chunk
    first: DeferredColours
    second: DeferredColours
    delta_e: Floats  # infinite where a result is not finite
    terms: Floats  # (3, colours): the weighted differences in lightness, chroma and hue


@dataclass(frozen=True, eq=False)
class TransformPair:
    """What is compared: the plan's first transform and its last, or a colour and its round trip.

    Throughout, a `light` is an index in the plan.
    """

    plan: Plan
    round_trip: bool
    threads: int

    @functools.cached_property
    def undefined(self) -> list[tuple[int, Transform]]:
        """The (light's index, transform) pairs that cannot adapt, on either leg of a trip."""
        found = self.plan.undefined[:, 0, 0].copy()
        if self.round_trip:
            for light in np.flatnonzero(~found[:, 0]).tolist():
                found[light] = bool(self.plan.transforms[0].obstacle(self._backward(light)))
        return [(light, self.plan.transforms[m]) for light, m in np.argwhere(found).tolist()]

    @functools.cached_property
    def defined_lights(self) -> list[int]:
        """The indices of the lights under which both results are defined."""
        left_out = {light for light, _ in self.undefined}
        return [light for light in range(len(self.plan.lighting.lights)) if light not in left_out]

    @property
    def adapts_nothing(self) -> bool:
        """Whether the study moves no white, so that agreement would show nothing.

        Two finished matrices adapt whatever the whites are.
        """
        return bool(self.plan.idle.any())

    def white(self, light: int) -> Floats:
        """The XYZ, with Y = 1, of the white under which the two results are compared.

        That is the reference white, or for a round trip the white of the light with this index.
        """
        lighting = self.plan.lighting
        return lighting.whites[light] if self.round_trip else lighting.reference

    def _backward(self, light: int) -> Conditions:
        """The conditions for adapting from the reference back to the light."""
        forward = self.plan.conditions(light)
        return dataclasses.replace(forward, white=forward.reference, reference=forward.white)

    def pairs(self, light: int, colours: ColourSet, start: int, chunk: Chunk) -> Pairs:
        """Adapt a chunk in both ways, and return the two results with their CIEDE2000.

        `light` is an index in the plan, and the chunk begins at the index `start` of its set. A
        difference that is not a number becomes infinite.
        """
        transforms, forward = self.plan.transforms, self.plan.conditions(light)
        given = DeferredColours(chunk.xyz)
        with naming_the_light(self.plan.lighting.lights[light].name):
            first = given.adapted(transforms[0], forward)
            if self.round_trip:
                first, second = given, first.adapted(transforms[0], self._backward(light))
            else:
                second = given.adapted(transforms[-1], forward)
        white = self.white(light)[:, None]
        columns = first.xyz.T
        others = columns if second.xyz is first.xyz else second.xyz.T  # the same are copied once
        found = kernels.differences(columns, first.matrix / white, others, second.matrix / white)
        found[0, np.isnan(found[0])] = np.inf
        return Pairs(light, colours, start, chunk, first, second, found[0], found[1:])

    def stream(
        self,
        process: Callable[[Pairs], Result],
        lights: Iterable[int],
        sets: Sequence[ColourSet],
    ) -> Iterator[Result]:
        """What `process` returns for the `Pairs` of each chunk, in order of light and set.

        `process` runs on the worker threads. Only a few chunks are in memory at a time.
        """

        def work(light: int, colours: ColourSet, start: int, chunk: Chunk) -> Result:
            return process(self.pairs(light, colours, start, chunk))

        # With one thread, a user's function stays in the thread that called `diff`.
        return in_order(lambda each: work(*each), self._chunks(lights, sets), self.threads)

    def map_of(self, colours: ArrayColours, lights: Iterable[int]) -> Floats:
        """Each colour's largest ΔE under these lights, in its array's shape. NaN if left out."""
        largest = np.zeros(len(colours.xyz))
        for pairs in self.stream(lambda pairs: pairs, lights, [colours]):
            part = largest[pairs.start : pairs.start + len(pairs.delta_e)]
            np.maximum(part, pairs.delta_e, out=part)
        found = np.full(colours.is_finite.shape, np.nan)
        found[colours.is_finite] = largest
        return found

    def _chunks(
        self, lights: Iterable[int], sets: Sequence[ColourSet]
    ) -> Iterator[tuple[int, ColourSet, int, Chunk]]:
        """The arguments of `pairs` for each chunk that is not empty."""
        for light in lights:
            for colours in sets:
                start = 0
                for chunk in colours.chunks(self.plan.lighting.lights[light], self.plan.sampling):
                    if len(chunk.xyz):
                        yield light, colours, start, chunk
                    start += len(chunk.xyz)
