"""The course of a fit: any safe matrix, then the best that is proved, or else the nearest miss.

For regions these are cutting-plane loops. Each pair of whites that refutes a candidate joins the
constraints, and that candidate is optimised again.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.fit.constraints import Requirement
from catcheck.analysis.fit.proving import (
    LeastResponse,
    failing_pairs,
    least_responses,
    proved_margins,
    rounded,
)
from catcheck.analysis.fit.search import Problem, Solution, Widest, distinct_minima
from catcheck.arguments.regions import Ends
from catcheck_datasets.arrays import Floats

MAXIMUM_PROOFS = 200  # attempts to prove a solution for regions, before giving up
MAXIMUM_WIDENINGS = 60  # of the nearest miss for regions
SAME_MATRIX = 1e-4  # a miss whose entries move no more than this is final


class Proved(NamedTuple):
    """A proved matrix, as rounded. `solutions` are the minima to restart from, its own first."""

    matrix: Floats
    margins: dict[str, float]
    solutions: list[Solution]


class NearestMiss(TypedDict):
    """The unsafe `matrix` with the largest `margin` found, which is its least response.

    `failures` has the worst failure of each requirement that it does not meet.
    """

    matrix: list[list[float]]
    margin: float
    failures: list[LeastResponse]


@dataclass
class ProvedSearch:
    """One search. Its `problem` gains pairs of whites as proofs for the `regions` fail."""

    problem: Problem
    required: Sequence[Requirement]
    regions: Sequence[Ends]  # for each observer of the problem, or none if the lights are listed

    def run(self, advance: Callable[[float], object]) -> Proved | NearestMiss | None:
        """The best proved matrix, or else the nearest miss. None if there is not even that.

        `advance` is called as for `Problem.solutions`.
        """
        solutions = self.problem.solutions(self.required, advance)
        tried: list[Widest] = []
        untried = self.problem.widest(self.required)
        for widest in untried:
            tried.append(widest)
            # If no start has led to a safe matrix, those lie in islands, and each one is tried.
            if widest.is_safe and solutions:
                break
        solutions += [self.problem.best_from(each) for each in tried if each.is_safe]
        if proved := self._best_proved(sorted(solutions, key=lambda each: each.error)):
            return proved
        return self._widest_outcome([*tried, *untried])

    def _best_proved(self, solutions: list[Solution]) -> Proved | None:
        """The first of these solutions, which come best first, that is proved once rounded."""
        if self.regions:
            solutions = self._proved_for_regions(solutions)
        for index, solution in enumerate(solutions):
            matrix = rounded(solution.matrix)
            if (margins := proved_margins(matrix, self.required, *self.problem.pairs)) is not None:
                return Proved(matrix, margins, solutions[index:])
        return None

    def _proved_for_regions(self, solutions: list[Solution]) -> list[Solution]:
        """A list with the best solution that holds for every white of the regions, or with none."""
        solutions = distinct_minima(solutions)
        for _ in range(MAXIMUM_PROOFS):
            if not solutions:
                break
            best, *solutions = solutions
            added = self._add_failing_pairs(best.matrix)
            if added == 0:
                return [best]
            moved = self.problem.refined(best, self.required) if added else None
            if moved and not np.array_equal(rounded(moved.matrix), rounded(best.matrix)):
                solutions = sorted([moved, *solutions], key=lambda solution: solution.error)
        return []

    def _widest_outcome(self, candidates: list[Widest]) -> Proved | NearestMiss | None:
        """The candidate with the largest margin, as a miss, or as a fit if it is safe after all."""
        for widest in self._widest_for_regions(candidates):
            if widest.is_safe:
                itself = self.problem.as_solution(widest)
                for solution in self.problem.best_from(widest), itself:
                    if proved := self._best_proved([solution]):
                        return proved
            matrix = rounded(widest.matrix)
            self._add_failing_pairs(matrix)  # so that its margin is that of the whole regions
            least = least_responses(matrix, self.required, *self.problem.pairs) or []
            if failures := [each for each in least if each["response"] < 0]:
                margin = min(each["response"] for each in failures)
                return {"matrix": matrix.tolist(), "margin": margin, "failures": failures}
        return None

    def _widest_for_regions(self, candidates: list[Widest]) -> list[Widest]:
        """The candidates by falling margin, once the first has met the regions' worst whites."""
        candidates = sorted(candidates, key=lambda each: -each.margin)
        for _ in range(MAXIMUM_WIDENINGS):
            if not candidates or not self._add_failing_pairs(candidates[0].matrix):
                break
            first, *others = candidates
            moved = self.problem.widened(first, self.required)
            if moved and np.allclose(moved.matrix, first.matrix, rtol=0, atol=SAME_MATRIX):
                return [moved, *others]
            # Margins only fall as whites are added, so the others' are upper bounds. Those that
            # were as good as the first are copies of it.
            others = [
                each for each in others if not math.isclose(each.margin, first.margin, rel_tol=1e-3)
            ]
            candidates = sorted(filter(None, [moved, *others]), key=lambda each: -each.margin)
        return candidates

    def _add_failing_pairs(self, matrix: Floats) -> int | None:
        """Add to the problem the whites of the regions at which a matrix fails worst.

        Returns how many pairs that is: 0 if the matrix is proved, and None if it is undecided.
        """
        if not self.regions:
            return 0
        matrix, grown, count = rounded(matrix), [], 0
        for pairs, ends in zip(self.problem.pairs, self.regions, strict=True):
            found = failing_pairs(matrix, self.required, ends.source, ends.target, pairs.observer)
            if found is None:
                return None
            grown.append(pairs.adding(found))
            count += len(found)
        self.problem = dataclasses.replace(self.problem, pairs=grown)
        return count
