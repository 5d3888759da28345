"""Colours from a file or a DataFrame whose heading names their columns."""

import functools
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import colour_science
from catcheck_datasets.errors import fault, warn
from catcheck_datasets.given_colours import GivenColours, StatedWhite
from catcheck_datasets.light import ICC_D50
from catcheck_datasets.readers.formats.data_frames import DataFrame
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.headings import name_and_unit
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.tables.bulk import read_numbers
from catcheck_datasets.readers.tables.headed import (
    Columns,
    HeadedTable,
    TableKind,
    frame_table,
    sheet_table,
)
from catcheck_datasets.readers.tables.stated import Statements

_PLAIN_AFFIXES = re.compile(r"^(?:xyz|lab|lch|xyy|cie)[_ .]|\*|[_ ]?star$", re.IGNORECASE)
_WORDS_AROUND_LETTER = re.compile(
    r"cie(?:xyz|lab|lch|xyy)?|xyz|lab|lch|xyy|tristimulus|chromaticity|coordinate|values?"
    r"|d[567][05]|19(?:31|64|76)|(?:10|2)\s?(?:°|deg)|(?<!\d)10(?!\d)|[-_.\s/]",
    re.IGNORECASE,
)
_SYNONYMS = {
    **dict.fromkeys(["luminance", "lv", "luminancey", "yluminance"], "Y"),
    **dict.fromkeys(["lightness", "lightnessl", "llightness"], "L"),
    **dict.fromkeys(["cab", "chroma", "chromac"], "C"),
    **dict.fromkeys(["hab", "h°", "hab°", "h°ab", "ho", "hdeg", "hue", "hueh", "hueangle"], "h"),
}
_WORDS_AROUND_CHANNEL = re.compile(
    r"s?rgb|non.?lin(?:ear)?|lin(?:ear)?|encoded|gamma|channel|values?|\d+.?bits?|255|[-_.\s'′]"
)
_CHANNELS = {"red": "r", "green": "g", "blue": "b"}
_OF_SPECTRA = re.compile(r"wavel|lambda|λ|(?<![a-z])nm(?![a-z])|^spec\w*\d{3}", re.IGNORECASE)
_NAME = re.compile("name|label", re.IGNORECASE)
_ID = re.compile(
    r"(?:sample|patch|colou?r|swatch|chip|specimen)?[-_ ]?(?:id|no\.?|nr\.?|number|index|loc|#)"
    r"|sample|patch|swatch|chip|specimen",
    re.IGNORECASE,
)
_NOT_OF_A_SAMPLE = re.compile("illumina|observer", re.IGNORECASE)


def _find_columns(cells: list[str]) -> Columns | None:
    """The three columns of XYZ, xyY, CIELAB or LCh in a heading's cells, or None.

    Those headed X, Y and Z win over any like them, such as X10.
    """
    plain = [_PLAIN_AFFIXES.sub("", name_and_unit(cell)[0]) for cell in cells]
    letters = [_WORDS_AROUND_LETTER.sub("", name) for name in plain]
    synonyms = [_SYNONYMS.get(name.lower(), name) for name in letters]
    named = _columns_named(plain) or _columns_named(letters) or _columns_named(synonyms)
    return named or _polar_columns([name.lower() for name in synonyms])


def _polar_columns(names: list[str]) -> Columns | None:
    """The columns L, C and h of CIELAB. None if u and v stand beside them, as in CIELUV."""
    if any(names.count(letter) != 1 for letter in "lch") or {"u", "v"} <= set(names):
        return None
    return Columns(tuple("lch"), [names.index(letter) for letter in "lch"])


def _columns_named(names: list[str]) -> Columns | None:
    """The columns of XYZ, xyY or CIELAB among headings that are reduced to letters, or None."""
    folded = [name.lower() for name in names]
    has_two_ys = sorted(name for name in folded if name in ("x", "y", "z")) == ["x", "y", "y"]
    if has_two_ys and not {"y", "Y"} <= set(names):
        first = folded.index("y")  # in one letter case, the order has to tell y from Y
        return Columns(tuple("xyY"), [folded.index("x"), first, folded.index("y", first + 1)])
    for letters, pool in (
        ("XYZ", names),
        ("xyY", names),
        ("Lab", names),
        ("lab", folded),
        ("xyz", folded),
    ):
        if all(pool.count(letter) == 1 for letter in letters):
            indices = [pool.index(letter) for letter in letters]
            return Columns(tuple(letters.replace("Lab", "lab")), indices)
    return None


def _find_rgb_columns(cells: list[str]) -> Columns | None:
    """The columns of R, G and B in a heading. None if it lacks them, or heads spectra."""
    if any(map(_OF_SPECTRA.search, cells)):  # such as the spectra of a red, a green and a blue lamp
        return None
    words = [_WORDS_AROUND_CHANNEL.sub("", name_and_unit(cell)[0].lower()) for cell in cells]
    names = [_CHANNELS.get(word, word) for word in words]
    if any(names.count(letter) != 1 for letter in "rgb"):
        return None
    return Columns(tuple("RGB"), [names.index(letter) for letter in "rgb"])


_NEEDS = "X,Y,Z or x,y,Y or L,a,b or L,C,h or R,G,B"
COLOURS = TableKind("colour", _NEEDS, _find_columns)
RGB = TableKind("colour", _NEEDS, _find_rgb_columns)


def read_colours(given: Path | DataFrame) -> GivenColours:
    """The colours of a table of XYZ, xyY, CIELAB or LCh, with the white and scale that it states.

    xyY is converted to XYZ, and LCh to CIELAB. The values are not rescaled.
    """
    table = read_numbers(given, COLOURS)
    kind, statements = "".join(table.columns.names), Statements(table)
    _require_colours(table, kind)
    colours = _table_colours(given, table, COLOURS, white=statements.white())
    if kind in ("lab", "lch"):
        lab = _lab_from_polar(table) if kind == "lch" else table.values
        lab_white = np.array(ICC_D50.white) if statements.has_lab_under_d50 else None
        return replace(colours, channels="Lab", read_values=lambda: lab, lab_white=lab_white)
    xyz = _xyz_from_xyy(table.values) if kind == "xyY" else table.values
    full_scale = statements.y_of_white(xyz[:, 1].max())
    return replace(colours, read_values=lambda: xyz, full_scale=full_scale)


def read_rgb(given: Path | DataFrame) -> GivenColours:
    """The colours of a table of R, G and B, as written, with any stated scale and encoding."""
    table = read_numbers(given, RGB)
    table.require_colour_sized_values()
    statements = Statements(table)
    full_scale = statements.rgb_of_white()
    if full_scale and table.values.max() <= 1 and (table.values % 1).any():
        cause = f"it says that white is at {full_scale:g}, but its R, G, B are fractions of 1."
        raise fault(table.source, table.heading.line, f"{cause} Correct the heading or the values.")
    return replace(
        _table_colours(given, table, RGB),
        channels="RGB",
        full_scale=full_scale,
        is_encoded=statements.is_encoded(),
    )


def _table_colours(
    given: Path | DataFrame, table: HeadedTable, kind: TableKind, white: StatedWhite | None = None
) -> GivenColours:
    """Wrap a table's values, unconverted, as `GivenColours` that are marked as XYZ.

    Callers replace that mark for other channels. The names are looked up only when needed.
    """
    values = table.values
    return GivenColours(
        str(given) if isinstance(given, Path) else "The DataFrame",
        "table",
        "XYZ",
        (len(values),),
        lambda: values,
        white=white,
        find_names=functools.partial(_colour_names, given, kind),
    )


def _colour_names(given: Path | DataFrame, kind: TableKind) -> list[str]:
    """A name for each colour of a table. It is read again, since bulk reading keeps no text."""
    if isinstance(given, Path):
        return _sample_names(sheet_table(read_sheets(given), kind, given))
    return _sample_names(frame_table(given, kind))


def _sample_names(table: HeadedTable) -> list[str]:
    """Each row's name, or else its ID, or else its line."""
    headings = table.heading.cells
    others = {k: table.cells_of(k) for k in range(len(headings)) if k not in table.columns.indices}
    others = {k: cells for k, cells in others.items() if not _NOT_OF_A_SAMPLE.match(headings[k])}
    named = [k for k in others if _NAME.search(headings[k])]
    ids = [k for k in others if _ID.fullmatch(headings[k])]
    worded = [k for k in others if any(cell and not is_number(cell) for cell in others[k])]
    # Words say more than a number, unless they repeat, as a batch or a date does.
    unique = [k for k in worded if len(set(others[k])) == len(others[k])]
    worded_ids = [k for k in ids if k in worded]
    best = [*named, *worded_ids, *unique, *ids, *worded][:1]
    lines = [f"line {line}" for line in table.lines]
    rows = zip(*(others[k] for k in (*best, *ids)), lines, strict=True)
    return [next(filter(None, candidates)) for candidates in rows]


def _require_colours(table: HeadedTable, kind: str) -> None:
    """Refuse values that cannot be colours of this `kind`: "XYZ", "xyz", "xyY", "lab" or "lch"."""
    values = table.values
    table.require_colour_sized_values()
    if kind == "xyz" and np.allclose(values.sum(axis=1), 1, atol=2e-3):
        raise fault(table.source, table.heading.line, "x, y, z are chromaticities. Add a column Y.")
    if kind == "xyY":
        for row in np.flatnonzero((np.abs(values[:, 1]) < 1e-12) & (values[:, 2] != 0))[:1]:
            raise table.fault_in(row, "y is 0 but Y is not, which is no colour.")
    if kind == "lch":
        for row in np.flatnonzero(values[:, 1] < 0)[:1]:
            raise table.fault_in(row, "the chroma C is negative.")
        if len(values) > 1 and values[:, 0].max() <= 1:
            warn(f"{table.source}: no L is above 1. It is read as CIELAB, where white has L = 100.")


def _lab_from_polar(table: HeadedTable) -> Floats:
    """Rows of L, a, b from a table of L, C, h. Hue is in degrees, unless headed as radians."""
    lightness, chroma, hue = table.values.T
    unit = name_and_unit(table.heading.cells[table.columns.indices[2]])[1]
    angle = hue if unit.lower().startswith("rad") else np.radians(hue)
    return np.column_stack([lightness, chroma * np.cos(angle), chroma * np.sin(angle)])


def _xyz_from_xyy(values: Floats) -> Floats:
    """Rows of X, Y, Z from rows of x, y, Y, on the same scale."""
    parts = np.array_split(values, len(values) // 100_000 + 1)  # colour-science copies a lot
    with colour_science() as colour:
        return np.concatenate([colour.xyY_to_XYZ(part) for part in parts])
