"""A fitting problem: its best matrices, why it may have none, and its cross-validation."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.analysis.accuracy.scoring import mean_error
from catcheck.analysis.fit.constraints import Constraints
from catcheck.analysis.fit.error import MeanError
from catcheck.analysis.fit.requirements import Pairs, Requirement
from catcheck.analysis.fit.search import Solution, descend
from catcheck_datasets.arrays import Floats
from catcheck_datasets.pair_sets import PairSet

RESTARTS = 3  # for each left-out group: so many earlier minima, and so many fresh starts


@dataclass(frozen=True)
class Problem:
    sets: list[PairSet]
    pairs: Pairs
    starts: list[Floats]

    def solutions(
        self, required: Sequence[Requirement], advance: Callable[[float], object]
    ) -> list[Solution]:
        """The feasible minima, best first. `advance` is told of each start that is done."""
        error = MeanError(self.sets)
        variants = self._variants(required)
        found = []
        for constraints, start in itertools.product(variants, self.starts):
            if solution := descend(error, constraints, start):
                found.append(solution)
            advance(1 / len(variants))
        return sorted(found, key=lambda solution: solution.error)

    def refined(self, solution: Solution, required: Sequence[Requirement]) -> Solution | None:
        """Where a solution moves to, now that there are more pairs of whites."""
        variants = self._variants(required)
        same = (each for each in variants if each.plain_blue == solution.constraints.plain_blue)
        return descend(MeanError(self.sets), next(same), solution.matrix)

    def conflicts(self, required: Sequence[Requirement]) -> list[list[str]]:
        """The smallest subsets of the requirements for which nothing feasible is found either."""
        found: list[Sequence[Requirement]] = []
        for size in range(1, len(required)):
            for subset in itertools.combinations(required, size):
                is_explained = any(set(smaller) <= set(subset) for smaller in found)
                if not is_explained and not self._is_feasible(subset):
                    found.append(subset)
        return [[requirement.name for requirement in subset] for subset in found or [required]]

    def left_out_errors(self, group: str, solutions: list[Solution]) -> list[float]:
        """A group's errors under a matrix fitted to the other sets; NaN if none is found."""
        error = MeanError([pairs for pairs in self.sets if pairs.group != group])
        best = distinct_minima(solutions)[:RESTARTS]
        tries = [(solution.constraints, solution.matrix) for solution in best]
        tries += [(best[0].constraints, start) for start in self.starts[:RESTARTS]]
        found = [solution for each in tries if (solution := descend(error, *each))]
        left_out = [pairs for pairs in self.sets if pairs.group == group]
        if not found:
            return [np.nan] * len(left_out)
        matrix = min(found, key=lambda solution: solution.error).matrix
        return [mean_error(matrix, pairs) for pairs in left_out]

    def _variants(self, required: Sequence[Requirement]) -> list[Constraints]:
        """With the third row (0, 0, 1), and with it free. Nesting leaves it no freedom."""
        whites = np.vstack([pairs.whites for pairs in self.sets])
        choices = (True,) if any(each.inside_hpe for each in required) else (True, False)
        return [Constraints(required, self.pairs, whites, plain_blue) for plain_blue in choices]

    def _is_feasible(self, required: Sequence[Requirement]) -> bool:
        error = MeanError(self.sets)
        tries = itertools.product(self._variants(required), self.starts)
        return any(descend(error, constraints, start) for constraints, start in tries)


def distinct_minima(solutions: list[Solution]) -> list[Solution]:
    """The best of each group that has reached the same minimum."""
    by_error: dict[float, Solution] = {}
    for solution in solutions:
        by_error.setdefault(round(solution.error, 3), solution)
    return list(by_error.values())
