"""Search for the most accurate matrix that meets some constraints.

`descend` finds one local minimum with SciPy's SLSQP. `Problem` runs it from many starts, finds
which requirements conflict if it fails, and cross-validates.
"""

import functools
import itertools
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catcheck.analysis.accuracy import mean_error
from catcheck.analysis.fit.constraints import Constraints, Requirement, WhitePairs
from catcheck.analysis.fit.error import MeanError
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.pair_sets import PairSet

NAMED_STARTS = ("cat02", "hpe", "new", "jiang", "cat16", "xyz")
MAXIMUM_ROUNDS = 30  # of SLSQP, from one start
ADDED_EACH_ROUND = 6  # constraints that join the working set, for each family
LEAST_FEASIBLE_SLACK = -1e-8  # SLSQP meets a constraint only to within rounding
RESTARTS = 3  # for each left-out group: so many earlier minima, and so many fresh starts


class Solution(NamedTuple):
    """A feasible local minimum: its mean ΔE*ab, and its matrix, whose rows sum to 1."""

    error: float
    matrix: Floats
    constraints: Constraints  # those that it was found under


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


def _matrix(free: Floats) -> Floats:
    """Build a matrix from its four or six free parameters, the first two entries of each row.

    A row's scale does not matter, so its last entry makes it sum to 1. With four parameters, the
    third row is (0, 0, 1).
    """
    a, b, c, d, e, f = [*free.tolist(), 0, 0][:6]
    return np.array([[a, b, 1 - (a + b)], [c, d, 1 - (c + d)], [e, f, 1 - (e + f)]])


def _free_gradient(full_gradient: Floats, count: int) -> Floats:
    """Turn gradients for all nine entries, (..., 3, 3), into those for `count` free parameters."""
    per_row = full_gradient[..., :2] - full_gradient[..., 2:]
    return per_row.reshape(*full_gradient.shape[:-2], 6)[..., :count]


def descend(error: MeanError, constraints: Constraints, start: Floats) -> Solution | None:
    """The feasible local minimum that is reached from a starting matrix, or None if none is.

    SLSQP sees only a working set of the constraints. Each round adds the tightest ones to that set
    and solves again, until every constraint holds.
    """
    free_rows = start[: 2 if constraints.fixed_third_row else 3]
    free = (free_rows / free_rows.sum(axis=1, keepdims=True))[:, :2].ravel()
    working = [np.empty((0, 3), np.int64) for _ in constraints.families]
    with np.errstate(all="ignore"):  # a step may try a singular matrix
        for round_ in range(MAXIMUM_ROUNDS):
            tightest = [family.tightest(_matrix(free)) for family in constraints.families]
            if round_ and all(slack.min() >= LEAST_FEASIBLE_SLACK for slack, _ in tightest):
                return Solution(error(_matrix(free))[0], _matrix(free), constraints)
            before = sum(map(len, working))
            working = [
                np.unique(np.vstack([old, indices[np.argsort(slack)[:ADDED_EACH_ROUND]]]), axis=0)
                for old, (slack, indices) in zip(working, tightest, strict=True)
            ]
            free = _slsqp(error, constraints, working, free)
            if not np.isfinite(error(_matrix(free))[0]) or sum(map(len, working)) == before:
                break
    return None


def _slsqp(
    error: MeanError, constraints: Constraints, working: list[Integers], free: Floats
) -> Floats:
    """Minimise the error from the parameters `free`, and return the parameters reached.

    `working` has, for each family, the indices of the constraints to respect.
    """
    from scipy.optimize import minimize

    def objective(point: Floats) -> tuple[float, Floats]:
        """The mean error at these free parameters, and its gradient."""
        value, gradient = error(_matrix(point))
        return value, _free_gradient(gradient, len(free))

    @functools.lru_cache(maxsize=1)
    def slack(point: bytes) -> tuple[Floats, Floats]:
        """The working constraints' slacks and gradients, at parameters given as bytes."""
        matrix = _matrix(np.frombuffer(point))
        parts = [
            f.slack(matrix, indices)
            for f, indices in zip(constraints.families, working, strict=True)
        ]
        values, gradients = (np.concatenate(each) for each in zip(*parts, strict=True))
        return values, _free_gradient(gradients, len(free))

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


@dataclass(frozen=True)
class Problem:
    """The corresponding colours to fit, the whites to be safe for, and the starting matrices."""

    sets: list[PairSet]
    pairs: WhitePairs
    starts: list[Floats]

    def solutions(
        self, required: Sequence[Requirement], advance: Callable[[float], object]
    ) -> list[Solution]:
        """The feasible minima from all starts, best first.

        `advance` is called after each search, with the fraction of a start that it completes.
        """
        error = MeanError(self.sets)
        variants = self._variants(required)
        found = []
        for constraints, start in itertools.product(variants, self.starts):
            if solution := descend(error, constraints, start):
                found.append(solution)
            advance(1 / len(variants))
        return sorted(found, key=lambda solution: solution.error)

    def refined(self, solution: Solution, required: Sequence[Requirement]) -> Solution | None:
        """Search again from a solution that was found with fewer pairs of whites.

        Returns the new local minimum, or None if no feasible one is reached.
        """
        variants = self._variants(required)
        same = (
            each
            for each in variants
            if each.fixed_third_row == solution.constraints.fixed_third_row
        )
        return descend(MeanError(self.sets), next(same), solution.matrix)

    def conflicts(self, required: Sequence[Requirement]) -> list[list[str]]:
        """Explain a failed search by the smallest subsets of the requirements that fail too.

        Each is a list of names. If every proper subset is feasible, the whole set is returned.
        """
        found: list[Sequence[Requirement]] = []
        for size in range(1, len(required)):
            for subset in itertools.combinations(required, size):
                is_explained = any(set(smaller) <= set(subset) for smaller in found)
                if not is_explained and not self._is_feasible(subset):
                    found.append(subset)
        return [[requirement.name for requirement in subset] for subset in found or [required]]

    def left_out_errors(self, group: str, solutions: list[Solution]) -> list[float]:
        """The mean ΔE*ab of each set of a group, under a matrix fitted to the other groups.

        The search starts from the best of `solutions`, and from a few of the first starts. The
        errors are NaN if it finds nothing feasible.
        """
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
        """The constraints with the third row fixed at (0, 0, 1), and with it free.

        Nesting inside HPE leaves that row no freedom, so it gets only the first.
        """
        whites = np.vstack([pairs.whites for pairs in self.sets])
        choices = (True,) if any(each.inside_hpe for each in required) else (True, False)
        return [
            Constraints(required, self.pairs, whites, fixed_third_row)
            for fixed_third_row in choices
        ]

    def _is_feasible(self, required: Sequence[Requirement]) -> bool:
        """Whether the search finds a matrix that meets these requirements, from any start."""
        error = MeanError(self.sets)
        tries = itertools.product(self._variants(required), self.starts)
        return any(descend(error, constraints, start) for constraints, start in tries)


def distinct_minima(solutions: list[Solution]) -> list[Solution]:
    """Keep the first of the solutions whose errors agree to three decimals, as one minimum."""
    by_error: dict[float, Solution] = {}
    for solution in solutions:
        by_error.setdefault(round(solution.error, 3), solution)
    return list(by_error.values())
