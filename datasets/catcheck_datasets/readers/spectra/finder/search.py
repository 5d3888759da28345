"""From a file's sheets to its spectra, each with its name and what is stated about it."""

import dataclasses
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from catcheck_datasets.errors import fault, notice
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.sheet import Row, Sheet
from catcheck_datasets.readers.spectra.finder import selection, statements
from catcheck_datasets.readers.spectra.finder.extraction import Block, block_spectra, find_blocks
from catcheck_datasets.readers.spectra.finder.locating import Location, find_layouts
from catcheck_datasets.readers.spectra.finder.tables import SpectralTable, to_table
from catcheck_datasets.readers.spectra.spectrum import Spectrum

MAXIMUM_LEADING_NUMBERS = 12  # above a spectrum on alternate lines


class _Found(NamedTuple):
    """The spectra of one sheet, with what is needed to name them and to find their stated x, y."""

    sheet: Sheet
    spectra: list[Spectrum]
    own_names: list[str]  # those that the sheet's cells give
    other_rows: list[Row]  # outside its tables


def find_spectra(
    sheets: Sequence[Sheet], check_count: Callable[[int], None] | None = None
) -> list[Spectrum]:
    """Every spectrum, in the file's order. Some may be marked as `set_aside`, or have no name.

    `check_count` gets the number found so far before they are parsed, and may refuse them.
    """
    laid_out, count = [], 0
    for sheet in map(_with_alternate_lines_joined, sheets):
        layouts = [[_with_blocks(sheet, each) for each in layout] for layout in find_layouts(sheet)]
        laid_out.append((sheet, layouts))
        count += sum(len(b.values) for _, blocks in itertools.chain(*layouts) for b in blocks)
        if check_count:
            check_count(count)
    found = [each for pair in laid_out if (each := _read_sheet(*pair)).spectra]
    spectra = [spectrum for each in found for spectrum in each.spectra]
    _name_after_sheets(found)
    selection.set_aside(spectra)
    # With fewer sheets to tell apart, shorter names will do.
    _name_after_sheets([each for each in found if not all(s.set_aside for s in each.spectra)])
    for each in found:
        used = [spectrum for spectrum in each.spectra if not spectrum.set_aside]
        points = statements.stated_chromaticities([*each.other_rows, *each.sheet.notes], len(used))
        for spectrum, xy in zip(used, points or [], strict=False):
            spectrum.stated_xy = xy
    return spectra


def _with_blocks(sheet: Sheet, location: Location) -> tuple[SpectralTable, list[Block]]:
    """The table at a location, and its series of values grouped by their wavelengths."""
    table = to_table(sheet, location)
    return table, find_blocks(table)


def _read_sheet(sheet: Sheet, layouts: list[list[tuple[SpectralTable, list[Block]]]]) -> _Found:
    """Parse a sheet's tables. With two layouts, the spectra of both are marked as ambiguous."""
    spectra = []
    for tables in layouts:
        first = tables[0][0].location
        footer = [] if len(tables) > 1 else _rows_after(sheet, first.rows[-1].line)
        ambiguity = _ambiguous_direction(sheet, first) if len(layouts) > 1 else ""
        for table, blocks in tables:
            for spectrum in _table_spectra(table, blocks, footer):
                spectrum.ambiguity = ambiguity or spectrum.ambiguity
                spectra.append(spectrum)
    in_tables = {row.line for table, _ in itertools.chain(*layouts) for row in table.location.rows}
    others = [row for row in sheet.rows if row.line not in in_tables]
    return _Found(sheet, spectra, [spectrum.name for spectrum in spectra], others)


def _table_spectra(table: SpectralTable, blocks: list[Block], footer: list[Row]) -> list[Spectrum]:
    """The spectra of a table. What their own headings leave open is taken from its notes."""
    spectra = [spectrum for block in blocks for spectrum in block_spectra(table, block)]
    # All that stands above a single column is about that column.
    is_alone = len(spectra) == 1 and not (table.location.across or table.sheet.is_one_table)
    above = table.location.above if is_alone else table.notes
    file_says = statements.by_notes([*reversed(above), *footer, *table.sheet.notes])
    for spectrum in spectra:
        spectrum.stated = spectrum.stated.completed_by(file_says)
    return spectra


def _rows_after(sheet: Sheet, line: int) -> list[Row]:
    """The rows of a sheet that stand below the line with the number `line`, in order."""
    return list(itertools.takewhile(lambda row: row.line > line, reversed(sheet.rows)))[::-1]


def _ambiguous_direction(sheet: Sheet, table: Location) -> str:
    """The error message for a sheet whose wavelengths could run either down or across."""
    down, along = "down a column", "along a row"
    taken, other = (along, down) if table.across else (down, along)
    cause = (
        f"the layout is ambiguous: the wavelengths are taken to run {taken}, but could run "
        f"{other}. Write `nm` after each wavelength."
    )
    return str(fault(sheet.source, table.rows[0].line, cause))


def _with_alternate_lines_joined(sheet: Sheet) -> Sheet:
    """Where a wavelength and its value stand on lines of their own, make one row of them."""
    if [len(row.cells) for row in sheet.rows].count(1) < wavelengths.MINIMUM_ALTERNATING:
        return sheet
    rows: list[Row] = []
    for is_lone, group in itertools.groupby(sheet.rows, _is_lone_number):
        run = list(group)
        start = _start_of_pairs([row.cells[0] for row in run]) if is_lone else None
        if start is not None:
            if start > 1:  # a single number is the count of the values
                notice(f"{sheet.source}: the spectrum is taken to start at line {run[start].line}.")
            pairs = zip(run[start::2], run[start + 1 :: 2], strict=True)
            run = [Row(first.line, first.cells + second.cells) for first, second in pairs]
        rows += run
    return dataclasses.replace(sheet, rows=rows)


def _start_of_pairs(cells: list[str]) -> int | None:
    """The index at which wavelengths and values start to alternate. None if they do not.

    A few numbers that are notes may come before it.
    """
    starts = range(len(cells) % 2, min(MAXIMUM_LEADING_NUMBERS, len(cells) - 5), 2)
    for start in starts:
        first, second, third = wavelengths.values_of(cells[start : start + 6 : 2])
        is_steady = abs(second - first) <= 10 * abs(third - second)
        if is_steady and wavelengths.alternate_with_values(cells[start:]):
            return start
    return None


def _is_lone_number(row: Row) -> bool:
    """Whether a row is no comment, and has just one cell: a number, with any unit of length."""
    is_lone = len(row.cells) == 1 and not row.comment
    return is_lone and wavelengths.wavelength_value(row.cells[0]) is not None


def _name_after_sheets(found: list[_Found]) -> None:
    """Name spectra after their page's title, or the keys that lead to their table."""
    paths = [set(each.sheet.path) for each in found]
    shared = set.intersection(*paths) if paths else set()
    for sheet, spectra, own_names, _ in found:
        keys = " ".join(dict.fromkeys(key for key in sheet.path if key not in shared))
        used = [pair for pair in zip(spectra, own_names, strict=True) if not pair[0].set_aside]
        if len(used) == 1:
            spectrum, name = used[0]
            if len(spectra) > 1 and statements.is_generic(name):  # such as "Processed"
                name = ""
            spectrum.name = keys or sheet.name or name or (sheet.title if len(found) > 1 else "")
            continue
        for number, (spectrum, name) in enumerate(used, start=1):
            label = name or " ".join(spectrum.headings[-1:]) or number
            spectrum.name = f"{keys} {label}" if keys else name
