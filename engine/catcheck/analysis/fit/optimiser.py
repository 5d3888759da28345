"""Local searches from one matrix, with SciPy's SLSQP.

`widen` maximises the least margin, to reach any safe matrix. `descend` minimises the error among
the safe ones. SLSQP sees only a working set of the constraints: each round adds the tightest ones
to that set and solves again.
"""

import functools
import warnings
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from catcheck.analysis.fit.constraints import Constraints
from catcheck.analysis.fit.error import MeanError
from catcheck.geometry.matrices import inverse
from catcheck_datasets.arrays import Floats

MAXIMUM_ROUNDS = 30  # of SLSQP, from one start
ADDED_EACH_ROUND = 6  # constraints that join the working set, for each family
LEAST_FEASIBLE_SLACK = -1e-8  # SLSQP meets a constraint only to within rounding
LARGEST_PARAMETER = 3
WIDE_ENOUGH = 1e-3  # a slack at which `widen` stops
LEAST_DETERMINANT = 0.25  # in `widen`, where rows that merge would otherwise gain margin

_WithGradient: TypeAlias = Callable[[Floats], tuple[Floats | float, Floats]]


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


def _parameters(matrix: Floats, constraints: Constraints) -> Floats:
    """The free parameters of a matrix, under constraints that may fix its third row."""
    rows = matrix[: 2 if constraints.fixed_third_row else 3]
    return (rows / rows.sum(axis=1, keepdims=True))[:, :2].ravel()


class _WorkingSet:
    """The few constraints of each family that SLSQP is shown."""

    def __init__(self, constraints: Constraints) -> None:
        self._families = constraints.families
        self._indices = [np.empty((0, 3), np.int64) for _ in self._families]

    def __len__(self) -> int:
        return sum(map(len, self._indices))

    def add_tightest(self, free: Floats) -> Floats:
        """Take in the constraints that are tightest here, and return each family's least slack."""
        tightest = [family.tightest(_matrix(free)) for family in self._families]
        self._indices = [
            np.unique(np.vstack([old, indices[np.argsort(slack)[:ADDED_EACH_ROUND]]]), axis=0)
            for old, (slack, indices) in zip(self._indices, tightest, strict=True)
        ]
        return np.array([slack.min() for slack, _ in tightest])

    def slack(self, free: Floats) -> tuple[Floats, Floats]:
        """The slack of each of its constraints, and the gradients for the free parameters."""
        matrix = _matrix(free)
        parts = [
            f.slack(matrix, each) for f, each in zip(self._families, self._indices, strict=True)
        ]
        values, gradients = (np.concatenate(each) for each in zip(*parts, strict=True))
        return values, _free_gradient(gradients, len(free))

    def for_each(self, of_families: Floats) -> Floats:
        """Repeat a value of each family for each of its constraints, in the order of `slack`."""
        return np.repeat(of_families, [len(each) for each in self._indices])


@np.errstate(all="ignore")  # a step may try a singular matrix
def descend(
    error: MeanError, constraints: Constraints, start: Floats, reach: float = np.inf
) -> Floats | None:
    """The feasible local minimum that is reached from a starting matrix, or None if none is.

    No parameter moves further than `reach` in one round.
    """
    free, working = _parameters(start, constraints), _WorkingSet(constraints)

    def objective(point: Floats) -> tuple[float, Floats]:
        value, gradient = error(_matrix(point))
        return value, _free_gradient(gradient, len(point))

    working.add_tightest(free)
    for _ in range(MAXIMUM_ROUNDS):
        earlier, size = free, len(working)
        free = _slsqp(objective, working.slack, free, _bounds(free, reach))
        if not np.isfinite(objective(free)[0]):
            break
        is_feasible = working.add_tightest(free).min() >= LEAST_FEASIBLE_SLACK
        if _has_settled(earlier, free, reach):
            if is_feasible:
                return _matrix(free)
            if len(working) == size:
                break
    return None


@np.errstate(all="ignore")
def widen(constraints: Constraints, start: Floats, reach: float) -> Floats | None:
    """The matrix with the largest least margin that is met on the way from a start, safe or not.

    Only the responses to the locus may fall short. The result is None if the other constraints,
    such as those on the whites, are never met. No parameter moves further than `reach` in a round.
    """
    free, working = _parameters(start, constraints), _WorkingSet(constraints)
    of_locus = np.array([family.is_of_locus for family in constraints.families])
    uphill = np.append(np.zeros(len(free)), 1)

    def slack(point: Floats) -> tuple[Floats, Floats]:
        """At the free parameters and then a least slack: the constraints, and the determinant."""
        values, gradients = working.slack(point[:-1])
        shares, matrix = working.for_each(of_locus.astype(float)), _matrix(point[:-1])
        size = abs(np.linalg.det(matrix))
        of_size = _free_gradient(size * inverse(matrix).T, len(point) - 1)
        return (
            np.append(values - shares * point[-1], size - LEAST_DETERMINANT),
            np.column_stack([np.vstack([gradients, of_size]), np.append(-shares, 0)]),
        )

    best, best_slack, aim = None, -np.inf, np.inf
    for _ in range(MAXIMUM_ROUNDS):
        size, slacks = len(working), working.add_tightest(free)
        least = slacks[of_locus].min(initial=WIDE_ENOUGH)
        is_regular = abs(np.linalg.det(_matrix(free))) > 0.99 * LEAST_DETERMINANT
        is_valid = is_regular and slacks[~of_locus].min() >= LEAST_FEASIBLE_SLACK
        if is_valid and least > best_slack:
            best, best_slack = _matrix(free), least
        is_as_aimed = least >= aim + LEAST_FEASIBLE_SLACK or len(working) == size
        if (is_valid and least >= 0) or (aim < np.inf and is_as_aimed) or not np.isfinite(least):
            break
        point = _slsqp(
            lambda point: (-point[-1], -uphill),
            slack,
            np.append(free, least),
            [*_bounds(free, reach), (-np.inf, WIDE_ENOUGH)],
        )
        aim = point[-1] if _has_settled(free, point[:-1], reach) else np.inf
        free = point[:-1]
    return best


def _bounds(free: Floats, reach: float) -> list[tuple[float, float]]:
    """For each parameter, the range that lies within reach and is allowed."""
    ends = np.clip([free - reach, free + reach], -LARGEST_PARAMETER, LARGEST_PARAMETER)
    return list(zip(*ends.tolist(), strict=True))


def _has_settled(earlier: Floats, free: Floats, reach: float) -> bool:
    """Whether a round ended of itself, and not at the end of its reach."""
    return bool(np.abs(free - earlier).max() < 0.999 * reach)


def _slsqp(
    objective: _WithGradient, slack: _WithGradient, start: Floats, bounds: list[tuple[float, float]]
) -> Floats:
    """The point that SLSQP reaches as it minimises the objective, with no slack below zero."""
    from scipy.optimize import minimize

    cached = functools.lru_cache(maxsize=1)(lambda point: slack(np.frombuffer(point)))
    inequality = {
        "type": "ineq",
        "fun": lambda point: cached(point.tobytes())[0],
        "jac": lambda point: cached(point.tobytes())[1],
    }
    with warnings.catch_warnings():
        # Older SciPy steps a rounding error past a bound, and warns as it steps back.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        return minimize(
            objective,
            start,
            jac=True,
            method="SLSQP",
            bounds=bounds,
            constraints=inequality,
            options={"maxiter": 60, "ftol": 1e-10},
        ).x
