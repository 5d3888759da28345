"""Open a user's file, decode its text, and hold it to the limits.

A reader calls each `require_` function before the work that the limit guards, with a count that is
cheap to get: from a header, or from the characters of the text.
"""

import codecs
import contextlib
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from catcheck_datasets.errors import InputError, fault
from catcheck_datasets.files import record_input

LARGEST_FILE = 64 * 2**20
LARGEST_CONFIGURATION = 4 * 2**20  # TOML and YAML are slow to parse
# Limits on what a file may unfold into, so that a small one cannot fill the memory.
LARGEST_UNPACKED = 256 * 2**20
MAXIMUM_CELLS = 10_000_000
MAXIMUM_LINES = 4_000_000
MAXIMUM_NODES = 1_000_000  # objects, lists, elements or arrays
DEEPEST_NESTING = 100

_NO_TEXT = (b"", codecs.BOM_UTF8, codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)
_UNREAD_FORMATS = {  # by how their files start
    rb"%PDF-": "a PDF document",
    rb"\x89PNG": "a PNG image",
    rb"v/1\x01": "an OpenEXR image",
    rb"\xff\xd8\xff": "a JPEG image",
    rb"GIF8[79]a": "a GIF image",
    rb"II\*\0|MM\0\*": "a TIFF image",
    rb"BM....\0\0\0\0": "a BMP image",
    rb"RIFF....WEBP": "a WebP image",
    rb"MATLAB 7\.3": "a MATLAB 7.3 file (HDF5; MATLAB's `save -v7` writes one that is read)",
    rb"MATLAB 5\.0 MAT": "a damaged MATLAB file",
    rb"\x89HDF\r\n": "an HDF5 file",
    rb"CDF[\1\2\5]": "a netCDF file",
    rb"\x93NUMPY": "a NumPy array",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format 3": "an SQLite database",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed file",
    rb"\{\\rtf": "an RTF document",
    rb".{36}acsp": "an ICC profile",
    rb".[KL][\0-\x0e].(?:..\0\0|\0\0..).{24}.*\0\0\0\0": "a Galactic SPC file",
}
# Instruments fill fields of fixed width with NULs, on either side. No text has them inside a word.
_NUL_INSIDE_WORD = re.compile(r'[^\0\r\n\t;," ]\0++[^\r\n\t;," ]')
_CONTROL_CHARACTER = re.compile(r"[\0-\x08\x0e-\x19]")


class NothingFound(InputError):
    """The file holds none of what was looked for, as opposed to holding it with a fault.

    A caller may catch this to try another reader, or to skip the file.
    """


def unsupported_format(source: object, kind: str) -> NothingFound:
    """The error for a file of a `kind` that is not read, such as "a PDF document"."""
    if kind.endswith(" image"):
        return NothingFound(
            f"{source}: it is {kind}, not text. An image is read only as a set of colours, and "
            "only from OpenEXR, TIFF or PNG."
        )
    return NothingFound(
        f"{source}: it is {kind}, not text or another format that is read. Export it as CSV."
    )


def read_bytes(path: Path, only: int | None = None) -> bytes:
    """The content of a user's file, or `only` that many bytes from its start.

    The file is recorded as an input. Read whole, it is refused if it is blank or over
    `LARGEST_FILE`.
    """
    data = _read(path, LARGEST_FILE, only)
    if not only and not data.strip():
        raise fault(path, None, "the file is empty.")
    return data


def read_configuration(path: Path) -> bytes:
    """The content of a file of settings, which has a lower limit of size and may be empty."""
    return _read(path, LARGEST_CONFIGURATION)


def read_zipped_configuration(path: Path, name: str) -> bytes:
    """As `read_configuration`, for one member of a zip archive. The others may have any size."""
    with refusing_damage(path, "the archive is damaged"), zipfile.ZipFile(path) as archive:
        if archive.getinfo(name).file_size > LARGEST_CONFIGURATION:
            raise _too_large(path, LARGEST_CONFIGURATION)
        return archive.read(name)


def _read(path: Path, limit: int, only: int | None = None) -> bytes:
    """Record a file as an input, and read all its bytes, or `only` that many from its start.

    A file that cannot be read is refused, and so is one over `limit` bytes, if it is read whole.
    """
    record_input(path)
    try:
        with path.open("rb") as file:
            if only:
                return file.read(only)
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe, which is read up to the limit
            if size <= limit and len(data := file.read(None if size else limit + 1)) <= limit:
                return data
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    raise _too_large(path, limit)


def _too_large(path: Path, limit: int) -> InputError:
    """The error for a file that holds more than `limit` bytes."""
    return fault(path, None, f"it is over the limit of {limit >> 20} MiB. Split it.")


def to_text(data: bytes) -> str:
    """Any bytes as text: by their byte-order mark, or else as UTF-8, or else as Windows-1252."""
    from bs4 import UnicodeDammit

    if data in _NO_TEXT:  # which the library would log as a failure
        return ""
    # Latin-1 takes the five bytes that Windows-1252 lacks. As it never fails, the library never
    # logs a complaint, or asks whichever detector of encodings happens to be installed.
    encodings = ["utf-8", "windows-1252", "latin-1"]
    return UnicodeDammit(data, user_encodings=encodings).unicode_markup or ""


def decode(data: bytes, source: object) -> str:
    """The text of a file, without its padding. A file that is not text raises `NothingFound`."""
    for start, kind in _UNREAD_FORMATS.items():
        if re.match(start, data[:512], re.DOTALL):
            raise unsupported_format(source, kind)
    text = to_text(data).replace("\ufeff", "").rstrip("\0\x1a")
    is_binary = "\0" in text and _NUL_INSIDE_WORD.search(text)
    text = text.replace("\0", "")
    if is_binary or len(_CONTROL_CHARACTER.findall(text[:1000])) >= 20:
        raise NothingFound(
            f"{source}: it is not text, but a binary or damaged file, or UTF-16 with no byte-order "
            "mark. Save it as CSV in UTF-8."
        )
    return text


def with_plain_line_ends(text: str) -> str:
    """The text with "\\n" for every kind of line end."""
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def split_lines(text: str) -> list[str]:
    """The lines of a text, whichever line ends it has. The last line may be empty."""
    return with_plain_line_ends(text).split("\n")


@contextlib.contextmanager
def refusing_damage(source: object, cause: str) -> Iterator[None]:
    """Turn whatever a library raises into an `InputError` that starts with `cause`.

    No library that reads a binary format has one type of error for a damaged file.
    """
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            yield
    except InputError:
        raise
    except Exception as error:
        raise fault(source, None, f"{cause} ({error!s:.100}).") from None


def count_words(text: str, separators: bytes = b"") -> int:
    """How many words a text has between white space and any other `separators`.

    It does not split the text, so it is cheap enough to run before the limits are applied.
    """
    gaps = b" \t\r\n" + separators
    classes = bytes(ord(" " if byte in gaps else "x") for byte in range(256))
    outline = text.encode(errors="replace").translate(classes)
    return outline.count(b" x") + outline.startswith(b"x")


def require_text_size(text: str, source: object) -> None:
    """Hold a table in text to the limits on lines and cells, whichever delimiter it has.

    Since spaces may be that delimiter, every word counts as a cell.
    """
    lines = with_plain_line_ends(text).count("\n")
    if lines > MAXIMUM_LINES:
        raise fault(source, None, f"it has over the limit of {MAXIMUM_LINES:,} lines. Split it.")
    cells = max(lines + max(map(text.count, "\t;|")), count_words(text))
    commas = text.count(",")  # up to one for each cell may be decimal marks
    require_cells(lines + commas if commas > cells else cells, source)


def require_unpacked_size(size: int, source: object) -> None:
    """Refuse a compressed file whose content, of `size` bytes, is over `LARGEST_UNPACKED`."""
    if size > LARGEST_UNPACKED:
        raise fault(source, None, f"it unpacks to over the limit of {LARGEST_UNPACKED >> 20} MiB.")


def require_cells(count: int, source: object) -> None:
    """Refuse a file whose `count` of cells is over `MAXIMUM_CELLS`."""
    if count > MAXIMUM_CELLS:
        raise fault(source, None, f"it has over the limit of {MAXIMUM_CELLS:,} cells. Split it.")


def require_nodes(count: int, source: object) -> None:
    """Refuse a file whose `count` of objects, lists, elements or arrays is over `MAXIMUM_NODES`."""
    if count > MAXIMUM_NODES:
        raise fault(source, None, f"it has over the limit of {MAXIMUM_NODES:,} elements. Split it.")


def require_depth(depth: int, source: object) -> None:
    """Refuse a file that is nested more than `DEEPEST_NESTING` levels deep."""
    if depth > DEEPEST_NESTING:
        raise fault(source, None, f"it is nested over the limit of {DEEPEST_NESTING} levels deep.")
