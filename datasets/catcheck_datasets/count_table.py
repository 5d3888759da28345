"""A CSV report, read back."""

from typing import NamedTuple

from catcheck_datasets.arrays import Floats


class CountTable(NamedTuple):
    """The columns of a CSV report, as a baseline is compared with them."""

    words: dict[str, list[str]]  # columns, by their keys
    numbers: dict[str, Floats]  # NaN where a cell is empty
    lines: list[int]  # of each row
