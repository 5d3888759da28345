"""The words for a slip in copying a matrix."""

from catcheck.analysis.identify.answer import WrongEntry
from catcheck.analysis.identify.search import Reading
from catcheck_datasets.arrays import Floats


def wrong_entry(entry: int, given: Floats, right: Floats) -> WrongEntry:
    row, column = divmod(entry, 3)
    return {
        "row": row + 1,
        "column": column + 1,
        "given": float(given.flat[entry]),
        "right": float(right.flat[entry]) + 0.0,
    }


def describe_entry(entry: WrongEntry) -> str:
    given, right = entry["given"], entry["right"]
    cause = ": its SIGN is wrong" if abs(given + right) < 0.02 * abs(right) else ""
    place = f"Row {entry['row']}, column {entry['column']}"
    return f"{place} is {given:.10g}, and should be {right:.10g}{cause}."


def describe_reading(reading: Reading) -> list[str]:
    if reading.swapped:
        return ["with rows {} and {} SWAPPED".format(*reading.swapped)]
    return ["TRANSPOSED"] if reading.transposed else []
