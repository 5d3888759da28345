"""A budget that a study must keep: a largest share, a floor, and no step back from a baseline."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from catcheck.study.cell import Cell, Total
from catcheck.study.findings import Findings
from catcheck.study.options import StudyOptions
from catcheck.study.plan import Plan
from catcheck.study.record import failures_command
from catcheck.text.shell import command_line
from catcheck_datasets.errors import InputError

ROUNDING = 1e-9  # two runs of one matrix, scaled or typed otherwise, differ in `lowest` by less


class Breach(TypedDict):
    """A limit that one row of the totals broke."""

    limit: str  # "max_share", "floor" or "baseline"; or "complete", if the row cannot be judged
    matrix: str
    colours: str
    check: str
    reference: str
    degree: float
    measure: str  # "share" (in percent), "lowest", "negative" or "illuminants"
    value: float | None
    allowed: float | None
    message: str
    command: str | None  # it shows the colours


class RowKey(NamedTuple):
    """A row of the totals, by its places in the plan."""

    reference: int
    degree: int
    colours: int
    check: int
    matrix: int


class Earlier(NamedTuple):
    """What a baseline had in one row of the totals."""

    negative: int
    lowest: float | None
    rounding: float = 0.0  # how far writing it as text may have moved `lowest`


Baseline = Mapping[RowKey, Earlier]


class _Excess(NamedTuple):
    limit: str
    measure: str
    value: float | None
    allowed: float | None
    words: str


@dataclass(frozen=True)
class Gate:
    max_share: float | None = None  # percent
    floor: float | None = None  # white Y = 100
    baseline: Baseline | None = None

    @property
    def is_set(self) -> bool:
        return (self.max_share, self.floor, self.baseline) != (None, None, None)

    def require_applicable(self, plan: Plan) -> None:
        """Refuse a limit that could never be broken."""
        without_lowest = [check.name for check in plan.checks if not check.is_linear]
        if self.floor is not None and without_lowest:
            raise InputError(
                f"The check {without_lowest[0]} has no lowest value, so a floor cannot apply to "
                "it. Gate it with --max-share, in a run of its own."
            )

    def breaches(self, findings: Findings, options: StudyOptions) -> list[Breach]:
        """Each breach's command is made from the run's `options`."""
        if not self.is_set:
            return []
        return [breach for cell in findings.cells for breach in self._in_cell(cell, options)]

    def _in_cell(self, cell: Cell, options: StudyOptions) -> Iterator[Breach]:
        plan = cell.plan
        where = f", to {cell.reference.name} at degree {cell.degree:g}" * (plan.cell_count > 1)
        any_untested = bool(cell.untested_lights)
        for index, row in enumerate(cell.totals()):
            sets, test = divmod(index, len(plan.checks) * len(plan.transforms))
            check, matrix = divmod(test, len(plan.transforms))
            key = RowKey(*cell.place, sets, check, matrix)
            excesses = [
                *_gaps(cell, row, matrix, any_untested),
                *self._excesses(row, None if self.baseline is None else self.baseline[key]),
            ]
            subject = f"{row['matrix']}, {row['colours']}, {row['check']}{where}"
            for limit, measure, value, allowed, words in excesses:
                command = failures_command(plan, options, cell.place, matrix, sets, check)
                yield {
                    "limit": limit,
                    "matrix": row["matrix"],
                    "colours": row["colours"],
                    "check": row["check"],
                    "reference": row["reference"],
                    "degree": row["degree"],
                    "measure": measure,
                    "value": value,
                    "allowed": allowed,
                    "message": f"{subject}: {words}.",
                    "command": None if limit == "complete" else command_line(command),
                }

    def _excesses(self, row: Total, earlier: Earlier | None) -> Iterator[_Excess]:
        negative, lowest = row["negative"] or 0, row["lowest"]
        if self.max_share is not None and 100 * negative > self.max_share * row["tested"]:
            share = 100 * negative / row["tested"]
            words = f"{share:.6g}% are negative, and --max-share allows {self.max_share:g}%"
            yield _Excess("max_share", "share", share, self.max_share, words)
        if self.floor is not None and lowest is not None and lowest < self.floor:
            words = f"the lowest value is {lowest:.6g}, and --floor allows {self.floor:g}"
            yield _Excess("floor", "lowest", lowest, self.floor, words)
        if not row["finite_output"]:
            limits = {"floor": self.floor, "baseline": self.baseline, "max_share": self.max_share}
            limit = next(name for name, value in limits.items() if value is not None)
            yield _Excess(limit, "lowest", None, self.floor, "some outputs are not finite")
        if earlier is None:
            return
        if negative > (before := earlier.negative):
            words = f"{negative:,} colours are negative, and the baseline had {before:,}"
            yield _Excess("baseline", "negative", negative, before, words)
        least, allowance = earlier.lowest, ROUNDING + earlier.rounding
        if lowest is not None and least is not None and lowest < least - allowance:
            words = f"the lowest value is {lowest:.6g}, and the baseline had {least:.6g}"
            yield _Excess("baseline", "lowest", lowest, least, words)


def _gaps(cell: Cell, row: Total, matrix: int, any_untested: bool) -> Iterator[_Excess]:
    """Why the test behind a row is incomplete, if it is."""
    if cell.partial:
        cause = "some lights are not done"
    elif cell.undefined[:, matrix].any():
        cause = "the matrix is undefined under some light"
    elif not row["tested"] or any_untested:
        cause = "some light has no colours to test"
    else:
        return
    yield _Excess("complete", "illuminants", row["illuminants"], len(cell.done), cause)
