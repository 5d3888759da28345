"""What `identify` returns for several things, and which of them pass a gate."""

import dataclasses
from collections import Counter
from typing import Any

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.record import Record
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, plural

FAULTY = ("inconsistent", "unreadable")


def judged(found: Identification, expect: str | None) -> Identification:
    """With its `passed` filled in. That stays None if there was nothing to check."""
    if found.status == "unsupported":
        return found
    if expect is None:
        return dataclasses.replace(found, passed=found.status not in FAULTY)
    passed = (
        (found.status == "identified" and found.matrix == expect)
        or (found.status == "ambiguous" and expect in found.fits)
        or found.status == "no-adaptation"
    )
    return dataclasses.replace(found, passed=passed)


@dataclasses.dataclass(frozen=True, eq=False)
class Identifications(Record):
    """An `Identification` for each thing. It has `passed` if some were checked and none failed."""

    items: list[Identification]
    _expect: str | None = None

    @property
    def passed(self) -> bool:
        verdicts = [item.passed for item in self.items if item.passed is not None]
        return bool(verdicts) and all(verdicts)

    def to_dict(self) -> dict[str, Any]:
        return {"items": [item.to_dict() for item in self.items], "passed": self.passed}

    def _answer(self) -> str:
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

    def _verdict(self) -> str:
        """What a gate says."""
        checked = [item for item in self.items if item.passed is not None]
        if not checked:
            return "FAILED: nothing was checked, since there is no matrix to examine."
        fault = f"not shown to be {self._expect}" if self._expect else "inconsistent or unreadable"
        if failed := [str(item.name) for item in checked if not item.passed]:
            return f"FAILED: {len(failed):,} of {len(checked):,} {fault}: {abridged(failed)}."
        fault = f"at odds with {self._expect}" if self._expect else fault
        return f"Passed: {len(checked):,} checked, and none is {fault}."

    def _cautions(self) -> list[str]:
        groups = {
            "Not checked": [item for item in self.items if item.passed is None],
            "A colorant seems clipped at zero": [item for item in self.items if item.seems_clipped],
            "Clips negative values": [item for item in self.items if item.clips],
        }
        return [
            f"{title}: {abridged([str(item.name) for item in items])}."
            for title, items in groups.items()
            if items
        ]

    def _table(self) -> Table:
        columns = [Column("name"), Column("status"), Column("matrix"), Column("remark", missing="")]
        rows: list[list[Any]] = [
            [item.name, item.status, item.matrix, _remark(item)] for item in self.items
        ]
        if self._expect:
            columns.insert(3, Column("passed", missing="not checked"))
            for row, item in zip(rows, self.items, strict=True):
                row.insert(3, item.passed)
        title = self._answer().removesuffix(".")
        return Table.from_rows(columns, rows, title, " ".join(self._counts()))

    def _tidy(self) -> Table:
        words = ("name", "kind", "status", "matrix", "passed", "source", "target")
        numbers = ("residual", "tolerance", "lowest_colorant")
        columns = [*map(Column, words), *(Column(key, "g") for key in numbers), Column("findings")]
        rows = (vars(item) | {"findings": " ".join(item.findings)} for item in self.items)
        return Table.from_rows(columns, rows)


def _remark(item: Identification) -> str | None:
    """Why an item is not sound and known. A profile's first finding may be only its title."""
    if item.status in ("identified", "no-adaptation", "cone-matrix"):
        return None
    if item.status == "ambiguous" and item.fits:
        return f"It fits {abridged(item.fits)}."
    if item.kind == "profile" and item.status != "inconsistent":
        reasons = (each for each in item.findings if each.startswith(("Cannot", "Its chad")))
        return next(reasons, None)
    reasons = (each for each in item.findings if not each.startswith("It seems meant to take"))
    return next(reasons).removeprefix("The profile is INCONSISTENT. ")
