"""Recognise wavelengths among the cells of a table, by their headings, units and values."""

import functools
import math
import re
from collections.abc import Sequence

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers.headings import name_and_unit
from catcheck_datasets.readers.numbers import to_number

NANOMETRE, MICROMETRE, ANGSTROM, METRE = 1.0, 1e3, 0.1, 1e9  # in nm
MINIMUM_ALTERNATING = 22  # wavelengths and values in one list

_UNIT = r"(?:nm|[µμu]m)"
# Some meters write the value's unit after each wavelength: 380(uW/cm2/nm).
VALUE_UNIT = (
    r"[\[(](?:[^\W\d]+ ?[/·* ][^\])]{0,20}(?:nm|m2|m²|sr)[^\])]{0,12}"
    r"|[µμum]?W|%[RT]?|counts|a\.u\.)[\])]"
)
_WITH_VALUE_UNIT = re.compile(rf"(\d[\d.,]*(?: ?{_UNIT})?) ?({VALUE_UNIT})")
# 380nm, 0.38 µm, Spectral Data 380[nm], SPEC_380, nm380, and R's X380
_LABELLED = re.compile(
    rf"(?:[^\W\d]+[ _.]?){{0,1}}(?:[^\W\d]+ )?(\d[\d.,]*)[ _]?[\[(]?{_UNIT}[\])]?"
    rf"|(?:spec(?:tral)?_?(?:nm)?|nm|wl|x)[ _]?(\d{{3}}[\d.,]*)",
    re.IGNORECASE,
)
_HEADING = re.compile(
    r"wave.?len|w\.length|wellenl|longueur|longitud|lunghezza|golflengte|comprimento|波[长長]"
    r"|^(?:lambdas?|λ|wls?|wvl|wave|wav)(?:\b|_)|\bwvl\b|^spectral_nm$"
    rf"|^\W*(?:{_UNIT}|nanomet\w+|micromet\w+|microns?|[aå]ngstr\w+|Å)\W*$",
    re.IGNORECASE,
)
# "Lamp B wavelength 2" and "λ", but not "Power per wavelength" or "E λ"
_ONLY_WAVELENGTH = re.compile(
    r"(?:(?!.*(?:\b(?:per|vs|versus|by|over|at)\b|/\s*w)).*(?:wave.?lengths?|wellenl\w+"
    r"|(?:longueur|longitud|lunghezza|comprimento) d\w*.ond[ae]|golflengte|波[长長])|lambda|λ|wvl)"
    rf"(?:[\W_]*(?:\d\d?|[a-z]|(?:in )?{_UNIT})(?![^\W_])){{0,2}}\W*",
    re.IGNORECASE,
)
_WAVELENGTH = r"(?:wave.?lengths?|wellenlängen?|lambda|λ|wl|wvl)"
_TOLERANCE = (
    r"(?:err(?:ors?)?|unc(?:ertaint(?:y|ies))?|accuracy|tolerance|std(?:.?dev)?|sd|sigma|delta|Δ"
    r"|(?:standard.)?deviation|offset|shift|correction|residual|resolution|step|interval|fehler)"
)
_WAVELENGTH_TOLERANCE = re.compile(
    rf"{_WAVELENGTH}[\W_]*{_TOLERANCE}(?:[\W_]+(?:in )?{_UNIT})?"
    rf"|{_TOLERANCE}[\W_]*(?:(?:of|in) )?{_WAVELENGTH}(?:[\W_]+(?:in )?{_UNIT})?",
    re.IGNORECASE,
)
# "Wavelength bin (nm)", but not "Power vs wavelength (nm)" or the lamp "Wavelength 450 (nm)"
_WAVELENGTH_IN_UNIT = re.compile(
    rf"(?!.*(?:\b(?:per|vs|versus|by|over|at)\b|/))\D*wave.?length\D*[\[(]{_UNIT}[\])]",
    re.IGNORECASE,
)
_SHORT_KEY = re.compile(r"(?:w|x|lam|wl|domain)_?\d*", re.IGNORECASE)
_OTHER_AXIS = re.compile(
    r"^(?:(?i:pixel\W*(?:no|number)?\W*$|frequency|wave.?number))|\b(?:THz|eV|cm-1|1/cm)\b"
)
_ANGSTROMS = re.compile(r"Å|angstr|[\[(]A[\])]", re.IGNORECASE)
_STATED_UNITS = {
    NANOMETRE: re.compile(r"(?<![a-z])nm\b|nanomet", re.IGNORECASE),
    MICROMETRE: re.compile(r"(?<![a-z])[µμu]m\b|micro(?:n|met)", re.IGNORECASE),
    ANGSTROM: _ANGSTROMS,
}
_OTHER_UNIT = re.compile(rf"(?<![/a-z]){_UNIT}\b|nanomet|micro|\bK\b|kelvin|CCT", re.IGNORECASE)


def number_part(cell: str) -> str:
    """The number in a cell such as "380nm" or "SPEC_380". Any other cell comes back as it is."""
    if len(cell) >= 40 or (cell[:1].isdigit() and cell[-1].isdigit()):
        return cell
    if with_unit := _WITH_VALUE_UNIT.fullmatch(cell):
        cell = with_unit[1]
    match = _LABELLED.fullmatch(cell)
    return (match[1] or match[2]) if match else cell


def is_labelled(cell: str) -> bool:
    """Whether a cell says that its number is a wavelength, as "380nm" and "SPEC_380" do."""
    return number_part(cell) != cell


def value_unit(cell: str) -> tuple[str, ...]:
    """The values' unit in a cell such as "380(uW/cm2/nm)", as a tuple of one heading or none."""
    match = _WITH_VALUE_UNIT.fullmatch(cell[:40])
    return (match[2],) if match else ()


def wavelength_value(cell: str) -> float | None:
    """The number in a cell such as "380" or "380nm", in its own unit. None if it has none."""
    return to_number(number_part(cell))


@functools.lru_cache(maxsize=8192)  # the files of a folder tend to share their wavelengths
def value_or_nan(cell: str) -> float:
    """The number in a cell such as "380" or "380nm". NaN if it has none, or a vast one."""
    value = wavelength_value(cell)
    return value if value is not None and abs(value) < 1e100 else math.nan


def values_of(cells: Sequence[str]) -> Floats:
    """The wavelength or number in each cell, and NaN where there is none."""
    return np.fromiter(map(value_or_nan, cells), float, len(cells))


def names_wavelength(heading: str) -> bool:
    """Whether a heading is like "Wavelength (nm)", "lambda" or "Wellenlänge"."""
    return bool(_HEADING.search(heading[:80]))


def names_only_wavelength(heading: str) -> bool:
    """Whether a heading can mean nothing but wavelengths. "Wave 2" and "WL" may name lamps."""
    return bool(_ONLY_WAVELENGTH.fullmatch(name_and_unit(heading)[0]))


def names_tolerance(heading: str) -> bool:
    """Whether a heading is like "Wavelength error" or "Δλ"."""
    return bool(_WAVELENGTH_TOLERANCE.fullmatch(re.split(r"[\[(]", heading[:80])[0].strip()))


def is_about_wavelengths(heading: str) -> bool:
    """Whether a heading names a tolerance of wavelengths, or anything else of theirs in nm."""
    return names_tolerance(heading) or bool(_WAVELENGTH_IN_UNIT.fullmatch(heading[:80]))


def is_wavelength_key(key: str) -> bool:
    """Whether a key of nested data names wavelengths. It may be as short as `w`."""
    return names_wavelength(key) or bool(_SHORT_KEY.fullmatch(key))


def names_other_axis(heading: str) -> bool:
    """Whether a heading names pixels, frequencies or wave numbers."""
    return bool(_OTHER_AXIS.search(heading[:80]))


def names_angstroms(heading: str) -> bool:
    """Whether a heading states the unit Å."""
    return bool(_ANGSTROMS.search(heading))


def unit_of(values: Floats, heading: str = "") -> float | None:
    """The size in nm of these wavelengths' unit. None if no unit brings them into the visible.

    They must lie from 100 to 100,000 nm, unless the heading names them as wavelengths.
    """
    if len(values) < 2:
        return None
    is_headed = names_wavelength(heading)
    stated = [unit for unit, name in _STATED_UNITS.items() if is_headed and name.search(heading)]
    if len(stated) == 1 and _run_through_visible(values * stated[0]):
        return stated[0]
    low, high = float(values.min()), float(values.max())
    for unit in (NANOMETRE, MICROMETRE, ANGSTROM, METRE):
        fits = 100 <= low * unit < 780 and 380 < high * unit <= 100_000 and low < high
        if fits and (unit != ANGSTROM or _could_be_angstroms(values, heading)):
            return unit
    if is_headed and not stated:
        units = [unit for unit in (NANOMETRE, MICROMETRE) if _run_through_visible(values * unit)]
        return units[0] if len(units) == 1 else None
    return None


def _run_through_visible(nm: Floats) -> bool:
    """Whether wavelengths run in order through the visible, and never leap to a far value."""
    nm = nm if nm[0] < nm[-1] else nm[::-1]
    steps = np.diff(nm)
    if nm[0] <= 0 or (steps < 0).any() or np.count_nonzero((nm >= 380) & (nm <= 780)) < 3:
        return False
    # A step that is far longer than the one beside it leads to a typo or a setting.
    is_far = (nm[:-1] < 100) | (nm[1:] > 100_000)
    beside = np.minimum(np.append(steps[1:], np.inf), np.append(np.inf, steps[:-1]))
    return not (is_far & (steps > 10 * beside)).any()


def unit_of_most(values: Floats, heading: str = "") -> float | None:
    """The size in nm of the wavelengths' unit, ignoring the lowest and highest value if need be.

    So a column with one mistyped wavelength is still found, and the mistake can be reported. None
    if no unit fits; see `unit_of`.
    """
    unit = unit_of(values, heading)
    return unit or (unit_of(np.sort(values)[1:-1], heading) if len(values) > 10 else None)


def _could_be_angstroms(values: Floats, heading: str) -> bool:
    """Whether values in the thousands are ångströms, and not, say, colour temperatures.

    Unless the heading says so, they must sample the visible range densely and in order.
    """
    if names_angstroms(heading):
        return True
    spans_visible = values.min() <= 4200 and values.max() >= 6800
    if not spans_visible or _OTHER_UNIT.search(heading) or not is_dense(values * ANGSTROM):
        return False
    return is_ordered(values) and (names_wavelength(heading) or _is_even(values))


def in_nanometres(values: Floats, unit: float) -> Floats:
    """Convert wavelengths to nm, from a `unit` whose size is given in nm."""
    return values if unit == NANOMETRE else np.round(values * unit, 8)


def is_ordered(values: Sequence[float] | Floats) -> bool:
    """Whether values rise or fall, but for a few that are out of order."""
    steps = np.diff(values)
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(max(rising, falling) >= 0.45 * (len(steps) + rising + falling))


def is_dense(nanometres: Floats) -> bool:
    """Whether 11 or more wavelengths span 200 nm of 380–780 nm, as is unlikely by chance."""
    visible = nanometres[(nanometres >= 380) & (nanometres <= 780)]
    return len(visible) >= 11 and float(visible.max() - visible.min()) >= 200


def _is_even(values: Floats) -> bool:
    """Whether the steps between values differ by less than 30% of the median step."""
    steps = np.diff(values)
    return bool(np.ptp(steps) < 0.3 * abs(np.median(steps)))


def look_like_wavelengths(values: Floats) -> bool:
    """Whether values with no heading are wavelengths in nm: dense, and evenly spaced.

    A spectrum's values can rise through the same range, but not so evenly.
    """
    if not np.isfinite(values).all() or not is_dense(values):
        return False
    return unit_of(values) == NANOMETRE and _is_even(values)


def alternate_with_values(cells: Sequence[str]) -> bool:
    """Whether a list runs: wavelength, value, wavelength, value."""
    if len(cells) < MINIMUM_ALTERNATING or len(cells) % 2:
        return False
    first, second = values_of(cells[::2]), values_of(cells[1::2])
    unit = unit_of(first) if np.isfinite(first).all() else None
    if not unit or not is_ordered(first):
        return False
    if not (is_dense(first * unit) or (unit == NANOMETRE and _is_even(first))):
        return False
    # In a plain list of wavelengths, or a smooth spectrum, each lies between its neighbours.
    between = (second[:-1] - first[:-1]) * (first[1:] - second[:-1]) >= 0
    return bool(between.mean() < 0.5) and (unit == NANOMETRE or _is_even(first))
