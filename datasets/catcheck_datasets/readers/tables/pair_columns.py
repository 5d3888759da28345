"""What the headings in a table of corresponding colours mean."""

import re

from catcheck_datasets.errors import fault, warn
from catcheck_datasets.names import compact
from catcheck_datasets.readers.headings import name_and_unit
from catcheck_datasets.readers.tables.headed import Columns, Table, TableKind

COLUMNS = [f"{axis}{kind}" for kind in ("1", "2", "w1", "w2") for axis in "XYZ"]

_SIDES = {
    "1": "1|t|test|src|source",
    "2": "2|r|ref|reference|dst|dest|destination|target|match",
}
_WHITE = "(?:w|n|white|whitepoint)"
# Patterns for the compact form of each heading.
_SPELLINGS = {
    **{
        f"{axis}{side}": f"{axis}(?:{words})|(?:{words}){axis}"
        for side, words in _SIDES.items()
        for axis in "XYZ"
    },
    **{
        f"{axis}w{side}": f"{axis}{white}|{white}{axis}|{axis}?{_WHITE}{axis}(?:{words})"
        for side, words in _SIDES.items()
        for white in [f"(?:{_WHITE}(?:{words})|(?:{words}){_WHITE})"]
        for axis in "XYZ"
    },
    "D": "d|d?(?:degree(?:of)?(?:chromatic)?(?:adaptation)?|adaptation(?:degree|factor))d?",
    "L_A": "la|ladapt\\w*|(?:la)?(?:adapt(?:ing|ation)?(?:field)?lum(?:inance)?"
    "|luminanceof(?:the)?adapt(?:ing|ation)(?:field)?)(?:la)?",
    "F": "f|f?surround(?:factor)?f?",
    "set": "set(?:name|id)?",
    "group": "group(?:name|id)?",
}
_PATTERNS = {name: re.compile(pattern, re.IGNORECASE) for name, pattern in _SPELLINGS.items()}
_LIKE_A_CONDITION = re.compile(
    r"adapt|degree|surround|(?<!il)lumin|illuminance|(?:^|[\W_])(?:l[_ ]?a|d|f)\d?(?:$|[\W_])",
    re.IGNORECASE,
)

# What a value in each unit is multiplied by. The units are in compact form, but for %.
_PLAIN_NUMBER = {"": 1.0, "1": 1.0, "01": 1.0, "0to1": 1.0, "%": 0.01, "percent": 0.01}
_UNITS = {
    "D": _PLAIN_NUMBER,
    "F": _PLAIN_NUMBER,
    "L_A": {
        "": 1.0,
        "cdm2": 1.0,
        "cdperm2": 1.0,
        "cdsqm": 1.0,
        "nit": 1.0,
        "nits": 1.0,
        "fl": 3.426259,
    },
}
# CIECAM02's F, written without a decimal mark so that it suits any table.
_SURROUNDS = {"average": "1", "avg": "1", "dim": "9e-1", "dark": "8e-1"}


def column_names(cells: list[str]) -> list[str]:
    """Each heading in our own spelling, such as "Xw1" or "L_A". Empty if it is none of ours."""
    return [_our_name(cell) for cell in cells]


def _our_name(heading: str) -> str:
    # The brackets may hold a unit, or a part of the name, as in "X (test)".
    for key in (compact(name_and_unit(heading)[0]), compact(heading[:80])):
        for name, pattern in _PATTERNS.items():
            if pattern.fullmatch(key):
                return name
    return ""


def _find_columns(cells: list[str]) -> Columns | None:
    if len(cells) < len(COLUMNS):
        return None
    names = column_names(cells)
    if any(names.count(name) != 1 for name in COLUMNS):
        return None
    if "D" in names or "L_A" not in names:
        wanted = COLUMNS + ["D"] * ("D" in names)
    else:
        wanted = [*COLUMNS, "L_A"] + ["F"] * ("F" in names)
    return Columns(tuple(wanted), [names.index(name) for name in wanted])


PAIRS = TableKind("pair", ", ".join(COLUMNS), _find_columns, words={"F": _SURROUNDS})


def unit_factor(table: Table, name: str) -> float:
    """What turns the column D or F into a plain number, or L_A into cd/m²."""
    heading = table.heading.cells[table.columns.places[table.columns.names.index(name)]]
    unit = name_and_unit(heading)[1]
    key = "%" if unit == "%" else compact(unit)
    if key in ("unitless", "dimensionless", "none") or _our_name(unit) == name:  # "degree (D)"
        key = ""
    if key not in _UNITS[name]:
        wanted = "in cd/m²" if name == "L_A" else "as a number from 0 to 1"
        cause = f"the unit of '{heading}' is not known for {name}. Give it {wanted}."
        raise fault(table.source, table.heading.line, cause)
    return _UNITS[name][key]


def check_condition_columns(table: Table) -> None:
    """Refuse two columns for one of D, F and L_A, and warn of any like them that is not read."""
    names = column_names(table.heading.cells)
    read = table.columns.names[len(COLUMNS) :]
    for name in read:
        if names.count(name) > 1:
            cause = f"{names.count(name)} columns give {name}. Keep one."
            raise fault(table.source, table.heading.line, cause)
    degree = f"comes from {' and '.join(read)}" if read else "is 1"
    for place, (heading, name) in enumerate(zip(table.heading.cells, names, strict=True)):
        is_like = name in _UNITS or (not name and _LIKE_A_CONDITION.search(heading))
        if is_like and place not in table.columns.places:
            warn(
                f"{table.source}: the column '{heading:.40}' is not read, and the degree of "
                f"adaptation {degree}. It is taken from a column D, or else from L_A and F."
            )
