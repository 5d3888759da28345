"""Find the tables of spectra in a sheet, wherever they stand and whichever way they run."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheets import Row, Sheet
from catcheck_datasets.readers.text import fault
from catcheck_datasets.readers.wavelengths import names_wavelength, wavelength_value

LEADING_COLUMNS = 5  # unless a heading names them, wavelengths are looked for in these
LEAST_IN_A_ROW = 4

# What stands where a value is missing or mistyped. Its row must be reported, not passed over.
_SPOILT = re.compile(r"n/?a|nan|null|none|[-+]?inf\w*|over\w*|err\w*|#.*|[-+.,?\d]+", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Rows with a wavelength in column `axis`; or, `across`, a row of them from that column on."""

    above: list[Row]  # what stands between it and the table before
    rows: list[Row]
    axis: int
    across: bool
    dense: bool
    labelled: bool
    nanometres: bool


def find_tables(sheet: Sheet) -> list[Table]:
    named = {
        column
        for row in sheet.rows
        if not is_number(row.cells[-1])
        for column, cell in enumerate(row.cells[:200])
        if names_wavelength(cell)
    }
    columns = sorted({*range(LEADING_COLUMNS), *sorted(named)[:LEADING_COLUMNS]})
    down = max((list(_down(sheet, column)) for column in columns), key=_merit)
    across = list(_across(sheet))
    if down and across and _merit(down) == _merit(across):
        raise fault(
            sheet.source,
            across[0].rows[0].line,
            "the layout is ambiguous: wavelengths could run along this row or down a column. "
            "Write `nm` after each wavelength.",
        )
    tables = max(down, across, key=_merit)
    if any(table.dense for table in tables):  # then a few rows of numbers are something else
        tables = [table for table in tables if table.dense or table.labelled]
    return tables


def _merit(tables: list[Table]) -> tuple[int, ...]:
    def merit(table: Table) -> tuple[int, ...]:
        spelt = wavelengths.number_part(cell := table.rows[0].cell(table.axis)) != cell
        return 1, table.dense, table.labelled, table.nanometres, spelt

    return max(map(merit, tables), default=(0,))


def _judge(
    above: list[Row], rows: list[Row], axis: int, across: bool, cells: list[str], heading: str
) -> Table | None:
    values = np.array([wavelength_value(cell) for cell in cells], dtype=float)
    if len(values) < 2 or not np.isfinite(values).all():
        return None
    labelled = names_wavelength(heading) or wavelengths.number_part(cells[0]) != cells[0]
    # The middle values decide, so that one mistyped wavelength is reported and not passed over.
    unit = wavelengths.unit_of(values, heading) or (
        wavelengths.unit_of(np.sort(values)[1:-1], heading) if len(values) > 10 else None
    )
    if unit is None:
        return None
    with np.errstate(over="ignore"):
        if not (
            labelled
            or wavelengths.is_ordered(values)
            or (not across and (axis == 0 or unit == 1) and axis <= 1)
        ):
            return None
        dense = wavelengths.is_dense(values * unit)
    if not (dense or labelled or (unit == 1 and axis <= 1)):
        return None
    return Table(above, rows, axis, across, dense, labelled, unit == 1)


def _down(sheet: Sheet, axis: int) -> Iterator[Table]:
    for above, rows in _stretches(sheet, axis):
        heading = next((r.cell(axis) for r in above[-3:] if names_wavelength(r.cell(axis))), "")
        if (
            above
            and not is_number(above[-1].cells[-1])
            and wavelengths.names_other_axis(above[-1].cell(axis))
        ):
            continue
        cells = [row.cell(axis) for row in rows if wavelength_value(row.cell(axis)) is not None]
        if table := _judge(above, rows, axis, False, cells, heading):
            yield table


def _is_data(row: Row, axis: int) -> bool:
    if row.comment or wavelength_value(row.cell(axis)) is None:
        return False
    others = [cell for cell in row.cells[axis + 1 :] or row.cells[:axis] if cell][:6]
    values = [bool(is_number(cell) or _SPOILT.fullmatch(cell)) for cell in others]
    return not others or values[0] or 2 * sum(values) >= len(values)  # not "400 lm lamp at 25 C"


def _stretches(sheet: Sheet, axis: int) -> list[tuple[list[Row], list[Row]]]:
    """The runs of data rows, each with the other rows before it."""
    found: list[tuple[list[Row], list[Row]]] = []
    above: list[Row] = []
    for is_data, group in itertools.groupby(sheet.rows, lambda row: _is_data(row, axis)):
        if not is_data:
            above = list(group)
            continue
        for rows in _split(list(group), axis):
            if found and _continues(found[-1][1], rows, axis):
                # Anything but a comment or a repeated heading is a faulty row, to be reported.
                headings = [row.cells for row in found[-1][0][-9:]]
                strays = [row for row in above if not row.comment and row.cells not in headings]
                found[-1][1].extend([*strays, *rows])
            else:
                found.append((above or (found[-1][0] if found else []), rows))
            above = []
    return [_tidy(above, rows, axis) for above, rows in found]


def label_of(row: Row, axis: int) -> str:
    """The words before a row's wavelength: in a long table, the name of its spectrum."""
    return " ".join(cell for cell in row.cells[:axis] if cell and not is_number(cell))


def _split(rows: list[Row], axis: int) -> Iterator[list[Row]]:
    """Cut at empty lines, and where the label changes."""
    labels = [label_of(row, axis) for row in rows]
    spacing = np.median(np.diff([row.line for row in rows])) if len(rows) > 4 else 1
    gaps = [
        k
        for k in range(1, len(rows))
        if rows[k].line > rows[k - 1].line + spacing or labels[k] != labels[k - 1]
    ]
    for begin, end in itertools.pairwise([0, *gaps, len(rows)]):
        yield rows[begin:end]


def _continues(before: list[Row], after: list[Row], axis: int) -> bool:
    """Whether the wavelengths go on in the same direction, rather than start again."""
    first, last, following, *rest = (
        wavelength_value(row.cell(axis)) or 0.0 for row in (before[0], before[-1], *after[:2])
    )
    if len(before) > 4 and not wavelengths.is_ordered(
        [wavelength_value(r.cell(axis)) or 0.0 for r in before[-12:]]
    ):
        return True  # shuffled rows have no direction
    if first == last and rest:
        return 0 <= (following - last) / ((rest[0] - following) or 1) <= 20
    return (following - last) * (last - first) >= 0 and following <= 2 * last


def _tidy(above: list[Row], rows: list[Row], axis: int) -> tuple[list[Row], list[Row]]:
    """Take a count of rows, or pandas' heading 0, 1, 2, off the top of a run."""
    if len(rows) > 3:
        first, second, third = (wavelength_value(row.cell(axis)) or 0.0 for row in rows[:3])
        lone = len(rows[0].cells) == 1 and abs((second - first) - (third - second)) > 1
        span = len(rows[0].cells) == 3 != len(rows[1].cells) and first == second  # from, to, step
        if (
            lone
            or span
            or (first in (0, 1) and second >= 100)
            or (first == 0 and 0.1 <= second < 1)
        ):
            return [*above, rows[0]], rows[1:]
    return above, rows


def _across(sheet: Sheet) -> Iterator[Table]:
    """Tables with a spectrum in each row. Another row of the same wavelengths starts another."""
    rows, begin = sheet.rows, 0
    for index, row in enumerate(rows):
        if index < begin or len(row.cells) < LEAST_IN_A_ROW:
            continue
        span = wavelength_span(row)
        if len(span) < LEAST_IN_A_ROW:
            continue
        cells = row.cells[span.start : span.stop]
        heading = row.cell(span.start - 1) if span.start else ""
        if not _judge([], [row], span.start, True, cells, heading):
            continue
        end = index + 1
        while end < len(rows) and not _heads_again(rows[end], span, cells):
            end += 1
        body = [each for each in rows[index + 1 : end] if _is_spectrum_row(each, span)]
        if body and (
            table := _judge(rows[begin:index], [row, *body], span.start, True, cells, heading)
        ):
            yield table
        begin = end


def _heads_again(row: Row, span: range, cells: list[str]) -> bool:
    is_named = span.start > 0 and names_wavelength(row.cell(span.start - 1))
    return is_named or row.cells[span.start : span.stop] == cells


def _is_spectrum_row(row: Row, span: range) -> bool:
    """A row of values, or one that should be: a lone name before empty cells."""
    values = row.cells[span.start : span.stop]
    if not values:
        return row.padded and not row.comment and " " not in row.cells[0]
    found = (cell for cell in values if is_number(cell) or _SPOILT.fullmatch(cell))
    return not row.comment and len(list(itertools.islice(found, 2))) == 2


def wavelength_span(row: Row) -> range:
    """The first long stretch of a row's cells that could be wavelengths."""

    def could_be(column: int) -> bool:
        value = wavelength_value(row.cell(column))
        return value is not None and value >= 0.1

    start = stop = 0
    while stop - start < LEAST_IN_A_ROW and stop < min(len(row.cells), 100):
        start, stop = (start if could_be(stop) else stop + 1), stop + 1
        lead = [wavelength_value(cell) or 0.0 for cell in row.cells[start:stop]]
        if len(lead) == LEAST_IN_A_ROW and not _is_steady(lead):
            if start > LEADING_COLUMNS:
                return range(0)
            start += 1
    while stop - start >= LEAST_IN_A_ROW and could_be(stop):
        stop += 1
    return range(start, stop)


def _is_steady(values: list[float]) -> bool:
    """Whether a few numbers move one way, by steps no larger than a sampling's."""
    steps = [(after - before) / after for before, after in itertools.pairwise(values)]
    return all(0 < step < 0.3 for step in steps) or all(-0.3 < step < 0 for step in steps)
