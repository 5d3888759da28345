"""Find a file's format by its content, and read it as sheets.

Each format's module has `recognises(content)` and `read(content, source)`. The first to recognise
the content reads it. Text that none recognises is a delimited table.
"""

from pathlib import Path

from catcheck_datasets.readers.formats import cgats, jcamp, json_file, matlab, workbooks, xml_file
from catcheck_datasets.readers.formats.delimited import text_sheet
from catcheck_datasets.readers.formats.repeats import Repeats
from catcheck_datasets.readers.opening import decode, read_bytes
from catcheck_datasets.readers.remarks import warn_of_rows_in_comments
from catcheck_datasets.readers.sheet import Sheet

_BINARY_FORMATS = (workbooks, matlab)
_TEXT_FORMATS = (jcamp, xml_file, json_file, cgats)


def read_sheets(path: Path) -> list[Sheet]:
    """A sheet for each table or page of a file, in any format that is read."""
    return sheets_in(read_bytes(path), path)


def sheets_in(data: bytes, source: object) -> list[Sheet]:
    """A sheet for each table or page in a file's bytes. `source` names the file in messages."""
    if binary := next((each for each in _BINARY_FORMATS if each.recognises(data)), None):
        sheets = binary.read(data, source)
    else:
        text = decode(data, source)
        known = next((each for each in _TEXT_FORMATS if each.recognises(text)), None)
        sheets = known.read(text, source) if known else [text_sheet(text, source)]
    for sheet in sheets:
        warn_of_rows_in_comments(sheet)
    return sheets


def delimited_text(data: bytes, source: object) -> str | None:
    """The text of a file that `sheets_in` would read as a delimited table. None for any other."""
    if any(each.recognises(data) for each in _BINARY_FORMATS):
        return None
    text = decode(data, source)
    return None if any(each.recognises(text) for each in _TEXT_FORMATS) else text


def repeats_in(data: bytes, source: object) -> Repeats | None:
    """The items that a file repeats. None if they are few, or its format offers none."""
    if binary := next((each for each in _BINARY_FORMATS if each.recognises(data)), None):
        return binary.repeats(data, source)
    text = decode(data, source)
    known = next((each for each in _TEXT_FORMATS if each.recognises(text)), None)
    return known.repeats(text, source) if known and known is not jcamp else None


def count_values(data: bytes, source: object) -> int:
    """A lower bound on the values in a workbook or MATLAB file, unparsed. 0 for other formats."""
    binary = next((each for each in _BINARY_FORMATS if each.recognises(data)), None)
    return binary.count_values(data, source) if binary else 0
