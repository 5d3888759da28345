"""Tell a stray text file in a folder, such as notes, from a damaged file of matrices."""

import json
import re
from pathlib import Path

from catcheck_datasets.errors import InputError
from catcheck_datasets.readers import is_ocio, read_matrices, to_text

TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".json")
_BYTES_EXAMINED = 2**16

_NUMBER = r"(?<![\w.])[-+−]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)(?![\w.])"
_DECIMAL = r"(?<![\w.])[-+−]?\d*\.\d+(?:e[-+]?\d+)?(?![\w.])"
_SEPARATOR = r"[\s,;&|\"\[\](){}]+"
_PIECE_OF_A_MATRIX = re.compile(
    rf"""
      {_DECIMAL} (?: {_SEPARATOR} {_NUMBER} ){{2}}                  # a row
    | {_NUMBER} (?: {_SEPARATOR} {_NUMBER} ){{5}}                   # two rows of whole numbers
    | ^[ \t]* {_NUMBER} (?: [ \t,;]+ {_NUMBER} )+ [ \t,;\r]*$       # a line of numbers
    | (?: [=:][ \t]* | \w ) [\[({{]+ [ \t]* {_DECIMAL}              # the start of an array
    | \bm11\b                                                       # the heading of a table
    """,
    re.VERBOSE | re.MULTILINE | re.IGNORECASE,
)
_ENTRY = re.compile(r"\d[.,]\d{3}")  # three of these are taken for entries, wherever they stand


def is_stray_text(path: Path) -> bool:
    """Whether a file is text with words in it, and with neither a matrix nor a piece of one."""
    if path.suffix.lower() not in TEXT_SUFFIXES or is_ocio(path):
        return False
    try:
        with path.open("rb") as file:
            data = file.read(_BYTES_EXAMINED)
    except OSError:
        return False
    text = to_text(data)
    if "\0" in text or not re.search(r"[^\W\d]{2}", text):
        return False
    if _PIECE_OF_A_MATRIX.search(text) or len(_ENTRY.findall(text)) >= 3:
        return False
    if path.suffix.lower() == ".json" and len(data) < _BYTES_EXAMINED and not _is_json(text):
        return False
    try:
        read_matrices(path, finished=True)
    except InputError:
        return True
    return False


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
