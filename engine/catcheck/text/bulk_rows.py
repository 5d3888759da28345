"""Millions of CSV rows: the same text as cell by cell, many times as quickly.

NumPy rounds whole columns, and a kernel writes their digits. What is no plain number goes to the
kernel as finished text.
"""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import catcheck_kernels as kernels
from catcheck.text.tables import Format, Values
from catcheck_datasets.arrays import Flags, Floats, Integers

_MAXIMUM_DIGITS = 15
_MINIMUM_EXPONENT = -4  # below it, `format` writes a power of ten
_POWERS_OF_TEN = np.array(
    [float(10**k) for k in range(_MAXIMUM_DIGITS - _MINIMUM_EXPONENT)]
)  # exact


def rows_in_bulk(
    columns: Sequence[Values], formats: Sequence[Format], as_text: Callable[[Any, Format], str]
) -> str:
    """`as_text` writes one cell, for those that the kernel cannot."""
    digits = np.zeros((len(columns), len(columns[0])), np.int64)
    decimals = np.full_like(digits, kernels.TEXT)
    texts = [""]  # at first, every cell is this one
    for column, (values, format) in enumerate(zip(columns, formats, strict=True)):
        rest: Integers | slice = slice(None)
        if isinstance(values, np.ndarray):
            if values.strides == (0,):  # one value, broadcast
                values = values[:1]
            elif values.dtype.kind in "fiu" and (significant := _significant_digits(format)):
                whole, places, is_sure = _rounded(values.astype(float), significant)
                if format == "d":
                    is_sure &= values == np.rint(values)
                np.copyto(digits[column], whole, "unsafe", where=is_sure)
                np.copyto(decimals[column], places, where=is_sure)
                rest = np.flatnonzero(~is_sure & ~np.isnan(values))
            values = values[rest].tolist()
        if all(type(value) is str for value in values):  # names repeat, so each is written once
            place_of = {name: len(texts) + k for k, name in enumerate(set(values))}
            digits[column, rest] = [place_of[name] for name in values]
            values = list(place_of)
        else:
            digits[column, rest] = len(texts) + np.arange(len(values))
        texts += [as_text(value, format) for value in values]
    return kernels.csv_rows(digits, decimals, texts)


def _significant_digits(format: Format) -> int | None:
    """Of a format such as "d" or ".10g". None for any other."""
    found = re.fullmatch(r"d|\.([1-9]|1[0-5])g", str(format))
    return None if found is None else int(found[1] or _MAXIMUM_DIGITS)


def _rounded(numbers: Floats, significant: int) -> tuple[Floats, Integers, Flags]:
    """Each one's digits, how many of them are decimals, and whether `format` surely agrees.

    It may not for those that need a power of ten, are not finite, or lie too near to a tie.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # A quick guess, which is checked below. The small excess makes it right for 100.
        logarithms = np.log(np.abs(numbers, dtype=np.float32)) / math.log(10) + 2e-6
        exponents = np.fmin(np.fmax(np.floor(logarithms), _MINIMUM_EXPONENT), significant - 1)
        decimals = significant - 1 - exponents.astype(np.int64)
        scaled = numbers * _POWERS_OF_TEN[decimals]  # its rounding may reach a tie, but not pass it
        whole = np.rint(scaled)
        is_sure = np.abs(scaled - whole) < 0.5
    is_sure &= np.abs(scaled) >= _POWERS_OF_TEN[significant - 1]
    is_sure &= np.abs(whole) < _POWERS_OF_TEN[significant]
    return whole, decimals, is_sure | ((numbers == 0) & ~np.signbit(numbers))
