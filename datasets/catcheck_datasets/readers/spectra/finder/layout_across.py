"""Find the tables with a row of wavelengths, and a spectrum in each row beneath it."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator

from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.sheet import Row, Sheet
from catcheck_datasets.readers.spectra.finder.table import Table, is_value, plausible_table

LEAST_WAVELENGTHS = 4
MOST_NUMERIC_LABELS = 5  # cells before the wavelengths
MOST_LABELS = 100


def tables_across(sheet: Sheet) -> Iterator[Table]:
    """Each row of wavelengths, with the rows of values down to the next such row."""
    rows, begin = sheet.rows, 0
    for index, top in enumerate(rows):
        if index < begin or len(top.cells) < LEAST_WAVELENGTHS:
            continue
        span = _wavelength_span(top)
        if len(span) < LEAST_WAVELENGTHS:
            continue
        values = wavelengths.values_of(top.cells[span.start : span.stop])
        heading = top.cell(span.start - 1) if span.start else ""
        table = plausible_table([], [top], span.start, span, values, heading)
        if not table:
            continue
        end = index + 1
        while end < len(rows) and not _starts_next_table(rows, end, top, span):
            end += 1
        if body := _spectrum_rows(rows[index + 1 : end], span):
            yield dataclasses.replace(table, above=rows[begin:index], rows=[top, *body])
        begin = end


def _starts_next_table(rows: list[Row], index: int, top: Row, span: range) -> bool:
    row = rows[index]
    cells = row.cells[span.start : span.stop]
    if span.start and wavelengths.names_wavelength(row.cell(span.start - 1)):
        return not row.comment or len(cells) >= LEAST_WAVELENGTHS
    if cells == top.cells[span.start : span.stop]:
        return True
    # Other wavelengths are told from a lamp's values by their evenness, and by one more sign.
    first, first_before = wavelengths.values_of([row.cell(span.start), top.cell(span.start)])
    if not first >= 100 or index + 1 == len(rows):
        return False
    has_same_label = row.cells[: span.start] == top.cells[: span.start] and span.start > 0
    follows_gap = row.line > rows[index - 1].line + 1
    if not (has_same_label or follows_gap or abs(first - first_before) <= 30):
        return False
    return wavelengths.look_like_wavelengths(wavelengths.values_of(row.cells[span.start :]))


def _spectrum_rows(rows: list[Row], span: range) -> list[Row]:
    """The rows that hold values, or should."""
    rows = [row for row in rows if not row.comment]
    if rows and _is_row_of_units(rows[0], span):
        del rows[0]
    has_values = [_has_values(row, span) for row in rows]
    last = max(itertools.compress(itertools.count(), has_values), default=-1)

    def lacks_values(index: int, row: Row) -> bool:
        if len(row.cells) <= span.start:
            return index < last or (row.padded and not re.match(r"(?i)end\b", row.cells[0]))
        return index < last and len(row.cells) == span.start + 1 and is_value(row.cells[-1])

    return [row for k, row in enumerate(rows) if has_values[k] or lacks_values(k, row)]


def _is_row_of_units(row: Row, span: range) -> bool:
    has_name = span.start and not re.fullmatch(r"units?|", row.cell(0), re.IGNORECASE)
    return not has_name and not any(map(is_value, row.cells[span.start : span.stop]))


def _has_values(row: Row, span: range) -> bool:
    cells = row.cells[span.start : span.stop]
    is_full = len(cells) == len(span) > 10 and all(cells) and len(row.cells) == span.stop
    return is_full or len(list(itertools.islice(filter(is_value, cells), 2))) == 2


def _wavelength_span(row: Row) -> range:
    """The first long stretch of a row's cells that could be wavelengths."""
    lead: list[float] = []
    numbers_seen = 0
    for column, cell in enumerate(row.cells[:MOST_LABELS]):
        value = wavelengths.value_or_nan(cell)
        lead = [*lead[1 - LEAST_WAVELENGTHS :], value] if value >= 0.1 else []
        if len(lead) == LEAST_WAVELENGTHS and _is_steady(lead):
            following = map(wavelengths.value_or_nan, row.cells[column:])
            length = len(list(itertools.takewhile(lambda value: value >= 0.1, following)))
            return range(column + 1 - LEAST_WAVELENGTHS, column + length)
        numbers_seen += not math.isnan(value)
        if numbers_seen > MOST_NUMERIC_LABELS + LEAST_WAVELENGTHS:
            break
    return range(0)


def _is_steady(values: list[float]) -> bool:
    """Whether a few numbers move one way, by steps no larger than a sampling's."""
    steps = [(after - before) / after for before, after in itertools.pairwise(values)]
    return all(0 < step < 0.3 for step in steps) or all(-0.3 < step < 0 for step in steps)
