"""What `identify` returns."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias, TypedDict

from catcheck.analysis.record import Record
from catcheck.text.tables import Column, Table
from catcheck_datasets.arrays import Floats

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


@dataclass(frozen=True, eq=False)
class Identification(Record):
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
    passed: bool | None = None  # None if it has nothing to check
    swapped_rows: list[int] = field(default_factory=list)  # from 1
    inverted: bool = False  # the inverse of a cone matrix, or of the matrix between the named ends
    source_space: str | None = None
    target_space: str | None = None
    implied: ImpliedSpace | None = None

    @property
    def items(self) -> list["Identification"]:
        """Only itself, so that a list of things of any length is read in the same way."""
        return [self]

    def _answer(self) -> str:
        ends = f" from {self.source} to {self.target}" if self.source and self.target else ""
        if self.matrix and self.status in ("identified", "cone-matrix"):
            return f"This {self.kind}{ends} is {self.matrix}."
        return f"The status of this {self.kind}{ends} is '{self.status}'."

    def _cautions(self) -> list[str]:
        doubts = {
            "It is transposed.": self.transposed,
            "Some of its entries are wrong.": self.wrong_entries,
            "It clips negative values.": self.clips,
        }
        return [doubt for doubt, holds in doubts.items() if holds]

    def _table(self) -> Table:
        return Table([Column("findings")], [self.findings])

    def _tidy(self) -> Table:
        words = ("kind", "status", "matrix", "nearest", "source", "target", "transposed", "clips")
        numbers = ("residual", "tolerance", "lowest_colorant")
        columns = [*map(Column, words), *(Column(key, "g") for key in numbers), Column("findings")]
        return Table.from_rows(columns, [self.to_dict() | {"findings": " ".join(self.findings)}])
