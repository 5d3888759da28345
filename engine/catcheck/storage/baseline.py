"""Read the counts of an earlier run, from its result file or its CSV report, as a baseline.

A gate compares a new run with its baseline. The baseline must be of the same study, and complete: a
CSV must have each of the study's rows exactly once, in any order.
"""

import itertools
import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catcheck.storage.identity import OF_THE_MATRICES, differences, study_hash
from catcheck.storage.reading import is_hdf5, read_findings
from catcheck.study.gate import Baseline
from catcheck.study.plan import Plan
from catcheck.study.tidy import light_coordinates
from catcheck.text.table_views import unmarked
from catcheck.text.wording import abridged, plural
from catcheck_datasets.count_table import CountTable
from catcheck_datasets.errors import InputError, fault
from catcheck_datasets.files import expanded
from catcheck_datasets.readers import read_counts

# A spreadsheet saves about ten digits. This is the most that it changes a value by, relatively.
SPREADSHEET_ROUNDING = 1e-8

_SAME_STUDY = "Give the same options, with lights in the same order, or write the baseline again."
_WRITE_AGAIN = "Write it again with `catcheck report`."


class _RowKey(NamedTuple):
    """What a row is about besides its light, by the indices in the plan."""

    reference: int
    degree: int
    colours: int
    check: int
    matrix: int


def _read_csv(path: Path, plan: Plan) -> tuple[list[str], Baseline]:
    """Read a CSV report as a baseline: its matrices' names, and its counts.

    The lights are put in the plan's order. A file that is incomplete, or of another study, is an
    `InputError`.
    """
    table = read_counts(path)
    for key, cells in table.words.items():
        if "" in cells:
            raise fault(path, table.lines[cells.index("")], f"'{key}' is empty. {_WRITE_AGAIN}")
    _require_same_study(path, table, plan)
    matrices = list(dict.fromkeys(map(unmarked, table.words["matrix"])))
    keys = map(
        _RowKey,
        _name_indices(path, table, "reference", plan.axes["reference"]),
        _degree_indices(path, table, plan.degrees),
        _name_indices(path, table, "colours", plan.options["colours"]),
        _name_indices(path, table, "check", plan.axes["check"]),
        _name_indices(path, table, "matrix", matrices),
    )
    rows: dict[tuple[_RowKey, str], list[int]] = {}
    for row, case in enumerate(zip(keys, table.words["illuminant"], strict=True)):
        rows.setdefault(case, []).append(row)
    lights = list(dict.fromkeys(table.words["illuminant"]))
    if len(lights) != len(plan.lighting.lights):
        counts = f"{plural(len(lights), 'light')}, and the study has {len(plan.lighting.lights):,}"
        raise InputError(f"The baseline {path} has rows for {counts}. {_WRITE_AGAIN}")

    axes = plan.axes["reference"], plan.degrees, plan.colour_sets, plan.checks, matrices
    shape = len(plan.colour_sets), len(lights), *map(len, axes[:2]), len(matrices), len(plan.checks)
    found = Baseline(
        np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape)
    )
    for total in itertools.starmap(_RowKey, np.ndindex(*map(len, axes))):
        colours, check = plan.colour_sets[total.colours], plan.checks[total.check]
        by_plane = colours.has_planes and "lightness" in table.numbers
        for k, light in enumerate(lights):
            own = rows.get((total, light), [])
            _require_no_repeat(path, table, own, by_plane)
            if len(own) != (len(plan.sampling.lightness) if by_plane else 1):
                subject = f"{light}, {matrices[total.matrix]}, {check.name}, {colours.name}"
                raise InputError(f"The baseline {path} lacks a row for {subject}. {_WRITE_AGAIN}")
            at = total.colours, k, total.reference, total.degree, total.matrix, total.check
            failed, negative, lowest = _counts_of_light(path, table, own, check.is_linear)
            found.failed[at], found.negative[at] = failed, negative
            found.lowest[at], found.rounding[at] = lowest, _rounding_of(float(lowest))
    order = _match_lights(path, table, lights, plan, found)
    return matrices, found.reordered(axis=1, order=order)


def _match_lights(
    path: Path, table: CountTable, lights: list[str], plan: Plan, found: Baseline
) -> list[int]:
    """For each light of the plan, the index of its own among the file's `lights`.

    The study's hash shows that the spectra are the same, but rows may have been sorted and lights
    renamed. So a light is known by its x and y, and by its name only where those do not tell.
    """
    by_name = {unmarked(name): k for k, name in enumerate(lights)}
    by_white: dict[tuple[float, ...], list[int]] = {}
    if {"x", "y"} <= table.numbers.keys():
        row_of = {name: row for row, name in enumerate(table.words["illuminant"])}
        for k, name in enumerate(lights):
            white = tuple(table.numbers[key][row_of[name]] for key in "xy")
            by_white.setdefault(white, []).append(k)

    def are_alike(first: int, second: int) -> bool:
        return all(np.array_equal(a[:, first], a[:, second], equal_nan=True) for a in found)

    order: list[int | None] = []
    ours = light_coordinates(plan.lighting.lights)
    for name, *xy in zip(plan.lighting.names, ours["x"], ours["y"], strict=True):
        same_white, same_name = by_white.get(tuple(xy), []), by_name.get(unmarked(name))
        if not same_white or same_name in same_white:
            order.append(same_name)
        else:
            is_clear = all(are_alike(same_white[0], other) for other in same_white[1:])
            order.append(same_white[0] if is_clear else None)
    unknown = [name for name, k in zip(plan.lighting.names, order, strict=True) if k is None]
    unused = sorted(set(range(len(lights))) - set(order))
    if unknown and not len(unknown) == len(unused) == 1:
        raise InputError(
            f"The baseline {path} has other names for its lights, and their whites do not tell "
            f"which rows belong to {abridged(unknown)}. {_WRITE_AGAIN}"
        )
    return [unused[0] if k is None else k for k in order]


def _require_same_study(path: Path, table: CountTable, plan: Plan) -> None:
    """Refuse a CSV whose `study` column is not the plan's study hash."""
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
        raise InputError(f"The baseline {path} is another study ({changes}). {_SAME_STUDY}")


def _visible_changes(table: CountTable, plan: Plan) -> list[str]:
    """In words, the differences from the plan that the CSV's own columns show."""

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


def _name_indices(path: Path, table: CountTable, key: str, names: Sequence[str]) -> list[int]:
    """For each row, the index in `names` of its cell in the column `key`.

    If just one name is unknown and just one is unused, it is taken to have been renamed.
    """
    indices = {unmarked(name): index for index, name in enumerate(names)}
    written = {cell: unmarked(cell) for cell in table.words[key]}
    unknown = sorted(set(written.values()) - set(indices))
    unused = set(indices) - set(written.values())
    if len(unknown) == len(unused) == 1:
        indices[unknown[0]] = indices[unused.pop()]
    elif unknown:
        raise InputError(
            f"The baseline {path} has other names under '{key}' than the study: "
            f"{abridged(unknown)}. {_WRITE_AGAIN}"
        )
    return [indices[written[cell]] for cell in table.words[key]]


def _degree_indices(path: Path, table: CountTable, degrees: Sequence[float]) -> list[int]:
    """For each row, the index of its degree in `degrees`, allowing for a spreadsheet's rounding."""
    written, rows = np.unique(table.numbers["degree"], return_inverse=True)
    distances = np.abs(written[:, None] - np.array(degrees))
    for row in np.flatnonzero(~(distances.min(axis=1) < SPREADSHEET_ROUNDING)[rows])[:1]:
        raise fault(path, table.lines[row], f"its degree is not the study's. {_WRITE_AGAIN}")
    return list(distances.argmin(axis=1)[rows].tolist())


def _require_no_repeat(path: Path, table: CountTable, rows: list[int], by_plane: bool) -> None:
    """Refuse two rows for the same light and test, unless they are of different planes."""
    first_row: dict[float, int] = {}
    for row in rows:
        plane = table.numbers["lightness"][row] if by_plane else 0.0
        if np.isnan(plane):
            raise fault(path, table.lines[row], f"'lightness' is empty. {_WRITE_AGAIN}")
        if (first := first_row.setdefault(plane, row)) != row:
            cause = f"it repeats the row of line {table.lines[first]}. {_WRITE_AGAIN}"
            raise fault(path, table.lines[row], cause)


def _counts_of_light(
    path: Path, table: CountTable, rows: list[int], has_lowest: bool
) -> tuple[int, int, float]:
    """One light's `failed`, `negative` and `lowest` in one test, from a CSV baseline.

    `rows` are the indices of its one row, or of a row for each plane. An empty or invalid cell is
    an error that names its line.
    """

    def require(is_valid: Sequence[bool], key: str, cause: str) -> None:
        if not all(is_valid):
            line = table.lines[rows[list(is_valid).index(False)]]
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
        negative = min(counts("negative_in_all_planes"))
    else:
        negative = sum(counts("negative"))
    return sum(counts("failed")), negative, lowest[0]


def _rounding_of(lowest: float) -> float:
    """How far a spreadsheet may have moved this value, judged by the digits that it has left."""
    if not np.isfinite(lowest):
        return 0.0
    last_digit = 10.0 ** int(Decimal(repr(lowest)).as_tuple().exponent)
    # `report` writes 15 digits, so in a file that nothing has rounded this is next to nothing.
    return min(last_digit / 2, SPREADSHEET_ROUNDING * abs(lowest))


def read_baseline(given: str | os.PathLike[str], plan: Plan, continued: Path | None) -> Baseline:
    """The counts in a result file or CSV report, in the order of the plan's lights and matrices.

    The file must hold the same study, complete, though its matrices may have other numbers.
    Anything else is an `InputError`. It may be the output that the run has `continued`, since
    continuing keeps every count but a function's.
    """
    path = expanded(given)
    ours: Sequence[str] = plan.transforms.names
    if is_hdf5(path):
        is_output = continued is not None and continued.resolve() == path.resolve()
        theirs, baseline = _read_result_file(path, plan, is_output)
    else:
        theirs, baseline = _read_csv(path, plan)
        ours = list(map(unmarked, ours))
    return baseline.reordered(axis=4, order=_match_matrices(ours, theirs))


def _read_result_file(path: Path, plan: Plan, is_output: bool) -> tuple[Sequence[str], Baseline]:
    """Read a result file as a baseline: its matrices' names, and its counts.

    A file that is incomplete, or of another study, is an `InputError`. `is_output` says that it is
    also the file which this run continues.
    """
    findings = read_findings(path, is_output and not plan.transforms.has_users_code)
    ignored = list(OF_THE_MATRICES)
    if not any(each.follows_whites for each in (*plan.transforms, *findings.plan.transforms)):
        ignored.append("reference")  # a finished matrix is applied whatever that is
    if changes := differences(findings.plan, plan, ignored):
        raise InputError(
            f"The baseline {path} is another study ({'; '.join(changes)}). {_SAME_STUDY}"
        )
    if findings.partial:
        raise InputError(f"The baseline {path} is not finished. Run its command again first.")
    if findings.missing_measures:
        raise InputError(
            f"The baseline {path} was written before catcheck stored negative and lowest. "
            "Compute it again with --overwrite."
        )
    if findings.plan.undefined.any():
        raise InputError(f"The baseline {path} has undefined pairs, so its counts are incomplete.")
    sets = findings.plan.colour_sets
    failed = np.array([findings.failed(colours) for colours in sets])
    negative = np.array([findings.negative(colours) for colours in sets])
    lowest = np.array([findings.lowest(colours) for colours in sets])
    return findings.plan.transforms.names, Baseline(
        failed, negative, lowest, np.zeros(lowest.shape)
    )


def _match_matrices(ours: Sequence[str], theirs: Sequence[str]) -> list[int]:
    """For each of our matrices, the index of the baseline's matrix of the same name.

    If each side has only one, they are paired whatever their names.
    """
    if len(ours) == len(theirs) == 1:
        return [0]
    if unpaired := sorted(set(ours) ^ set(theirs)):
        raise InputError(
            f"Matrices are paired with the baseline's by name, and these have no partner: "
            f"{abridged(unpaired)}."
        )
    indices = {name: index for index, name in enumerate(theirs)}
    return [indices[name] for name in ours]
