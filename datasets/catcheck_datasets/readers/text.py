"""From a path to bytes, text and lines."""

import codecs
import re
from pathlib import Path

from catcheck_datasets.errors import InputError

LARGEST_FILE = 64 * 2**20

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NothingFound(InputError):
    """The file is of another kind, as opposed to a faulty one of this kind."""


def fault(source: object, line: int | None, cause: str) -> InputError:
    return InputError(f"{source}{'' if line is None else f', line {line}'}: {cause}")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > LARGEST_FILE:
        raise fault(path, None, f"it is over the limit of {LARGEST_FILE // 2**20} MiB. Split it.")
    if not data.strip():
        raise fault(path, None, "the file is empty.")
    return data


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return [encoding]
    return ["utf-8", "cp1252", "latin-1"]


def decode(data: bytes, source: object) -> str:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise fault(source, None, "this is an old binary workbook. Save it as xlsx or CSV.")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).replace("\ufeff", "").rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise NothingFound(f"{source}: it is not text or a workbook. Export it as CSV.")


def split_lines(text: str) -> list[str]:
    return re.split(r"\r\r\n|\r\n|\r|\n", text)
