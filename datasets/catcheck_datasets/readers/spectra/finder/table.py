"""A table of spectra within a sheet, and the steps that its two directions share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault, notice
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import are_plain_numbers, is_number, parse_table
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells

# What stands where a value is missing or mistyped. Its row must be reported, not passed over.
_FAULTY_VALUE = re.compile(
    r"n/?a|nan|null|none|[-+]?inf\w*|over\w*|err\w*|[#<>].*|[-+.,?\d]+ ?%?", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    """A table of spectra. Its wavelengths run down the column `axis`, or `across` its first row."""

    above: list[Row]  # what stands between it and the table before
    rows: list[Row]
    axis: int
    across: Sequence[int] = ()  # the columns of the wavelengths in the first row
    is_dense: bool = False
    is_labelled: bool = False  # a heading or a unit says which are the wavelengths
    is_in_nanometres: bool = False
    overhang: Sequence[Row] = ()  # the rows just below, with values but nothing in `axis`


def is_value(cell: str) -> bool:
    """Whether a cell is a number, or stands where one should."""
    return is_number(cell) or bool(_FAULTY_VALUE.fullmatch(cell))


def column_numbers(rows: Sequence[Row], column: int) -> Floats:
    """The wavelength or number in each cell of a column, and NaN where there is none."""
    return wavelengths.values_of(column_cells(rows, column))


def plausible_table(
    above: list[Row], rows: list[Row], axis: int, across: range, values: Floats, heading: str
) -> Table | None:
    """The rows as a table, or None if `values` do not look enough like wavelengths."""
    unit = wavelengths.unit_of_most(values, heading)
    if unit is None:
        return None
    first = rows[0].cell(axis)
    is_labelled = wavelengths.names_wavelength(heading) or wavelengths.is_labelled(first)
    is_in_nanometres = unit == wavelengths.NANOMETRE
    is_dense = wavelengths.is_dense(values * unit)
    if not is_labelled:
        may_be_shuffled = not across and (axis == 0 or (axis == 1 and is_in_nanometres))
        may_be_sparse = is_in_nanometres and axis <= 1
        if not (is_dense or may_be_sparse):
            return None
        if not (may_be_shuffled or wavelengths.is_ordered(values)):
            return None
    return Table(above, rows, axis, across, is_dense, is_labelled, is_in_nanometres)


def parse_wavelengths(
    sheet: Sheet, cells: Sequence[str], lines: Sequence[int], heading: str
) -> Floats:
    """The cells as wavelengths in nm, whichever unit they are written in."""
    numbers = cells if are_plain_numbers(cells) else list(map(wavelengths.number_part, cells))
    (values,) = parse_table([numbers], [lines], sheet.source, sheet.delimiter)
    unit = wavelengths.unit_of(values, heading)
    if unit is None:
        orders = np.log(np.abs(values) + 1e-9)
        stray = int(np.argmax(np.abs(orders - np.median(orders))))
        cause = f"'{cells[stray]}' is not a wavelength like the others."
        raise fault(sheet.source, lines[stray], cause)
    if unit == wavelengths.ANGSTROM and not wavelengths.names_angstroms(heading):
        notice(
            f"{sheet.source}: the wavelengths run from {values.min():g} to {values.max():g}, "
            "so they are taken to be in ångströms (angstroms, Å)."
        )
    return wavelengths.in_nanometres(values, unit)


def without_percent_signs(cells: list[str]) -> tuple[list[str], tuple[str, ...]]:
    """The bare numbers, and "%" as one more heading, if every cell ends in that sign."""
    if all(cell.endswith("%") for cell in cells):
        return [cell[:-1].rstrip() for cell in cells], ("%",)
    return cells, ()
