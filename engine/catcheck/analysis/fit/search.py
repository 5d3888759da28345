"""Search for the most accurate matrix that meets some constraints.

`Problem` runs the local searches of `optimiser.py` from many starts, finds which requirements
conflict if they fail, and cross-validates.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catcheck.analysis.fit.constraints import Constraints, Requirement, WhitePairs
from catcheck.analysis.fit.error import MeanError
from catcheck.analysis.fit.optimiser import descend, widen
from catcheck.analysis.scoring import Recipe
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.linear import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.pair_sets import PairSet

NAMED_STARTS = ("cat02", "hpe", "new", "jiang", "cat16", "xyz")
FAR_STARTS = 32  # for a safe matrix, if the usual starts lead to none
WIDENING_REACH = 0.5  # how far an entry may move in one round, on the way to a safe matrix
SHORT_REACH = 0.1  # likewise, on the way from a safe matrix to the best
RESTARTS = 3  # for each left-out group: so many earlier minima, and so many fresh starts


class Solution(NamedTuple):
    """A feasible local minimum: its mean ΔE*ab, and its matrix, whose rows sum to 1."""

    error: float
    matrix: Floats
    constraints: Constraints  # those that it was found under


class Widest(NamedTuple):
    """A matrix whose least response to the locus, its `margin`, is locally the largest."""

    margin: float
    matrix: Floats
    constraints: Constraints  # those that it was found under

    @property
    def is_safe(self) -> bool:
        """Whether it is safe in floats. Only a proof of the rounded matrix settles that."""
        return self.margin >= 0


def starting_matrices(count: int, seed: int) -> list[Floats]:
    """`count` matrices to search from: known ones first, then noisy random mixtures of those."""
    known = np.array([MATRICES[name].array for name in NAMED_STARTS])
    random = np.random.default_rng(seed)
    mixtures = [
        np.tensordot(random.dirichlet(np.full(len(known), 0.5)), known, 1)
        + random.normal(0, 0.05, (3, 3))
        for _ in range(count - len(known))
    ]
    return [*known, *mixtures][:count]


def _minimum(
    error: MeanError, constraints: Constraints, start: Floats, is_safe: bool = False
) -> Solution | None:
    """The feasible local minimum from a start, or None.

    From a start that `is_safe`, short steps are tried if long ones lose the safe matrices.
    """
    matrix = descend(error, constraints, start)
    if matrix is None and is_safe:
        matrix = descend(error, constraints, start, SHORT_REACH)
    return None if matrix is None else Solution(error(matrix)[0], matrix, constraints)


def _widest(constraints: Constraints, start: Floats) -> Widest | None:
    """The matrix with the largest least margin from a start, or None if none is defined."""
    matrix = widen(constraints, start, WIDENING_REACH)
    return None if matrix is None else Widest(constraints.least_margin(matrix), matrix, constraints)


@dataclass(frozen=True)
class Problem:
    """The corresponding colours to fit, each observer's whites to be safe for, and the starts."""

    sets: list[PairSet]
    recipe: Recipe
    pairs: list[WhitePairs]
    starts: list[Floats]
    seed: int

    @functools.cached_property
    def _error(self) -> MeanError:
        return MeanError(self.sets, self.recipe)

    def widest(self, required: Sequence[Requirement]) -> Iterator[Widest]:
        """The matrix with the largest least margin from each start, safe or not.

        The usual starts are all like cones, and tend to lead to the same matrix. An island of safe
        ones may lie far from it, so random matrices follow, with the third row fixed.
        """
        variants = self._variants(required)
        far = np.eye(3) + np.random.default_rng(self.seed).normal(0, 0.5, (FAR_STARTS, 3, 3))
        tries = [*itertools.product(variants, self.starts), *itertools.product(variants[:1], far)]
        return filter(None, itertools.starmap(_widest, tries))

    def solutions(
        self,
        required: Sequence[Requirement],
        advance: Callable[[float], object],
    ) -> list[Solution]:
        """The feasible minima that are reached straight from the starts.

        `advance` is called after each search, with the fraction of a start that it completes.
        """
        variants = self._variants(required)
        found = []
        for constraints, start in itertools.product(variants, self.starts):
            if solution := _minimum(self._error, constraints, start):
                found.append(solution)
            advance(1 / len(variants))
        return found

    def best_from(self, safe: Widest) -> Solution:
        """The local minimum from a safe matrix, or that matrix itself if none is reached."""
        found = _minimum(self._error, safe.constraints, safe.matrix, is_safe=True)
        return found or self.as_solution(safe)

    def as_solution(self, safe: Widest) -> Solution:
        """A safe matrix as it stands, with its error."""
        return Solution(self._error(safe.matrix)[0], safe.matrix, safe.constraints)

    def widened(self, earlier: Widest, required: Sequence[Requirement]) -> Widest | None:
        """Maximise the least margin from a matrix that was found with fewer pairs of whites."""
        return _widest(self._like(earlier.constraints, required), earlier.matrix)

    def refined(self, solution: Solution, required: Sequence[Requirement]) -> Solution | None:
        """Search again from a solution that was found with fewer pairs of whites.

        Returns the new local minimum, or None if no feasible one is reached.
        """
        constraints = self._like(solution.constraints, required)
        if found := _minimum(self._error, constraints, solution.matrix):
            return found
        widest = _widest(constraints, solution.matrix)
        return self.best_from(widest) if widest and widest.is_safe else None

    def conflicts(self, required: Sequence[Requirement]) -> list[list[str]]:
        """Explain a failed search by the smallest subsets of the requirements that fail too.

        Each is a list of names. If every proper subset is feasible, the whole set is returned.
        """
        found: list[Sequence[Requirement]] = []
        for size in range(1, len(required)):
            for subset in itertools.combinations(required, size):
                is_explained = any(set(smaller) <= set(subset) for smaller in found)
                if not is_explained and not any(each.is_safe for each in self.widest(subset)):
                    found.append(subset)
        return [[requirement.name for requirement in subset] for subset in found or [required]]

    def left_out_error(self, group: str, solutions: list[Solution]) -> float:
        """The mean ΔE*ab on the sets of a group, under a matrix fitted to the other groups.

        The search starts from the best of `solutions`, and from a few of the first starts. The
        error is NaN if it finds nothing feasible.
        """
        error = MeanError([pairs for pairs in self.sets if pairs.group != group], self.recipe)
        best = distinct_minima(solutions)[:RESTARTS]
        tries = [(solution.constraints, solution.matrix, True) for solution in best]
        tries += [(best[0].constraints, start, False) for start in self.starts[:RESTARTS]]
        found = [solution for each in tries if (solution := _minimum(error, *each))]
        left_out = [pairs for pairs in self.sets if pairs.group == group]
        if not found:
            return np.nan
        return self.mean_error(min(found, key=lambda solution: solution.error).matrix, left_out)

    def mean_error(self, matrix: Floats, sets: Sequence[PairSet]) -> float:
        """A matrix's error on some sets, as `accuracy` gives it."""
        errors = self.recipe.set_errors(Transforms((VonKries("", matrix),)), sets)[0]
        return float(errors @ self.recipe.weights(sets))

    def _variants(self, required: Sequence[Requirement]) -> list[Constraints]:
        """The constraints with the third row fixed at (0, 0, 1), and with it free.

        Nesting inside HPE leaves that row no freedom, so it gets only the first.
        """
        whites = np.vstack([pairs.whites for pairs in self.sets])
        choices = (True,) if any(each.inside_hpe for each in required) else (True, False)
        return [
            Constraints(required, self.pairs, whites, fixed_third_row)
            for fixed_third_row in choices
        ]

    def _like(self, earlier: Constraints, required: Sequence[Requirement]) -> Constraints:
        """The constraints for the present whites, with the third row as in `earlier`."""
        variants = self._variants(required)
        return next(each for each in variants if each.fixed_third_row == earlier.fixed_third_row)


def distinct_minima(solutions: list[Solution]) -> list[Solution]:
    """Keep the first of the solutions whose errors agree to three decimals, as one minimum."""
    by_error: dict[float, Solution] = {}
    for solution in solutions:
        by_error.setdefault(round(solution.error, 3), solution)
    return list(by_error.values())
