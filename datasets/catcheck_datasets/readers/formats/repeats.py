"""The items that a large file repeats, so that a few of them can be read without the rest."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from catcheck_datasets.readers.sheet import Sheet

FEWEST_REPEATS = 1000  # fewer items are not worth thinning out


class Repeats(NamedTuple):
    """A file as a run of items: its rows, its elements, or the entries of its longest lists.

    `sheets_with` takes the indices of some items, and reads the file as if it had no others.
    `spectra/item_count.py` uses this to count a large file's spectra cheaply.
    """

    items: Iterable[object]  # each a value, or lists and tuples of values
    sheets_with: Callable[[Sequence[int]], list[Sheet]]  # of the file with only these items
