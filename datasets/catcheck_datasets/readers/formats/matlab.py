"""MATLAB files of versions 5 to 7, read by SciPy.

SciPy trusts the sizes and type codes in a file, and a damaged one can crash the interpreter.
A file is a header and then *elements*, each a type code, a size and a body. An array's body is
more elements: flags, dimensions, a name, and its contents.
"""

import io
import itertools
import math
import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from catcheck_datasets.errors import warn
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.formats.nested import Node, tree_sheets
from catcheck_datasets.readers.formats.repeats import FEWEST_REPEATS, Repeats
from catcheck_datasets.readers.sheet import Sheet, cell_text

HEADER_SIZE = 128

_ARRAY, _COMPRESSED = 14, 15  # type codes
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)  # numbers and text
_CELL, _STRUCT = 1, 2  # classes of arrays
_PLAIN_CLASSES = (4, *range(6, 16))  # text and numbers
_IS_COMPLEX = 0x800


def recognises(data: bytes) -> bool:
    """Whether the bytes have the header of a MATLAB file of versions 5 to 7."""
    return data[124:128] in (b"\0\1IM", b"\1\0MI")  # the version, and a mark of the byte order


def read(data: bytes, source: object) -> list[Sheet]:
    """A sheet for each table among a MATLAB file's variables. Warns of kinds that are not read."""
    checker = _Checker(data, source)
    variables = _variables(checker, source)
    if checker.left_out:
        warn(
            f"{source}: its tables, strings, objects and sparse or complex arrays are not read. "
            "Save any spectra among them as plain arrays."
        )
    return _sheets(variables, source)


def repeats(data: bytes, source: object) -> Repeats | None:
    """The rows or columns along the variables' longest side, as `Repeats`. None if they are few."""
    variables = _variables(_Checker(data, source), source)
    matrices = [
        each
        for each in variables.values()
        if each.ndim == 2 and (each.dtype.kind in "OV" or min(each.shape) > 1)
    ]
    length = max((max(each.shape) for each in matrices), default=0)
    if length < FEWEST_REPEATS:
        return None

    def sheets_with(kept: Sequence[int]) -> list[Sheet]:
        """The file's sheets, with only the `kept` indices along its longest side."""
        thinned = {
            key: each.take(kept, each.shape.index(length)) if length in each.shape else each
            for key, each in variables.items()
        }
        return _sheets(thinned, source)

    turned = [each if len(each) == length else each.T for each in matrices if length in each.shape]
    return Repeats(zip(*(map(_as_lists, each) for each in turned), strict=True), sheets_with)


def _as_lists(value: Any) -> Any:
    """One of SciPy's arrays as plain values in lists."""
    array = np.asarray(value).squeeze()
    if array.dtype.names and not array.ndim:
        return list(map(_as_lists, array.item()))
    if array.dtype.kind in "OV":
        return [_as_lists(item) for item in array.flat if item is not None]
    return array.tolist()


def _variables(checker: "_Checker", source: object) -> dict[str, Any]:
    """The file's variables by name, as SciPy reads them from the checker's safe copy."""
    with opening.refusing_damage(source, "the MATLAB file is damaged"):
        safe_copy = checker.safe_copy()
        import scipy.io  # only now, so that a refusal does not wait for it

        found = scipy.io.loadmat(io.BytesIO(safe_copy))
    return {key: np.asarray(value) for key, value in found.items() if not key.startswith("__")}


def _sheets(variables: dict[str, Any], source: object) -> list[Sheet]:
    """A sheet for each table among MATLAB variables, given as SciPy's arrays by name."""
    return tree_sheets(Node(children=list(itertools.starmap(_node, variables.items()))), source)


def count_values(data: bytes, source: object) -> int:
    """How many entries the file's arrays have, going by their dimensions alone."""
    checker = _Checker(data, source)
    with opening.refusing_damage(source, "the MATLAB file is damaged"):
        checker.safe_copy()
    return checker.cell_count


def _node(key: str, value: Any) -> Node:
    """The node for one of SciPy's arrays, with all that it holds."""
    array = np.asarray(value).squeeze()
    if not array.size:
        return Node(key)
    if array.dtype.names and not array.ndim:  # a struct
        return Node(key, children=[_node(name, array[name].item()) for name in array.dtype.names])
    if array.dtype.kind in "OV":  # a cell array, or an array of structs
        items = [_node("", item) for item in array.flat if item is not None]
        if all(item.is_value for item in items):
            return Node(key, cells=[item.text for item in items])
        return Node(key, children=items)
    if array.ndim > 1:
        return Node(key, children=[_node("", part) for part in array])
    if array.ndim == 1:
        return Node(key, cells=list(map(cell_text, array.tolist())))
    return Node(key, cell_text(array.item()))


class _Element(NamedTuple):
    """One element of a MATLAB file: its type code and its bytes."""

    type: int
    body: memoryview


class _Checker:
    """Walks through a file's elements, to check their structure and hold them to the limits."""

    def __init__(self, data: bytes, source: object) -> None:
        self.left_out = False  # whether there were arrays of classes that are not read
        self._data = data
        self._source = source
        self._order = "<" if data[126:128] == b"IM" else ">"
        self._unpacked_size = 0
        self.cell_count = 0
        self._array_count = 0

    def safe_copy(self) -> bytes:
        """The file without compression, and with only plain arrays, cells and structs."""
        parts = [self._data[:HEADER_SIZE]]
        for element in self._elements(memoryview(self._data)[HEADER_SIZE:]):
            for variable in self._unpacked(element) if element.type == _COMPRESSED else [element]:
                self._count_arrays(1)
                if body := self._checked_array(variable, depth=1):
                    parts.append(self._packed(_ARRAY, body))
        return b"".join(parts)

    def _elements(self, data: memoryview) -> Iterator[_Element]:
        """The elements in `data`, in turn. One that is cut short is a `ValueError`."""
        position = 0
        while position < len(data):
            code, size = struct.unpack_from(f"{self._order}II", data, position)
            if code >> 16:  # up to four bytes share their eight with the type and size
                code, size, start, end = code & 0xFFFF, code >> 16, position + 4, position + 8
            else:
                start = position + 8
                end = start + size + (0 if code == _COMPRESSED else -size % 8)
            if start + size > min(end, len(data)):
                raise ValueError("it is cut short")
            yield _Element(code, data[start : start + size])
            position = end

    def _unpacked(self, element: _Element) -> Iterator[_Element]:
        """The elements inside a compressed one, within the limit on unpacked size."""
        room = opening.LARGEST_UNPACKED - self._unpacked_size
        data = zlib.decompressobj().decompress(element.body, room + 1)
        self._unpacked_size += len(data)
        opening.require_unpacked_size(self._unpacked_size, self._source)
        return self._elements(memoryview(data))

    def _packed(self, code: int, body: bytes | memoryview) -> bytes:
        """The bytes of an element with this type code and body, padded to a multiple of 8."""
        return struct.pack(f"{self._order}II", code, len(body)) + body + bytes(-len(body) % 8)

    def _integers(self, element: _Element) -> tuple[int, ...]:
        """An element's body as unsigned 32-bit integers. More than 32 raise `struct.error`."""
        return struct.unpack(f"{self._order}{len(element.body[:128]) // 4}I", element.body)

    def _checked_array(self, array: _Element, depth: int) -> bytes:
        """An array's body, checked and repacked. It is empty for a class that is not read."""
        opening.require_depth(depth, self._source)
        if array.type != _ARRAY:
            raise ValueError("an array is missing")
        if not array.body:
            return b""
        parts = self._elements(array.body)
        flags = next(parts)
        bits, _ = self._integers(flags)
        kind = bits & 0xFF
        if kind not in (_CELL, _STRUCT, *_PLAIN_CLASSES) or bits & _IS_COMPLEX:
            self.left_out = True
            return b""
        plain = [flags, next(parts), next(parts)]  # with the dimensions and the name
        size = self._counted_size(self._integers(plain[1]))
        if kind == _STRUCT:
            plain += [next(parts), next(parts)]  # the length of a field's name, and the names
            size *= len(plain[-1].body) // self._integers(plain[-2])[0]
        elif kind != _CELL:
            plain.append(next(parts))
            size = 0
        self._count_arrays(size)
        inner = [self._checked_array(part, depth + 1) for part in itertools.islice(parts, size + 1)]
        if len(inner) != size or any(part.type not in _PLAIN_TYPES for part in plain):
            raise ValueError("an array's contents do not match its description")
        packed = [self._packed(part.type, part.body) for part in plain]
        return b"".join(packed + [self._packed(_ARRAY, body) for body in inner])

    def _counted_size(self, dimensions: tuple[int, ...]) -> int:
        """The number of an array's entries, which are added to the file's count of cells."""
        if len(dimensions) < 2:
            raise ValueError("an array has no dimensions")
        self.cell_count += math.prod(max(each, 1) for each in dimensions)
        opening.require_cells(self.cell_count, self._source)
        if len(lengths := [each for each in dimensions if each > 1]) > 1:  # each row is a list
            self._count_arrays(math.prod(lengths[:-1]))
        return math.prod(dimensions)

    def _count_arrays(self, count: int) -> None:
        """Add `count` to the file's total of arrays, and refuse it if that is over the limit."""
        self._array_count += count
        opening.require_nodes(self._array_count, self._source)
