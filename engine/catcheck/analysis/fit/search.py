"""Search for the most accurate matrix that meets some constraints."""

import functools
import itertools
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catcheck.analysis.accuracy import mean_error
from catcheck.analysis.fit.constraints import Constraints, Pairs, Requirement
from catcheck.analysis.fit.error import MeanError
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.pair_sets import PairSet

NAMED_STARTS = ("cat02", "hpe", "new", "jiang", "cat16", "xyz")
ROUNDS = 30
ADDED_EACH_ROUND = 6  # for each family
BROKEN = -1e-8


class Solution(NamedTuple):
    error: float
    matrix: Floats
    constraints: Constraints  # those that it was found under


def starting_matrices(count: int, seed: int) -> list[Floats]:
    """Known matrices, then random mixtures of them with some noise added."""
    known = np.array([MATRICES[name].array for name in NAMED_STARTS])
    random = np.random.default_rng(seed)
    mixtures = [
        np.tensordot(random.dirichlet(np.full(len(known), 0.5)), known, 1)
        + random.normal(0, 0.05, (3, 3))
        for _ in range(count - len(known))
    ]
    return [*known, *mixtures][:count]


def _matrix(free: Floats) -> Floats:
    """The matrix with these first two entries in each row. A third row left out is (0, 0, 1).

    A row's scale does not matter, so its last entry makes it sum to 1.
    """
    a, b, c, d, e, f = [*free.tolist(), 0, 0][:6]
    return np.array([[a, b, 1 - (a + b)], [c, d, 1 - (c + d)], [e, f, 1 - (e + f)]])


def _by_free(by_entries: Floats, count: int) -> Floats:
    """A gradient with respect to the free entries, from one with respect to all nine."""
    by_pairs = by_entries[..., :2] - by_entries[..., 2:]
    return by_pairs.reshape(*by_entries.shape[:-2], 6)[..., :count]


def descend(error: MeanError, constraints: Constraints, start: Floats) -> Solution | None:
    """The feasible minimum that a start leads to, if it leads to one."""
    free_rows = start[: 2 if constraints.plain_blue else 3]
    free = (free_rows / free_rows.sum(axis=1, keepdims=True))[:, :2].ravel()
    working = [np.empty((0, 3), np.int64) for _ in constraints.families]
    with np.errstate(all="ignore"):  # a step may try a singular matrix
        for round_ in range(ROUNDS):
            tightest = [family.tightest(_matrix(free)) for family in constraints.families]
            if round_ and all(slack.min() >= BROKEN for slack, _ in tightest):
                return Solution(error(_matrix(free))[0], _matrix(free), constraints)
            before = sum(map(len, working))
            working = [
                np.unique(np.vstack([old, places[np.argsort(slack)[:ADDED_EACH_ROUND]]]), axis=0)
                for old, (slack, places) in zip(working, tightest, strict=True)
            ]
            free = _slsqp(error, constraints, working, free)
            if not np.isfinite(error(_matrix(free))[0]) or sum(map(len, working)) == before:
                break
    return None


def _slsqp(
    error: MeanError, constraints: Constraints, working: list[Integers], free: Floats
) -> Floats:
    from scipy.optimize import minimize

    def objective(point: Floats) -> tuple[float, Floats]:
        value, gradient = error(_matrix(point))
        return value, _by_free(gradient, len(free))

    @functools.lru_cache(maxsize=1)
    def slack(point: bytes) -> tuple[Floats, Floats]:
        matrix = _matrix(np.frombuffer(point))
        parts = [
            f.slack(matrix, places) for f, places in zip(constraints.families, working, strict=True)
        ]
        values, gradients = (np.concatenate(each) for each in zip(*parts, strict=True))
        return values, _by_free(gradients, len(free))

    inequality = {
        "type": "ineq",
        "fun": lambda point: slack(point.tobytes())[0],
        "jac": lambda point: slack(point.tobytes())[1],
    }
    with warnings.catch_warnings():
        # Older SciPy steps a rounding error past a bound, and warns as it steps back.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        return minimize(
            objective,
            free,
            jac=True,
            method="SLSQP",
            bounds=[(-3, 3)] * len(free),
            constraints=inequality,
            options={"maxiter": 60, "ftol": 1e-10},
        ).x


# A fitting problem: its best matrices, why it may have none, and its cross-validation.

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
