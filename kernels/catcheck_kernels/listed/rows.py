"""Write millions of rows of a CSV file, whose numbers are already rounded.

A cell is two integers. A number is `digits / 10**decimals`. Where `decimals` is TEXT, `digits` is
a place in a list of texts.
"""

from collections.abc import Sequence

import numpy as np

from catcheck_kernels.arrays import Bytes, Integers, read_only
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import unsigned

TEXT = -1

_LONGEST_NUMBER = 21  # a sign, "0." and 18 decimals
_ZERO, _MINUS, _POINT, _COMMA, _RETURN, _NEW_LINE = b"0-.,\r\n"


@inline
def _write_number(out: Bytes, end: int, digits: int, decimals: int) -> int:
    """Write it so that it ends before `end`, and return where it begins."""
    rest, ten = unsigned(abs(digits)), unsigned(10)
    while decimals and not rest % ten:  # zeros at the end are left out
        rest, decimals = rest // ten, decimals - 1
    while True:
        end -= 1
        out[unsigned(end)] = _ZERO + np.int64(rest % ten)
        rest, decimals = rest // ten, decimals - 1
        if decimals == 0:
            end -= 1
            out[unsigned(end)] = _POINT
        elif decimals < 0 and not rest:
            break
    if digits < 0:
        end -= 1
        out[unsigned(end)] = _MINUS
    return end


@kernel
def _fill_rows(
    digits: Integers, decimals: Integers, texts: Bytes, edges: Integers, out: Bytes
) -> int:
    """From the end backwards, as a number's last digit is found first. Returns the beginning."""
    at = len(out)
    for row in range(digits.shape[1] - 1, -1, -1):
        out[at - 2], out[at - 1] = _RETURN, _NEW_LINE
        at -= 2
        for column in range(len(digits) - 1, -1, -1):
            cell = digits[column, row]
            if decimals[column, row] == TEXT:
                for byte in range(edges[cell + 1] - 1, edges[cell] - 1, -1):
                    at -= 1
                    out[unsigned(at)] = texts[unsigned(byte)]
            else:
                at = _write_number(out, at, cell, decimals[column, row])
            if column:
                at -= 1
                out[unsigned(at)] = _COMMA
    return at


def csv_rows(digits: Integers, decimals: Integers, texts: Sequence[str]) -> str:
    """Both arrays are (columns, rows). A number has up to 18 digits, and up to 18 decimals."""
    encoded = [text.encode() for text in texts]
    edges = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    is_text = decimals == TEXT
    room = np.diff(edges)[digits[is_text]].sum() + _LONGEST_NUMBER * (~is_text).sum()
    out = np.empty(room + digits.size + digits.shape[1], np.uint8)  # with commas and line ends
    cells = read_only(digits, np.int64), read_only(decimals, np.int64)
    begin = _fill_rows(*cells, np.frombuffer(b"".join(encoded), np.uint8), edges, out)
    return str(out[begin:].data, "utf-8")
