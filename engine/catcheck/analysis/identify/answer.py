"""What `identify` returns."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias, TypedDict

from catcheck.analysis.record import Record
from catcheck_datasets.arrays import Floats

Status: TypeAlias = Literal[
    "identified",
    "no-adaptation",
    "cone-matrix",
    "ambiguous",
    "unknown",
    "inconsistent",
    "unsupported",
]


class WrongEntry(TypedDict):
    row: int  # from 1
    column: int
    given: float
    right: float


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
