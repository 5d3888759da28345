"""Find where the tables of spectra stand in a sheet. Nothing is parsed or refused here."""

import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.headings import find_headings
from catcheck_datasets.readers.numbers import are_plain_numbers, is_number
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells
from catcheck_datasets.readers.spectra.finder import statements

LEADING_COLUMNS = 5  # unless a heading names them, wavelengths are looked for in these
MAXIMUM_LABELS = 100  # cells before a row of wavelengths
MAXIMUM_NUMERIC_LABELS = 5
MINIMUM_IN_A_ROW = 4  # wavelengths

# What stands where a value is missing or mistyped. Its row must be reported, not passed over.
_FAULTY_VALUE = re.compile(
    r"n/?a|nan|null|none|[-+]?inf\w*|over\w*|err\w*|[#<>].*|[-+.,?\d]+ ?%?", re.IGNORECASE
)
_NO_WAVELENGTH = re.compile(r"#?n/a|nan?|null|[-+]?inf(?:inity)?|#[a-z/0]+[!?]", re.IGNORECASE)


@dataclass(frozen=True)
class Location:
    """A table's rows. Its wavelengths run down the column `axis`, or `across` its first row."""

    above: list[Row]  # what stands between it and the table before
    rows: list[Row]
    axis: int  # the column of the first wavelength
    across: Sequence[int] = ()  # the columns of the wavelengths in the first row
    below: Sequence[Row] = ()  # the rows just after it that may belong to it
    is_dense: bool = False
    is_labelled: bool = False  # a heading or a unit says which are the wavelengths
    is_in_nanometres: bool = False


def find_layouts(sheet: Sheet) -> list[list[Location]]:
    """The ways to read a sheet's spectra, each as a list of the locations of its tables.

    There is one way, or two if the wavelengths could run either down or across, or none if no table
    is found.
    """
    if sheet.is_one_table:
        return [[location]] if (location := _whole_sheet(sheet)) else []
    down, across = _best_tables_down(sheet), list(_tables_across(sheet.rows))
    best = max(_certainty(down), _certainty(across))
    layouts = [tables for tables in (down, across) if tables and _certainty(tables) == best]
    return [_without_minor_tables(tables) for tables in layouts]


def is_value(cell: str) -> bool:
    """Whether a cell is a number, or stands where one should, as "n/a" does."""
    return is_number(cell) or bool(_FAULTY_VALUE.fullmatch(cell))


def is_text(cell: str) -> bool:
    """Whether a cell is filled, and is no value. "#2" is a name."""
    return bool(cell) and (not is_value(cell) or bool(re.match(r"#\d", cell)))


def _with_evidence(location: Location, values: Floats, heading: str) -> Location | None:
    """The location with the evidence for it, or None if `values` are too unlike wavelengths."""
    unit = wavelengths.unit_of_most(values, heading)
    if unit is None:
        return None
    axis, is_in_nanometres = location.axis, unit == wavelengths.NANOMETRE
    first = location.rows[0].cell(axis)
    is_labelled = wavelengths.names_wavelength(heading) or wavelengths.is_labelled(first)
    is_dense = wavelengths.is_dense(values * unit)
    if not is_labelled:
        may_be_sparse = is_in_nanometres and axis <= 1
        may_be_shuffled = not location.across and (axis == 0 or may_be_sparse)
        if not (is_dense or may_be_sparse):
            return None
        if not (may_be_shuffled or wavelengths.is_ordered(values)):
            return None
    return replace(
        location, is_dense=is_dense, is_labelled=is_labelled, is_in_nanometres=is_in_nanometres
    )


def _certainty(tables: list[Location]) -> tuple[bool, ...]:
    """A sort key for a layout: how surely the best of its tables has found the wavelengths."""

    def certainty(table: Location) -> tuple[bool, ...]:
        has_unit = wavelengths.is_labelled(table.rows[0].cell(table.axis))
        return True, table.is_dense, table.is_labelled, table.is_in_nanometres, has_unit

    return max(map(certainty, tables), default=(False,))


def _without_minor_tables(tables: list[Location]) -> list[Location]:
    """Beside a full spectrum, leave out any short table that has no heading."""
    if any(table.is_dense for table in tables):
        return [table for table in tables if table.is_dense or table.is_labelled]
    return tables


def _named_columns(cells: list[str]) -> list[int]:
    """The columns, among the first 200, whose cells name wavelengths."""
    if cells[0][-1:].isdigit() and cells[-1][-1:].isdigit():  # a row of data
        return []
    return [
        column
        for column, cell in enumerate(cells[:200])
        if not cell[:1].isdigit() and wavelengths.names_wavelength(cell)
    ]


# A sheet that is known to be one table


def _whole_sheet(sheet: Sheet) -> Location | None:
    """Locate the spectra of a sheet whose first row is its heading. None if no wavelengths."""
    rows = [row for row in sheet.rows if not row.comment]
    if len(rows) < 2:
        return None
    heading, *body = rows
    named = [k for k, cell in enumerate(heading.cells) if wavelengths.names_wavelength(cell)]
    short = [k for k, cell in enumerate(heading.cells) if wavelengths.is_wavelength_key(cell)]
    for axis in [*named, *short][:LEADING_COLUMNS]:
        is_named = heading.cells[axis].lower() != "x"  # which may also be a colour's X
        if _holds_wavelengths(column_cells(body, axis), heading.cells[axis], is_named):
            return Location([heading], body, axis, is_labelled=True)
    values = wavelengths.values_of(heading.cells)
    columns = np.flatnonzero(np.isfinite(values)).tolist()
    if wavelengths.unit_of_most(values[columns], heading.cell(0)) and (
        len(columns) >= MINIMUM_IN_A_ROW or 0 in named or heading.cells[columns[0]].endswith("nm")
    ):
        # A value that lacks its wavelength is taken in, so that it gets an error.
        columns += [
            column
            for column, cell in enumerate(body[0].cells[1:], start=1)
            if (0 in named or not heading.cell(column) or is_value(heading.cell(column)))
            and is_number(cell)
        ]
        return Location([], rows, min(columns), sorted(set(columns)), is_labelled=True)
    for axis in range(2):
        cell = heading.cell(axis)
        is_other = wavelengths.names_other_axis(cell) or statements.describes(cell)
        if not is_other and _holds_wavelengths(column_cells(body, axis), cell, is_named=False):
            return Location([heading], body, axis)
    return None


def _holds_wavelengths(cells: list[str], heading: str, is_named: bool) -> bool:
    """Whether most cells could be wavelengths. Unless named so, they must be dense and ordered."""
    values = wavelengths.values_of(cells)
    values = values[np.isfinite(values)]
    unit = wavelengths.unit_of_most(values, heading) if 2 * len(values) > len(cells) else None
    if unit is None:
        return False
    return is_named or (wavelengths.is_dense(values * unit) and wavelengths.is_ordered(values))


# Wavelengths down a column


@dataclass
class _Run:
    """Rows of values that follow each other."""

    above: list[Row]
    rows: list[Row]
    numbers: list[float]  # in the column of wavelengths; a faulty row has none
    end: int  # the index in the sheet of the row after it


def _best_tables_down(sheet: Sheet) -> list[Location]:
    """The tables of the column that most surely holds the wavelengths."""
    first = list(_tables_down(sheet, 0))
    if len(first) == 1 and _is_beyond_doubt(first[0]):
        return first
    width = max((len(row.cells) for row in sheet.rows), default=0)
    named = {column for each in find_headings([sheet], _named_columns) for column in each.meaning}
    others = sorted({*range(min(LEADING_COLUMNS, width)), *sorted(named)[:LEADING_COLUMNS]} - {0})
    return max([first, *(list(_tables_down(sheet, axis)) for axis in others)], key=_certainty)


def _is_beyond_doubt(table: Location) -> bool:
    """Whether the first column is a full set of wavelengths, and nothing points to another."""
    has_units = any(map(wavelengths.is_labelled, table.rows[0].cells[1:LEADING_COLUMNS]))
    names_another = not table.is_labelled and any(_named_columns(r.cells) for r in table.above[-3:])
    return table.is_dense and table.is_in_nanometres and not (has_units or names_another)


def _tables_down(sheet: Sheet, axis: int) -> Iterator[Location]:
    """The tables whose wavelengths stand in the column `axis`."""

    def lacks_only_wavelength(row: Row) -> bool:
        first = next(filter(None, row.cells[axis:]), "")
        return not row.comment and not row.cell(axis) and is_number(first)

    for run in _runs(sheet, axis):
        if _starts_with_numeric_heading(run):
            run = _Run([*run.above, run.rows[0]], run.rows[1:], run.numbers[1:], run.end)
        cells = column_cells(run.above[-3:], axis)  # any of these may give the unit
        if cells and wavelengths.names_other_axis(cells[-1]) and _ends_in_text(run.above[-1]):
            continue
        is_named = any(map(wavelengths.names_wavelength, cells))
        heading = " ".join(["wavelength", *cells]) if is_named else ""
        above, rows = _with_faulty_ends(run, axis, sheet.rows[run.end : run.end + 1])
        if table := _with_evidence(Location(above, rows, axis), np.array(run.numbers), heading):
            following = (sheet.rows[k] for k in range(run.end, len(sheet.rows)))
            yield replace(table, below=list(itertools.takewhile(lacks_only_wavelength, following)))


def _ends_in_text(row: Row) -> bool:
    """Whether a row's last cell is anything but a number."""
    return not is_number(row.cells[-1])


def _runs(sheet: Sheet, axis: int) -> list[_Run]:
    """A sheet's runs of data rows, each with the other rows before it.

    `axis` is the index of the column of wavelengths.
    """
    numbers = wavelengths.values_of(column_cells(sheet.rows, axis)).tolist()
    runs: list[_Run] = []
    for start, stop in _pieces(sheet.rows, axis, _data_rows(sheet, axis, numbers)):
        last = runs[-1] if runs else _Run([], [], [], 0)
        between, rows = sheet.rows[last.end : start], sheet.rows[start:stop]
        goes_on = runs and _continues(last.numbers, numbers[start:stop])
        if goes_on and not _are_notes_above_heading(last, between, axis):
            # Anything but a comment or a repeated heading is a faulty row, to be reported.
            headings = [row.cells for row in last.above[-9:]]
            last.rows += [r for r in between if not r.comment and r.cells not in headings] + rows
            last.numbers += numbers[start:stop]
            last.end = stop
        else:
            runs.append(_Run(between or last.above, rows, numbers[start:stop], stop))
    return runs


def _are_notes_above_heading(run: _Run, below: list[Row], axis: int) -> bool:
    """Whether each row has a word of its own, as "250, 1, Scale", and the heading comes later."""

    def has_heading(rows: list[Row]) -> bool:
        return any(map(wavelengths.names_wavelength, column_cells(rows, axis)))

    if not has_heading(below) or has_heading(run.above[-3:]):
        return False
    words = [tuple(filter(is_text, row.cells)) for row in run.rows[:MAXIMUM_LABELS]]
    return all(words) and len(set(words)) == len(run.rows)


def _data_rows(sheet: Sheet, axis: int, numbers: list[float]) -> list[int]:
    """The indices of the rows with a wavelength and values."""
    rows, is_spaced = sheet.rows, sheet.delimiter == " "
    candidates = [k for k, row in enumerate(rows) if not (row.comment or math.isnan(numbers[k]))]
    if are_plain_numbers(column_cells([rows[k] for k in candidates], axis + 1)):
        return candidates
    found = {k for k in candidates if _has_values_beside(rows[k], axis, is_spaced)}
    # In "250, Gain, 3" a word stands where most rows have a value. A long table repeats its words.
    following = {k: rows[k].cell(axis + 1) for k in found}
    words = {k: cell for k, cell in following.items() if cell[:1].isalpha() and not is_value(cell)}
    if 2 * len(words) <= len(found):
        uses = Counter(words.values())
        found -= {k for k, word in words.items() if uses[word] == 1}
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


def _has_values_beside(row: Row, axis: int, is_spaced: bool) -> bool:
    """Whether values follow a row's wavelength, unlike in the title "400 lm lamp at 25 C"."""
    if is_number(row.cell(axis + 1)):
        return True
    others = [cell for cell in row.cells[axis + 1 :] or row.cells[:axis] if cell][:6]
    values = list(map(is_value, others))
    is_long_table = not is_spaced and any(values)  # wavelength, name, unit, value
    return not others or values[0] or is_long_table or 2 * sum(values) >= len(values)


def _pieces(rows: list[Row], axis: int, indices: list[int]) -> Iterator[tuple[int, int]]:
    """The start and stop index of each unbroken range of the data rows at `indices`.

    A range ends at any other row, at an empty line, and where the label before the wavelength
    changes.
    """
    if not indices:
        return
    gaps = np.diff(np.array([rows[k].line for k in indices]))
    spacing = np.sort(gaps)[len(gaps) // 2] if len(gaps) > 3 else 1
    is_cut = (gaps > spacing) | (np.diff(indices) > 1)
    if axis:
        starts = [rows[k].cells[:axis] for k in indices]
        words = {
            cell
            for cell in set(itertools.chain.from_iterable(starts))
            if cell and not is_number(cell)
        }
        labels = [[cell for cell in cells if cell in words] for cells in starts]
        is_cut |= np.array([one != other for one, other in itertools.pairwise(labels)], dtype=bool)
    cuts = [0, *(np.flatnonzero(is_cut) + 1).tolist(), len(indices)]
    for begin, end in itertools.pairwise(cuts):
        yield indices[begin], indices[end - 1] + 1


def _continues(before: list[float], after: list[float]) -> bool:
    """Whether the wavelengths `after` carry on from those `before`, rather than start again."""
    first, last, following = before[0], before[-1], after[0]
    if len(before) > 4 and not wavelengths.is_ordered(before[-12:]):
        return True  # shuffled rows have no direction
    if first == last and len(after) > 1:
        return 0 <= (following - last) / ((after[1] - following) or 1) <= 20
    return (following - last) * (last - first) >= 0 and following <= 2 * last


def _starts_with_numeric_heading(run: _Run) -> bool:
    """Whether the first row is a count of rows, "from, to, step", or pandas' heading 0, 1, 2."""
    if len(run.numbers) <= 3:
        return False
    first, second, third = run.numbers[:3]
    top, following = run.rows[:2]
    is_count = len(top.cells) == 1 and abs((second - first) - (third - second)) > 1
    is_range = len(top.cells) == 3 != len(following.cells) and first == second
    is_numbering = (first in (0, 1) and second >= 100) or (first == 0 and 0.1 <= second < 1)
    return is_count or is_range or is_numbering


def _with_faulty_ends(run: _Run, axis: int, below: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above a run, and the run's own rows, with any end row whose wavelength is mistyped.

    Such a row is taken into the table so that it is reported, and not dropped as a title or a
    footer.
    """
    above, rows, numbers = run.above, run.rows, run.numbers
    if len(numbers) < 3:
        return above, rows
    if above and _has_faulty_wavelength(above[-1], rows[0], axis, 2 * numbers[0] - numbers[1]):
        # Without a heading of its own, a table may be headed by an empty corner and numbers.
        is_headed = len(above) > 1 and wavelengths.names_wavelength(above[-2].cell(axis))
        if above[-1].cell(axis) or (is_headed and "." in above[-1].cells[-1]):
            above, rows = above[:-1], [above[-1], *rows]
    expected = 2 * numbers[-1] - numbers[-2]
    if below and below[0].cell(axis) and _has_faulty_wavelength(below[0], rows[-1], axis, expected):
        rows = rows + below
    return above, rows


def _has_faulty_wavelength(row: Row, neighbour: Row, axis: int, expected: float) -> bool:
    """Whether a row is like its neighbour, but for a wavelength such as "n/a" or "about 380"."""
    is_adjacent = abs(row.line - neighbour.line) == 1 and len(row.cells) == len(neighbour.cells)
    has_wavelength = wavelengths.wavelength_value(row.cell(axis)) is not None
    if row.comment or not is_adjacent or has_wavelength or _ends_in_text(row):
        return False
    cell = unicodedata.normalize("NFKC", row.cell(axis)[:20])
    is_marked = bool(_NO_WAVELENGTH.fullmatch(cell))
    return not cell or is_marked or f"{expected:g}" in re.findall(r"[\d.]+", cell)


# Wavelengths along a row


def _tables_across(rows: list[Row]) -> Iterator[Location]:
    """Each row of wavelengths, with the rows of values down to the next such row."""
    begin = 0
    for index, top in enumerate(rows):
        if index < begin or len(top.cells) < MINIMUM_IN_A_ROW:
            continue
        if not (table := _row_of_wavelengths(top)):
            continue
        span = range(table.axis, table.across[-1] + 1)
        end = index + 1
        while end < len(rows) and not _starts_next_table(rows, end, top, span):
            end += 1
        if body := _spectrum_rows(rows[index + 1 : end], span):
            below = [row for row in rows[index + 1 : end] if row.line > body[-1].line]
            yield replace(table, above=rows[begin:index], rows=[top, *body], below=below[:1])
        begin = end


def _row_of_wavelengths(row: Row) -> Location | None:
    """The location of a table that has only this row so far. None if it is no wavelengths."""
    start = _first_wavelength(row)
    if start is None:
        return None
    numbers = map(wavelengths.value_or_nan, row.cells[start:])
    values = np.array(list(itertools.takewhile(lambda value: value > 0, numbers)))
    location = Location([], [row], start, range(start, start + len(values)))
    return _with_evidence(location, values, row.cell(start - 1) if start else "")


def _first_wavelength(row: Row) -> int | None:
    """The column in which a row's wavelengths start, or None if it seems to have none.

    That is where a few numbers follow a heading of wavelengths, or else move steadily.
    """
    lead: list[float] = []
    numbers_seen = 0
    for column, cell in enumerate(row.cells[:MAXIMUM_LABELS]):
        value = wavelengths.value_or_nan(cell)
        lead = [*lead[1 - MINIMUM_IN_A_ROW :], value] if value > 0 else []
        if len(lead) == MINIMUM_IN_A_ROW:
            start = column + 1 - MINIMUM_IN_A_ROW
            if start and wavelengths.names_wavelength(row.cells[start - 1]):
                return start
            if min(lead) >= 0.1 and _is_steady(lead):
                return start
        numbers_seen += not math.isnan(value)
        if numbers_seen > MAXIMUM_NUMERIC_LABELS + MINIMUM_IN_A_ROW:
            break
    return None


def _is_steady(values: list[float]) -> bool:
    """Whether a few numbers move one way, by steps no larger than a sampling's."""
    steps = [(after - before) / after for before, after in itertools.pairwise(values)]
    return all(0 < step < 0.3 for step in steps) or all(-0.3 < step < 0 for step in steps)


def _starts_next_table(rows: list[Row], index: int, top: Row, span: range) -> bool:
    """Whether the row at `index` ends the table whose wavelengths are in `top`."""
    row, is_last = rows[index], index + 1 == len(rows)
    cells = row.cells[span.start : span.stop]
    if cells == top.cells[span.start : span.stop]:
        return True
    if _may_be_band_edge(rows, index, top, span):
        return False
    if span.start and wavelengths.names_wavelength(row.cell(span.start - 1)):
        if len(cells) < MINIMUM_IN_A_ROW:
            return not row.comment
        # Wavelengths that cannot head a table stay in this one, where they get their error.
        return row.comment or (not is_last and _row_of_wavelengths(row) is not None)
    # Other wavelengths are told from a lamp's values by their evenness, and by one more sign.
    first = wavelengths.value_or_nan(row.cell(span.start))
    if not first >= 100 or is_last:
        return False
    has_same_label = row.cells[: span.start] == top.cells[: span.start] and span.start > 0
    follows_gap = row.line > rows[index - 1].line + 1
    starts_alike = abs(first - wavelengths.value_or_nan(top.cell(span.start))) <= 30
    if not (has_same_label or follows_gap or starts_alike):
        return False
    return wavelengths.look_like_wavelengths(wavelengths.values_of(row.cells[span.start :]))


def _may_be_band_edge(rows: list[Row], index: int, top: Row, span: range) -> bool:
    """Whether a row could give the middles or the upper edges of the bands that `top` starts."""
    is_near = any(row is top for row in rows[max(index - 2, 0) : index])
    first_cells = [top.cell(span.start), rows[index].cell(span.start)]
    if not (is_near and np.less(*wavelengths.values_of(first_cells))):
        return False
    lower, upper = (
        wavelengths.values_of(r.cells[span.start :]) for r in rows[index - 1 : index + 1]
    )
    return len(lower) == len(upper) > 0 and bool(((lower < upper) & (upper < 1.5 * lower)).all())


def _spectrum_rows(rows: list[Row], span: range) -> list[Row]:
    """The rows that hold values in the columns `span`, or should."""
    rows = [row for row in rows if not row.comment]
    if rows and _is_row_of_units(rows[0], span):
        del rows[0]
    has_values = [_has_values_in(row, span) for row in rows]
    last = max(itertools.compress(itertools.count(), has_values), default=-1)

    def lacks_values(index: int, row: Row) -> bool:
        if len(row.cells) <= span.start:
            return index < last or (row.padded and not re.match(r"(?i)end\b", row.cells[0]))
        return index < last and len(row.cells) == span.start + 1 and is_value(row.cells[-1])

    return [row for k, row in enumerate(rows) if has_values[k] or lacks_values(k, row)]


def _is_row_of_units(row: Row, span: range) -> bool:
    """Whether a row has no values in the columns `span`, and no label but "unit" or "units"."""
    has_name = span.start and not re.fullmatch(r"units?|", row.cell(0), re.IGNORECASE)
    return not has_name and not any(map(is_value, row.cells[span.start : span.stop]))


def _has_values_in(row: Row, span: range) -> bool:
    """Whether a row has two values in the columns `span`, or exactly fills a long span of them."""
    cells = row.cells[span.start : span.stop]
    is_full = len(cells) == len(span) > 10 and all(cells) and len(row.cells) == span.stop
    return is_full or len(list(itertools.islice(filter(is_value, cells), 2))) == 2
