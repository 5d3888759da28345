"""The shortest 3 × 2 matrix X with p · X q ≥ bound, for each of some rows p and points q.

It is the dual active-set method of Goldfarb and Idnani (1983): start from X = 0, and meet the most
violated constraint in turn, letting go of those that stop pushing. SciPy's `nnls` solves the same
problem, but its last bits differ by CPU, and a sweep has thousands of such problems.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import Floats, read_only
from catcheck_kernels.jit import kernel, outlined

UNKNOWNS = 6
MET = 1e-13  # a constraint that is violated by less is met
MAXIMUM_STEPS = 500
_DEPENDENT = 1e-22  # a normal with a smaller share of its square outside the others' span is in it


class _State(NamedTuple):
    normals: Floats  # (7, 6): of the active constraints, and after them of the one being met
    basis: Floats  # (7, 6): the same, each less its parts along those before it
    parts: Floats  # (7, 7): those parts
    forces: Floats  # (7,): Lagrange's multipliers
    reliefs: Floats  # (7,): how fast each falls as the new one's rises


@outlined
def _dot(first: Floats, i: int, second: Floats, j: int) -> float:
    """The dot product of row `i` of `first` and row `j` of `second`."""
    total = 0.0
    for k in range(UNKNOWNS):
        total += first[i, k] * second[j, k]
    return total


@outlined
def _split_new_normal(state: _State, active: int) -> None:
    """Split the new constraint's normal into parts across and along the active normals.

    The first goes to `basis`, and is a direction that keeps the active constraints. The second
    gives their `reliefs`.
    """
    for i in range(active + 1):
        for k in range(UNKNOWNS):
            state.basis[i, k] = state.normals[i, k]
        for j in range(i):
            state.parts[i, j] = 0.0
        for again in range(2 * i):  # twice, as neighbouring points give nearly the same normal
            j = again % i
            part = _dot(state.basis, i, state.basis, j) / _dot(state.basis, j, state.basis, j)
            state.parts[i, j] += part
            for k in range(UNKNOWNS):
                state.basis[i, k] -= part * state.basis[j, k]
    for j in range(active - 1, -1, -1):
        state.reliefs[j] = state.parts[active, j]
        for i in range(j + 1, active):
            state.reliefs[j] -= state.parts[i, j] * state.reliefs[i]


@outlined
def _meet(state: _State, active: int, violation: float, found: Floats, case: int) -> int:
    """Move the solution `found[case]` until a newly added constraint holds.

    `active` counts the constraints that already hold with equality; some may be let go. Returns
    their new number, or -1 if the constraint cannot be met.
    """
    state.forces[active] = 0.0
    while True:
        _split_new_normal(state, active)
        square = _dot(state.basis, active, state.basis, active)
        is_free = square > _DEPENDENT * _dot(state.normals, active, state.normals, active)
        is_free = is_free and active < UNKNOWNS
        step, dropped = violation / square if is_free else np.inf, -1
        for j in range(active):
            if state.reliefs[j] > 0 and state.forces[j] / state.reliefs[j] < step:
                step, dropped = state.forces[j] / state.reliefs[j], j
        if step == np.inf:
            return -1
        if is_free:
            violation -= step * square
            for k in range(UNKNOWNS):
                found[case, k] += step * state.basis[active, k]
        for j in range(active):
            state.forces[j] -= step * state.reliefs[j]
        state.forces[active] += step
        if dropped < 0:
            return active + 1
        for j in range(dropped, active):
            state.forces[j] = state.forces[j + 1]
            for k in range(UNKNOWNS):
                state.normals[j, k] = state.normals[j + 1, k]
        active -= 1


@kernel
def _fill_shortest(
    rows: Floats, points: Floats, bounds: Floats, state: _State, found: Floats
) -> None:
    """Write each case's least-norm matrix that meets its bounds into `found`, as six entries.

    `found` must begin as zeros. A case for which no such matrix is found gets NaN.
    """
    for case in range(rows.shape[0]):
        active, worst = 0, 0.0
        for _ in range(MAXIMUM_STEPS):
            worst, worst_row, worst_point = MET, -1, -1
            for r in range(rows.shape[1]):
                first = second = 0.0
                for i in range(3):
                    first += rows[case, r, i] * found[case, 2 * i]
                    second += rows[case, r, i] * found[case, 2 * i + 1]
                for s in range(points.shape[1]):
                    reached = first * points[case, s, 0] + second * points[case, s, 1]
                    if bounds[case, r, s] - reached > worst:
                        worst, worst_row, worst_point = bounds[case, r, s] - reached, r, s
            if worst_row < 0:
                break
            for k in range(UNKNOWNS):
                normal = rows[case, worst_row, k // 2] * points[case, worst_point, k % 2]
                state.normals[active, k] = normal
            active = _meet(state, active, worst, found, case)
            if active < 0:
                break
        if worst > MET:
            for k in range(UNKNOWNS):
                found[case, k] = np.nan


def shortest_matrices(rows: Floats, points: Floats, bounds: Floats) -> Floats:
    """For each case, the 3 × 2 matrix X of least norm with row · X point ≥ bound for all pairs.

    `rows` has the shape (cases, r, 3), `points` (cases, s, 2), and `bounds` (cases, r, s). Returns
    shape (cases, 3, 2), with NaN where no such matrix was found.
    """
    room = UNKNOWNS + 1
    shapes = [(room, UNKNOWNS), (room, UNKNOWNS), (room, room), (room,), (room,)]
    found = np.zeros((len(rows), UNKNOWNS))
    state = _State(*(np.zeros(shape) for shape in shapes))
    _fill_shortest(read_only(rows), read_only(points), read_only(bounds), state, found)
    return found.reshape(-1, 3, 2)
