"""Excel workbooks since 2007, read by openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from catcheck_datasets.errors import InputError
from catcheck_datasets.readers.formats import limits
from catcheck_datasets.readers.sheet import Row, Sheet, cell_text, page_sheet, trimmed
from catcheck_datasets.readers.text import fault, not_read

_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file (such as ODS)",
    "xl/workbook.bin": "an xlsb workbook",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers or Pages document",
}


def is_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def xlsx_sheets(data: bytes, source: object) -> list[Sheet]:
    try:
        _require_harmless_workbook(data, source)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return list(_pages(data, source))
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl have no one error for a damaged file
        raise fault(source, None, f"the workbook is damaged ({error!s:.100}).") from None


def _require_harmless_workbook(data: bytes, source: object) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.namelist()
        if "xl/workbook.xml" not in members:
            kinds = (kind for member, kind in _OTHER_ARCHIVES.items() if member in members)
            raise not_read(source, next(kinds, "a zip file, but not an xlsx workbook"))
        limits.require_unpacked_size(sum(each.file_size for each in archive.infolist()), source)
        for member in archive.infolist():
            with archive.open(member) as part:  # a bounded read, in case the stated size is a lie
                if b"<!ENTITY" in part.read(member.file_size).replace(b"\0", b""):
                    raise fault(source, None, "it declares XML entities, which are refused.")


def _pages(data: bytes, source: object) -> Iterator[Sheet]:
    import openpyxl

    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    cell_count = 0
    for page in book.worksheets:
        page.reset_dimensions()  # some programs state them wrongly
        rows = []
        for number, values in enumerate(page.iter_rows(values_only=True), start=1):
            cell_count += len(values) + 1
            limits.require_cells(cell_count, source)
            if cells := trimmed(list(map(cell_text, values))):
                rows.append(Row(number, cells))
        if rows:
            yield page_sheet(source, page.title, rows)
