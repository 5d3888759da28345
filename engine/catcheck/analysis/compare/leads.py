"""The errors in both directions of scoring, and whether one transform's lead holds in both."""

import contextlib
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from catcheck.analysis.accuracy import Accuracy
from catcheck.analysis.compare.statistics import MINIMUM_SETS, ROUNDING, bootstrap_intervals
from catcheck.analysis.record import json_ready
from catcheck.model.transforms.collection import Transforms
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError

EACH_WAY = ("forward", "inverse")
ClearIn: TypeAlias = Literal["both", "forward", "inverse", "neither", "flips"]


class Difference(TypedDict):
    """A transform's mean error less another's, with the 95% interval of the paired bootstrap."""

    difference: float | None
    difference_interval: list[float] | None


class Lead(TypedDict):
    """How the error of `matrix` differs from that of `rival`, in each direction."""

    matrix: str
    rival: str
    forward: Difference
    inverse: Difference
    clear_in: ClearIn | None


@dataclass(frozen=True)
class Errors:
    """Every transform's error on every set, and what its means and intervals need."""

    names: Sequence[str]
    direction: str  # the one that ranks
    # For that one and for each way, of shape (transforms, sets). NaN where it cannot be scored.
    by_set: dict[str, Floats]
    weights: Floats
    seed: int

    @classmethod
    def each_way(cls, scores: Accuracy, transforms: Transforms, seed: int) -> "Errors":
        """The errors of `scores`, and those of the same transforms in the directions it lacks."""
        by_set = {
            way: _where_possible(scores, transforms, way)
            for way in EACH_WAY
            if way != scores.direction
        }
        by_set[scores.direction] = np.array([list(s["means"].values()) for s in scores.sets]).T
        weights = scores._recipe.weights(scores._pairs)
        return cls(transforms.names, scores.direction, by_set, weights, seed)

    def means(self, direction: str) -> Floats:
        """The overall error of each transform."""
        return np.average(self.by_set[direction], axis=1, weights=self.weights)

    def intervals(self, by_set: Floats) -> list[list[float] | None]:
        """The interval of the mean of each row of an array with the shape (rows, sets)."""
        found = bootstrap_intervals(by_set, self.seed, self.weights)
        return [None if np.isnan(each).any() else each.tolist() for each in found]

    def differences(self, direction: str, rows: list[int], rival: int) -> list[Difference]:
        """The error of each of the transforms with these indices, less that of number `rival`."""
        by_set = self.by_set[direction][rows] - self.by_set[direction][rival]
        means = np.average(by_set, axis=1, weights=self.weights)
        return [
            {"difference": json_ready(mean), "difference_interval": interval}
            for mean, interval in zip(means, self.intervals(by_set), strict=True)
        ]

    def leads(self, rows: list[int], rival: int) -> list[Lead]:
        """Set each of the transforms with these indices against number `rival`."""
        forward, inverse = (self.differences(way, rows, rival) for way in EACH_WAY)
        return [
            {
                "matrix": self.names[row],
                "rival": self.names[rival],
                "forward": one_way,
                "inverse": other_way,
                "clear_in": None
                if row == rival
                else clear_in(one_way, other_way, len(self.weights)),
            }
            for row, one_way, other_way in zip(rows, forward, inverse, strict=True)
        ]

    def leads_of_the_best(self, ranked: list[int]) -> list[Lead]:
        """Set the first of these against the second, and against the best in each direction."""
        rivals = ranked[1:2]
        for way in EACH_WAY if rivals else ():
            means = np.nan_to_num(self.means(way)[ranked], nan=np.inf)
            rivals.append(ranked[int(np.argmin(means))])
        others = [rival for rival in dict.fromkeys(rivals) if rival != ranked[0]]
        return [self.leads(ranked[:1], rival)[0] for rival in others]


def _where_possible(scores: Accuracy, transforms: Transforms, direction: str) -> Floats:
    """The errors by transform and set in another direction. NaN for one that has none there."""
    recipe = dataclasses.replace(scores._recipe, direction=direction)
    # Only these can refuse a pair of whites, so each is tried alone.
    doubtful = set(transforms.not_always_linear)
    follow = [index for index, each in enumerate(transforms) if each.follows_whites]
    groups = [[k for k in follow if k not in doubtful], *([k] for k in follow if k in doubtful)]
    errors = np.full((len(transforms), len(scores.sets)), np.nan)
    for group in filter(None, groups):
        members = Transforms(tuple(transforms[index] for index in group))
        with contextlib.suppress(InputError), np.errstate(all="ignore"):
            errors[group] = recipe.set_errors(members, scores._pairs)
    errors[~np.isfinite(errors).all(axis=1)] = np.nan
    return errors


def clear_in(forward: Difference, inverse: Difference, sets: int) -> ClearIn | None:
    """The directions in which a difference is clear, or "flips" if its sign is not the same.

    It is clear if its interval excludes 0, on enough `sets` for that to mean something. The answer
    is None if either direction has no score.
    """

    def is_clear(each: Difference) -> bool:
        low, high = each["difference_interval"] or (0, 0)
        return sets >= MINIMUM_SETS and (low > ROUNDING or high < -ROUNDING)

    if forward["difference"] is None or inverse["difference"] is None:
        return None
    low, high = sorted([forward["difference"], inverse["difference"]])
    if low < -ROUNDING and high > ROUNDING:
        return "flips"
    if is_clear(forward):
        return "both" if is_clear(inverse) else "forward"
    return "inverse" if is_clear(inverse) else "neither"


def lead_sentence(lead: Lead) -> str:
    """Say whether a lead holds, with the difference and its interval in each direction."""

    def figures(each: Difference, way: str) -> str:
        if each["difference"] is None:
            return f"unknown {way}"
        interval = each["difference_interval"]
        ends = f" ({interval[0]:.2f}, {interval[1]:.2f})" if interval else ""
        return f"{each['difference']:+.2f}{ends} {way}"

    forward, inverse = figures(lead["forward"], "forward"), figures(lead["inverse"], "inverse")
    verdicts = {
        "both": "is clear in both directions",
        "forward": "is clear in the forward direction only",
        "inverse": "is clear in the inverse direction only",
        "neither": "is not clear in either direction",
        "flips": "appears in one direction only, and flips in the other",
        None: "can be scored in one direction only",
    }
    return (
        f"The lead of {lead['matrix']} over {lead['rival']} {verdicts[lead['clear_in']]}: "
        f"its error differs by {forward} and {inverse}."
    )
