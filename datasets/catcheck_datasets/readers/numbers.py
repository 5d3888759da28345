"""Parse numbers as people write them: either decimal mark, grouped thousands, a Unicode minus."""

import contextlib
import re
from collections.abc import Sequence
from decimal import Context, Decimal

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault

MINUS_SIGNS = str.maketrans("\u2212\u2013\u2012\u2010\u2011", "-----")

_SPACES = " '’\u00a0\u2009\u202f"
_GROUPING = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    """A pattern for numbers with the decimal `mark`, and `other` or a space between thousands."""
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = re.compile(r"[-+]?\d{1,40}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,4})?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9][.,]\d{3}")
_SURELY_DECIMAL = re.compile(r"[.,](?!\d{3}(?![\deE]))|(?<!\d)0?[.,]|\d{4}[.,]")
_IN_CODE = re.compile(
    r"([-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d{1,4})?|nan|inf))[fl]?", re.ASCII | re.IGNORECASE
)
_FRACTION = re.compile(r"([-+]?\d++)(?:\.0*+)?[fF]?/([1-9]\d*+)(?:\.0*+)?[fF]?", re.ASCII)


def _readings(cell: str) -> dict[str, float]:
    """A cell's value under each decimal mark, "." or ",", that fits it. Empty if no number."""
    if not 0 < len(cell) <= 80 or cell.endswith(",") or cell[0].isalpha():
        return {}
    cell = cell.translate(MINUS_SIGNS).removeprefix("'")  # a spreadsheet's mark for text
    return {
        mark: float(cell.translate(_GROUPING[mark]))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(cell)
    }


def to_number(cell: str) -> float | None:
    """The number in one cell, or None if it holds none.

    A mark that could also group thousands is taken as decimal, so 1,234 is 1.234. `parse_table`
    decides such cases by the other cells.
    """
    if _PLAIN.fullmatch(with_point := cell.replace(",", ".", 1)) and not cell.endswith(","):
        return float(with_point)
    readings = _readings(cell)
    return min(readings.values(), key=abs) if readings else None


def is_number(cell: str) -> bool:
    """Whether `to_number` can read a cell."""
    return bool(_PLAIN.fullmatch(cell)) or to_number(cell) is not None


def to_entry(cell: str) -> float | None:
    """The value of a matrix's entry, or None.

    It may be what `to_number` takes, but with no space in it; a number with C's suffix, as 0.5f;
    nan or inf; or a fraction of whole numbers of any length, as 333/1250.
    """
    if not cell.isascii():
        cell = cell.translate(MINUS_SIGNS)
    if number := _IN_CODE.fullmatch(cell):
        return float(number[1])
    if fraction := _FRACTION.fullmatch(cell):
        digits = Context(prec=60, traps=[])  # int() would refuse thousands of digits
        return float(digits.divide(Decimal(fraction[1]), Decimal(fraction[2])))
    return None if " " in cell or cell[:1].isalpha() else to_number(cell)


def are_plain_numbers(cells: Sequence[str]) -> bool:
    """Whether each cell has only a number's characters: a quick test of many at once."""
    text = "".join(cells)
    return all(cells) and text.isascii() and not text.encode().translate(None, b"0123456789.,+-eE")


def _plain_table(columns: Sequence[Sequence[str]]) -> Floats | None:
    """Parse columns of cells at once, into an array of shape (columns, cells).

    This is the fast path of `parse_table`. It gives None unless the numbers are bare, finite and
    unambiguous.
    """
    text = "\0".join("\0".join(column) for column in columns)
    if "_" in text or not text.isascii() or ("." in text and "," in text):
        return None
    if ("." in text or "," in text) and not _SURELY_DECIMAL.search(text):
        return None
    with contextlib.suppress(ValueError):
        values = np.array(text.replace(",", ".").split("\0"), dtype=float).reshape(len(columns), -1)
        return values if np.isfinite(values).all() else None
    return None


def parse_table(
    columns: Sequence[Sequence[str]], lines: Sequence[Sequence[int]], source: str, delimiter: str
) -> Floats:
    """Parse columns of cells as finite numbers, into an array of shape (columns, cells).

    The cells together settle the decimal mark. A cell that is empty, no number or ambiguous raises
    an `InputError`, which names `source` and the cell's entry in `lines`. `delimiter` is the
    file's: between semicolons, a comma is more surely a decimal mark.
    """
    if (plain := _plain_table(columns)) is not None:
        return plain
    readings = [[_readings(cell) for cell in column] for column in columns]
    marks = {next(iter(each)) for column in readings for each in column if len(each) == 1}
    values = np.empty((len(columns), len(columns[0])))
    for index, column in enumerate(columns):
        # Counts that pass a thousand read 950, 1.020; decimals do not jump so.
        wholes = [int(cell) for cell in column if cell.isdecimal() and len(cell) < 4]
        jumps = max(wholes, default=0) > 100 and any(map(_THOUSANDS.fullmatch, column))
        unsure = ".," if jumps else "," if any(wholes) and delimiter != ";" else ""
        for row, (cell, options) in enumerate(zip(column, readings[index], strict=True)):
            try:
                values[index, row] = _choose(cell, options, marks, unsure)
            except ValueError as error:
                raise fault(source, lines[index][row], str(error)) from None
    return values


def _choose(cell: str, options: dict[str, float], marks: set[str], unsure: str) -> float:
    """Pick a cell's value from `options`, its readings by decimal mark, or raise a `ValueError`.

    A cell such as 1,234 has two readings. It follows `marks`, the decimal marks that other cells
    prove, if there is exactly one. With none, its mark is taken as decimal, unless it is in
    `unsure`.
    """
    if not cell:
        raise ValueError("a value is missing. Fill the hole, or remove its row or column.")
    if not options or not np.isfinite(list(options.values())).all():
        raise ValueError(f"'{cell[:40]}' is not a finite number. Correct it, or remove it.")
    if len(set(options.values())) > 1:
        if len(marks) == 1:
            return options[next(iter(marks))]
        if marks or any(mark in cell for mark in unsure):
            raise ValueError(
                f"'{cell}' is ambiguous: its mark may be a decimal one or group thousands. "
                "Save the numbers without thousands separators."
            )
    return min(options.values(), key=abs)
