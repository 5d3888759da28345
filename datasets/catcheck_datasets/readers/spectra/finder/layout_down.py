"""Find the tables whose wavelengths run down a column."""

import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import are_plain_numbers, is_number
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells
from catcheck_datasets.readers.spectra.finder.table import (
    Table,
    column_numbers,
    is_value,
    plausible_table,
)

_NO_WAVELENGTH = re.compile(r"#?n/a|nan?|null|[-+]?inf(?:inity)?|#[a-z/0]+[!?]", re.IGNORECASE)


@dataclass
class _Run:
    """Rows of values that follow each other."""

    above: list[Row]
    rows: list[Row]
    numbers: list[float]  # in the wavelength column; a faulty row has none
    below: Row | None = None  # the row after it
    end: int = 0  # that row's index in the sheet


def tables_down(sheet: Sheet, axis: int) -> list[Table]:
    """The tables whose wavelengths stand in the column `axis`."""
    numbers = column_numbers(sheet.rows, axis)
    tables = []
    for run in _runs(sheet, axis, numbers):
        cells = [row.cell(axis) for row in run.above[-3:]]
        if cells and wavelengths.names_other_axis(cells[-1]) and _is_text(run.above[-1]):
            continue
        run = _with_faulty_ends(run, axis)
        # Any of these cells may give the unit.
        is_named = any(map(wavelengths.names_wavelength, cells))
        heading = " ".join(["wavelength", *cells]) if is_named else ""
        if table := plausible_table(
            run.above, run.rows, axis, range(0), np.array(run.numbers), heading
        ):
            tables.append(replace(table, overhang=_overhang(sheet.rows, run.end, axis)))
    return tables


def _overhang(rows: list[Row], start: int, axis: int) -> list[Row]:
    def has_only_values(row: Row) -> bool:
        first = next(filter(None, row.cells[axis:]), "")
        return not row.comment and not row.cell(axis) and is_number(first)

    return list(itertools.takewhile(has_only_values, (rows[k] for k in range(start, len(rows)))))


def _is_text(row: Row) -> bool:
    return not is_number(row.cells[-1])


def _runs(sheet: Sheet, axis: int, numbers: Floats) -> list[_Run]:
    """The runs of data rows, each with the other rows before it."""
    runs: list[_Run] = []
    end = 0
    for start, stop in _pieces(sheet.rows, axis, _data_rows(sheet, axis, numbers.tolist())):
        between, end = sheet.rows[end:start], stop
        piece = _Run(between, sheet.rows[start:stop], numbers[start:stop].tolist())
        if runs and _continues(runs[-1].numbers, piece.numbers):
            # Anything but a comment or a repeated heading is a faulty row, to be reported.
            headings = [row.cells for row in runs[-1].above[-9:]]
            strays = [row for row in between if not row.comment and row.cells not in headings]
            runs[-1].rows += strays + piece.rows
            runs[-1].numbers += piece.numbers
        else:
            piece.above = between or (runs[-1].above if runs else [])
            runs.append(piece)
        runs[-1].end = stop
        runs[-1].below = sheet.rows[stop] if stop < len(sheet.rows) else None
    return [_without_numeric_heading(run) for run in runs]


def _data_rows(sheet: Sheet, axis: int, numbers: list[float]) -> list[int]:
    """The indices of the rows with a wavelength and values."""
    rows, is_spaced = sheet.rows, sheet.delimiter == " "
    candidates = [k for k, row in enumerate(rows) if not (row.comment or math.isnan(numbers[k]))]
    if are_plain_numbers(column_cells([rows[k] for k in candidates], axis + 1)):
        return candidates
    found = {k for k in candidates if _has_values(rows[k], axis, is_spaced)}
    found -= _settings(rows, found, axis)
    # A row of text whose wavelength carries the series on is a faulty row, and no title or footer.
    doubtful = [k for k in candidates if k not in found]
    for direction in (1, -1):
        for k in doubtful[::direction]:
            last, before = k - direction, k - 2 * direction
            if last in found and before in found and numbers[last] != numbers[before]:
                steps = (numbers[k] - numbers[last]) / (numbers[last] - numbers[before])
                is_too_long = is_spaced and len(rows[k].cells) > len(rows[last].cells) + 2
                if 0.3 < steps < 3 and not is_too_long:
                    found.add(k)
    return sorted(found)


def _settings(rows: list[Row], indices: set[int], axis: int) -> set[int]:
    """Rows such as "250, Gain, 3": a word of their own stands where most rows have a value."""
    following = {k: rows[k].cell(axis + 1) for k in indices}
    words = {k: cell for k, cell in following.items() if cell[:1].isalpha() and not is_value(cell)}
    if 2 * len(words) > len(indices):
        return set()
    uses = Counter(words.values())  # a long table repeats its names
    return {k for k, word in words.items() if uses[word] == 1}


def _has_values(row: Row, axis: int, is_spaced: bool) -> bool:
    """Whether values follow a row's wavelength, unlike in the title "400 lm lamp at 25 C"."""
    if is_number(row.cell(axis + 1)):
        return True
    others = [cell for cell in row.cells[axis + 1 :] or row.cells[:axis] if cell][:6]
    values = list(map(is_value, others))
    is_long_table = not is_spaced and any(values)  # wavelength, name, unit, value
    return not others or values[0] or is_long_table or 2 * sum(values) >= len(values)


def _label(row: Row, axis: int) -> list[str]:
    """The words before a row's wavelength: in a long table, the name of its spectrum."""
    return [cell for cell in row.cells[:axis] if cell and not is_number(cell)]


def _pieces(rows: list[Row], axis: int, indices: list[int]) -> Iterator[tuple[int, int]]:
    """Ranges of rows, cut at other rows, at empty lines, and where the label changes."""
    if not indices:
        return
    gaps = np.diff(np.array([rows[k].line for k in indices]))
    spacing = np.sort(gaps)[len(gaps) // 2] if len(gaps) > 3 else 1
    is_cut = (gaps > spacing) | (np.diff(indices) > 1)
    if axis:
        labels = [_label(rows[k], axis) for k in indices]
        is_cut |= np.array([one != other for one, other in itertools.pairwise(labels)], dtype=bool)
    cuts = [0, *(np.flatnonzero(is_cut) + 1).tolist(), len(indices)]
    for begin, end in itertools.pairwise(cuts):
        yield indices[begin], indices[end - 1] + 1


def _continues(before: list[float], after: list[float]) -> bool:
    """Whether the wavelengths go on in the same direction, rather than start again."""
    first, last, following = before[0], before[-1], after[0]
    if len(before) > 4 and not wavelengths.is_ordered(before[-12:]):
        return True  # shuffled rows have no direction
    if first == last and len(after) > 1:
        return 0 <= (following - last) / ((after[1] - following) or 1) <= 20
    return (following - last) * (last - first) >= 0 and following <= 2 * last


def _without_numeric_heading(run: _Run) -> _Run:
    """Take off the top a count of rows, a row of "from, to, step", or pandas' heading 0, 1, 2."""
    if len(run.numbers) <= 3:
        return run
    first, second, third = run.numbers[:3]
    top, following = run.rows[:2]
    is_count = len(top.cells) == 1 and abs((second - first) - (third - second)) > 1
    is_range = len(top.cells) == 3 != len(following.cells) and first == second
    is_numbering = (first in (0, 1) and second >= 100) or (first == 0 and 0.1 <= second < 1)
    if is_count or is_range or is_numbering:
        return _Run([*run.above, top], run.rows[1:], run.numbers[1:], run.below, run.end)
    return run


def _with_faulty_ends(run: _Run, axis: int) -> _Run:
    """Take in a first or last row whose wavelength is mistyped, so that it gets an error."""
    if len(run.numbers) < 3:
        return run
    above, rows = run.above, run.rows
    if above and _has_faulty_wavelength(
        above[-1], rows[0], axis, 2 * run.numbers[0] - run.numbers[1]
    ):
        # Without a heading of its own, a table may be headed by an empty corner and numbers.
        is_headed = len(above) > 1 and wavelengths.names_wavelength(above[-2].cell(axis))
        if above[-1].cell(axis) or (is_headed and "." in above[-1].cells[-1]):
            above, rows = above[:-1], [above[-1], *rows]
    last = run.below
    expected = 2 * run.numbers[-1] - run.numbers[-2]
    if last and last.cell(axis) and _has_faulty_wavelength(last, rows[-1], axis, expected):
        rows = [*rows, last]
    return _Run(above, rows, run.numbers, last, run.end)


def _has_faulty_wavelength(row: Row, neighbour: Row, axis: int, expected: float) -> bool:
    """Whether a row is like its neighbour, but for a wavelength such as "n/a" or "about 380"."""
    is_adjacent = abs(row.line - neighbour.line) == 1 and len(row.cells) == len(neighbour.cells)
    cell = unicodedata.normalize("NFKC", row.cell(axis)[:20])
    has_wavelength = wavelengths.wavelength_value(row.cell(axis)) is not None
    if row.comment or not is_adjacent or has_wavelength or _is_text(row):
        return False
    is_marked = bool(_NO_WAVELENGTH.fullmatch(cell))
    return not cell or is_marked or f"{expected:g}" in re.findall(r"[\d.]+", cell)
