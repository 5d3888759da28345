"""The items that a large file repeats, so that a few of them can be read without the rest."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from catcheck_datasets.readers.sheet import Sheet

FEWEST_REPEATS = 1000  # fewer items are not worth thinning out


class Repeats(NamedTuple):
    """A file as a run of items: its rows, its elements, or the entries of its longest lists."""

    items: Iterable[object]  # each a value, or lists and tuples of values
    sheets_with: Callable[[Sequence[int]], list[Sheet]]  # of the file with only these items
