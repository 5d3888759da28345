"""What a table's columns are for, besides values: wavelengths, band edges, labels and indices."""

import re
from collections.abc import Sequence

import numpy as np

from catcheck_datasets.errors import fault
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells
from catcheck_datasets.readers.spectra.finder import headings, statements
from catcheck_datasets.readers.spectra.finder.table import Table, column_numbers, is_value

FEWEST_VALUES = 6  # of a spectrum that fills only a part of its table

_WHOLE = re.compile(r"[-+]?\d*(?:[eE][-+]?\d+)?")
_LOWER_EDGE = {"lower", "low", "lo", "min", "start", "from", "begin", "left"}
_UPPER_EDGE = {"upper", "high", "hi", "max", "end", "to", "stop", "right"}
_COMMAS = (
    "the commas are ambiguous: they may part columns or be decimal marks. "
    "Give each column a heading, or part the columns with semicolons."
)


def table_width(sheet: Sheet, table: Table, titles: list[Row]) -> int:
    lengths = [len(row.cells) for row in table.rows]
    width = max(lengths)
    if titles and wavelengths.names_wavelength(titles[0].cell(table.axis)):
        width = max(width, len(titles[0].cells))
    if width * len(lengths) > 20 * sum(lengths):
        longest = max([*table.rows, *titles], key=lambda row: len(row.cells))
        raise fault(sheet.source, longest.line, "this row has far more cells than the others.")
    return width


def band_edges(table: Table, titles: list[Row], width: int) -> range:
    """The columns from a band's lower edge to its upper one; or just that of the wavelengths."""
    axis = table.axis
    for upper in (axis + 2, axis + 1):  # the band's middle may stand between them
        if upper < width - 1 and _are_edges(table, titles, upper):
            return range(axis, upper + 1)
    return range(axis, axis + 1)


def _are_edges(table: Table, titles: list[Row], upper: int) -> bool:
    first_low, first_high = wavelengths.values_of(
        [table.rows[0].cell(c) for c in (table.axis, upper)]
    )
    if not first_low < first_high < 1.5 * first_low:
        return False
    edges = np.array(
        [column_numbers(table.rows, column) for column in range(table.axis, upper + 1)]
    )
    if not (np.diff(edges, axis=0) > 0).all():
        return False
    low, high = edges[0], edges[-1]
    low_words, high_words = (
        set(statements.split(" ".join(headings.column_headings(titles, column))))
        for column in (table.axis, upper)
    )
    are_named = low_words & _LOWER_EDGE and high_words & _UPPER_EDGE
    return bool(are_named or (low[1:] == high[:-1]).all() or (low[:-1] == high[1:]).all())


def is_axis(table: Table, titles: list[Row], column: int) -> bool:
    """Whether a later column holds wavelengths again, as where each spectrum has its own."""
    heading = titles[0].cell(column) if titles else ""
    rows = table.rows
    if all(row.cell(column) == row.cell(table.axis) for row in rows):
        return True
    own, first = _letter_words(heading), _letter_words(titles[0].cell(table.axis) if titles else "")
    is_named = table.is_labelled and wavelengths.names_wavelength(heading)
    if not is_named and (column == table.axis + 1 or (heading and not own & first)):
        return False
    numbers = column_numbers([row for row in rows if row.cell(column)], column)
    if is_named or (own and own == first):  # the values decide: a lamp may be named "Wave 2"
        numbers = numbers[np.isfinite(numbers)]
        has_unit = wavelengths.unit_of_most(numbers, heading) is not None
        return has_unit and wavelengths.is_ordered(numbers)
    return wavelengths.look_like_wavelengths(numbers)


def _letter_words(heading: str) -> set[str]:
    """A heading's words without its numbers, so that x, x2 and x.1 are alike."""
    return {word for word in statements.split(heading) if not word.isdecimal()}


def note_columns(rows: list[Row], columns: Sequence[int], heading: Row) -> list[int]:
    """The columns to the right of a spectrum that hold notes, and so are mostly empty."""
    found: list[int] = []
    for column in columns[1:]:
        filled = [row for row in rows if row.cell(column)]
        if not filled or 2 * len(filled) > len(rows):
            continue
        before = column_cells(filled, column - 1)
        has_words = 2 * sum(map(_is_text, column_cells(filled, column))) >= len(filled)
        has_keys = all(map(_is_text, before))
        # A bare number straight after a row's values may be a slip, and must get its error.
        is_apart = column - 1 in found or heading.cell(column) or not any(before)
        if has_words or has_keys or (is_apart and len(filled) < FEWEST_VALUES):
            found.append(column)
    return found


def label_columns(table: Table, width: int) -> list[int]:
    """The columns that say which spectrum a row belongs to, as in a long table."""
    rows, axis = table.rows, table.axis
    if width < 3:
        return []
    others = [column for column in range(width) if column != axis]
    texts = [c for c in others if _is_text(rows[0].cell(c)) and _is_text(rows[-1].cell(c))]
    texts = [c for c in texts if all(_is_text(row.cell(c)) for row in rows)]
    numbers = column_numbers(rows, axis)
    steps = np.diff(numbers)
    if (steps > 0).all() or (steps < 0).all():  # one spectrum, whose name may be in every row
        return [c for c in texts if len({row.cell(c) for row in rows}) == 1]
    # A spectrum's number may be its label, if every wavelength comes round again.
    passes = len(rows) // len(np.unique(numbers))
    numbered = [c for c in others[:-1][:8] if c not in texts and passes > 1]
    numbered = [c for c in numbered if _count_distinct(rows, [c]) <= passes]
    for keys in (*([c] for c in texts[:8]), texts, texts + numbered):  # the fewest that will do
        labels = _count_distinct(rows, keys)
        if keys and 2 * labels <= len(rows) == _count_distinct(rows, [axis, *keys]):
            # Columns such as the unit come along, if they change only when the label does.
            along = [c for c in texts[:8] if _count_distinct(rows, [c, *keys]) == labels]
            return sorted({*keys, *along})
    return texts if 2 * _count_distinct(rows, texts) <= len(rows) else []


def _is_text(cell: str) -> bool:
    return bool(cell) and (not is_value(cell) or bool(re.match(r"#\d", cell)))


def _count_distinct(rows: list[Row], columns: list[int]) -> int:
    return len({tuple(map(row.cell, columns)) for row in rows})


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells count up or down by one."""
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return bool((np.abs(np.diff([int(cell) for cell in cells])) == 1).all())


def could_be_spectrum(table: Table, column: int) -> bool:
    """Whether a column holds numbers that are neither an index nor a constant."""
    cells = column_cells(table.rows, column)
    if not all(map(is_number, cells)) or len(set(cells)) == 1:
        return False
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return True
    whole = [int(cell) for cell in cells]
    is_shuffled_index = sorted(whole) == list(range(min(whole), min(whole) + len(whole)))
    return not (wavelengths.is_ordered(whole) or is_shuffled_index)


def require_one_pass(sheet: Sheet, rows: list[Row], axis: int) -> None:
    """Refuse two spectra end to end on different grids, which would sort into one zigzag."""
    values = column_numbers(rows, axis)
    steps = np.diff(values)
    if (steps > 0).all() or not np.isfinite(values).all():
        return
    steps *= np.sign(np.median(steps))
    restarts = np.flatnonzero(steps < -np.ptp(values) / 2)
    are_long = np.diff([-1, *restarts, len(steps)]).min() >= 3
    # Repeats are judged by their values, and a mistyped wavelength has its own message.
    are_sound = len(np.unique(values)) == len(values) and wavelengths.unit_of(values)
    if 0 < len(restarts) == (steps < 0).sum() and are_long and are_sound:
        cause = "the wavelengths start again. Put an empty line between two spectra."
        raise fault(sheet.source, rows[restarts[0] + 1].line, cause)


def ambiguity(sheet: Sheet, table: Table, titles: list[Row], width: int, has_bands: bool) -> str:
    """Why the columns could be read in another way; empty if they could not."""
    rows, axis = table.rows, table.axis
    headed = max((len(row.cells) for row in titles), default=0)
    cells = (cell for row in rows for cell in row.cells[axis:])
    if sheet.delimiter == "," and headed < width > axis + 2 and all(map(_WHOLE.fullmatch, cells)):
        error = fault(sheet.source, rows[0].line, _COMMAS)
        if any(len(row.cells) < width for row in rows):  # then they cannot be columns
            raise error
        return str(error)
    if table.is_labelled or has_bands or width <= axis + 1:
        return ""
    if not wavelengths.value_or_nan(rows[0].cell(axis + 1)) >= 100:
        return ""
    if not wavelengths.look_like_wavelengths(column_numbers(rows, axis + 1)):
        return ""
    cause = (
        f"the layout is ambiguous: column {axis + 1} is taken for the wavelengths, but they could "
        f"be in column {axis + 2}. Head one of them `wavelength`."
    )
    return str(fault(sheet.source, rows[0].line, cause))
