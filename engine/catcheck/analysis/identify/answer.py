"""What `catcheck.identify` returns, for one thing or for several."""

import dataclasses
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from catcheck.analysis.record import Record
from catcheck.model.verdict import Outcome, Verdict
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, format_numbers, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.whites import roundings_of

# What `identify` returns.

Status: TypeAlias = Literal[
    "identified",
    "no-adaptation",
    "cone-matrix",
    "ambiguous",
    "unknown",
    "inconsistent",
    "unsupported",
    "unreadable",
]


class WrongEntry(TypedDict):
    row: int  # from 1
    column: int
    given: float
    right: float


class ImpliedSpace(TypedDict):
    end: str  # "source" or "target"
    other_end: str  # what that was taken to be
    primaries: list[list[float]]  # x, y
    white: list[float]
    nearest_space: str
    distance: float  # the largest difference in x or y


def as_sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


@dataclass(frozen=True, eq=False)
class Judged(Record):
    """A result with a verdict, which every view of it shows."""

    _verdict: Verdict = field(default=Verdict("not-shown", "nothing was tested"), kw_only=True)
    _is_gate: bool = field(default=False, kw_only=True)  # whether --strict or --expect was given

    def _gate_line(self) -> str:
        return self._verdict.gate_line if self._is_gate else ""

    @property
    def verdict(self) -> Outcome:
        """One of "passes", "fails" and "not-shown"."""
        return self._verdict.outcome

    @property
    def reason(self) -> str:
        """Why it has that verdict, in words."""
        return self._verdict.reason

    def _verdict_sentence(self) -> str:
        return f"Verdict: {self.verdict}; {self.reason}."


@dataclass(frozen=True, eq=False)
class Identification(Judged):
    """`matrix` is None unless exactly one known transform fits. `findings` says it all in words."""

    kind: str  # "finished matrix", "RGB matrix", "cone matrix", "profile" or "function"
    findings: list[str]
    matrix: str | None = None
    nearest: str | None = None
    residual: float | None = None
    tolerance: float | None = None
    transposed: bool = False
    wrong_entries: list[WrongEntry] = field(default_factory=list)
    source: str | None = None  # the white or RGB space, if it is a standard one
    target: str | None = None
    source_xy: list[float] | None = None
    target_xy: list[float] | None = None
    transform: Floats | None = None  # the matrix that was examined
    colorants: dict[str, list[float]] | None = None
    lowest_colorant: float | None = None
    clips: bool | None = None
    departs: bool | None = None
    status: Status = "unknown"
    fits: list[str] = field(default_factory=list)  # the transforms that fit, best first
    seems_clipped: bool = False  # a colorant of a profile, at zero
    name: str | None = None
    swapped_rows: list[int] = field(default_factory=list)  # from 1
    inverted: bool = False  # the inverse of a cone matrix, or of the matrix between the named ends
    source_space: str | None = None
    target_space: str | None = None
    implied: ImpliedSpace | None = None
    _remark: str | None = None  # what a table of many items says of this one
    # What the verdict is made from. Each reason is a clause, as `Verdict` words it.
    _faults: tuple[str, ...] = ()  # why it is inconsistent
    _gaps: tuple[str, ...] = ()  # why it cannot pass, even with no fault
    _evidence: str | None = None  # why a cone matrix, or an unknown transform, seems sound
    _is_trivial: bool = False  # it is the identity, and nothing says that it should be

    @property
    def passed(self) -> bool | None:
        """Whether the verdict is "passes". None if it is unsupported, and so is skipped."""
        return None if self.status == "unsupported" else self._verdict.passes

    @property
    def items(self) -> list["Identification"]:
        """Only itself, so that a list of things of any length is read in the same way."""
        return [self]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "passed": self.passed, **self._verdict.to_dict()}

    def _with_fault(self, fault: str) -> "Identification":
        """A copy that is inconsistent, with this clause as its first finding and its remark."""
        return replace(
            self,
            findings=[as_sentence(fault), *self.findings],
            status="inconsistent",
            _faults=(fault, *self._faults),
            _remark=as_sentence(fault),
        )

    @property
    def _suits_row_vectors(self) -> bool:
        """Whether it is a bare matrix whose only fault is that it is transposed."""
        is_bare = self.kind in ("finished matrix", "RGB matrix", "cone matrix")
        has_more_wrong = self.wrong_entries or self._gaps or len(self._faults) > 1
        return is_bare and self.transposed and not has_more_wrong

    def _answer(self) -> str:
        return f"{self._headline()} {self._verdict_sentence()}"

    def _headline(self) -> str:
        ends = f" from {self.source} to {self.target}" if self.source and self.target else ""
        if self.matrix and self.status in ("identified", "cone-matrix"):
            return f"This {self.kind}{ends} is {self.matrix}."
        return f"The status of this {self.kind}{ends} is '{self.status}'."

    def _cautions(self) -> list[str]:
        doubts = {
            "It is transposed.": self.transposed,
            "Some of its entries are wrong.": self.wrong_entries,
            "It clips negative values or highlights.": self.clips,
            "A colorant seems clipped at zero.": self.seems_clipped,
        }
        return [doubt for doubt, holds in doubts.items() if holds]

    def _table(self) -> Table:
        return Table([Column("findings")], [self.findings])

    def _tidy(self) -> Table:
        words = ("kind", "status", "matrix", "nearest", "source", "target", "transposed", "clips")
        numbers = ("residual", "tolerance", "lowest_colorant")
        columns = [*map(Column, words), *(Column(key, "g") for key in numbers)]
        columns += map(Column, ("findings", "verdict", "reason"))
        return Table.from_rows(columns, [self.to_dict() | {"findings": " ".join(self.findings)}])


# What `identify` returns for several things.

FAULTY = ("inconsistent", "unreadable")


@dataclasses.dataclass(frozen=True, eq=False)
class Identifications(Judged):
    """An `Identification` for each thing, and a verdict on them all."""

    items: list[Identification]

    @property
    def passed(self) -> bool:
        """Whether some items were checked, and all of those pass."""
        return self._verdict.passes

    def to_dict(self) -> dict[str, Any]:
        items = [item.to_dict() for item in self.items]
        return {"items": items, "passed": self.passed, **self._verdict.to_dict()}

    def _answer(self) -> str:
        return f"{self._headline()} {self._verdict_sentence()}"

    def _headline(self) -> str:
        used = Counter(item.matrix or "" for item in self.items if item.status == "identified")
        names = [name for name, _ in used.most_common()]
        whole = plural(len(self.items), "item")
        if len(names) > 1:
            sentence = f"These {whole} MIX {', '.join(names[:-1])} and {names[-1]}."
        elif names:
            sentence = f"The only transform identified in {whole} is {names[0]}."
        else:
            sentence = f"No transform was identified in {whole}."
        statuses: Counter[str] = Counter(item.status for item in self.items)
        faults = [f"{statuses[each]:,} {each.upper()}" for each in FAULTY if statuses[each]]
        return f"{sentence} Among them: {' and '.join(faults)}." if faults else sentence

    def _counts(self) -> list[str]:
        """A sentence for each kind of thing."""
        kinds: dict[str, Counter[str]] = {}
        for item in self.items:
            outcome = item.matrix if item.status == "identified" and item.matrix else item.status
            kinds.setdefault(item.kind, Counter())[outcome] += 1
        return [
            f"{plural(counts.total(), kind, kind.replace('matrix', 'matrice') + 's')}: "
            + ", ".join(f"{count:,} {outcome}" for outcome, count in counts.most_common())
            + "."
            for kind, counts in sorted(kinds.items(), key=lambda each: -each[1].total())
        ]

    def _cautions(self) -> list[str]:
        groups = {
            "Not checked": [item for item in self.items if item.passed is None],
            "A colorant seems clipped at zero": [item for item in self.items if item.seems_clipped],
            "Clips negative values or highlights": [item for item in self.items if item.clips],
        }
        return [
            f"{title}: {abridged([str(item.name) for item in items])}."
            for title, items in groups.items()
            if items
        ]

    def _table(self) -> Table:
        columns = [
            *map(Column, ("name", "status", "matrix", "from", "to", "verdict")),
            Column("remark", missing=""),
        ]
        rows = [
            [
                item.name,
                item.status,
                item.matrix,
                _short_name(item.source_xy),
                _short_name(item.target_xy),
                item.verdict,
                _remark(item),
            ]
            for item in self.items
        ]
        title = self._headline().removesuffix(".")
        caption = " ".join([*self._counts(), self._verdict_sentence()])
        return Table.from_rows(columns, rows, title, caption)

    def _tidy(self) -> Table:
        words = ("name", "kind", "status", "matrix", "passed", "source", "target")
        numbers = ("residual", "tolerance", "lowest_colorant")
        columns = [*map(Column, words), *(Column(key, "g") for key in numbers)]
        columns += map(Column, ("findings", "verdict", "reason"))
        rows = (
            {column.key: getattr(item, column.key) for column in columns}
            | {"findings": " ".join(item.findings)}
            for item in self.items
        )
        return Table.from_rows(columns, rows)


def _short_name(xy: list[float] | None) -> str | None:
    """A white's standard name, such as D65, or else its x, y."""
    if xy is None or not np.isfinite(xy).all():
        return None
    roundings = roundings_of(np.array([*xy, 1 - sum(xy)]))
    return roundings[0].family if roundings else format_numbers(xy)


def _remark(item: Identification) -> str | None:
    """The item's own remark, and why it does not pass, unless its status says that already."""
    if item.passed is not False or item.status in FAULTY:
        return item._remark
    return " ".join(filter(None, [item._remark, item._verdict_sentence()]))
