"""CGATS, as Argyll, colord and chart readers write it: keywords, fields, and sets of values.

SPECTRAL_NORM 100
BEGIN_DATA_FORMAT
SAMPLE_ID SPEC_380 SPEC_390
END_DATA_FORMAT
BEGIN_DATA
A1 4.5 4.7
END_DATA
"""

import contextlib
import re
from collections.abc import Iterator

import numpy as np

from catcheck_datasets.errors import fault, warn
from catcheck_datasets.readers.formats.repeats import FEWEST_REPEATS, Repeats
from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.opening import require_cells, require_text_size, split_lines
from catcheck_datasets.readers.sheet import Row, Sheet, note, trimmed

Line = tuple[int, str]  # its number and its text

_EDGE = re.compile(r'[\s"]*(BEGIN|END)_(DATA_FORMAT|DATA)\b')
_KEYWORD = re.compile(r'[\s"]*([A-Za-z][\w./]*)[\s",;]*(.*)')
_WORD = re.compile(r'"[^"]*"|\S+')
_BAND = re.compile(r"(?:SPEC[A-Z_]*|NM_?|[RT]_?)(\d{3}[\d.]*)(?:_?NM)?", re.IGNORECASE)

# Few files name their quantity. These keywords and fields imply it; the first match counts.
_IMPLIED_QUANTITIES = {
    r"^(?:MEAS\w*|QUANTITY) \W*(?:EMISS|AMBIENT)|^DEVICE_CLASS (?:DISPLAY|EMIS)|^CCSS": "emission",
    r"^MEAS\w* \W*TRANSMIS|^IT8\.7/1": "transmittance",
    r"^CMF\b|^MEAS_TYPE SENSITIV": "sensitivity",
    r"^MEAS\w* \W*REFLECT|^DEVICE_CLASS (?:OUTPUT|INPUT)|WhiteBase|^SAMPLE_BACKING|^IT8\.7/"
    r"|MeasurementCondition=M\d|^MEASUREMENT_GEOMETRY \D*45|^CMYK_C|^R_?\d{3}": "reflectance",
}


def recognises(text: str) -> bool:
    """Whether a text is CGATS, as shown by the keyword that starts its list of fields."""
    return "BEGIN_DATA_FORMAT" in text


def read(text: str, source: object) -> list[Sheet]:
    """A sheet for each block of data. The fields are its heading, and the keywords its notes."""
    require_text_size(text, source)
    keywords: dict[str, str] = {}
    sections: dict[str, list[Line]] = {"DATA_FORMAT": [], "DATA": []}
    sheets, section, cell_count = [], "", 0
    for number, line in enumerate(split_lines(text), start=1):
        if edge := _EDGE.match(line):
            section = edge[2] if edge[1] == "BEGIN" else ""
            if section:
                sections[section] = []
            elif edge[2] == "DATA":
                sheets.append(_sheet(keywords, sections["DATA_FORMAT"], sections["DATA"], source))
                keywords.pop("NUMBER_OF_SETS", None)
                # Each block repeats the keywords and fields of those before it.
                cell_count += sum(len(row.cells) for row in (*sheets[-1].rows, *sheets[-1].notes))
                require_cells(cell_count, source)
        elif section and line.strip(" \t,;"):
            sections[section].append((number, line))
        elif keyword := _KEYWORD.match(line):
            key, value = keyword[1], keyword[2].partition(" #")[0].strip('\t ",;')
            if key == "WEIGHTING_FUNCTION" and key in keywords:  # illuminant, then observer
                value = f"{keywords[key][:300]}; {value}"
            keywords[key] = value
    if section or not sheets:
        raise fault(source, number, f"the file is cut short: END_{section or 'DATA'} is missing.")
    return sheets


def repeats(text: str, source: object) -> Repeats | None:
    """The file's lines as `Repeats`, each item a line's words. None if the lines are few."""
    require_text_size(text, source)
    lines = split_lines(text.replace("NUMBER_OF_SETS", "SETS_BEFORE_THINNING"))
    if len(lines) < FEWEST_REPEATS:
        return None
    items = ([] if line.lstrip().startswith("#") else line.split() for line in lines)
    return Repeats(items, lambda kept: read("\n".join(lines[k] for k in kept), source))


def _sheet(
    keywords: dict[str, str], format_lines: list[Line], data: list[Line], source: object
) -> Sheet:
    """The sheet of one block of data. Values that do not fill the stated sets are refused."""
    fields = [
        field for _, line in format_lines for field in re.findall(r'[^\s",;]+', line.split("#")[0])
    ]
    if not fields:
        raise fault(source, data[0][0] if data else None, "no fields are named before the data.")
    rows = list(_sets(data, len(fields)))
    sets = [row for row in rows if not row.comment]
    stated = to_number(keywords.get("NUMBER_OF_SETS", ""))
    if (sets and len(sets[-1].cells) < len(fields)) or stated not in (None, len(sets)):
        count = sum(len(row.cells) for row in sets)
        cause = f"{count} values do not fill the stated sets of {len(fields)} fields each."
        raise fault(source, (data or format_lines)[-1][0], cause)
    notes = [*_implied_notes(keywords, fields), *(note(*pair) for pair in keywords.items())]
    fields = _with_wavelengths(_paired_bands_named(fields, sets), keywords, source)
    rows = [row._replace(cells=cells) for row in rows if (cells := trimmed(row.cells))]
    heading = Row(format_lines[0][0], fields)
    return Sheet(str(source), [heading, *rows], ";", notes=notes, is_one_table=True)


def _sets(data: list[Line], width: int) -> Iterator[Row]:
    """A row for each CGATS set (one sample) of `width` values, and for each comment.

    A set may go on over several lines, or share one. The last row is short if values are missing.
    """
    pending: list[str] = []
    first_line = 0
    for number, line in data:
        if _is_comment(line, width):
            yield Row(number, _values(line.strip().lstrip("#"), width), comment=True)
            continue
        first_line = first_line if pending else number
        pending += _values(line, width)
        whole = len(pending) - len(pending) % width
        yield from (Row(first_line, pending[at : at + width]) for at in range(0, whole, width))
        del pending[:whole]
    if pending:
        yield Row(first_line, pending)


def _is_comment(line: str, width: int) -> bool:
    """Whether a line is a comment, and not a set that is named like #1 or #fff."""
    line = line.lstrip()
    if not line.startswith("#"):
        return False
    values = _values(line, width)
    return not (line[1:2].isalnum() and len(values) == width and is_number(values[-1]))


def _values(line: str, width: int) -> list[str]:
    """The values on a line of CGATS data that has `width` fields, without their quotes.

    White space parts them, unless a tab, semicolon or comma gives one for each field.
    """
    words = _WORD.findall(line) if '"' in line else line.split()
    if len(words) != width:
        for delimiter in "\t;,":
            cells = [cell.strip() for cell in line.split(delimiter)]
            if len(cells) >= width and not any(cells[width:]):
                return [cell.strip('"') for cell in cells[:width]]
        with contextlib.suppress(StopIteration):
            words = words[: next(k for k, word in enumerate(words) if k and word[0] == "#")]
    return [word.strip('"') for word in words]


def _implied_notes(keywords: dict[str, str], fields: list[str]) -> Iterator[Row]:
    """Notes of the quantity and the full scale, where the keywords or the fields imply them."""
    header = "\n".join([*(f"{key} {value[:300]}" for key, value in keywords.items()), *fields])
    for pattern, quantity in _IMPLIED_QUANTITIES.items():
        if re.search(pattern, header, re.MULTILINE | re.IGNORECASE):
            yield note("quantity", quantity)
            break
    if "SPECTRAL_NORM" in keywords:
        yield note("full scale", keywords["SPECTRAL_NORM"])
    elif "CTI3" in keywords or any(field.startswith("SPECTRAL_PCT") for field in fields):
        yield note("full scale", "100")
    elif any(field.startswith("SPECTRAL_DEC") for field in fields):
        yield note("full scale", "1")


def _paired_bands_named(fields: list[str], sets: list[Row]) -> list[str]:
    """The fields, with each value that follows a SPECTRAL_NM field named after that wavelength."""
    columns = [k for k, field in enumerate(fields[:-1]) if field == "SPECTRAL_NM"]
    named = list(fields)
    if len(columns) > 1 and len({tuple(row.cells[k] for k in columns) for row in sets}) == 1:
        for column in columns:
            named[column : column + 2] = ["BAND", f"SPEC_{sets[0].cells[column]}"]
    return named


def _with_wavelengths(fields: list[str], keywords: dict[str, str], source: object) -> list[str]:
    """The fields, with each band's name replaced by its wavelength in nm."""
    bands = {
        column: value
        for column, field in enumerate(fields)
        if (band := _BAND.fullmatch(field)) and (value := to_number(band[1]))
    }
    if not bands:
        return fields
    named = np.array(list(bands.values()))
    if named.min() >= 100_000:  # colord names fine steps in picometres
        named /= 1000
    exact = dict(zip(bands, _header_wavelengths(keywords, named.tolist(), source), strict=True))
    return [f"{exact[k]!r} nm" if k in exact else field for k, field in enumerate(fields)]


def _header_wavelengths(
    keywords: dict[str, str], named: list[float], source: object
) -> list[float]:
    """The bands' wavelengths in nm: from the CGATS header's range, or the fields' names.

    The range is more exact, because the `named` ones are rounded to whole nm. If the two disagree,
    the `named` ones are used, with a warning.
    """
    start, end = (to_number(keywords.get(f"SPECTRAL_{edge}_NM", "")) for edge in ("START", "END"))
    if start is None or end is None or max(abs(start), abs(end)) > 1e6:
        return named
    stated = np.linspace(start, end, len(named))
    if np.abs(stated - named).max() <= 0.51:
        return stated.tolist()
    warn(
        f"{source}: the header says {start:g}–{end:g} nm, but the fields run {named[0]:g}–"
        f"{named[-1]:g} nm. The fields are used."
    )
    return named
