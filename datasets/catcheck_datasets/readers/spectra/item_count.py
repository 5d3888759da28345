"""Count the spectra of a large JSON, XML, MATLAB, CGATS or xlsx file without building its sheets.

The file is read with only a few of the items that it repeats, and again with a few more. If each
item of the commonest shape adds whole spectra, so do all the others of that shape. The count errs
on the low side; the finder makes the exact one.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from catcheck_datasets.errors import InputError, silenced
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.formats.reading import repeats_in
from catcheck_datasets.readers.formats.repeats import FEWEST_REPEATS
from catcheck_datasets.readers.numbers import to_number
from catcheck_datasets.readers.opening import DEEPEST_NESTING
from catcheck_datasets.readers.sheet import grouped
from catcheck_datasets.readers.spectra.finder.search import find_spectra

ENDS = 20  # items of the commonest shape that are always read, at each end
OTHERS = 200  # items of other shapes that are always read, at each end
ADDED = 101  # a prime, so that a table's width is unlikely to pass for a spectrum in each item
SHORTEST_SPECTRUM = 4


class _List(NamedTuple):
    """The shape of one list within a repeated item."""

    length: int
    holds_values: bool  # numbers that are surely no wavelengths


def count_by_items(data: bytes, source: object, enough: int) -> int:
    """How many spectra a file's content holds at least. It may be 0 for fewer than `enough`."""
    if len(data) < enough or not (repeats := repeats_in(data, source)):
        return 0
    shapes = [tuple(_lists_in(item, 0)) for item in repeats.items]
    groups = grouped(range(len(shapes)), shapes.__getitem__)
    shape, alike = max(groups.items(), key=lambda group: len(group[1]))
    most_each = sum(each.holds_values for each in shape)
    if len(alike) < FEWEST_REPEATS or most_each * len(shapes) < enough:
        return 0
    others = [k for k, each in enumerate(shapes) if each != shape]
    always = {*others[:OTHERS], *others[-OTHERS:], *alike[:ENDS], *alike[-ENDS:]}
    middle = alike[ENDS:-ENDS]
    added = middle[:: len(middle) // ADDED][:ADDED]
    try:
        with silenced():
            few, more = (
                len(find_spectra(repeats.sheets_with(sorted(kept))))
                for kept in (always, {*always, *added})
            )
    except InputError:  # which may be due to the thinning
        return 0
    each, rest = divmod(more - few, ADDED)
    if rest or not 0 < each <= most_each:
        return 0
    return each * len(middle) + few


def _lists_in(item: Any, depth: int) -> Iterator[_List]:
    """The shape of an item: its lists of plain values."""
    if not isinstance(item, list | tuple) or depth > DEEPEST_NESTING:
        return
    if {list, tuple}.isdisjoint(map(type, item)):
        if len(item) >= SHORTEST_SPECTRUM:
            yield _List(len(item), _holds_values(item))
    else:
        for part in item:
            yield from _lists_in(part, depth + 1)


def _holds_values(cells: Sequence[object]) -> bool:
    """Whether cells are numbers that are no wavelengths. Three of them usually show it."""
    middle, step = len(cells) // 2, max(len(cells) // 6, 1)
    first, second, third = (to_number(str(cells[middle + k])) for k in (-step, 0, step))
    if first is None or second is None or third is None:
        return False
    one, other = second - first, third - second
    is_even = abs(one - other) < 0.05 * abs(one)
    if one * other <= 0 or not (second >= 100 or is_even):
        return True
    numbers = wavelengths.values_of(list(map(str, cells[1:])))  # the first may be a label
    numbers = numbers[np.isfinite(numbers)]
    unit = wavelengths.unit_of_most(numbers, "wavelength" if is_even else "")
    return not (unit and wavelengths.is_ordered(numbers))
