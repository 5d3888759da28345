"""How often `identify`, with no hints, names a matrix rightly, wrongly or not at all.

The matrices are made here, with NumPy alone, from every space, transform, white and kind of error.
"""

import collections
from typing import NamedTuple

import numpy as np

import catcheck
from catcheck_datasets.gamuts import named_space, space_names
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import STANDARD_WHITES
from measuring import table

COUNT = 400  # of each kind
INDISTINCT = 5  # another transform is a true rival if it lies within this many times the error
OUTCOMES = ("named", "rightly ambiguous", "unnamed", "wrongly named")
CONES = {name: known.array for name, known in MATRICES.items()}


class End(NamedTuple):
    primaries: np.ndarray | None  # as columns, at any scale. None for XYZ
    white: np.ndarray

    def to_xyz(self):
        if self.primaries is None:
            return np.eye(3)
        return self.primaries * np.linalg.solve(self.primaries, self.white)


class Case(NamedTuple):
    given: np.ndarray
    name: str | None  # None if no known transform, or none at all, made it
    status: str  # that a right answer has
    rivals: frozenset = frozenset()  # that its errors leave possible
    slip: tuple = (False, [], [])  # transposed, swapped rows, wrong entries


def spaces():
    found = {}
    for name in space_names():
        _, to_xyz, _ = named_space(name)
        if np.count_nonzero(to_xyz.round(9)) > 3:
            found[(to_xyz.round(9) + 0.0).tobytes()] = End(to_xyz, to_xyz.sum(axis=1))
    return list(found.values())


def pick(random, items):
    return items[random.integers(len(items))]


def is_one_white(first, second):
    return np.abs(first - second).max() < 2e-3


def between(source, target, cone):
    gains = (cone @ target.white) / (cone @ source.white)
    adapting = np.linalg.inv(cone) @ np.diag(gains) @ cone
    return np.linalg.inv(target.to_xyz()) @ adapting @ source.to_xyz()


def draw_ends(random, rgb, rounded_white=False, one_white=False):
    """XYZ to XYZ, RGB to or from XYZ, or RGB to RGB."""
    while True:
        ends = []
        for _ in range(2):
            end = End(None, pick(random, STANDARD_WHITES).xyz)
            if random.random() < 0.6:
                end = pick(random, rgb)
                roundings = [w.xyz for w in STANDARD_WHITES if is_one_white(w.xyz, end.white)]
                if rounded_white and roundings:
                    end = end._replace(white=pick(random, roundings))
            ends.append(end)
        source, target = ends
        if one_white and is_one_white(source.white, target.white):
            whites = [w.xyz for w in STANDARD_WHITES if is_one_white(w.xyz, source.white)]
            if whites and source.primaries is not target.primaries:
                white = pick(random, whites)
                return source._replace(white=white), target._replace(white=white)
        elif not one_white and not is_one_white(source.white, target.white):
            return source, target


def printed(random, matrix):
    return matrix.round(pick(random, (4, 5, 6, 7, 8, 10)))


def from_rounded_factors(random, source, target, cone):
    """Each factor as a table prints it, and the product in full."""
    decimals = pick(random, (5, 6, 7))
    gains = np.diag((cone @ target.white) / (cone @ source.white))
    factors = np.linalg.inv(target.to_xyz()), np.linalg.inv(cone), gains, cone, source.to_xyz()
    return np.linalg.multi_dot([factor.round(decimals) for factor in factors])


SOUND = {
    "4 to 10 decimals": printed,
    "5 to 8 significant digits": lambda random, exact: np.char.mod(
        f"%.{random.integers(5, 9)}g", exact
    ).astype(float),
    "float32, printed in full": lambda _, exact: exact.astype("f4").astype(float).round(15),
    "an ICC profile's 16 bits": lambda _, exact: ((exact * 2**16).round() / 2**16).round(8),
    "the inverse of a rounded matrix": lambda random, exact: np.linalg.inv(
        np.linalg.inv(exact).round(random.integers(4, 8))
    ).round(pick(random, (7, 10, 15))),
    "a product of rounded factors": None,
    "another rounding of a space's white": printed,
    "between spaces of one white": printed,
}


def sound_case(random, rgb, kind):
    one_white = "one white" in kind
    ends = draw_ends(random, rgb, "another rounding" in kind, one_white)
    name = pick(random, list(CONES))
    exact = between(*ends, CONES[name])
    spoil = SOUND[kind]
    given = spoil(random, exact) if spoil else from_rounded_factors(random, *ends, CONES[name])
    if one_white:
        return Case(given, None, "no-adaptation")
    reach = INDISTINCT * np.abs(given - exact).max()
    gaps = {other: np.abs(between(*ends, cone) - given).max() for other, cone in CONES.items()}
    rivals = frozenset(other for other, gap in gaps.items() if gap <= reach) - {name}
    return Case(given, name, "identified", rivals)


SLIPS = (
    "transposed",
    "a lost sign",
    "a mistyped digit",
    "two rows swapped",
    "transposed, mistyped",
)


def slipped_case(random, rgb, kind):
    """The slip changes an entry by 100 units of its last digit or more."""
    while True:
        name, decimals = pick(random, list(CONES)), random.integers(5, 9)
        right = between(*draw_ends(random, rgb, True), CONES[name]).round(decimals)
        given = (right.T if "transposed" in kind else right).copy()
        changes, rows, entries = [], [], []
        if "transposed" in kind:
            changes.append(np.abs(given - right).max())
        if "swapped" in kind:
            rows = sorted(random.choice(3, 2, replace=False).tolist())
            given[rows] = given[rows[::-1]]
        elif kind != "transposed":
            row, column = random.integers(3, size=2).tolist()
            old = given[row, column]
            typo = pick(random, (-1, 1)) * random.integers(1, 10) / 10 ** random.integers(1, 5)
            given[row, column] = abs(old) if "sign" in kind else round(old + typo, decimals)
            changes.append(abs(given[row, column] - old))
            entries = [(row + 1, column + 1)]
        if min(changes, default=1) >= 100 * 10.0**-decimals:
            slip = "transposed" in kind, [row + 1 for row in rows], entries
            return Case(given, name, "inconsistent", slip=slip)


def cone_case(random, _rgb, _kind):
    name = pick(random, [name for name in CONES if name != "xyz"])
    matrix = pick(random, [CONES[name], np.linalg.inv(CONES[name])])
    return Case(printed(random, matrix), name, "cone-matrix")


def foreign_case(random, rgb, kind):
    matrix = np.eye(3) + random.normal(0, 0.3, (3, 3))
    if "unlisted" in kind:
        cone = pick(random, list(CONES.values())) + random.normal(0, 0.05, (3, 3))
        matrix = between(*draw_ends(random, rgb), cone)
    return Case(printed(random, matrix), None, "unknown")


KINDS = {
    **dict.fromkeys(SOUND, sound_case),
    "a cone matrix or its inverse": cone_case,
    **dict.fromkeys(SLIPS, slipped_case),
    "an unlisted cone matrix's transform": foreign_case,
    "random numbers": foreign_case,
}


def outcome(case, found):
    """A slip needs its kind, its place and the transform. A false alarm is a wrong name."""
    entries = [(entry["row"], entry["column"]) for entry in found.wrong_entries]
    if found.status == "unknown":
        return "unnamed"
    if found.status == "ambiguous":
        return "rightly ambiguous" if case.rivals and case.name in found.fits else "unnamed"
    if (
        case.slip[2]
        and case.name in found.fits
        and (found.transposed, entries) == (case.slip[0], [])
    ):
        return "unnamed"  # all that it says is true, but it missed the entry
    if found.status != case.status or (found.transposed, found.swapped_rows, entries) != case.slip:
        return "wrongly named"
    names = [found.matrix] if found.matrix else found.fits or [None]
    return "named" if case.name in names else "wrongly named"


def trials(count, seed=0):
    """Each case's kind, the case, the answer and the outcome."""
    rgb = spaces()
    for number, (kind, make) in enumerate(KINDS.items()):
        random = np.random.default_rng([seed, number])
        for _ in range(count):
            case = make(random, rgb, kind)
            found = catcheck.identify(case.given)
            yield kind, case, found, outcome(case, found)


def main():
    counts = collections.Counter((kind, result) for kind, *_, result in trials(COUNT))
    rows = ([kind, *(counts[kind, result] for result in OUTCOMES)] for kind in KINDS)
    table(f"Identifying {COUNT} matrices of each kind", ["kind", *OUTCOMES], rows)
