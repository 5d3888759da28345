"""What `identify` returns for several things."""

import dataclasses
from collections import Counter
from typing import Any

import numpy as np

from catcheck.analysis.identify.answer import Identification, Judged
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, format_numbers, plural
from catcheck_datasets.whites import roundings_of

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
        return f"{self._summary()} {self._verdict_sentence()}"

    def _summary(self) -> str:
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
        title = self._summary().removesuffix(".")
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
