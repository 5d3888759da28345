"""The spectra of a table that has one in each row."""

import re
from collections.abc import Iterator

from catcheck_datasets.errors import fault, warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import is_number, parse_table
from catcheck_datasets.readers.remarks import reads_as_note, skips_total_row
from catcheck_datasets.readers.sheet import Row, Sheet
from catcheck_datasets.readers.spectra.finder import statements
from catcheck_datasets.readers.spectra.finder.table import (
    Table,
    parse_wavelengths,
    without_percent_signs,
)
from catcheck_datasets.readers.spectra.spectrum import Spectrum

_NAME_FIELD = re.compile(r"(?:sample|lamp|patch)?[ _]?(?:name|label|title)", re.IGNORECASE)


def row_spectra(sheet: Sheet, table: Table) -> Iterator[Spectrum]:
    top, *body = table.rows
    if not sheet.is_one_table:
        _require_whole_heading(sheet, table)
        body = [row for row in body if not _is_remark(sheet, table, row)]
        if len(body) > 1:
            body = [
                row for row in body if not skips_total_row(row.cells[0], sheet.source, row.line)
            ]
    if not body:
        return
    corner = top.cells[: table.axis]
    cells = [top.cell(column) for column in table.across]
    nm = parse_wavelengths(sheet, cells, [top.line] * len(cells), " ".join(corner))
    texts = [without_percent_signs([row.cell(column) for column in table.across]) for row in body]
    lines = [[row.line] * len(nm) for row in body]
    values = parse_table([cells for cells, _ in texts], lines, sheet.source, sheet.delimiter)
    # The cell before the wavelengths may describe the values, but not if it heads a total.
    corner_says = statements.by_headings(corner[-1:] if _corner_describes_values(corner) else [])
    for index, row in enumerate(body):
        labels = _labels(sheet, table, row)
        headings = (*labels, *texts[index][1], *wavelengths.value_unit(cells[0]))
        own = statements.by_headings(headings)
        yield Spectrum(
            _name(sheet, top, row, labels),
            nm,
            values[index],
            sheet.source,
            lines[index],
            position=f"row {row.line or index + 1}",
            headings=headings,
            own=own,
            stated=own.completed_by(corner_says),
        )


def _is_remark(sheet: Sheet, table: Table, row: Row) -> bool:
    """Whether a row without values is a line of text, and no lamp. The user is told."""
    if len(row.cells) > table.axis or (row.padded and not _reads_as_sentence(row)):
        return False
    warn(f"{sheet.source}, line {row.line}: '{row.cells[0]:.60}' has no values, and is not read.")
    return True


def _reads_as_sentence(row: Row) -> bool:
    text = " ".join(row.cells)[:200].strip()
    return reads_as_note(text) or ": " in text or len(text.split()) > 4


def _corner_describes_values(corner: list[str]) -> bool:
    return len(corner) == 1 or "nm" in " ".join(corner)


def _labels(sheet: Sheet, table: Table, row: Row) -> list[str]:
    if sheet.is_one_table:  # its other fields may be measurements, such as X, Y and Z
        bands = set(table.across)
        others = (cell for column, cell in enumerate(row.cells) if column not in bands)
        return [cell for cell in others if cell and not is_number(cell)]
    has_index = table.axis > 1 and not table.rows[0].cells[0]  # as pandas writes it
    return [cell for cell in row.cells[has_index : table.axis] if cell]


def _name(sheet: Sheet, top: Row, row: Row, labels: list[str]) -> str:
    if not sheet.is_one_table:
        return " ".join(labels)
    fields = (k for k, cell in enumerate(top.cells) if _NAME_FIELD.fullmatch(cell))
    if (column := next(fields, None)) is not None:
        return row.cell(column)
    return "" if all(map(statements.is_generic, labels)) else " ".join(labels)


def _require_whole_heading(sheet: Sheet, table: Table) -> None:
    """Refuse a row of wavelengths with a mistyped one, which would cut the spectra short."""
    top, *body = table.rows
    after = top.cells[table.across[-1] + 1 :]
    if any(map(wavelengths.wavelength_value, after)):
        raise fault(sheet.source, top.line, f"'{after[0]}' interrupts the wavelengths.")
    for row in body:
        if len(row.cells) > len(top.cells) and is_number(row.cells[-1]):
            cause = "the row has more values than there are wavelengths."
            raise fault(sheet.source, row.line, cause)
    if table.axis > 1:
        heading, *cells = (row.cell(table.axis - 1) for row in table.rows)
        is_label = re.fullmatch(r"(?!nan|inf|n/a|#)\D+", heading.lower())
        if not is_label and any("." in cell and is_number(cell) for cell in cells):
            raise fault(sheet.source, top.line, f"'{heading}' stands where a wavelength should.")
