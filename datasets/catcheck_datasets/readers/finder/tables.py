"""Turn the tables that the finder gives into spectra."""

import itertools
import logging
import re
from collections.abc import Iterator, Sequence

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.finder import headings, notes
from catcheck_datasets.readers.finder.layout import Table, find_tables, label_of, wavelength_span
from catcheck_datasets.readers.numbers import is_number, parse_table
from catcheck_datasets.readers.sheets import Row, Sheet, is_summary
from catcheck_datasets.readers.spectrum import Spectrum, spectrum_xy
from catcheck_datasets.readers.text import fault

SAME_XY = 0.002

_log = logging.getLogger("catcheck")
_NO_VALUE = re.compile(r"nan|n/?a|null|#[A-Z/0]+[!?]?|[-+]?[\d.,]+ ?%", re.IGNORECASE)
_WHOLE = re.compile(r"[-+]?\d*(?:[eE][-+]?\d+)?")


def sheet_spectra(sheet: Sheet) -> list[Spectrum]:
    tables = find_tables(sheet)
    groups, footer = (
        [],
        [row for row in sheet.rows if tables and row.line > tables[-1].rows[-1].line],
    )
    for table in tables:
        spectra = list((_in_rows if table.across else _in_columns)(sheet, table))
        stated = notes.notes_state_photons([*table.above[::-1], *([] if tables[1:] else footer)])
        for spectrum in spectra:
            spectrum.photons = stated if spectrum.photons is None else spectrum.photons
        groups.append(spectra)
    spectra = [spectrum for group in _without_repeats(groups) for spectrum in group]
    in_tables = {row.line for table in tables for row in table.rows}
    others = [row for row in sheet.rows if row.line not in in_tables]
    if spectra and (points := notes.stated_chromaticities(others, len(spectra))):
        for spectrum, xy in zip(spectra, points, strict=True):
            spectrum.stated_xy = xy
    return spectra


def _without_repeats(groups: list[list[Spectrum]]) -> Iterator[list[Spectrum]]:
    """Instruments write the same spectra again, coarser or in photons. Keep the better table."""

    def quality(group: list[Spectrum]) -> tuple[bool, int]:
        return not group[0].photons, len(group[0].values)

    def repeats(group: list[Spectrum], other: list[Spectrum]) -> bool:
        if not group or len(group) != len(other) or quality(group) >= quality(other):
            return False
        return all(
            np.abs(spectrum_xy(*one.energy()) - spectrum_xy(*two.energy())).max() < SAME_XY
            for one, two in zip(group, other, strict=True)
        )

    for index, group in enumerate(groups):
        if not any(repeats(group, other) for other in groups[max(index - 1, 0) : index + 2]):
            yield group


def _nanometres(sheet: Sheet, cells: Sequence[str], lines: Sequence[int], heading: str) -> Floats:
    numbers = [wavelengths.number_part(cell) for cell in cells]
    (values,) = parse_table([numbers], [lines], sheet.source, sheet.delimiter)
    if unit := wavelengths.unit_of(values, heading):
        return wavelengths.in_nanometres(values, unit)
    orders = np.log(np.abs(values) + 1e-9)
    stray = int(np.argmax(np.abs(orders - np.median(orders))))
    raise fault(
        sheet.source, lines[stray], f"'{cells[stray]}' is not a wavelength like the others."
    )


def _in_rows(sheet: Sheet, table: Table) -> Iterator[Spectrum]:
    top, *body = table.rows
    span = wavelength_span(top)
    if any(wavelengths.wavelength_value(cell) for cell in top.cells[span.stop :]):
        raise fault(sheet.source, top.line, f"'{top.cells[span.stop]}' interrupts the wavelengths.")
    for row in body:
        if len(row.cells) > len(top.cells) and is_number(row.cells[-1]):
            raise fault(
                sheet.source, row.line, "the row has more values than there are wavelengths."
            )
    before = [row.cell(span.start - 1) for row in table.rows] if span.start > 1 else ["label"]
    is_label = re.fullmatch(r"(?!nan|inf|n/a|#)\D+", before[0].lower())
    if not is_label and any("." in cell and is_number(cell) for cell in before[1:]):
        raise fault(sheet.source, top.line, f"'{before[0]}' stands where a wavelength should.")
    body = [
        row for row in body if not (body[1:] and is_summary(row.cells[0], sheet.source, row.line))
    ]
    corner = " ".join(top.cells[: span.start])
    nm = _nanometres(sheet, top.cells[span.start : span.stop], [top.line] * len(span), corner)
    lines = [[row.line] * len(span) for row in body]
    cells = [[row.cell(column) for column in span] for row in body]
    values = parse_table(cells, lines, sheet.source, sheet.delimiter)
    for row, spectrum, places in zip(body, values, lines, strict=True):
        labels = row.cells[: span.start]
        if len(labels) > 1 and not top.cells[0]:  # pandas' index
            labels = labels[1:]
        photons = notes.states_photons(
            [*labels, top.cell(span.start - 1) if "nm" in corner else ""]
        )
        yield Spectrum(" ".join(labels).strip(), nm, spectrum, sheet.source, places, photons)


def _in_columns(sheet: Sheet, table: Table) -> Iterator[Spectrum]:
    width = max(len(row.cells) for row in table.rows)
    titles = headings.heading_rows(table.above, table.axis, width - 1, sheet.delimiter == " ")
    _require_unambiguous(sheet, table, titles, width)
    if titles and wavelengths.names_wavelength(titles[0].cell(table.axis)):
        width = max(width, len(titles[0].cells))
    if width * len(table.rows) > 20 * sum(len(row.cells) for row in table.rows):
        longest = max([*table.rows, *titles], key=lambda row: len(row.cells))
        raise fault(sheet.source, longest.line, "this row has far more cells than the others.")
    _require_one_pass(sheet, table)
    if headings.has_raw_counts(titles):
        warn(f"{sheet.source}: it has a dark column, so some of its spectra may be raw counts.")
    axes = [
        table.axis,
        *(c for c in range(table.axis + 1, width - 1) if _is_axis(table, titles, c)),
    ]
    for axis, end in itertools.pairwise([*axes, width]):
        columns = range(axis + 1, end) if axis < width - 1 else range(axis)
        rows = [row for row in table.rows if any(row.cells[axis:end])] if axes[1:] else table.rows
        yield from _column_group(sheet, rows, titles, axis, columns)
    for column in range(table.axis if table.axis < width - 1 else 0):
        if _could_be_spectrum([row.cell(column) for row in table.rows]):
            warn(f"{sheet.source}: column {column + 1}, before the wavelengths, is not read.")


def _is_axis(table: Table, titles: list[Row], column: int) -> bool:
    """Whether a later column holds wavelengths again, as where each spectrum has its own."""
    if any(map(wavelengths.names_wavelength, headings.column_headings(titles[:1], column))):
        return any(map(wavelengths.names_wavelength, headings.column_headings(titles, table.axis)))
    if all(row.cell(column) == row.cell(table.axis) for row in table.rows):
        return True
    return (
        not titles
        and column > table.axis + 1
        and (
            300 <= (wavelengths.wavelength_value(table.rows[0].cell(column)) or 0) <= 830
            and _looks_like_wavelengths([row for row in table.rows if row.cell(column)], column)
        )
    )


def _column_group(
    sheet: Sheet, rows: list[Row], titles: list[Row], axis: int, columns: range
) -> Iterator[Spectrum]:
    def holds_spectrum(column: int) -> bool:
        if not headings.is_spectrum_column(titles, column):
            if is_number(rows[0].cell(column)):
                _log.info(f"{sheet.source}: the column '{titles[0].cell(column)}' is no spectrum.")
            return False
        if not any(row.cell(column) for row in rows):
            if name := next(iter(headings.column_headings(titles[:1], column)), ""):
                raise fault(sheet.source, titles[0].line, f"the spectrum '{name}' is empty.")
            return False
        if column < axis and _counts_rows([row.cell(column) for row in rows]):
            return False
        return any(
            is_number(row.cell(column)) or _NO_VALUE.fullmatch(row.cell(column)) for row in rows
        )

    chosen, lines = [c for c in columns if holds_spectrum(c)], [row.line for row in rows]
    if not chosen:
        return
    heading = " ".join(headings.column_headings(titles, axis))
    nm = _nanometres(sheet, [row.cell(axis) for row in rows], lines, heading)
    cells = [[row.cell(column) for row in rows] for column in chosen]
    values = parse_table(cells, [lines] * len(chosen), sheet.source, sheet.delimiter)
    for column, name, spectrum in zip(chosen, headings.names(titles, chosen), values, strict=True):
        photons = notes.states_photons(headings.column_headings(titles, column))
        if len(chosen) == 1 and (label := label_of(rows[0], axis)) == label_of(rows[-1], axis):
            name = name if label == "Spectral Data" else label or name  # Sekonic's, split at spaces
        yield Spectrum(name, nm, spectrum, sheet.source, lines, photons)


def _could_be_spectrum(cells: list[str]) -> bool:
    """Numbers, and not an index or a constant."""
    if not all(map(is_number, cells)) or len(set(cells)) == 1:
        return False
    return not all(cell.isdecimal() and len(cell) < 10 for cell in cells) or not (
        wavelengths.is_ordered(whole := [int(cell) for cell in cells])
        or sorted(whole) == list(range(min(whole), min(whole) + len(whole)))
    )


def _require_one_pass(sheet: Sheet, table: Table) -> None:
    """Two spectra end to end on different grids would sort into one zigzag."""
    values = np.array(
        [wavelengths.wavelength_value(row.cell(table.axis)) for row in table.rows], float
    )
    steps = np.diff(values) * np.sign(np.median(np.diff(values)))
    back = np.flatnonzero(steps < -np.ptp(values) / 2)
    if len(back) and len(back) == (steps < 0).sum() and np.diff([-1, *back, len(steps)]).min() >= 3:
        cause = "the wavelengths start again. Put an empty line between two spectra."
        # Repeats are judged by their values, and a mistyped wavelength has its own message.
        if len(np.unique(values)) == len(values) and wavelengths.unit_of(values):
            raise fault(sheet.source, table.rows[back[0] + 1].line, cause)


def _counts_rows(cells: list[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return bool((np.abs(np.diff([int(cell) for cell in cells])) == 1).all())


def _require_unambiguous(sheet: Sheet, table: Table, titles: list[Row], width: int) -> None:
    rows, axis = table.rows, table.axis
    headed = max((len(row.cells) for row in titles), default=0)
    cells = (cell for row in rows for cell in row.cells[axis:])
    if sheet.delimiter == "," and headed < width > axis + 2 and all(map(_WHOLE.fullmatch, cells)):
        cause = (
            "the commas are ambiguous: they may part columns or be decimal marks. "
            "Give each column a heading, or part the columns with semicolons."
        )
        raise fault(sheet.source, rows[0].line, cause)
    if not table.labelled and width > axis + 1 and _looks_like_wavelengths(rows, axis + 1):
        cause = "either of two columns could be the wavelengths. Head one of them `wavelength`."
        raise fault(sheet.source, rows[0].line, f"the layout is ambiguous: {cause}")


def _looks_like_wavelengths(rows: list[Row], column: int) -> bool:
    values = np.array([wavelengths.wavelength_value(row.cell(column)) for row in rows], float)
    if not np.isfinite(values).all() or wavelengths.unit_of(values) != 1:
        return False
    steps = np.diff(values)  # a smooth spectrum can rise through these numbers, but not so evenly
    return wavelengths.is_dense(values) and np.ptp(steps) < 0.3 * abs(np.median(steps))
