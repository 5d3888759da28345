"""A baseline from the CSV that `report` writes. It must have each row of the study exactly once."""

import itertools
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np

from catcheck.storage.identity import study_hash
from catcheck.study.gate import Earlier, RowKey
from catcheck.study.plan import Plan
from catcheck.text.table_views import unmarked
from catcheck.text.wording import abridged, plural
from catcheck_datasets.count_table import CountTable
from catcheck_datasets.errors import InputError, fault
from catcheck_datasets.readers import read_counts

# A spreadsheet saves about ten digits. This is the most that it changes a value by, relatively.
SPREADSHEET_ROUNDING = 1e-8

_WRITE_AGAIN = "Write it again with `catcheck report`."


def read_csv_totals(path: Path, plan: Plan) -> tuple[list[str], dict[RowKey, Earlier]]:
    """The names of the file's matrices, and its totals over the lights."""
    table = read_counts(path)
    for key, cells in table.words.items():
        if "" in cells:
            raise fault(path, table.lines[cells.index("")], f"'{key}' is empty. {_WRITE_AGAIN}")
    _require_same_study(path, table, plan)
    matrices = list(dict.fromkeys(map(unmarked, table.words["matrix"])))
    keys = map(
        RowKey,
        _places(path, table, "reference", plan.axes["reference"]),
        _places_of_degrees(path, table, plan.degrees),
        _places(path, table, "colours", plan.options["colours"]),
        _places(path, table, "check", plan.axes["check"]),
        _places(path, table, "matrix", matrices),
    )
    rows: dict[tuple[RowKey, str], list[int]] = {}
    for row, case in enumerate(zip(keys, table.words["illuminant"], strict=True)):
        rows.setdefault(case, []).append(row)
    # The study's hash covers the lights' spectra, so their names do not matter.
    lights = list(dict.fromkeys(table.words["illuminant"]))
    if len(lights) != len(plan.lighting.lights):
        counts = f"{plural(len(lights), 'light')}, and the study has {len(plan.lighting.lights):,}"
        raise InputError(f"The baseline {path} has rows for {counts}. {_WRITE_AGAIN}")

    totals = {}
    axes = plan.axes["reference"], plan.degrees, plan.colour_sets, plan.checks, matrices
    for total in itertools.starmap(RowKey, np.ndindex(*map(len, axes))):
        colours, check = plan.colour_sets[total.colours], plan.checks[total.check]
        by_plane = colours.has_planes and "lightness" in table.numbers
        by_light = []
        for light in lights:
            own = rows.get((total, light), [])
            _require_no_repeat(path, table, own, by_plane)
            if len(own) != (len(plan.sampling.lightness) if by_plane else 1):
                subject = f"{light}, {matrices[total.matrix]}, {check.name}, {colours.name}"
                raise InputError(f"The baseline {path} lacks a row for {subject}. {_WRITE_AGAIN}")
            by_light.append(_of_one_light(path, table, own, check.is_linear))
        negative, lowest = zip(*by_light, strict=True)
        totals[total] = _earlier(sum(negative), float(np.fmin.reduce(lowest)))
    return matrices, totals


def _require_same_study(path: Path, table: CountTable, plan: Plan) -> None:
    allowed = {study_hash(plan), study_hash(plan, with_reference=True)}
    if set(map(unmarked, table.words["reference"])) == set(map(unmarked, plan.axes["reference"])):
        allowed.add(study_hash(plan, with_reference=False))  # the file's matrices are finished ones
    studies = {study.lower() for study in table.words["study"]}
    if len(studies) > 1:
        raise InputError(f"The baseline {path} mixes the rows of several studies. {_WRITE_AGAIN}")
    if not studies <= allowed:
        changes = "; ".join(_visible_changes(table, plan)) or (
            "a spectrum, a set's colours, or an option such as --step, --lightness or --whites"
        )
        raise InputError(f"The baseline {path} is another study ({changes}).")


def _visible_changes(table: CountTable, plan: Plan) -> list[str]:
    def shown(values: Sequence[object]) -> list[str]:
        texts = (f"{v:.8g}" if isinstance(v, float) else unmarked(str(v)) for v in values)
        return list(dict.fromkeys(texts))

    asked = {key: plan.axes[key] for key in ("illuminant", "reference", "degree", "check")}
    asked |= {"colours": plan.options["colours"], "threshold": [plan.threshold]}
    asked["observer"] = [plan.sampling.grid.observer]
    stored = table.words | {key: values.tolist() for key, values in table.numbers.items()}
    pairs = ((key, shown(stored[key]), shown(values)) for key, values in asked.items())
    return [
        f"{key}: {abridged(before)} in the file, {abridged(after)} now"
        for key, before, after in pairs
        if before != after
    ]


def _places(path: Path, table: CountTable, key: str, names: Sequence[str]) -> list[int]:
    """For each row, the place of its name among the study's. One name may have been changed."""
    places = {unmarked(name): place for place, name in enumerate(names)}
    written = {cell: unmarked(cell) for cell in table.words[key]}
    strange = sorted(set(written.values()) - set(places))
    unused = set(places) - set(written.values())
    if len(strange) == len(unused) == 1:
        places[strange[0]] = places[unused.pop()]
    elif strange:
        raise InputError(
            f"The baseline {path} has other names under '{key}' than the study: "
            f"{abridged(strange)}. {_WRITE_AGAIN}"
        )
    return [places[written[cell]] for cell in table.words[key]]


def _places_of_degrees(path: Path, table: CountTable, degrees: Sequence[float]) -> list[int]:
    written, rows = np.unique(table.numbers["degree"], return_inverse=True)
    distances = np.abs(written[:, None] - np.array(degrees))
    for row in np.flatnonzero(~(distances.min(axis=1) < SPREADSHEET_ROUNDING)[rows])[:1]:
        raise fault(path, table.lines[row], f"its degree is not the study's. {_WRITE_AGAIN}")
    return list(distances.argmin(axis=1)[rows].tolist())


def _require_no_repeat(path: Path, table: CountTable, rows: list[int], by_plane: bool) -> None:
    first_row: dict[float, int] = {}
    for row in rows:
        plane = table.numbers["lightness"][row] if by_plane else 0.0
        if np.isnan(plane):
            raise fault(path, table.lines[row], f"'lightness' is empty. {_WRITE_AGAIN}")
        if (first := first_row.setdefault(plane, row)) != row:
            cause = f"it repeats the row of line {table.lines[first]}. {_WRITE_AGAIN}"
            raise fault(path, table.lines[row], cause)


def _of_one_light(
    path: Path, table: CountTable, rows: list[int], has_lowest: bool
) -> tuple[int, float]:
    """`negative` and `lowest`, from a light's one row or from those of its planes."""

    def require(is_sound: Sequence[bool], key: str, cause: str) -> None:
        if not all(is_sound):
            line = table.lines[rows[list(is_sound).index(False)]]
            raise fault(path, line, f"'{key}' {cause}. {_WRITE_AGAIN}")

    def counts(key: str) -> list[int]:
        values = table.numbers[key][rows].tolist()
        cause = "is empty, as in an unfinished run or an undefined pair, or is no count"
        require([value >= 0 and value.is_integer() for value in values], key, cause)
        return list(map(int, values))

    tested, lowest = sum(counts("tested")), table.numbers["lowest"][rows]
    if has_lowest and tested:
        require((~np.isnan(lowest)).tolist(), "lowest", "is empty")
        require((lowest == lowest[0]).tolist(), "lowest", "differs between a light's planes")
    if "negative_in_all_planes" in table.numbers:
        return min(counts("negative_in_all_planes")), lowest[0]
    return sum(counts("negative")), lowest[0]


def _earlier(negative: int, lowest: float) -> Earlier:
    if not np.isfinite(lowest):
        return Earlier(negative, None)
    last_digit = 10.0 ** int(Decimal(repr(lowest)).as_tuple().exponent)
    # `report` writes 15 digits, so in a file that nothing has rounded this is next to nothing.
    return Earlier(negative, lowest, min(last_digit / 2, SPREADSHEET_ROUNDING * abs(lowest)))
