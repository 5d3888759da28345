"""The recipe by which `accuracy`, `compare` and `fit` all score a transform on visual data.

One colour of each pair is adapted to the other's white, and its error is the colour difference from
that other colour. A set's error is the mean over its pairs, and the overall error a mean of those.
"""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.arguments.values import as_list, degree_of_adaptation
from catcheck.geometry.spaces import FORMULA_NAMES, difference
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import naming_the_light
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.pair_sets import PairSet
from catcheck_datasets.visual import DataLike, VisualData, visual_data

DIRECTIONS = {
    "forward": "from the first white to the second",
    "inverse": "from the second white to the first",
    "both": "the mean of both ways between the whites",
}
WEIGHTINGS = {"sets": "each set counts alike", "pairs": "each pair counts alike"}


@dataclass(frozen=True)
class Recipe:
    """How errors are computed. The defaults are those that give Table 2 of Li et al."""

    formula: str = "cielab"
    direction: str = "forward"
    degree: float | None = None  # None gives each set its own
    weighting: str = "sets"

    @classmethod
    def from_arguments(
        cls, *, direction: str, weighting: str, formula: str = "cielab", degree: float | None = None
    ) -> "Recipe":
        """The recipe for a user's arguments. One that is not valid is an `InputError`."""
        return cls(
            choose("formula", formula, FORMULA_NAMES),
            choose("direction", direction, DIRECTIONS),
            None if degree is None else degree_of_adaptation(degree),
            choose("weighting", weighting, WEIGHTINGS),
        )

    @property
    def directions(self) -> list[str]:
        """The direction of each of the sets that `directed` gives."""
        return ["forward", "inverse"] if self.direction == "both" else [self.direction]

    def in_words(self) -> str:
        """Three short sentences, on the direction, the degree and the weighting."""
        degree = "each set's own" if self.degree is None else f"{self.degree:g}"
        direction, weighting = DIRECTIONS[self.direction], WEIGHTINGS[self.weighting]
        return f"Direction: {direction}. Degree: {degree}. Weighting: {weighting}."

    def directed(self, pairs: PairSet) -> list[PairSet]:
        """A set as it is scored: once for each direction, with the colours to adapt first."""
        pairs = pairs if self.degree is None else dataclasses.replace(pairs, degree=self.degree)
        swapped = dataclasses.replace(pairs, whites=pairs.whites[::-1], colours=pairs.colours[::-1])
        return [pairs if direction == "forward" else swapped for direction in self.directions]

    def weights(self, sets: Sequence[PairSet]) -> Floats:
        """How much each set counts in the overall error. The weights add up to 1."""
        sizes = [pairs.colours.shape[1] if self.weighting == "pairs" else 1 for pairs in sets]
        return np.divide(sizes, sum(sizes))

    def set_errors(self, transforms: Transforms, sets: Sequence[PairSet]) -> Floats:
        """Each transform's mean error on each set, with the shape (transforms, sets)."""
        errors = [
            [self.pair_errors(predictions(transforms, each), each).mean(axis=-1) for each in both]
            for both in map(self.directed, sets)
        ]
        return np.mean(errors, axis=1).T

    def pair_errors(self, predicted: Floats, pairs: PairSet) -> Floats:
        """The ΔE of each prediction from the match, for a `directed` set: (transforms, pairs)."""
        seen = np.broadcast_to(pairs.colours[1], predicted.shape)
        return difference(100 * seen, 100 * predicted, pairs.whites[1], self.formula)


def chosen_data(data: DataLike, sets: str | Iterable[str] | None) -> VisualData:
    """The corresponding colours for the arguments `data` and `sets`."""
    source = visual_data(data)
    return source if sets is None else source.only(as_list(sets, "sets"))


def predictions(transforms: Transforms, pairs: PairSet) -> Floats:
    """Adapt each pair's first colour to the second white, with each transform.

    The result is XYZ with white at Y = 1, of shape (transforms, pairs, 3). A transform that cannot
    take the whites, or gives NaN, raises `InputError`.
    """
    conditions = Conditions(pairs.whites[0], pairs.whites[1], pairs.degree)
    for transform in (transforms[index] for index in transforms.not_always_linear):
        if cause := transform.obstacle(conditions):
            raise InputError(f"'{transform.name}' cannot take the whites of {pairs.name}: {cause}.")
    with naming_the_light(pairs.name):
        predicted = transforms.adapt(pairs.colours[0], conditions)
    for index in np.flatnonzero(np.isnan(predicted).any(axis=(1, 2)))[:1]:
        raise InputError(f"'{transforms.names[index]}' gives no finite result on {pairs.name}.")
    return predicted
