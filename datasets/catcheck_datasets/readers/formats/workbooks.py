"""Excel workbooks: xlsx, read by openpyxl, and xls from before 2007, read by xlrd."""

import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from catcheck_datasets.errors import fault
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.formats.repeats import FEWEST_REPEATS, Repeats
from catcheck_datasets.readers.sheet import Row, Sheet, cell_text, note, trimmed

Page = tuple[str, Iterable[Sequence[object]]]  # its title, and the values in each row

_ZIP_FILE, _OFFICE_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BARE_WORKBOOK = re.compile(rb"\x09[\0\2\4\x08][\4\6\x08\x10]\0")  # as old instruments write it
_MULRK = 0xBD  # an xls record: six bytes of position, and six for each of a run of numbers
_ROW_START = re.compile(rb"<row [^<>]*(?<!/)>")
_TEXT_CELL = re.compile(rb't="s"[^<>]*><v>')
_VALUE = re.compile(r"<v>([^<]*)")
_SKIPPED_LABEL = re.compile(rb"<t[^<>]*>\s*(?i:# |(?:grand )?(?:total|sum)s?:?\s*<)")
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file (such as ODS)",
    "xl/workbook.bin": "an xlsb workbook",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers or Pages document",
}


def recognises(data: bytes) -> bool:
    """Whether the bytes may be a workbook: a zip file, an Office file or a bare xls stream."""
    return data.startswith((_ZIP_FILE, _OFFICE_FILE)) or bool(_BARE_WORKBOOK.match(data))


def read(data: bytes, source: object) -> list[Sheet]:
    """A sheet for each page of an xlsx or xls workbook that is not empty."""
    is_xlsx = data.startswith(_ZIP_FILE)
    cause = "the workbook is damaged" if is_xlsx else "the workbook cannot be read"
    sheets, cell_count = [], 0
    with opening.refusing_damage(source, cause):
        for title, page in (_xlsx_pages if is_xlsx else _xls_pages)(data, source):
            rows = []
            for number, values in enumerate(page, start=1):
                cell_count += len(values) + 1
                opening.require_cells(cell_count, source)
                if cells := trimmed(list(map(cell_text, values))):
                    rows.append(Row(number, cells, comment=cells[0].startswith("# ")))
            if rows:
                width = max(len(row.cells) for row in rows)
                rows = [row._replace(padded=len(row.cells) < width) for row in rows]
                where = f"{source}, sheet '{title}'"
                sheets.append(Sheet(where, rows, title=title, notes=[note(title)]))
    return sheets


def count_values(data: bytes, source: object) -> int:
    """How many filled cells an xlsx workbook has, or how many an xls one has in runs of numbers."""
    with opening.refusing_damage(source, "the workbook is damaged"):
        if not data.startswith(_ZIP_FILE):
            return _xls_cells_in_runs(_open_xls(data, source))
        pages = _checked_pages(data, source)
        return sum(page.count(b"v>") // 2 + page.count(b"is>") // 2 for page in pages)


def repeats(data: bytes, source: object) -> Repeats | None:
    """The rows of an xlsx workbook's largest page as `Repeats`, each item a row's numbers.

    None for an xls workbook, for few rows, or if a shared text marks some row as a comment or a
    total.
    """
    if not data.startswith(_ZIP_FILE):
        return None
    with opening.refusing_damage(source, "the workbook is damaged"):
        rows = max(_counted_pages(data, source), key=len, default=b"").split(b"</row>")
        if len(rows) < FEWEST_REPEATS:
            return None
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {
                each.filename: archive.open(each).read(each.file_size)
                for each in archive.infolist()
                if not _is_page(each)
            }
    # A shared text does not show which row it is in.
    if _SKIPPED_LABEL.search(parts.get("xl/sharedStrings.xml", b"")):
        return None

    def sheets_with(kept: Sequence[int]) -> list[Sheet]:
        """The sheets of a copy of the workbook: its largest page, with only the `kept` rows."""
        page = _ROW_START.sub(b"<row>", b"</row>".join(rows[k] for k in kept))
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name, content in (parts | {"xl/worksheets/sheet1.xml": page}).items():
                archive.writestr(name, content)
        return read(copy.getvalue(), source)

    def numbers(row: bytes) -> list[str]:
        """The values in a row's XML, without shared texts. Empty for a comment or a total."""
        if b"<t" in row and _SKIPPED_LABEL.search(row):
            return []
        return _VALUE.findall(_TEXT_CELL.sub(b"", row).decode("latin-1"))

    return Repeats(map(numbers, rows), sheets_with)


def _counted_pages(data: bytes, source: object) -> Iterator[bytes]:
    """The XML of each page of an xlsx workbook. Too many cells in all are refused."""
    cell_count = 0
    for xml in _checked_pages(data, source):
        cell_count += sum(map(xml.count, (b"<c ", b"<c>", b"<c/", b":c ")))
        opening.require_cells(cell_count, source)
        yield xml


def _is_page(member: zipfile.ZipInfo) -> bool:
    """Whether a member of an xlsx archive lies in its folder of worksheets."""
    return member.filename.startswith("xl/worksheets/")


def _xlsx_pages(data: bytes, source: object) -> Iterator[Page]:
    """The pages of an xlsx workbook. All are held to the limits before any is parsed."""
    for _ in _counted_pages(data, source):
        pass
    import openpyxl  # only now, so that a refusal does not wait for it

    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for page in book.worksheets:
        page.reset_dimensions()  # some programs state them wrongly
        yield page.title, page.iter_rows(values_only=True)


def _checked_pages(data: bytes, source: object) -> Iterator[bytes]:
    """The XML of each page. Refuses an archive that is no xlsx, is too large, or has entities."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.namelist()
        if "xl/workbook.xml" not in members:
            kinds = (kind for member, kind in _OTHER_ARCHIVES.items() if member in members)
            raise opening.unsupported_format(
                source, next(kinds, "a zip file, but not an xlsx workbook")
            )
        opening.require_unpacked_size(sum(each.file_size for each in archive.infolist()), source)
        for member in archive.infolist():
            with archive.open(member) as part:  # a bounded read, in case the stated size is a lie
                content = part.read(member.file_size).replace(b"\0", b"")
            if b"<!ENTITY" in content:
                raise fault(source, None, "it declares XML entities, which are refused.")
            if _is_page(member):
                yield content


def _xls_pages(data: bytes, source: object) -> Iterator[Page]:
    """The pages of an xls workbook, one at a time, with errors such as #N/A as text."""
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, which would pass for a number
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = _open_xls(data, source)
    opening.require_cells(_xls_cells_in_runs(book), source)
    for index in range(book.nsheets):
        page = book.sheet_by_index(index)
        # Its rows are slow to make, so a page past the limit is refused first.
        opening.require_cells(sum(page.row_len(row) + 1 for row in range(page.nrows)), source)
        yield page.name, (list(map(value, cells)) for cells in page.get_rows())
        book.unload_sheet(index)


def _open_xls(data: bytes, source: object) -> Any:
    """Open the bytes of an xls workbook as xlrd's `Book`, which loads pages on demand."""
    import xlrd

    if data.startswith(_OFFICE_FILE):
        _require_workbook_inside(data, source)
    # Ragged rows, and one page at a time, keep a few far-flung cells from costing gigabytes.
    return xlrd.open_workbook(
        file_contents=data, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )


def _xls_cells_in_runs(book: Any) -> int:
    """The count of numbers in MULRK records, the only ones dense enough to pass the limit."""
    # A file from before 1995 has no `mem`, as xlrd has read it at once.
    stream = book.mem[book.base :][: book.stream_len] if book.mem else b""
    count = position = 0
    while position + 4 <= len(stream):
        code, size = struct.unpack_from("<HH", stream, position)
        if code == _MULRK:
            count += size // 6 - 1
        position += 4 + size
    return count


def _require_workbook_inside(data: bytes, source: object) -> None:
    """Refuse an Office file that has no workbook stream, or one that xlrd would never finish."""
    import xlrd.compdoc

    document = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    streams = [each for each in document.dirlist if each.name.lower() in ("workbook", "book")]
    if not streams:
        raise opening.unsupported_format(
            source, "an Office file that holds no workbook, or has a password"
        )
    for stream in streams:
        if stream.tot_size < document.min_size_std_stream:
            _require_chain_ends(stream.first_SID, document.SSAT)


def _require_chain_ends(sector: int, next_sectors: list[int]) -> None:
    """Refuse a loop among a small stream's sectors, which xlrd would follow for ever."""
    for _ in range(len(next_sectors) + 1):
        if sector < 0:
            return
        sector = next_sectors[sector]
    raise ValueError("its sectors form a loop")
