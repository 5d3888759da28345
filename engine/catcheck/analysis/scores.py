"""What `accuracy` returns, and the same as a table."""

from dataclasses import dataclass
from typing import TypedDict

from catcheck.analysis.record import Record
from catcheck.text.tables import COUNT, Column, Table
from catcheck_datasets.arrays import Floats
from catcheck_datasets.published import PAPER
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET

MOST_COLUMNS = 10  # matrices; more get a ranking instead
DIRECTIONS = {
    "forward": "from the first white to the second",
    "inverse": "from the second white to the first",
}
WEIGHTINGS = {"sets": "each set counts alike", "pairs": "each pair counts alike"}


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
    hold its printed figures.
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
    _pair_errors: dict[str, Floats]  # by set, of shape (matrices, pairs)

    @property
    def pair_errors(self) -> dict[str, dict[str, Floats]]:
        """The error of each pair, in the order of the data: by set, and then by matrix."""
        return {
            name: dict(zip(self.means, errors, strict=True))
            for name, errors in self._pair_errors.items()
        }


FORMULA_NAMES = {
    "cielab": "ΔE*ab",
    "cie94": "CIE94",
    "ciede2000": "CIEDE2000",
    "cieluv": "ΔE*uv",
    "cam16-ucs": "CAM16-UCS",
}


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
    notes = [f"In brackets: published, in Table 2 of {PAPER}."] if found.published else []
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
    if found.is_table_2:
        return []
    hint = f" {HOW_TO_GET} Its recipe is the default one." if found.data == BUILT_IN else ""
    return [f"This is not Table 2 of {PAPER}.{hint}"]
