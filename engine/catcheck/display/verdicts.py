"""A run's findings as a sentence for each matrix."""

import numpy as np

from catcheck.analysis.answers.outcomes import failing
from catcheck.study.cell import Cell, Total
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck.study.samples import comparable
from catcheck.text.wording import abridged, format_observers, plural
from catcheck_datasets.arrays import Flags

ROUNDING = 1e-9  # with white at Y = 100; floats' own errors lie well within it


def coverage(plan: Plan) -> str:
    """The observers that the verdicts hold for."""
    sets_of: dict[str, list[str]] = {}
    for name, observers in plan.observers.items():
        sets_of.setdefault(format_observers(observers), []).append(name)
    if len(sets_of) == 1:
        return f"for the {next(iter(sets_of))}"
    return " and ".join(f"for the {key} ({abridged(names)})" for key, names in sets_of.items())


def _rows_by_test(cell: Cell) -> dict[tuple[str, str], list[Total]]:
    """For each matrix and check, a row for each set."""
    rows: dict[tuple[str, str], list[Total]] = {}
    for row in cell.totals():
        rows.setdefault((row["matrix"], row["check"]), []).append(row)
    return rows


def _lowest(rows: list[Total]) -> float | None:
    return min((row["lowest"] for row in rows if row["lowest"] is not None), default=None)


def verdicts(cell: Cell) -> dict[str, str]:
    """Whether each matrix passes each check, and what a pass leaves negative."""
    plan, rows_of = cell.plan, _rows_by_test(cell)
    lights_failed = np.count_nonzero(cell.failed_in_all_sets(), axis=0)
    lights_tested = plural(int(np.count_nonzero(cell.tested_in_all_sets())), "light")
    conclusive = cell.conclusive()
    undefined = cell.undefined.sum(axis=0)
    below_threshold = np.count_nonzero(cell.worst < -plan.threshold, axis=(0, 3))

    def verdict(matrix: int, check: int) -> str:
        name = plan.checks[check].name
        rows = rows_of[plan.transforms.names[matrix], name]
        if rows[0]["standard_model"] is False:
            name = f"non-standard {name}"
        lowest = _lowest(rows)
        depth = f" (lowest {lowest:.3g})" if lowest is not None and lowest < 0 else ""
        earlier = sum(row["negative"] - row["failed"] for row in rows if row["negative"])
        still = f"{plural(earlier, 'colour stays', 'colours stay')} negative" if earlier else ""
        if not all(row["finite_output"] for row in rows):
            return f"fails {name}, as some outputs are not finite"
        if count := lights_failed[matrix, check]:
            where = f" under {count:,} of {lights_tested}" if len(cell.done) > 1 else ""
            if lowest is not None and -ROUNDING < lowest < 0:
                where += " by rounding errors only"
            return f"fails {name}{where}{depth}" + (f", and {still}" if still else "")
        if not conclusive[matrix]:
            return f"has no verdict on {name}, as the test is incomplete"
        if still:
            return f"adds no {name} failure, but {still}{depth}"
        if below_threshold[matrix, check] and plan.set_with_planes:
            limit = f"{-plan.threshold:zg}"
            return (
                f"has no {name} failure in the sample, but its worst case is below {limit}{depth}"
            )
        return f"passes {name}" + (f" within the threshold{depth}" if depth else "")

    def sentence(matrix: int) -> str:
        parts = [verdict(matrix, check) for check in range(len(plan.checks))]
        if count := undefined[matrix]:
            lights = plural(len(cell.done), "light")
            parts.insert(0, f"is undefined under {count:,} of {lights}")
        name = plan.transforms.names[matrix]
        cautions = (each["message"] for each in plan.cautions if each["matrix"] == name)
        return " ".join(["; ".join(parts) + ".", *(f"But {message}" for message in cautions)])

    return {name: sentence(matrix) for matrix, name in enumerate(plan.transforms.names)}


def _by_test(flags: Flags) -> Flags:
    """By matrix and check: whether it holds in any case."""
    return np.logical_or.reduce(flags.reshape(-1, *flags.shape[-2:]))


def _conclusive(findings: Findings) -> Flags:
    return np.logical_and.reduce([cell.conclusive() for cell in findings.cells])


def headline(findings: Findings) -> str:
    """For several matrices: which of them have no failure at all."""
    names = findings.plan.transforms.names
    fails = _by_test(failing(findings)).any(axis=1)
    is_judged = _conclusive(findings) & comparable(findings)
    clean = [names[place] for place in np.flatnonzero(~fails & is_judged)]
    if fails.all():
        return "Both matrices fail." if len(names) == 2 else f"All {len(names):,} matrices fail."
    text = f"Of {len(names):,} matrices, {plural(int(fails.sum()), 'fails', 'fail')}."
    if clean:
        text += f" No tested colour fails with {abridged(clean)}."
    if unjudged := [names[place] for place in np.flatnonzero(~fails & ~is_judged)]:
        text += f" There is no verdict on {abridged(unjudged)}."
    return text


def sweep_verdicts(findings: Findings) -> dict[str, str]:
    """For each matrix, at which degrees and to how many references it fails each check."""
    plan, conclusive = findings.plan, _conclusive(findings)
    # By reference, degree, matrix and check.
    fails = np.logical_or.reduce(failing(findings))

    def verdict(matrix: int, check: int) -> str:
        name, cells = plan.checks[check].name, fails[..., matrix, check]
        if plan.checks[check].is_standard_with(plan.transforms[matrix]) is False:
            name = f"non-standard {name}"
        if not cells.any():
            if conclusive[matrix]:
                return f"has no {name} failure"
            return f"has no verdict on {name}, as the test is incomplete"
        text = f"fails {name}"
        if len(cells) > 1:
            text += f" to {cells.any(axis=1).sum():,} of {len(cells):,} references"
        if len(plan.degrees) > 1:
            degrees = np.compress(cells.any(axis=0), plan.degrees)
            span = "–".join(dict.fromkeys(f"{end:.4g}" for end in (degrees.min(), degrees.max())))
            text += f" at {len(degrees):,} of {len(plan.degrees):,} degrees ({span})"
        return text

    return {
        name: "; ".join(verdict(matrix, check) for check in range(len(plan.checks))) + "."
        for matrix, name in enumerate(plan.transforms.names)
    }


def reservations(findings: Findings) -> list[str]:
    """What `verdicts` would add to a bare count, for a screen that does not show them."""
    plan, failed = findings.plan, findings.failed_in_all_sets()
    fails, lowest = _by_test(failed > 0), findings.lowest_in_all_sets()
    negative = [each for each in map(findings.negative, plan.colour_sets) if each is not None]
    can_fail = _by_test(np.count_nonzero(findings.worst < -plan.threshold, axis=-1) > 0)
    tests_with = {
        "These fail by rounding errors only": (
            fails & _by_test(lowest < 0) & ~_by_test(lowest <= -ROUNDING)
        ),
        "No tested colour fails, but the worst possible surface does": (
            can_fail & ~fails & (plan.set_with_planes is not None)
        ),
        "Some colours were negative before adaptation, and stay so": (
            _by_test(np.sum(negative or [failed], axis=0) > failed)
        ),
    }
    notes = []
    for reservation, flags in tests_with.items():
        tests = [
            f"{plan.transforms.names[m]} ({plan.checks[c].name})" for m, c in np.argwhere(flags)
        ]
        if tests:
            notes.append(f"{reservation}: {abridged(tests)}.")
    return notes
