"""The spectra of a table whose wavelengths run down a column."""

import dataclasses
import itertools
import re
from collections.abc import Iterator, Sequence

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import notice, warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import is_number, parse_table
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells, grouped, note
from catcheck_datasets.readers.spectra.finder import column_roles, headings, selection, statements
from catcheck_datasets.readers.spectra.finder.table import (
    Table,
    parse_wavelengths,
    without_percent_signs,
)
from catcheck_datasets.readers.spectra.spectrum import Spectrum

_NO_VALUE = re.compile(r"nan|n/?a|null|#[A-Z/0]+[!?]?|[-+]?[\d.,]+ ?%|<.*", re.IGNORECASE)
_DISABLED_SAMPLE = re.compile(r"#\d[\d.,]*")


@dataclasses.dataclass(frozen=True)
class _Block:
    """Columns of values that share their wavelengths."""

    rows: list[Row]
    axes: Sequence[int]  # one column of wavelengths, or the edges of bands
    columns: Sequence[int]
    labels: tuple[str, ...] = ()  # in a long table, the cells that name these rows


def table_headings(sheet: Sheet, table: Table) -> list[Row]:
    """The table's headings, nearest first."""
    if sheet.is_one_table:
        return table.above
    width = max(len(row.cells) for row in table.rows)
    return headings.heading_rows(table.above, table.axis, width - 1, sheet.delimiter == " ")


def column_spectra(sheet: Sheet, table: Table, titles: list[Row]) -> Iterator[Spectrum]:
    table = _without_disabled_samples(sheet, table)
    width = column_roles.table_width(sheet, table, titles)
    edges = column_roles.band_edges(table, titles, width)
    ambiguity = column_roles.ambiguity(sheet, table, titles, width, has_bands=len(edges) > 1)
    for block in _blocks(sheet, table, titles, width, edges):
        for spectrum in _block_spectra(sheet, block, titles):
            spectrum.ambiguity = ambiguity
            yield spectrum


def _without_disabled_samples(sheet: Sheet, table: Table) -> Table:
    """Leave out, with a warning, rows such as "#400, 0.5" that were commented out."""
    disabled = [r for r in table.rows if r.cells[0][:1] == "#"] if table.axis == 0 else []
    for row in [*table.above[-1:], *disabled]:
        if _DISABLED_SAMPLE.fullmatch(row.cell(0)) and is_number(row.cell(1)):
            warn(f"{sheet.source}, line {row.line}: it is taken for a comment, and not read.")
    if not disabled:
        return table
    rows = [row for row in table.rows if not _DISABLED_SAMPLE.fullmatch(row.cells[0])]
    return dataclasses.replace(table, rows=rows)


def _blocks(
    sheet: Sheet, table: Table, titles: list[Row], width: int, edges: range
) -> Iterator[_Block]:
    later = [c for c in range(edges.stop, width - 1) if column_roles.is_axis(table, titles, c)]
    if later:  # each spectrum has wavelengths of its own
        for axis, end in itertools.pairwise([table.axis, *later, width]):
            rows = [row for row in [*table.rows, *table.overhang] if any(row.cells[axis:end])]
            yield _Block(rows, [axis], range(axis + 1, end))
        return
    for row in table.overhang[:1]:
        more = f" Nor are the next {len(table.overhang) - 1:,}." if table.overhang[1:] else ""
        warn(f"{sheet.source}, line {row.line}: the row has no wavelength, and is not read.{more}")
    is_last = edges.stop >= width
    before, after = range(table.axis), range(edges.stop, width)
    keys = column_roles.label_columns(table, width)
    columns = [*before, *after] if is_last or sheet.is_one_table else after
    groups = (
        grouped(table.rows, lambda row: tuple(map(row.cell, keys))) if keys else {(): table.rows}
    )
    for labels, rows in groups.items():
        column_roles.require_one_pass(sheet, rows, table.axis)
        yield _Block(rows, edges, [c for c in columns if c not in keys], labels)
    for column in before:
        if column not in (*keys, *columns) and column_roles.could_be_spectrum(table, column):
            warn(f"{sheet.source}: column {column + 1}, before the wavelengths, is not read.")


def _block_spectra(sheet: Sheet, block: _Block, titles: list[Row]) -> Iterator[Spectrum]:
    cells = {column: column_cells(block.rows, column) for column in block.columns}
    heading = titles[0] if titles else note()
    for column in column_roles.note_columns(block.rows, block.columns, heading):
        notice(f"{sheet.source}: column {column + 1} is taken for notes, and not read.")
        del cells[column]
    columns = [c for c in cells if _holds_values(sheet, titles, c, cells[c], block.axes[0])]
    if not columns:
        return
    lines = [row.line for row in block.rows]
    nm = _wavelengths(sheet, block, titles, lines)
    spans = _filled_spans(sheet, [cells[column] for column in columns])
    texts = [without_percent_signs(cells[c][span]) for c, span in zip(columns, spans, strict=True)]
    # The columns are parsed together, since they settle the decimal mark together.
    numbers = [
        ["0"] * span.start + filled + ["0"] * (len(lines) - span.stop)
        for (filled, _), span in zip(texts, spans, strict=True)
    ]
    unit = wavelengths.value_unit(block.rows[0].cell(block.axes[0]))
    table = parse_table(numbers, [lines] * len(columns), sheet.source, sheet.delimiter)
    label = " ".join(filter(None, block.labels))
    label = "" if label == "Spectral Data" else label  # Sekonic's, split at spaces
    for index, name in enumerate(headings.names(titles, columns)):
        own_headings = headings.column_headings(titles, columns[index])
        if label and len(columns) > 1:
            name = f"{label} {name or ' '.join(own_headings[-1:])}"
        elif not statements.is_generic(label):
            name = label
        own_headings = (*block.labels, *own_headings, *texts[index][1], *unit)
        own = statements.by_headings(own_headings)
        position = f"column {columns[index] + 1}"
        span = spans[index]
        own_nm, values = nm[span], table[index, span]
        is_partial = len(own_nm) < len(nm)
        if is_partial:
            reach = f"from {own_nm.min():g} to {own_nm.max():g} nm"
            notice(f"{sheet.source}: {position} has values only {reach}.")
        own_lines = lines[span] if is_partial else lines
        yield Spectrum(
            name, own_nm, values, sheet.source, own_lines, position, own_headings, own, own
        )


def _filled_spans(sheet: Sheet, columns: list[list[str]]) -> list[slice]:
    """Each column without its empty ends, if the spectra just have different ranges."""
    whole = slice(0, len(columns[0]))
    if sheet.delimiter == " ":  # spaces do not show which column an empty cell is in
        return [whole] * len(columns)
    spans = []
    for cells in columns:
        filled = [] if cells[0] and cells[-1] else [k for k, cell in enumerate(cells) if cell]
        is_partial = len(filled) >= column_roles.FEWEST_VALUES
        spans.append(slice(filled[0], filled[-1] + 1) if is_partial else whole)
    covers_all = min(s.start for s in spans) == 0 and max(s.stop for s in spans) == whole.stop
    return spans if covers_all else [whole] * len(columns)


def _wavelengths(sheet: Sheet, block: _Block, titles: list[Row], lines: list[int]) -> Floats:
    """The block's wavelengths in nm. That of a band is the mean of its edges."""
    heading = " ".join(headings.column_headings(titles, block.axes[0]))

    def parsed(column: int) -> Floats:
        return parse_wavelengths(sheet, column_cells(block.rows, column), lines, heading)

    if len(block.axes) == 1:
        return parsed(block.axes[0])
    return (parsed(block.axes[0]) + parsed(block.axes[-1])) / 2


def _holds_values(
    sheet: Sheet, titles: list[Row], column: int, cells: list[str], axis: int
) -> bool:
    """Whether a column holds numbers, or should. `selection` judges if they are a spectrum."""
    heading = titles[0].cell(column) if titles else ""
    if selection.names_side_column(heading) and sum(map(is_number, cells)) < 0.9 * len(cells):
        if any(map(is_number, cells)):
            notice(f"{sheet.source}: the column '{heading}' is no spectrum.")
        return False
    if not any(cells):
        if heading:
            notice(f"{sheet.source}: the column '{heading}' is empty, and is skipped.")
        return False
    if column < axis and column_roles.counts_rows(cells):
        return False
    return any(is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in cells)
