"""From a file's sheets to its spectra, each with its name and what is stated about it."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from catcheck_datasets.errors import fault
from catcheck_datasets.readers.sheet import Row, Sheet
from catcheck_datasets.readers.spectra.finder import layout, selection, statements
from catcheck_datasets.readers.spectra.finder.columns import column_spectra, table_headings
from catcheck_datasets.readers.spectra.finder.rows import row_spectra
from catcheck_datasets.readers.spectra.finder.table import Table
from catcheck_datasets.readers.spectra.spectrum import Spectrum


class _Found(NamedTuple):
    sheet: Sheet
    spectra: list[Spectrum]
    own_names: list[str]  # those that the sheet's cells give
    other_rows: list[Row]  # outside its tables


def find_spectra(sheets: Sequence[Sheet]) -> list[Spectrum]:
    """Every spectrum, in the file's order. Some may be marked as `set_aside`, or have no name."""
    found = [each for sheet in sheets if (each := _search_sheet(sheet)).spectra]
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


def _search_sheet(sheet: Sheet) -> _Found:
    sheet = layout.with_alternate_lines_joined(sheet)
    layouts = layout.find_layouts(sheet)
    spectra = []
    for tables in layouts:
        footer = [] if tables[1:] else _rows_after(sheet, tables[0].rows[-1].line)
        found = [each for table in tables for each in _table_spectra(sheet, table, footer)]
        for spectrum in found if len(layouts) > 1 else []:
            spectrum.ambiguity = _ambiguous_direction(sheet, tables[0])
        spectra += found
    in_tables = {row.line for table in itertools.chain(*layouts) for row in table.rows}
    others = [row for row in sheet.rows if row.line not in in_tables]
    return _Found(sheet, spectra, [spectrum.name for spectrum in spectra], others)


def _rows_after(sheet: Sheet, line: int) -> list[Row]:
    return list(itertools.takewhile(lambda row: row.line > line, reversed(sheet.rows)))[::-1]


def _ambiguous_direction(sheet: Sheet, table: Table) -> str:
    down, along = "down a column", "along a row"
    taken, other = (along, down) if table.across else (down, along)
    cause = (
        f"the layout is ambiguous: the wavelengths are taken to run {taken}, but could run "
        f"{other}. Write `nm` after each wavelength."
    )
    return str(fault(sheet.source, table.rows[0].line, cause))


def _table_spectra(sheet: Sheet, table: Table, footer: list[Row]) -> list[Spectrum]:
    above = table.above
    if table.across:
        spectra = list(row_spectra(sheet, table))
    else:
        titles = table_headings(sheet, table)
        spectra = list(column_spectra(sheet, table, titles))
        # One column's heading says nothing of another. Only the corner is shared.
        corners = {row.line: row._replace(cells=row.cells[: table.axis + 1]) for row in titles}
        if len(spectra) > 1 or sheet.is_one_table:
            above = [corners.get(row.line, row) for row in above]
    file_says = statements.by_notes([*reversed(above), *footer, *sheet.notes])
    for spectrum in spectra:
        spectrum.stated = spectrum.stated.completed_by(file_says)
    return spectra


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
