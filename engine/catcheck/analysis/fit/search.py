"""Minimise an error under constraints.

SLSQP sees only a small working set of them. After each round, those that the result breaks most
are added to the set, until it breaks none.
"""

import functools
import warnings
from typing import NamedTuple

import numpy as np

from catcheck.analysis.fit.constraints import Constraints
from catcheck.analysis.fit.error import MeanError
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.matrices import MATRICES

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
