"""The results of `catcheck.identify`, for one thing and for several, and their summaries."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from catcheck.analysis.record import Record
from catcheck.model.verdict import Outcome, Verdict
from catcheck.text.summary import Summary, Text
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, format_numbers, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.whites import roundings_of

MAXIMUM_ROWS = 60  # in a summary without details
MAXIMUM_REMARKS = 12  # likewise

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
Kind: TypeAlias = Literal[
    "finished matrix",
    "RGB matrix",
    "cone matrix",
    "profile",
    "function",
    "RGB scene space",
    "other scene space",
    "display space",
    "other item",
]

_FAULTY: tuple[Status, ...] = ("inconsistent", "unreadable")
# The kinds that are only nine numbers, each with its plural.
_BARE_MATRICES: dict[Kind, str] = {
    "finished matrix": "finished matrices",
    "RGB matrix": "RGB matrices",
    "cone matrix": "cone matrices",
}
_HEADLINES: dict[Status, str] = {
    "identified": "Identified: it is {matrix}.",
    "no-adaptation": "No adaptation: both ends have the same white.",
    "cone-matrix": "A cone matrix ({matrix}), not a finished transform.",
    "ambiguous": "Ambiguous: several transforms fit.",
    "unknown": "Unknown: no known transform fits.",
    "inconsistent": "INCONSISTENT: something in it is wrong.",
    "unsupported": "NOT CHECKED: it has no matrix to examine.",
    "unreadable": "UNREADABLE: it is damaged or missing.",
}


class WrongEntry(TypedDict):
    """A mistyped entry of a matrix: where it is, what was given and what it should be."""

    row: int  # from 1
    column: int
    given: float
    right: float


class ImpliedSpace(TypedDict):
    """The RGB space at one end of an unknown matrix, if the matrix does no adaptation."""

    end: str  # "source" or "target"
    other_end: str  # what the other end was taken to be: "XYZ" or an RGB space
    primaries: list[list[float]]  # x, y
    white: list[float]
    nearest_space: str
    distance: float  # the largest difference in x or y


def wrong_entry(entry: int, given: Floats, right: Floats) -> WrongEntry:
    """Record a mistyped entry. `entry` is its flat index, 0 to 8, in both 3 × 3 matrices."""
    row, column = divmod(entry, 3)
    return {
        "row": row + 1,
        "column": column + 1,
        "given": float(given.flat[entry]),
        "right": float(right.flat[entry]) + 0.0,
    }


def describe_entry(entry: WrongEntry) -> str:
    """A sentence that gives a mistyped entry and its right value, and points out a lost sign."""
    given, right = entry["given"], entry["right"]
    cause = ": its SIGN is wrong" if abs(given + right) < 0.02 * abs(right) else ""
    position = f"Row {entry['row']}, column {entry['column']}"
    return f"{position} is {given:.10g}, and should be {right:.10g}{cause}."


def as_sentence(clause: str) -> str:
    """Give a clause a capital letter and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."


@dataclass(frozen=True, eq=False)
class Judged(Record):
    """The base of `Identification` and `Identifications`: a result that has a verdict."""

    _verdict: Verdict = field(default=Verdict("not-shown", "nothing was tested"), kw_only=True)
    _is_gate: bool = field(default=False, kw_only=True)  # whether --strict or --expect was given

    def _gate_verdict(self) -> Verdict | None:
        return self._verdict if self._is_gate else None

    @abstractmethod
    def _headline(self) -> str:
        """What was found, in a sentence or two, without the verdict."""

    def _answer(self) -> str:
        return f"{self._headline()} Audit verdict: {self.verdict}."

    def _opening(self) -> str:
        """The summary's answer. It leaves out the verdict if a gate's line gives that above it."""
        return self._headline() if self._is_gate else self._answer()

    @property
    def verdict(self) -> Outcome:
        """One of "passes", "fails" and "not-shown"."""
        return self._verdict.outcome

    @property
    def reason(self) -> str:
        """Why it has that verdict, in words."""
        return self._verdict.reason

    def _verdict_sentence(self) -> str:
        """A sentence that gives the verdict and its reason."""
        return f"Verdict: {self.verdict}; {self.reason}."


@dataclass(frozen=True, eq=False)
class Identification(Judged):
    """What `identify` found out about one matrix, profile, function or colour space.

    Start with `status`, `matrix` and `findings`. `verdict`, `reason` and `passed` say whether the
    thing would pass a gate. An attribute that does not apply to this kind of thing is None, False
    or empty. `to_pandas` has one row.

    Attributes
    ----------
    name
        The name of the thing that was examined, if it has one.
    kind
        What the thing was taken for, such as "finished matrix", "RGB matrix", "cone matrix",
        "profile" or "function".
    status
        How the search ended: "identified", "no-adaptation", "cone-matrix", "ambiguous" (several
        transforms fit), "unknown" (none fits), "unsupported" (it has no matrix), "unreadable" or
        "inconsistent" (as with a typo).
    findings
        The whole account, as a list of sentences.
    matrix
        The name of the cone matrix, such as "bradford". None unless exactly one known transform
        fits.
    fits
        The names of all the transforms that fit, the best first.
    nearest
        The name of the best fit, even after a typo or a near miss.
    residual
        The largest difference of any entry from the best fit.
    tolerance
        The largest residual that would count as a fit, given the digits.
    transposed
        Whether the matrix fits only when it is transposed.
    inverted
        Whether it is the inverse of a cone matrix, or of the matrix between the named ends.
    swapped_rows
        The rows that seem to have changed places, counted from 1.
    wrong_entries
        A list with a dict for each entry that seems mistyped: its `row` and `column`, counted from
        1, and the `given` and the `right` value.
    source
        A description of the source white, if it was found and is a standard one.
    target
        A description of the target white, if it was found and is a standard one.
    source_xy
        The chromaticity of the white at the source end, as [x, y].
    target_xy
        The chromaticity of the white at the target end, as [x, y].
    source_space
        The RGB space at the source end, such as "rgb:srgb". None for XYZ.
    target_space
        The RGB space at the target end, such as "rgb:srgb". None for XYZ.
    transform
        The 3 × 3 matrix that was examined.
    implied
        If nothing fits, a dict of the `primaries` and `white` that the matrix implies at one `end`,
        with the `nearest_space` that is known.
    colorants
        For a profile, a dict of the XYZ of each primary, with white at Y = 1.
    lowest_colorant
        The least of those nine numbers.
    seems_clipped
        Whether a profile's colorant seems to have been clipped at zero.
    clips
        Whether a function clips negative values or highlights.
    departs
        Whether a function differs from its own matrix in some other way.
    """

    kind: Kind
    findings: list[str]
    matrix: str | None = None
    nearest: str | None = None
    residual: float | None = None
    tolerance: float | None = None
    transposed: bool = False
    wrong_entries: list[WrongEntry] = field(default_factory=list)
    source: str | None = None
    target: str | None = None
    source_xy: list[float] | None = None
    target_xy: list[float] | None = None
    transform: Floats | None = None
    colorants: dict[str, list[float]] | None = None
    lowest_colorant: float | None = None
    clips: bool | None = None
    departs: bool | None = None
    status: Status = "unknown"
    fits: list[str] = field(default_factory=list)
    seems_clipped: bool = False
    name: str | None = None
    swapped_rows: list[int] = field(default_factory=list)
    inverted: bool = False
    source_space: str | None = None
    target_space: str | None = None
    implied: ImpliedSpace | None = None
    _remark: str | None = None  # what a summary of several items says of this one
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
        """A list of this result alone, so that code can treat one thing and several alike."""
        return [self]

    def to_dict(self) -> dict[str, Any]:
        """Return the dict that `catcheck identify --json` prints for one thing."""
        return {**super().to_dict(), "passed": self.passed, **self._verdict.to_dict()}

    def _with_fault(self, fault: str) -> "Identification":
        """A copy with the status "inconsistent", and `fault` as its first finding and remark.

        `fault` is a clause, such as "its matrix has no inverse".
        """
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
        has_more_wrong = self.wrong_entries or self._gaps or len(self._faults) > 1
        return self.kind in _BARE_MATRICES and self.transposed and not has_more_wrong

    def _headline(self) -> str:
        if self._suits_row_vectors:
            return "INCONSISTENT as matrix * colour, but sound if it is applied as colour * matrix."
        matrix = f"the inverse of {self.matrix}" if self.inverted else self.matrix
        return _HEADLINES[self.status].format(matrix=matrix)

    def _cautions(self) -> list[str]:
        """Short forms of the worst findings, for the views that have no room for the findings."""
        doubts = [
            (self.transposed, "It is transposed."),
            (self.wrong_entries, "Some of its entries are wrong."),
            (self.clips, "It clips negative values or highlights."),
            (self.seems_clipped, "A colorant seems clipped at zero."),
        ]
        return [doubt for holds, doubt in doubts if holds]

    def _summary(self, details: bool = False) -> Summary:
        findings = list(self.findings)
        is_surprising = self.status == "unknown" or self.verdict == "not-shown"
        is_stated = self._is_gate or self.passed is None or as_sentence(self.reason) in findings
        if (details or is_surprising) and not is_stated:
            findings.append(f"Reason for the verdict: {self.reason}.")
        tables = []
        if self.colorants:
            columns = [Column("colorant", heading=""), *(Column(axis, ".6f") for axis in "XYZ")]
            rows = [[name, *xyz] for name, xyz in self.colorants.items()]
            title = "Colorants, in the connection space (white Y = 1)"
            tables.append(Table.from_rows(columns, rows, title))
        # The findings give each caution in full, unless there was no matrix to fit.
        cautions = self._cautions() if self.clips and self.residual is None else []
        return Summary(self._opening(), findings, tables=tables, cautions=cautions)

    def _tidy(self) -> Table:
        words = ("kind", "status", "matrix", "nearest", "source", "target", "transposed", "clips")
        numbers = ("residual", "tolerance", "lowest_colorant")
        columns = [*map(Column, words), *(Column(key, "g") for key in numbers)]
        columns += map(Column, ("findings", "verdict", "reason"))
        return Table.from_rows(columns, [self.to_dict() | {"findings": " ".join(self.findings)}])


@dataclass(frozen=True, eq=False)
class Identifications(Judged):
    """What `identify` returns for several things: a result for each, and a verdict on them all.

    `to_pandas` has a row for each thing.

    Attributes
    ----------
    items
        A list with an `Identification` for each thing.
    """

    items: list[Identification]

    @property
    def passed(self) -> bool:
        """Whether some items were checked, and all of those pass."""
        return self._verdict.passes

    def to_dict(self) -> dict[str, Any]:
        """Return the dict that `catcheck identify --json` prints for several things."""
        items = [item.to_dict() for item in self.items]
        return {"items": items, "passed": self.passed, **self._verdict.to_dict()}

    def _headline(self) -> str:
        """Name the transforms in use, commonest first, and count the faulty items."""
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
        faults = [f"{statuses[each]:,} {each.upper()}" for each in _FAULTY if statuses[each]]
        return f"{sentence} Among them: {' and '.join(faults)}." if faults else sentence

    def _counts(self) -> list[str]:
        """For each kind of thing, a sentence that counts its items by transform or status."""
        kinds: dict[Kind, Counter[str]] = {}
        for item in self.items:
            outcome = item.matrix if item.status == "identified" and item.matrix else item.status
            kinds.setdefault(item.kind, Counter())[outcome] += 1
        return [
            f"{plural(counts.total(), kind, _BARE_MATRICES.get(kind, kind + 's'))}: "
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

    def _summary(self, details: bool = False) -> Summary:
        items, faults_first = self.items, sorted(self.items, key=_faults_first)
        notes = []
        if not details and len(items) > MAXIMUM_ROWS:
            items = faults_first = faults_first[:MAXIMUM_ROWS]
            shown = f"{MAXIMUM_ROWS} of {len(self.items):,} rows, faults first."
            notes.append(f"{shown} --details or -o gives them all.")
        # Remarks are too long for a cell, so they follow the table.
        table = _table_of(items).without(["remark"] if self._is_gate else ["verdict", "remark"])
        remarks = [f"- {item.name}: {text}" for item in faults_first if (text := _remark(item))]
        if not details and (more := len(remarks) - MAXIMUM_REMARKS) > 0:
            remarks[MAXIMUM_REMARKS:] = [f"--details has {plural(more, 'more remark')}."]
        tables: list[Table | Text] = [replace(table, notes=notes)]
        if remarks:
            tables.append(Text(remarks))
        return Summary(self._opening(), self._counts(), tables=tables, cautions=self._cautions())

    def _table(self) -> Table:
        """The whole table for a file, with the answer as its title and caption."""
        title = self._headline().removesuffix(".")
        caption = " ".join([*self._counts(), self._verdict_sentence()])
        return replace(_table_of(self.items), title=title, caption=caption)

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


def _table_of(items: Sequence[Identification]) -> Table:
    """A table for people, with a row for each item."""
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
        for item in items
    ]
    return Table.from_rows(columns, rows)


def _faults_first(item: Identification) -> tuple[bool, bool]:
    """A sort key: first the items that do not pass, then the doubtful ones, then the rest."""
    return item.passed is not False, item.status in ("identified", "no-adaptation")


def _short_name(xy: list[float] | None) -> str | None:
    """A white's standard name, such as D65, or else its x, y. None if it is unknown."""
    if xy is None or not np.isfinite(xy).all():
        return None
    roundings = roundings_of(np.array([*xy, 1 - sum(xy)]))
    return roundings[0].family if roundings else format_numbers(xy)


def _remark(item: Identification) -> str | None:
    """An item's remark for a table, and why it does not pass, unless its status says that.

    Returns None if there is nothing to say.
    """
    if item.passed is not False or item.status in _FAULTY:
        return item._remark
    return " ".join(filter(None, [item._remark, item._verdict_sentence()]))
