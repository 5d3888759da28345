"""Millions of numbers as text: just what `format` gives, several times as quickly.

orjson writes a whole array at once, each number with the fewest digits that identify it. For a
number that was rounded to 15 significant digits or fewer, those are the rounded digits.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from catcheck.text.tables import Format, Values
from catcheck_datasets.arrays import Floats, Integers

_MOST_DIGITS = 15
_LEAST_EXPONENT = -4  # below it, `format` writes a power of ten
_POWERS_OF_TEN = np.array([float(10**k) for k in range(_MOST_DIGITS - _LEAST_EXPONENT)])  # exact


def suits_bulk(values: Values, format: Format) -> bool:
    """Whether these are an array of whole numbers, or of numbers with a format such as ".10g"."""
    is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
    return is_numeric and bool(re.fullmatch(r"d|\.([1-9]|1[0-5])g", str(format)))


def numbers_by_row(columns: Sequence[tuple[Any, Any]]) -> list[str]:
    """For each row, its numbers with commas between. NaN is left blank.

    Each column is an array that is not empty and its format, for which `suits_bulk` holds.
    """
    import orjson

    numbers = np.stack([values for values, _ in columns], axis=1, dtype=float)
    digits = [_MOST_DIGITS if each == "d" else int(each[1:-1]) for _, each in columns]
    rounded = _rounded(numbers, np.array(digits))
    text = orjson.dumps(rounded, option=orjson.OPT_SERIALIZE_NUMPY).decode()  # [[1.0,null],[…]]
    is_whole = rounded == np.rint(rounded)
    text = text.replace(".0,", ",") if is_whole[:, :-1].any() else text
    text = text.replace(".0]", "]") if is_whole[:, -1].any() else text
    if len(gaps := np.flatnonzero(np.isnan(rounded))):
        cells = np.full(len(gaps), "", object)
        for gap in np.flatnonzero(~np.isnan(numbers.flat[gaps])).tolist():
            row, column = divmod(int(gaps[gap]), len(columns))
            values, format = columns[column]
            cells[gap] = f"%{format}" % values[row]
        text = text.replace("null", "%s") % tuple(cells)
    return text[2:-2].split("],[")


def _rounded(numbers: Floats, digits: Integers) -> Floats:
    """To each column's significant digits. NaN for the few that must be left to Python.

    Those are the ones that need a power of ten, are not finite, or lie too near to a tie.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # A quick guess, which is checked below. The small excess makes it right for 100.
        logarithms = np.log(np.abs(numbers, dtype=np.float32)) / math.log(10) + 2e-6
        exponents = np.fmax(np.floor(logarithms), _LEAST_EXPONENT)
        scales = _POWERS_OF_TEN.take(digits - 1 - exponents.astype(np.intp), mode="clip")
        scaled = numbers * scales  # its own rounding may reach a tie, but cannot pass one
        whole = np.rint(scaled)
        is_sure = np.abs(scaled - whole) < 0.5
    is_sure &= np.abs(scaled) >= _POWERS_OF_TEN[digits - 1]
    is_sure &= np.abs(whole) < _POWERS_OF_TEN[digits]
    return np.where(is_sure | (numbers == 0), whole / scales, np.nan)
