"""Recognise wavelengths among the cells of a table."""

import re
from collections.abc import Sequence

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers.numbers import to_number

_UNIT = r"(?:nm|[µμu]m)"
# 380nm, 0.38 µm, Spectral Data 380[nm], SPEC_380, nm380, and R's X380
_LABELLED = re.compile(
    rf"(?:[^\W\d]+[ _.]?){{0,1}}(?:[^\W\d]+ )?(\d[\d.,]*)[ _]?[\[(]?{_UNIT}[\])]?"
    rf"|(?:spec(?:tral)?_?(?:nm)?|nm|wl|x)[ _]?(\d{{3}}[\d.,]*)",
    re.IGNORECASE,
)
_HEADING = re.compile(
    rf"wave.?len|w\.length|wellenl|longueur|longitud|^(?:lambda|λ|wl|wave)\b|^\W*{_UNIT}\W*$",
    re.IGNORECASE,
)
_OTHER_AXIS = re.compile(
    r"^(?:[Pp]ixel\W*(?:no|number)?\W*$|[Ff]requency|[Ww]avenumber)|\b(?:THz|eV)\b"
)
_NANOMETRES_PER_UNIT = (1, 1e3, 0.1, 1e9)  # nm, µm, Å, m


def number_part(cell: str) -> str:
    """The cell without the words around its wavelength."""
    match = _LABELLED.fullmatch(cell) if len(cell) < 40 and not cell.isdecimal() else None
    return (match[1] or match[2]) if match else cell


def wavelength_value(cell: str) -> float | None:
    return to_number(number_part(cell))


def names_wavelength(heading: str) -> bool:
    return bool(_HEADING.search(heading[:80]))


def names_other_axis(heading: str) -> bool:
    """Whether a heading names something that spectra are also listed by."""
    return bool(_OTHER_AXIS.search(heading[:80]))


def unit_of(values: Floats, heading: str = "") -> float | None:
    """The nanometres in a unit of these numbers, or None if they cannot be a lamp's wavelengths."""
    low, high = float(values.min()), float(values.max())
    for unit in _NANOMETRES_PER_UNIT:
        if unit == 0.1 and not re.search(r"Å|Å|angstr", heading, re.IGNORECASE):
            continue
        if 100 <= low * unit < 780 and 380 < high * unit <= 100_000 and low < high:
            return unit
    return None


def in_nanometres(values: Floats, unit: float) -> Floats:
    return values if unit == 1 else np.round(values * unit, 8)


def is_ordered(values: Sequence[float] | Floats) -> bool:
    """Rising or falling, but for a few rows out of place."""
    before, after = np.asarray(values[:-1]), np.asarray(values[1:])
    rising, falling = np.mean(after > before), np.mean(after < before)
    return bool(max(rising, falling) >= 0.45 + 0.45 * (rising + falling))


def is_dense(nanometres: Floats) -> bool:
    """Whether the wavelengths sample the visible as no other series is likely to by chance."""
    visible = nanometres[(nanometres >= 380) & (nanometres <= 780)]
    return len(visible) >= 11 and float(np.ptp(visible)) >= 200
