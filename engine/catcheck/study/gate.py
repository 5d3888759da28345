"""The gate of a run, which decides its exit status.

A gate may ask that every verdict passes, that the share of negative colours stays under a limit,
that no response falls below a floor, and that no light does worse than in a baseline.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.arguments.colours import require_known_scale
from catcheck.model.verdict import Verdict, judge
from catcheck.study.cell import Cell, Total
from catcheck.study.findings import Findings
from catcheck.study.options import StudyOptions
from catcheck.study.plan import Plan
from catcheck.study.record import FailureCommands
from catcheck.study.verdicts import NOTHING_ADAPTED
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.errors import InputError

ROUNDING = 1e-9  # two runs of one matrix, scaled or typed otherwise, differ in `lowest` by less


class Breach(TypedDict):
    """A limit that one row of the totals broke."""

    limit: str  # "max_share", "floor" or "baseline"; or "complete", if the test has a gap
    matrix: str
    colours: str
    check: str
    reference: str
    degree: float
    illuminant: str | None  # for a baseline: the light that is furthest behind its own row
    measure: str  # "share" (in percent), "lowest", "negative", "failed" or "illuminants"
    value: float | None
    allowed: float | None
    message: str
    command: str | None  # it shows the negative colours, if there are any


class Baseline(NamedTuple):
    """What an earlier run found, by set, light, reference, degree, matrix and check."""

    failed: Integers
    negative: Integers
    lowest: Floats  # NaN where there was none
    rounding: Floats  # how far writing it as text may have moved `lowest`

    def reordered(self, axis: int, order: list[int]) -> "Baseline":
        """A copy whose entries along one axis, such as the lights, are in this order."""
        failed, negative, lowest, rounding = self
        return Baseline(
            failed.take(order, axis),
            negative.take(order, axis),
            lowest.take(order, axis),
            rounding.take(order, axis),
        )


class _Excess(NamedTuple):
    """A broken limit, before `_breach` adds the row of the totals that broke it."""

    limit: str
    measure: str
    value: float | None
    allowed: float | None
    words: str
    illuminant: str | None = None


@dataclass(frozen=True)
class Gate:
    """What a run must meet: with `strict` a pass in every verdict, and any of three limits."""

    strict: bool = False
    max_share: float | None = None  # percent
    floor: float | None = None  # white Y = 100
    baseline: Baseline | None = None

    @property
    def limits(self) -> list[str]:
        """The names of the limits that are set."""
        return [key for key in ("floor", "baseline", "max_share") if getattr(self, key) is not None]

    def require_applicable(self, plan: Plan) -> None:
        """Raise `InputError` if, on this plan, the gate could never be broken or never passed."""
        if (self.strict or self.limits) and plan.idle.all():
            raise idle_gate(
                "Give another light with -i, another --reference, or a --degree above 0."
            )
        if self.floor is not None:
            require_known_scale(plan.colour_sets, "--floor")
        without_lowest = [check.name for check in plan.checks if not check.is_linear]
        if self.floor is not None and without_lowest:
            raise InputError(
                f"The check {without_lowest[0]} has no lowest value, so a floor cannot apply to "
                "it. Gate it with --max-share, in a run of its own."
            )

    def verdict(self, findings: Findings, breaches: list[Breach]) -> Verdict | None:
        """The verdict of the whole gate, given its `breaches`. None if no gate is set."""
        if not self.limits:
            return findings.verdicts.of_study if self.strict else None
        gaps = [
            each["message"].removesuffix(".") for each in breaches if each["limit"] == "complete"
        ]
        broken = len(breaches) - len(gaps)
        failures = [f"{plural(broken, 'breach', 'breaches')} of the limits"] if broken else []
        evidence = "every limit is kept"
        if self.strict:
            outcome, reason = findings.verdicts.of_study
            if outcome == "passes":
                evidence += f", and {reason}"
            else:
                (failures if outcome == "fails" else gaps).append(reason)
        verdict = judge(failures=failures, gaps=gaps[:1], evidence=evidence)
        return verdict.covering(findings.plan.lighting.cuts)

    def breaches(self, findings: Findings, options: StudyOptions) -> list[Breach]:
        """Every broken limit, and each test that is incomplete. Empty if no limit is set.

        The `options` are those of the run, for the commands that show the negative colours.
        """
        if not self.limits:
            return []
        plan, breaches = findings.plan, []
        commands = FailureCommands(plan, options)
        shape = len(plan.colour_sets), len(plan.checks), len(plan.transforms)
        for cell in findings.cells:
            behind = self._behind_baseline(cell)
            where = ""
            if plan.cell_count > 1:
                where = f", to {cell.reference.name} at degree {cell.degree:g}"
            for indices, row in zip(np.ndindex(shape), cell.totals(), strict=True):
                colours, check, matrix = indices
                is_first_row = cell.index == (0, 0) and colours == 0  # a gap is of the whole test
                if is_first_row and (gaps := findings.verdicts.gaps(matrix, check)):
                    lights = row["illuminants"], len(cell.done)
                    gap = _Excess("complete", "illuminants", *lights, "; ".join(gaps))
                    breaches.append(_breach(row, gap, f"{row['matrix']}, {row['check']}", None))
                excesses = [*self._over_limits(row), *behind.get(indices, ())]
                if self.max_share == 0 and _fails_unsampled(findings, row, indices):
                    words = f"a surface between the sampled ones reaches {row['lowest']:.6g}"
                    excesses.append(_Excess("max_share", "lowest", row["lowest"], 0, words))
                if excesses:
                    subject = f"{row['matrix']}, {row['colours']}, {row['check']}{where}"
                    command = None
                    if row["negative"]:
                        command = commands.command(cell.index, matrix, colours, check)
                    breaches += [_breach(row, each, subject, command) for each in excesses]
        return breaches

    def _over_limits(self, row: Total) -> Iterator[_Excess]:
        """How one row of the totals breaks the largest share or the floor, if it does.

        Outputs that are not finite break whichever limit is set.
        """
        negative, lowest = row["negative"] or 0, row["lowest"]
        if self.max_share is not None and 100 * negative > self.max_share * row["tested"]:
            share = 100 * negative / row["tested"]
            words = f"{share:.6g}% are negative, and --max-share allows {self.max_share:g}%"
            yield _Excess("max_share", "share", share, self.max_share, words)
        if self.floor is not None and lowest is not None and lowest < self.floor:
            words = f"the lowest value is {lowest:.6g}, and --floor allows {self.floor:g}"
            yield _Excess("floor", "lowest", lowest, self.floor, words)
        if not row["finite_output"]:
            yield _Excess(self.limits[0], "lowest", None, self.floor, "some outputs are not finite")

    def _behind_baseline(self, cell: Cell) -> dict[tuple[int, ...], list[_Excess]]:
        """By set, check and matrix: where a light does worse than its own row of the baseline."""
        found: dict[tuple[int, ...], list[_Excess]] = {}
        if self.baseline is None:
            return found
        lights = cell.plan.lighting.names
        for index, colours in enumerate(cell.plan.colour_sets):
            had_failed, had_negative, had_lowest, rounding = (
                each[index, :, *cell.index] for each in self.baseline
            )
            negative, lowest = cell.negative(colours), cell.lowest(colours)
            assert negative is not None and lowest is not None  # a gate has them computed
            # Only values below zero can fall. Outputs that are not finite are a breach already.
            with np.errstate(invalid="ignore"):
                fall = np.minimum(had_lowest, 0) - lowest - (ROUNDING + rounding)
            fall[~np.isfinite(fall)] = 0
            failed, has_risen = cell.failed(colours), negative > had_negative
            measures = (
                ("negative", negative, had_negative, negative - had_negative),
                # An excused colour that recovers must not make up for a new failure.
                ("failed", failed, had_failed, np.where(has_risen, 0, failed - had_failed)),
                ("lowest", lowest, had_lowest, fall),
            )
            for measure, current, before, regression in measures:
                for matrix, check in np.argwhere(regression.max(axis=0) > 0).tolist():
                    by_light = regression[:, matrix, check]
                    at = int(by_light.argmax()), matrix, check
                    others = int(np.count_nonzero(by_light > 0)) - 1
                    excess = _baseline_excess(
                        measure, current[at].item(), before[at].item(), lights[at[0]], others
                    )
                    found.setdefault((index, check, matrix), []).append(excess)
        return found


def idle_gate(remedy: str) -> InputError:
    """The error for a gate on a study that adapts nothing. `remedy` is a sentence on what to do."""
    return InputError(f"This cannot show a pass: {NOTHING_ADAPTED}. {remedy}")


def _fails_unsampled(findings: Findings, row: Total, indices: tuple[int, ...]) -> bool:
    """Whether no sampled optimal colour is negative, though a surface between them is.

    `indices` are those of the row's set, check and matrix.
    """
    colours, check, matrix = indices
    return (
        findings.plan.colour_sets[colours].has_planes
        and not row["negative"]
        and (row["lowest"] or 0) < -findings.plan.threshold
        and findings.verdicts.fails_between_samples(matrix, check)
    )


def _baseline_excess(
    measure: str, current: float, before: float, light: str, other_lights: int
) -> _Excess:
    """The excess of the light that is furthest behind the baseline in one measure."""
    if measure == "negative":
        words = f"{current:,} colours are negative under {light}, and the baseline had {before:,}"
    elif measure == "failed":
        words = f"{current:,} colours turn negative under {light}, and the baseline had {before:,}"
    else:
        words = (
            f"the lowest value under {light} is {current:.6g}, and the baseline had {before:.6g}"
        )
    if other_lights:
        words += f"; it is worse under {plural(other_lights, 'other light')} too"
    return _Excess("baseline", measure, current, before, words, light)


def _breach(row: Total, excess: _Excess, subject: str, command: str | None) -> Breach:
    """A breach as the JSON has it. `subject` starts its message."""
    return {
        "limit": excess.limit,
        "matrix": row["matrix"],
        "colours": row["colours"],
        "check": row["check"],
        "reference": row["reference"],
        "degree": row["degree"],
        "illuminant": excess.illuminant,
        "measure": excess.measure,
        "value": excess.value,
        "allowed": excess.allowed,
        "message": f"{subject}: {excess.words}.",
        "command": command,
    }
