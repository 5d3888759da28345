"""Binary Excel workbooks from before 2007, read by xlrd."""

import io
import re
from collections.abc import Iterator
from typing import Any

from catcheck_datasets.errors import InputError
from catcheck_datasets.readers.formats import limits
from catcheck_datasets.readers.sheet import Row, Sheet, cell_text, page_sheet, trimmed
from catcheck_datasets.readers.text import fault, not_read

_OFFICE_FILE = b"\xd0\xcf\x11\xe0"
_BARE_WORKBOOK = re.compile(rb"\x09[\0\2\4\x08][\4\6\x08\x10]\0")  # as old instruments write it


def is_xls(data: bytes) -> bool:
    return data.startswith(_OFFICE_FILE) or bool(_BARE_WORKBOOK.match(data))


def xls_sheets(data: bytes, source: object) -> list[Sheet]:
    try:
        if data.startswith(_OFFICE_FILE):
            _require_workbook_inside(data, source)
        return list(_pages(data, source))
    except InputError:
        raise
    except Exception as error:  # xlrd has no one error for a damaged file
        raise fault(source, None, f"the workbook cannot be read ({error!s:.100}).") from None


def _require_workbook_inside(data: bytes, source: object) -> None:
    import xlrd.compdoc

    document = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    streams = [each for each in document.dirlist if each.name.lower() in ("workbook", "book")]
    if not streams:
        raise not_read(source, "an Office file that holds no workbook, or has a password")
    for stream in streams:
        if stream.tot_size < document.min_size_std_stream:
            _require_chain_ends(stream.first_SID, document.SSAT)


def _require_chain_ends(sector: int, next_sectors: list[int]) -> None:
    """xlrd would follow a loop among a small stream's sectors until the memory is full."""
    for _ in range(len(next_sectors) + 1):
        if sector < 0:
            return
        sector = next_sectors[sector]
    raise ValueError("its sectors form a loop")


def _pages(data: bytes, source: object) -> Iterator[Sheet]:
    import xlrd

    # Ragged rows, and one page at a time, keep a few far-flung cells from costing gigabytes.
    book = xlrd.open_workbook(
        file_contents=data, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    cell_count = 0
    for index in range(book.nsheets):
        page = book.sheet_by_index(index)
        cell_count += sum(page.row_len(number) + 1 for number in range(page.nrows))
        limits.require_cells(cell_count, source)
        rows = [
            Row(number + 1, cells)
            for number in range(page.nrows)
            if (cells := trimmed(list(map(_text, page.row(number)))))
        ]
        if rows:
            yield page_sheet(source, page.name, rows)
        book.unload_sheet(index)


def _text(cell: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, which would pass for a number
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
