"""JCAMP-DX: blocks of `##LABEL= value` records, one of which holds the points.

The `jcamp` package is not used: it prints failed checks and reads on, and knows no decimal commas.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from catcheck_datasets.errors import fault, notice
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.numbers import to_number
from catcheck_datasets.readers.sheet import Row, Sheet, note

Point = tuple[int, float, float]  # line, x and y

_DATA_LABELS = ("XYDATA", "XYPOINTS")
_UNREAD_LABELS = {"NTUPLES": "NTUPLES", "PEAKTABLE": "a peak table"}
_NOTE_LABELS = ("YUNITS", "YLABEL", "DATATYPE")
_POINT_LABELS = ("XUNITS", "FIRSTX", "LASTX", "NPOINTS", "XFACTOR", "YFACTOR")
_USED_LABELS = {"TITLE", *_DATA_LABELS, *_UNREAD_LABELS, *_NOTE_LABELS, *_POINT_LABELS}

# In compressed data, a letter stands for a number's sign and first digit, and says what it is.
_VALUES = dict(zip("ihgfedcba@ABCDEFGHI", range(-9, 10), strict=True))
_DIFFERENCES = dict(zip("rqponmlkj%JKLMNOPQR", range(-9, 10), strict=True))
_REPEATS = dict(zip("STUVWXYZs", range(1, 10), strict=True))
_PLAIN_TOKEN = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?|[^\s,;]")
_COMPRESSED_TOKEN = re.compile(r"[-+@%A-Za-s]?[\d.]+|[^\s,;]")


@dataclass
class _Block:
    """One spectrum of a file: its records by label, and the lines that hold its points."""

    source: str
    records: dict[str, str] = field(default_factory=dict)
    data: list[tuple[int, str]] = field(default_factory=list)  # each line's number and text

    @property
    def is_even(self) -> bool:
        """Whether its points have the form (X++(Y..Y)), with equal steps."""
        return "++" in self.records.get("XYDATA", "")

    def number(self, label: str) -> float | None:
        """The number in the record with this label. None if it is missing, or is no number."""
        return to_number(self.records.get(label, ""))


def recognises(text: str) -> bool:
    """Whether a text starts with a JCAMP-DX title or version, and has that format's labels."""
    starts_so = re.match(r"\s*(?:\$\$.*\s+)*##\s*(?:TITLE|JCAMP.?DX)\s*=", text[:2000], re.I)
    return bool(starts_so and re.search(r"(?im)^[^\S\n]*##\s*(?:JCAMP|XY|NTUPLES|PEAK)", text))


def read(text: str, source: object) -> list[Sheet]:
    """A sheet for each block with points, with the columns wavelength and value."""
    opening.require_text_size(text, source)
    blocks = _blocks(text, str(source))
    with_points = [block for block in blocks if block.data]
    opening.require_cells(sum(map(_cell_count, with_points)), source)
    sheets = list(map(_sheet, with_points))
    for label, form in _UNREAD_LABELS.items():
        if not sheets and any(label in block.records for block in blocks):
            raise opening.NothingFound(
                f"{source}: JCAMP-DX with {form} is not read. Export it as CSV."
            )
    return sheets


def _blocks(text: str, source: str) -> list[_Block]:
    """A block for each title, and another for each further list of points under that title."""
    blocks, label = [_Block(source)], ""
    for number, line in enumerate(opening.split_lines(text), start=1):
        line = line.partition("$$")[0].strip()
        if line.startswith("##"):
            written, _, value = line[2:].partition("=")
            label = re.sub(r"[-\s/_]", "", written).upper()
            if label == "TITLE" or (label in _DATA_LABELS and blocks[-1].data):
                blocks.append(_Block(source, {} if label == "TITLE" else dict(blocks[-1].records)))
            if label in _USED_LABELS:
                blocks[-1].records[label] = value.strip()
        elif line and label in _DATA_LABELS:
            blocks[-1].data.append((number, line))
    if label in _DATA_LABELS and blocks[-1].number("NPOINTS") is None:
        raise fault(source, number, "the file is cut short: ##END= is missing.")
    return blocks


def _cell_count(block: _Block) -> int:
    """An estimate of a block's cells for the size limit, made without expanding its data.

    It is two for each stated point, or one for each sign and letter in the data if that is more,
    since each of those starts a number.
    """
    stated = int(min(abs(block.number("NPOINTS") or 0), 1e18))
    data = "".join(line for _, line in block.data).encode()
    return max(2 * stated, len(data.translate(None, b"0123456789.,; \t")))


def _sheet(block: _Block) -> Sheet:
    """A block's points as a sheet of wavelengths and values. Other kinds of X axis are refused."""
    unit = block.records.get("XUNITS", "nm")
    if re.search(r"1/CM|CM-1|HZ|PPM|M/Z|SECONDS", unit.upper()):
        raise opening.NothingFound(f"{block.source}: its X unit is {unit:.40}, not a wavelength.")
    points = list(_even_points(block) if block.is_even else _paired_points(block))
    y_factor = block.number("YFACTOR") or 1
    rows = [Row(line, [f"{x:.12g}", f"{y * y_factor:.15g}"]) for line, x, y in points]
    heading = Row(block.data[0][0] - 1, [f"wavelength ({unit})", "value"])
    notes = [note(key, block.records.get(key, "")) for key in _NOTE_LABELS]
    title = block.records.get("TITLE", "")
    return Sheet(
        block.source, [heading, *rows], ";", "", notes, is_one_table=True, path=(title,), name=title
    )


def _has_decimal_commas(block: _Block) -> bool:
    """Whether commas are decimal marks. If not, they separate numbers, as the standard has it."""
    text = "\n".join(line for _, line in block.data)
    if "." in text or not re.search(r"\d,\d", text):
        return False
    if block.is_even:
        return bool(re.search(r"\d[ \t]+[-+\d]", text))
    if count := block.number("NPOINTS"):
        return len(re.split(r",?[\s;]+", text.strip(",;"))) == 2 * count
    return bool(re.search(r"\d,\d+,?[ \t]", text)) and "," in text.split()[0][:-1]


def _lines_of_tokens(block: _Block) -> Iterator[tuple[int, list[str]]]:
    """Each data line's number, and its plain or compressed numbers as text."""
    decimal_commas = _has_decimal_commas(block)
    # E is a compressed digit, or an exponent. An exponent has a sign, or follows a decimal point.
    without_exponents = (re.sub(r"[eE][-+]|\.\d*[eE]", "", line) for _, line in block.data)
    is_compressed = any(re.search(r"[@%A-Za-s]", line) for line in without_exponents)
    for number, line in block.data:
        if decimal_commas:
            line = re.sub(r"(?<=\d),(?=\d)", ".", line)
        yield number, (_COMPRESSED_TOKEN if is_compressed else _PLAIN_TOKEN).findall(line)


def _number(token: str, block: _Block, line: int) -> Decimal:
    """A plain or compressed token's value, as a decimal so that differences add up exactly."""
    digit = _VALUES.get(token[0], _DIFFERENCES.get(token[0], _REPEATS.get(token[0])))
    text = token if digit is None else f"{digit}{token[1:]}"
    value = to_number(text)
    if value is None or text.count(".") > 1 or not abs(value) < 1e200:
        raise fault(block.source, line, f"'{token[:40]}' is not a number.")
    return Decimal(repr(value))


def _paired_points(block: _Block) -> Iterator[Point]:
    """The line, x and y of each point of a JCAMP-DX block in the form (XY..XY).

    That form lists x and y in turn. ##XFACTOR is applied, but ##YFACTOR is not yet.
    """
    numbers = []
    for line, tokens in _lines_of_tokens(block):
        for token in tokens:
            if token[0] not in "+-.0123456789":  # this form is never compressed
                raise fault(block.source, line, f"'{token[:40]}' is not a number.")
            numbers.append((line, float(_number(token, block, line))))
    _require_count(block, len(numbers) / 2)
    x_factor = block.number("XFACTOR") or 1
    for (line, x), (_, y) in zip(numbers[::2], numbers[1::2], strict=True):
        yield line, x * x_factor, y


def _even_points(block: _Block) -> Iterator[Point]:
    """The points of the form (X++(Y..Y)): each line has one x, then values at equal steps."""
    first, last, count = map(block.number, ("FIRSTX", "LASTX", "NPOINTS"))
    if first is None or last is None or count is None or abs(first) + abs(last) > 1e12:
        raise fault(block.source, block.data[0][0], "##FIRSTX, ##LASTX and ##NPOINTS are needed.")
    values: list[tuple[int, Decimal]] = []
    starts_with_check = False
    for line, tokens in _lines_of_tokens(block):
        expanded, ends_in_difference = _expanded(tokens[1:], block, line, count - len(values) + 1)
        if line == block.data[-1][0] and 0 < len(values) == count and len(expanded) < 2:
            # A last line that adds no point is a checkpoint. Some programs write 0 for its value.
            if expanded in ([], [values[-1][1]]):
                break
            if expanded == [0]:
                notice(f"{block.source}, line {line}: it is taken for a checkpoint, and not read.")
                break
        if starts_with_check and expanded[:1] != [values[-1][1]]:
            raise fault(block.source, line, "the check value differs, so the file is damaged.")
        new_values = expanded[1:] if starts_with_check else expanded
        values += [(line, value) for value in new_values]
        starts_with_check = ends_in_difference  # the next line then repeats the last value
    _require_count(block, len(values))
    for x, (line, y) in zip(np.linspace(first, last, len(values)).tolist(), values, strict=True):
        yield line, x, float(y)


def _expanded(
    tokens: list[str], block: _Block, line: int, room: float
) -> tuple[list[Decimal], bool]:
    """A line's values, and whether the last was written as a difference.

    Differences and repeats are written out. A repeat that would give more than `room` values is
    refused.
    """
    values: list[Decimal] = []
    difference = None
    for token in tokens:
        number = _number(token, block, line)
        if not values and (token[0] in _REPEATS or token[0] in _DIFFERENCES):
            raise fault(block.source, line, f"'{token[:40]}' follows no value.")
        if token[0] in _REPEATS:
            if len(values) + number - 1 > room:
                raise fault(block.source, line, "there are more points than ##NPOINTS states.")
            values += [values[-1] + k * (difference or 0) for k in range(1, int(number))]
        else:
            difference = number if token[0] in _DIFFERENCES else None
            values.append(number if difference is None else values[-1] + difference)
    return values, difference is not None


def _require_count(block: _Block, count: float) -> None:
    """Refuse a `count` of points that has half a pair in it, or differs from ##NPOINTS."""
    stated = block.number("NPOINTS")
    if count % 1:
        raise fault(block.source, block.data[-1][0], "a value is missing from a pair.")
    if stated not in (None, count):
        cause = f"there are {count:g} points, but ##NPOINTS states {stated:g}."
        raise fault(block.source, block.data[-1][0], cause)
