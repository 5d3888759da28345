"""What `accuracy` returns, with its tables."""

import dataclasses
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from catcheck.analysis.record import Record
from catcheck.geometry.spaces import FORMULA_NAMES, residuals
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.pair_sets import PairSet
from catcheck_datasets.published import PAPER
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET

MOST_COLUMNS = 10  # matrices; more get a ranking instead
DIRECTIONS = {
    "forward": "from the first white to the second",
    "inverse": "from the second white to the first",
}
WEIGHTINGS = {"sets": "each set counts alike", "pairs": "each pair counts alike"}
_IN_BRACKETS = f"In brackets: published, in Table 2 of {PAPER}."


class SetScore(TypedDict):
    """The mean errors on one set of pairs, by matrix."""

    name: str
    group: str
    pairs: int
    degree: float
    means: dict[str, float]
    published: dict[str, float]


@dataclass(frozen=True, eq=False)
class Accuracy(Record):
    """What `accuracy` returns. `degree` is None where each set has its own.

    Where data and recipe are those of the paper's Table 2, `published` and each set's `published`
    hold its printed figures. `tuned` names the transforms that were tuned on some of these data,
    each with the parts that were.
    """

    means: dict[str, float]
    sets: list[SetScore]
    data: str
    formula: str
    direction: str
    degree: float | None
    weighting: str
    is_table_2: bool
    published: dict[str, float]
    tuned: dict[str, list[str]]
    _pair_errors: dict[str, Floats]  # by set, of shape (matrices, pairs)
    _pairs: list[PairSet]
    _predicted: list[Floats]  # for each set, of shape (matrices, pairs, 3)

    @property
    def pair_errors(self) -> dict[str, dict[str, Floats]]:
        """The error of each pair, in the order of the data: by set, and then by matrix."""
        return {
            name: dict(zip(self.means, errors, strict=True))
            for name, errors in self._pair_errors.items()
        }

    def _answer(self) -> str:
        ranked = sorted(self.means, key=self.means.__getitem__)
        scores = abridged([f"{name} {self.means[name]:.2f}" for name in ranked])
        return f"Mean {FORMULA_NAMES[self.formula]} on {plural(len(self.sets), 'set')}: {scores}."

    def _cautions(self) -> list[str]:
        return tuning_notes(self.tuned)

    def _table(self) -> Table:
        table, cautions = accuracy_table(self), self._cautions()
        return dataclasses.replace(table, notes=[n for n in table.notes if n not in cautions])

    def _tidy(self) -> Table:
        """A row for each set, matrix and pair."""
        parts = []
        for (name, errors), pairs, predicted in zip(
            self._pair_errors.items(), self._pairs, self._predicted, strict=True
        ):
            source, seen, predicted = (
                100 * pairs.colours[0],
                100 * pairs.colours[1],
                100 * predicted,
            )
            seen_lch, parts_of_error = residuals(seen, predicted, pairs.whites[1], self.formula)
            columns = {
                "matrix": np.array(list(self.means), object)[:, None],
                "set": np.array(name, object),
                "group": np.array(pairs.group, object),
                "pair": np.arange(len(seen)),
                "degree": np.array(pairs.degree),
            }
            for keys, values in [
                ("source_X source_Y source_Z", source),
                ("seen_X seen_Y seen_Z", seen),
                ("predicted_X predicted_Y predicted_Z", predicted),
                ("seen_L seen_C seen_h", seen_lch),
                ("delta_L delta_C delta_H", parts_of_error),
            ]:
                columns.update(zip(keys.split(), np.moveaxis(values, -1, 0), strict=True))
            columns["delta_E"] = errors
            parts.append({k: np.broadcast_to(v, errors.shape).ravel() for k, v in columns.items()})
        arrays = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        return Table.from_arrays(arrays, "g", counts=["pair"])


def tuning_notes(tuned: dict[str, list[str]]) -> list[str]:
    """A sentence on the transforms that were tuned on the data that score them, if any were."""
    names = [f"{name} (its {' and '.join(parts)})" for name, parts in tuned.items()]
    opening = (
        "Tuned on some or all of the same data, which flatters the errors and any test of them"
    )
    return [f"{opening}: {abridged(names, most=40)}."] if names else []


def recipe(direction: str = "forward", degree: float | None = None, weighting: str = "sets") -> str:
    adapted = "each set's own" if degree is None else f"{degree:g}"
    weights = WEIGHTINGS[weighting]
    return f"Direction: {DIRECTIONS[direction]}. Degree: {adapted}. Weighting: {weights}."


def table_by_set(found: Accuracy) -> Table:
    """A row for each set, and a column for each matrix."""
    columns = [Column("set"), Column("pairs", "d"), Column("D", ".2f", missing="")]
    for name in found.means:
        columns.append(Column(name, ".2f"))
        if name in found.published:
            columns.append(Column(f"{name} published", ".2f", joined=" ({})"))

    def errors(means: dict[str, float], printed: dict[str, float]) -> list[float]:
        return [each[name] for name in means for each in (means, printed) if name in each]

    rows: list[list[object]] = [
        [each["name"], each["pairs"], each["degree"], *errors(each["means"], each["published"])]
        for each in found.sets
    ]
    pairs = sum(each["pairs"] for each in found.sets)
    rows.append(["mean", pairs, None, *errors(found.means, found.published)])
    notes = [_IN_BRACKETS] if found.published else []
    return Table.from_rows(columns, rows, *_title_and_caption(found), notes + _caveats(found))


def _table_by_rank(found: Accuracy) -> Table:
    rows = []
    for rank, name in enumerate(sorted(found.means, key=found.means.__getitem__), start=1):
        worst = max(found.sets, key=lambda each: each["means"][name])
        rows.append([rank, name, found.means[name], worst["means"][name], worst["name"]])
    columns = [
        Column("rank", COUNT),
        Column("matrix"),
        Column("mean", ".2f"),
        Column("worst", ".2f", "on its\nworst set"),
        Column("worst_set", heading="which is"),
    ]
    notes = [*_caveats(found), "--json, or a CSV file, has every set."]
    return Table.from_rows(columns, rows, *_title_and_caption(found), notes)


def accuracy_table(found: Accuracy) -> Table:
    """Whichever of the two tables fits a page."""
    return _table_by_rank(found) if len(found.means) > MOST_COLUMNS else table_by_set(found)


def table_for_a_paper(found: Accuracy) -> Table:
    """Its notes are about the table alone: its readers do not have the command at hand."""
    notes = tuning_notes(found.tuned)
    if found.published and len(found.means) <= MOST_COLUMNS:
        notes.insert(0, _IN_BRACKETS)
    return dataclasses.replace(accuracy_table(found), notes=notes)


def tidy_table(found: Accuracy) -> Table:
    """A row for each matrix and set."""
    columns = [Column("matrix"), Column("set"), Column("group"), Column("pairs", COUNT)]
    columns += [Column("degree", ".2f"), Column(found.formula, ".2f")]
    rows = [
        [name, each["name"], each["group"], each["pairs"], each["degree"], each["means"][name]]
        for name in found.means
        for each in found.sets
    ]
    return Table.from_rows(columns, rows)


def _title_and_caption(found: Accuracy) -> tuple[str, str]:
    title = f"Mean {FORMULA_NAMES[found.formula]} on {found.data}"
    return title, recipe(found.direction, found.degree, found.weighting)


def _caveats(found: Accuracy) -> list[str]:
    tuned = tuning_notes(found.tuned)
    if found.is_table_2:
        return tuned
    hint = f" {HOW_TO_GET} Its recipe is the default one." if found.data == BUILT_IN else ""
    return [*tuned, f"This is not Table 2 of {PAPER}.{hint}"]
