"""Turn located rows into a table of series, which is the same whichever way the file runs."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from catcheck_datasets.errors import fault, warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.headings import lacks_index_heading, with_units_joined
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.remarks import reads_as_note, skips_total_row
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells, note
from catcheck_datasets.readers.spectra.finder.locating import Location, is_value

MAXIMUM_HEADING_ROWS = 8

_AMOUNT = re.compile(r"[-+]?\d[\d.,]* ?[^\d.,]")  # such as 153 umol/m2/s
_OCEAN_LETTERS = {"W": "Wavelength", "D": "Dark", "R": "Reference", "S": "Raw", "P": "Processed"}
_DISABLED_SAMPLE = re.compile(r"#\d[\d.,]*")
_NUMBER_AT_END = re.compile(r"[\[({=:]\s*(\d[\d.]*(?:[eE][-+]?\d+)?)$")
_NUMBER_AT_START = re.compile(r"(\d[\d.]*(?:[eE][-+]?\d+)?)\s*[\])};]")
_POINT_AFTER_BRACKET = re.compile(r"(?:^|=[\w. ]*)[\[({]+ ?(\d[\d.]*),? [-+.\d]")
_WHOLE = re.compile(r"[-+]?\d*(?:[eE][-+]?\d+)?")


class Series(NamedTuple):
    """A column of a table that runs down, or a row of one that runs across."""

    position: str  # such as "column 3" or "row 2"
    headings: tuple[str, ...]  # equally many in each series of a table; some may be empty
    cells: list[str]  # one for each point
    lines: list[int]  # where each cell stands

    @property
    def heading(self) -> str:
        """The heading that counts most."""
        return self.headings[0] if self.headings else ""

    @property
    def full_heading(self) -> str:
        """All its headings as one text, nearest first."""
        return " ".join(filter(None, self.headings))

    def at(self, points: Sequence[int]) -> "Series":
        """The series with only the points at these indices."""
        cells, lines = [self.cells[k] for k in points], [self.lines[k] for k in points]
        return Series(self.position, self.headings, cells, lines)


@dataclass(frozen=True)
class SpectralTable:
    """A table as a list of series of text cells, whether the file has them as columns or rows."""

    sheet: Sheet
    location: Location
    series: list[Series]
    axis: int  # the index of the first series of wavelengths
    notes: list[Row]  # what is said above or in the corner about all its series, in file order
    overhang: int = 0  # how many points at the end have no cell in the series `axis`
    remarks: Sequence[Series] = ()  # words beneath a table that runs across
    ambiguity: str = ""  # why its cells might be parted in another way


def to_table(sheet: Sheet, location: Location) -> SpectralTable:
    """The series in the located rows. Rows that do not form a table are refused."""
    return _from_rows(sheet, location) if location.across else _from_columns(sheet, location)


def _require_rectangle(sheet: Sheet, rows: list[Row], width: int, headings: list[Row]) -> None:
    """Refuse rows that would take far more memory once they are padded to one width."""
    if width * len(rows) > 20 * sum(len(row.cells) for row in rows):
        longest = max([*rows, *headings], key=lambda row: len(row.cells))
        raise fault(sheet.source, longest.line, "this row has far more cells than the others.")


def _from_columns(sheet: Sheet, location: Location) -> SpectralTable:
    """The table whose wavelengths run down a column, with a series for each column."""
    axis, rows = location.axis, _without_disabled_samples(sheet, location)
    for row in (row for row in location.above[-1:] if not row.comment):
        first_point = _POINT_AFTER_BRACKET.search(" ".join(row.cells)[:200])
        _require_no_end_in_text(sheet, row, first_point, column_cells(rows[:2], axis))
    width = max(len(row.cells) for row in rows)
    headings = location.above if sheet.is_one_table else _heading_rows(sheet, location, width)
    if headings and wavelengths.names_wavelength(headings[0].cell(axis)):
        width = max(width, len(headings[0].cells))
    _require_rectangle(sheet, rows, width, headings)
    ambiguity = _ambiguous_commas(sheet, rows, axis, width, headings)
    rows = [*rows, *location.below]
    _require_rectangle(sheet, rows, width, headings)
    lines = [row.line for row in rows]
    series = [
        Series(f"column {k + 1}", tuple(column_cells(headings, k)), column_cells(rows, k), lines)
        for k in range(width)
    ]
    # One column's heading says nothing of another. Only the corner is shared.
    corners = {row.line: row._replace(cells=row.cells[: axis + 1]) for row in headings}
    notes = [corners.get(row.line, row) for row in location.above]
    return SpectralTable(
        sheet, location, series, axis, notes, len(location.below), ambiguity=ambiguity
    )


def _without_disabled_samples(sheet: Sheet, location: Location) -> list[Row]:
    """Leave out, with a warning, rows such as "#400, 0.5" that were commented out."""
    rows = location.rows
    disabled = [row for row in rows if row.cells[0][:1] == "#"] if location.axis == 0 else []
    for row in [*location.above[-1:], *disabled]:
        if _DISABLED_SAMPLE.fullmatch(row.cell(0)) and is_number(row.cell(1)):
            warn(f"{sheet.source}, line {row.line}: it is taken for a comment, and not read.")
    return [r for r in rows if not _DISABLED_SAMPLE.fullmatch(r.cells[0])] if disabled else rows


def _heading_rows(sheet: Sheet, location: Location, width: int) -> list[Row]:
    """The rows just above a table that have a cell for its columns, nearest first."""
    axis = location.axis
    rows = [_with_ocean_names(row) for row in reversed(location.above[-MAXIMUM_HEADING_ROWS:])]
    rows = [row if len(row.cells) == width else with_units_joined(sheet, row) for row in rows]
    if not rows:
        return []

    def names_axis(row: Row) -> bool:
        return wavelengths.names_wavelength(row.cell(axis))

    nearest = rows[0]
    # R gives its rows' names no heading. They may be words, or what is left of a numbering.
    is_one_short = axis > 0 and len(nearest.cells) == width - 1 and not names_axis(nearest)
    if is_one_short and (not nearest.padded or lacks_index_heading(sheet, nearest, location.rows)):
        nearest = rows[0] = nearest._replace(cells=["", *nearest.cells])
    if sheet.delimiter == " ":  # only a row with one cell for each column lines up with them
        names = [row for row in rows[1:2] if len(row.cells) == width and names_axis(row)]
        return [nearest, *names] if len(nearest.cells) == width else []

    def is_near_and_named(row: Row) -> bool:
        return row.line >= nearest.line - 1 and names_axis(row)

    rows = [row for row in rows if len(row.cells) > axis + 1 or axis == width - 1]
    if width > axis + 2:
        return [r for r in rows if len(r.cells) > axis + 2 or r is nearest or is_near_and_named(r)]
    # Over a single spectrum, a row of a key and a value looks just like a heading.
    is_word = not is_number(nearest.cells[-1]) and not _AMOUNT.match(nearest.cells[-1])
    return [row for row in rows[:2] if is_near_and_named(row) or (row is nearest and is_word)]


def _with_ocean_names(row: Row) -> Row:
    """The row with Ocean Optics' headings W, D, R, S and P spelt out, if it has them."""
    if len(row.cells) < 12 and "".join(row.cells) in ("WDSP", "WDRSP"):
        return row._replace(cells=[_OCEAN_LETTERS.get(cell, cell) for cell in row.cells])
    return row


def _ambiguous_commas(
    sheet: Sheet, rows: list[Row], axis: int, width: int, headings: list[Row]
) -> str:
    """The error to give if "380,1,5" could also mean 380 and 1.5; otherwise an empty text.

    It is raised at once if some rows are short, since the commas then cannot part columns.
    """
    headed = max((len(row.cells) for row in headings), default=0)
    if sheet.delimiter != "," or width <= max(headed, axis + 2):
        return ""
    if not all(_WHOLE.fullmatch(cell) for row in rows for cell in row.cells[axis:]):
        return ""
    cause = (
        "the commas are ambiguous: they may part columns or be decimal marks. "
        "Give each column a heading, or part the columns with semicolons."
    )
    error = fault(sheet.source, rows[0].line, cause)
    if any(len(row.cells) < width for row in rows):  # then they cannot be columns
        raise error
    return str(error)


def _from_rows(sheet: Sheet, location: Location) -> SpectralTable:
    """The table whose wavelengths run along a row, with a series for each row."""
    top, *body = location.rows
    axis, across = location.axis, location.across
    if sheet.is_one_table:
        width = max(len(row.cells) for row in location.rows)
        label_columns = sorted(set(range(width)) - set(across))
    else:
        _require_whole_heading(sheet, location)
        body = [row for row in body if not _is_remark(sheet, row, axis)]
        if len(body) > 1:
            body = [r for r in body if not skips_total_row(r.cells[0], sheet.source, r.line)]
        has_index = axis > 1 and not top.cells[0]  # as pandas writes it
        label_columns = list(range(1 if has_index else 0, axis))
    _require_rectangle(sheet, [top, *body], len(across), [])

    def to_series(index: int, row: Row) -> Series:
        labels = tuple(map(row.cell, label_columns))
        cells = row.cells + [""] * (across[-1] + 1 - len(row.cells))
        lines = [row.line] * len(across)
        return Series(f"row {row.line or index}", labels, [cells[k] for k in across], lines)

    series = list(itertools.starmap(to_series, enumerate([top, *body])))
    remarks = [
        to_series(0, row)
        for row in location.below
        if not (row.comment or any(row.cells[:axis]) or any(map(is_value, row.cells)))
    ]
    # The cell before the wavelengths may describe the values, but not if it heads a total.
    corner = top.cells[:axis]
    describes_values = len(corner) == 1 or "nm" in " ".join(corner)
    notes = [*location.above, note(corner[-1])] if describes_values else location.above
    return SpectralTable(sheet, location, series, 0, notes, remarks=remarks)


def _is_remark(sheet: Sheet, row: Row, axis: int) -> bool:
    """Whether a row without values is a line of text, and no lamp. The user is told."""
    if len(row.cells) > axis:
        return False
    text = " ".join(row.cells)[:200].strip()
    if row.padded and not (reads_as_note(text) or ": " in text or len(text.split()) > 4):
        return False
    warn(f"{sheet.source}, line {row.line}: '{row.cells[0]:.60}' has no values, and is not read.")
    return True


def _require_no_end_in_text(
    sheet: Sheet, row: Row, number: re.Match[str] | None, neighbours: list[str]
) -> None:
    """Refuse a text such as "wl = [380" if its `number` carries on the nearest two wavelengths."""
    if not number or len(neighbours) < 2:
        return
    outer, end, inner = wavelengths.values_of([number[1], *neighbours])
    if end != inner and 0.3 < (outer - end) / (end - inner) < 3:
        cause = (
            f"the wavelength {number[1]} is joined to other text in '{number.string:.40}'. Code is "
            "not read: remove the names and brackets, and leave each number in a cell of its own."
        )
        raise fault(sheet.source, row.line, cause)


def _require_whole_heading(sheet: Sheet, location: Location) -> None:
    """Refuse a row of wavelengths with a mistyped one, which would cut the spectra short."""
    top, *body = location.rows
    after = top.cells[location.across[-1] + 1 :]
    if any(map(wavelengths.wavelength_value, after)):
        raise fault(sheet.source, top.line, f"'{after[0]}' interrupts the wavelengths.")
    nm = [top.cells[k] for k in location.across]
    before = top.cell(location.axis - 1) if location.axis else ""
    _require_no_end_in_text(sheet, top, _NUMBER_AT_END.search(before[-80:]), nm[:2])
    _require_no_end_in_text(sheet, top, _NUMBER_AT_START.match("".join(after[:1])), nm[:-3:-1])
    for row in body:
        if len(row.cells) > len(top.cells) and is_number(row.cells[-1]):
            cause = "the row has more values than there are wavelengths."
            raise fault(sheet.source, row.line, cause)
    if location.axis > 1:
        heading, *cells = column_cells(location.rows, location.axis - 1)
        is_label = re.fullmatch(r"(?!nan|inf|n/a|#)\D+", heading.lower())
        if not is_label and any("." in cell and is_number(cell) for cell in cells):
            raise fault(sheet.source, top.line, f"'{heading}' stands where a wavelength should.")
