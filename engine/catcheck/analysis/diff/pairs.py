"""The two results of each colour and their difference, a chunk at a time on the run's threads."""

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
    """Colours, and a matrix that is yet to be applied. The kernel does that at almost no cost."""

    xyz: Floats
    matrix: Floats = np.eye(3)

    def adapted(self, transform: Transform, conditions: Conditions) -> "DeferredColours":
        if isinstance(transform, LinearTransform):
            return DeferredColours(
                self.xyz, product(transform.linear_form(conditions), self.matrix)
            )
        xyz = self.xyz if np.array_equal(self.matrix, np.eye(3)) else self.at(slice(None))
        return DeferredColours(transform.adapt(xyz, conditions))

    def at(self, places: Integers | slice) -> Floats:
        return apply(self.matrix, self.xyz[places])


class Pairs(NamedTuple):
    """One chunk of a set under one light, and its two results. White has Y = 1."""

    light: int  # its place in the plan
    colours: ColourSet
    begin: int  # the chunk's place in its set
    chunk: Chunk
    first: DeferredColours
    second: DeferredColours
    delta_e: Floats  # infinite where a result is not finite
    terms: Floats  # (3, colours): the weighted differences in lightness, chroma and hue


@dataclass(frozen=True, eq=False)
class TransformPair:
    """The plan's first transform against its last, or each colour against its round trip."""

    plan: Plan
    round_trip: bool
    threads: int

    @functools.cached_property
    def undefined(self) -> list[tuple[int, Transform]]:
        """Each light and transform that do not go together."""
        found = self.plan.undefined[:, 0, 0].copy()
        if self.round_trip:
            for light in np.flatnonzero(~found[:, 0]).tolist():
                found[light] = bool(self.plan.transforms[0].obstacle(self._way_back(light)))
        return [(light, self.plan.transforms[m]) for light, m in np.argwhere(found).tolist()]

    @functools.cached_property
    def defined_lights(self) -> list[int]:
        left_out = {light for light, _ in self.undefined}
        return [light for light in range(len(self.plan.lighting.lights)) if light not in left_out]

    @property
    def adapts_nothing(self) -> bool:
        """Whether no white is moved. Two finished matrices adapt whatever the whites are."""
        return bool(self.plan.idle.any())

    def white(self, light: int) -> Floats:
        """The white under which the two results are seen."""
        lighting = self.plan.lighting
        return lighting.whites[light] if self.round_trip else lighting.reference

    def _way_back(self, light: int) -> Conditions:
        there = self.plan.conditions(light)
        return dataclasses.replace(there, white=there.reference, reference=there.white)

    def pairs(self, light: int, colours: ColourSet, begin: int, chunk: Chunk) -> Pairs:
        transforms, there = self.plan.transforms, self.plan.conditions(light)
        given = DeferredColours(chunk.xyz)
        with naming_the_light(self.plan.lighting.lights[light].name):
            first = given.adapted(transforms[0], there)
            if self.round_trip:
                first, second = given, first.adapted(transforms[0], self._way_back(light))
            else:
                second = given.adapted(transforms[-1], there)
        white = self.white(light)[:, None]
        columns = first.xyz.T
        others = columns if second.xyz is first.xyz else second.xyz.T  # the same are copied once
        found = kernels.differences(columns, first.matrix / white, others, second.matrix / white)
        found[0, np.isnan(found[0])] = np.inf
        return Pairs(light, colours, begin, chunk, first, second, found[0], found[1:])

    def stream(
        self,
        then: Callable[[Pairs], Result],
        lights: Iterable[int],
        sets: Sequence[ColourSet],
    ) -> Iterator[Result]:
        """What `then` makes of each chunk, in order. Only a few chunks are in memory at a time."""

        def work(light: int, colours: ColourSet, begin: int, chunk: Chunk) -> Result:
            return then(self.pairs(light, colours, begin, chunk))

        # With one thread, a user's function stays in the thread that called `diff`.
        return in_order(lambda each: work(*each), self._chunks(lights, sets), self.threads)

    def map_of(self, colours: ArrayColours, lights: Iterable[int]) -> Floats:
        """Each colour's largest ΔE under these lights, in its array's shape. NaN if left out."""
        largest = np.zeros(len(colours.xyz))
        for pairs in self.stream(lambda pairs: pairs, lights, [colours]):
            part = largest[pairs.begin : pairs.begin + len(pairs.delta_e)]
            np.maximum(part, pairs.delta_e, out=part)
        found = np.full(colours.is_finite.shape, np.nan)
        found[colours.is_finite] = largest
        return found

    def _chunks(
        self, lights: Iterable[int], sets: Sequence[ColourSet]
    ) -> Iterator[tuple[int, ColourSet, int, Chunk]]:
        for light in lights:
            for colours in sets:
                begin = 0
                for chunk in colours.chunks(self.plan.lighting.lights[light], self.plan.sampling):
                    if len(chunk.xyz):
                        yield light, colours, begin, chunk
                    begin += len(chunk.xyz)
