"""Check spectra for their use, and convert them to lights, reflectances or an observer."""

import functools
import itertools
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import FIRST_NM, LAST_NM
from catcheck_datasets.errors import InputError, fault, notice, warn
from catcheck_datasets.light import Light
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers.sheet import grouped
from catcheck_datasets.readers.spectra.spectrum import (
    FRACTION,
    PERCENT,
    Quantity,
    Spectrum,
    Unit,
    spectrum_xy,
)
from catcheck_datasets.surfaces import NamedReflectances

MISSED_SHARE = 0.01  # of x̄ + ȳ + z̄
NEGATIVE_AREA, NEGATIVE_PEAK = 0.01, 0.05  # of the positive ones; less is noise
LONG_GAP = 50  # nm
XY_MISMATCH = 0.002

BRIGHTEST = 2.5  # of a perfect white; a fluorescent surface can pass 1, but not this
NOISE = 0.02  # of a perfect white
USUAL_RANGE = (400, 700)  # nm; many instruments cover no more
MAXIMUM_VALUES = 50_000_000

ROUNDING = 1e-12  # of the peak. Published tables have residues this small below zero
MINIMUM_RANGE = (420, 680)  # nm


def to_lights(spectra: Sequence[Spectrum], units: str | None = None) -> list[Light]:
    """The spectra as lights in energy units, with negative values set to zero.

    `units` is "photons" to convert those that do not state energy units, "energy" to take all as
    they are, or None to go by what each states. Unless it is "energy", spectra that are said to be
    reflectances or the like are left out.
    """
    if units != "energy":
        spectra = _only_lights(spectra)
    files = itertools.groupby(spectra, lambda spectrum: spectrum.origin)
    return [light for _, group in files for light in _file_lights(list(group), units)]


def _only_lights(spectra: Sequence[Spectrum]) -> list[Spectrum]:
    """Leave out, with a warning, the spectra that are said to be reflectances or the like.

    If that would leave none, an `InputError` is raised.
    """
    lights = [spectrum for spectrum in spectra if spectrum.may_be_light]
    others = [spectrum for spectrum in spectra if not spectrum.may_be_light]
    for first, *rest in grouped(others, lambda each: (each.origin, each.quantity)).values():
        subject = f"'{first.name}'" + (f" (and {len(rest):,} more)" if rest else "")
        reason = (
            f"{first.source}: it says that {subject} holds {first.quantity.value}, which is not a "
            "light. Put energy: before the file's name to read it as one all the same."
        )
        if not lights:
            raise InputError(reason)
        warn(f"Skipped {reason}")
    return lights


def _file_lights(spectra: list[Spectrum], units: str | None) -> list[Light]:
    """The lights of one file's spectra, with one warning for each kind of doubt."""
    lights, doubts = [], dict[str, list[str]]()
    for spectrum in spectra:
        is_photons = _is_photons(spectrum, units)
        power = _usable_power(spectrum, is_photons)
        for kind, doubt in (_unit_doubts(spectrum, units) | _doubts(spectrum, power)).items():
            doubts.setdefault(kind, []).append(f"{spectrum.source}: '{spectrum.name}' {doubt}")
        source = f"{spectrum.origin}, converted from photons" if is_photons else spectrum.origin
        power = np.maximum(power, 0) + 0.0
        lights.append(Light(spectrum.name, spectrum.wavelengths, power, source=source))
    if any(_is_photons(spectrum, units) for spectrum in spectra):
        notice(f"{spectra[0].origin}: photon units were converted to energy.")
    for first, *others in doubts.values():
        warn(first + (f" So do {len(others):,} more of its spectra." if others else ""))
    return lights


def _is_photons(spectrum: Spectrum, units: str | None) -> bool:
    """Whether to convert a spectrum from photons, by what it states and the user's `units`."""
    if units == "photons":
        return spectrum.stated.unit is not Unit.ENERGY
    return units is None and spectrum.stated.unit is Unit.PHOTONS


def _visible(nm: Floats, power: Floats) -> Floats:
    """The values of `power` from 380 to 780 nm, and the next beyond an end that has no sample."""
    return power[max(nm.searchsorted(380, "right") - 1, 0) : nm.searchsorted(780) + 1]


def _usable_power(spectrum: Spectrum, is_photons: bool) -> Floats:
    """A spectrum's relative power in energy units. One with none in 380–780 nm is refused."""
    nm = spectrum.wavelengths
    if len(nm) < 2 or nm[0] <= 0 or nm[0] >= 780 or nm[-1] <= 380:
        cause = "needs two or more wavelengths in nm or µm, reaching into 380–780 nm."
    elif (_visible(nm, power := spectrum.relative_power(is_photons)) > 0).any():
        return power
    else:
        cause = (
            "is all zero, or below zero, from 380 to 780 nm. "
            "Remove that spectrum, or pick another as FILE::NAME."
        )
    raise fault(spectrum.source, min(spectrum.lines), f"'{spectrum.name}' {cause}")


def _unit_doubts(spectrum: Spectrum, units: str | None) -> dict[str, str]:
    """Any warning about a spectrum's unit, keyed by its kind and worded to follow its name."""
    if units == "photons" and spectrum.stated.unit is Unit.ENERGY:
        return {"energy": "states energy units, so it is not converted from photons."}
    if units is None and spectrum.stated.unit is Unit.UNCLEAR:
        return {
            "unclear": "is read as energy, though a note mentions photons. Put photons: or "
            "energy: before the file's name to say which it is."
        }
    return {}


@functools.lru_cache(maxsize=64)
def _missed_share(first_nm: float, last_nm: float) -> float:
    """The fraction of x̄ + ȳ + z̄, for the 1931 observer, that lies outside a range."""
    nm, *functions = observer_table("1931")
    seen = np.sum(functions, axis=0)
    return float(seen[(nm < first_nm) | (nm > last_nm)].sum() / seen.sum())


def _doubts(spectrum: Spectrum, power: Floats) -> dict[str, str]:
    """The warnings about a light's spectrum, keyed by their kind and worded to follow its name.

    They are for a short range, a long gap, negative values, and a stated x, y that does not match.
    """
    doubts, nm = {}, spectrum.wavelengths
    if _missed_share(float(nm[0]), float(nm[-1])) > MISSED_SHARE:
        doubts["range"] = (
            f"covers only {nm[0]:g}–{nm[-1]:g} nm, which misses part of the visible range; "
            "it counts as dark outside."
        )
    # Between two zeros the line is plainly meant, as in a list of a laser's lines.
    steps = np.diff(nm.clip(380, 780)) * ((power[:-1] != 0) | (power[1:] != 0))
    if steps.max() > LONG_GAP and steps.max() > 5 * np.median(np.diff(nm)):
        at = int(np.argmax(steps))
        doubts["gap"] = (
            f"has no values from {nm[at]:g} to {nm[at + 1]:g} nm; a line is drawn across."
        )
    visible = _visible(nm, power)
    below, above = np.maximum(-visible, 0), np.maximum(visible, 0)
    if below.sum() > NEGATIVE_AREA * above.sum() or below.max() > NEGATIVE_PEAK * above.max():
        doubts["negative"] = (
            f"has negative values beyond noise, down to {-below.max() / above.max():.0%} of its "
            "peak; they are set to zero."
        )
    if spectrum.stated_xy:
        (x, y), (stated_x, stated_y) = spectrum_xy(nm, power), spectrum.stated_xy
        if max(abs(x - stated_x), abs(y - stated_y)) > XY_MISMATCH:
            doubts["xy"] = (
                f"states x, y = {stated_x:.4f}, {stated_y:.4f}, but its spectrum gives {x:.4f}, "
                f"{y:.4f}: a mismatch. Check its units and observer."
            )
    return doubts


def to_reflectances(spectra: Sequence[Spectrum]) -> NamedReflectances:
    """The spectra as fractions of a perfect white, on one list of wavelengths from 380 to 780 nm.

    Each is a straight line between its samples, and keeps its end values beyond them.
    """
    if odd := [s for s in spectra if not s.is_of_surface and s.quantity is not Quantity.UNSTATED]:
        source, name, quantity = odd[0].source, odd[0].name, odd[0].quantity.value
        warn(f"{source}: '{name}' is said to be {quantity}, and is read as a reflectance.")
    for spectrum in spectra:
        if spectrum.wavelengths[0] >= LAST_NM or spectrum.wavelengths[-1] <= FIRST_NM:
            raise fault(spectrum.source, None, f"'{spectrum.name}' lies outside the visible range.")
    _warn_of_short_ranges(spectra)
    every = np.concatenate([[FIRST_NM, LAST_NM], *(each.wavelengths for each in spectra)])
    nm = np.unique(every.clip(FIRST_NM, LAST_NM))
    if len(nm) * len(spectra) > MAXIMUM_VALUES:
        raise InputError(
            f"{len(spectra):,} reflectances at {len(nm):,} different wavelengths are over the "
            f"limit of {MAXIMUM_VALUES:,} values. Resample them, or split the set."
        )
    scales = _unstated_scales(spectra)
    values = np.array(
        [
            np.interp(nm, s.wavelengths, s.values) / (s.full_scale or scales[s.origin])
            for s in spectra
        ]
    )
    for index in np.flatnonzero(values.max(axis=1) > BRIGHTEST)[:1]:
        cause = f"reaches {values[index].max():.0%} of a perfect white, so it is no reflectance."
        raise fault(spectra[index].source, None, f"'{spectra[index].name}' {cause}")
    for index in np.flatnonzero(values.min(axis=1) < -NOISE)[:1]:
        warn(
            f"{spectra[index].source}: '{spectra[index].name}' has negative values; "
            "they are set to zero."
        )
    return NamedReflectances([each.name for each in spectra], nm, np.maximum(values, 0) + 0.0)


def _unstated_scales(spectra: Sequence[Spectrum]) -> dict[str, float]:
    """The value of a perfect white, 100 or 1, for each file that does not state it.

    A file is in percent if it goes above `BRIGHTEST` within `USUAL_RANGE`.
    """
    highest: dict[str, float] = {}
    for spectrum in spectra:
        if spectrum.full_scale is None:
            visible = np.interp(
                spectrum.wavelengths.clip(*USUAL_RANGE), spectrum.wavelengths, spectrum.values
            )
            highest[spectrum.origin] = max(highest.get(spectrum.origin, 0), visible.max())
    scales = {file: PERCENT if top > BRIGHTEST else FRACTION for file, top in highest.items()}
    for scale, words in ((PERCENT, "percent"), (FRACTION, "fractions of 1")):
        if files := [file for file in scales if scales[file] == scale]:
            others = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
            notice(f"{files[0]}{others}: the values are taken as {words}.")
    return scales


def _warn_of_short_ranges(spectra: Sequence[Spectrum]) -> None:
    """Warn of the first reflectance that does not cover `USUAL_RANGE`."""
    for spectrum in spectra:
        first, last = spectrum.wavelengths[[0, -1]]
        if first > USUAL_RANGE[0] or last < USUAL_RANGE[1]:
            warn(
                f"{spectrum.source}: '{spectrum.name}' covers only {first:g}–{last:g} nm; it is "
                "held at its end values beyond."
            )
            return


def to_observer(spectra: list[Spectrum], path: Path) -> Floats:
    """Three spectra as an array of four rows: wavelength in nm, x̄, ȳ and z̄.

    Wavelengths at either end where all three are zero are left out. Spectra that cannot be
    colour-matching functions are refused, with an error that names `path`.
    """
    if len(spectra) != 3:
        raise fault(path, None, f"an observer needs x̄, ȳ and z̄, not {len(spectra)} function(s).")
    spectra = _in_order_of_headings(spectra)
    nm = spectra[0].wavelengths
    if not all(np.array_equal(each.wavelengths, nm) for each in spectra):
        raise fault(path, None, "x̄, ȳ and z̄ need the same wavelengths. Write 0, not an empty cell.")
    values = np.array([each.values for each in spectra])
    if not np.isfinite(values).all() or values.min() < -ROUNDING * values.max():
        raise fault(path, None, "x̄, ȳ and z̄ cannot be negative. Is it RGB, or are they logarithms?")
    values = np.maximum(values, 0)
    seen = np.flatnonzero(values.any(axis=0))
    if len(seen) < 4 or nm[seen[0]] > MINIMUM_RANGE[0] or nm[seen[-1]] < MINIMUM_RANGE[1]:
        raise fault(path, None, "an observer must reach from {} to {} nm.".format(*MINIMUM_RANGE))
    if np.ptp(seen) >= len(seen):
        raise fault(path, None, "x̄, ȳ and z̄ are all zero at a wavelength between others.")
    _require_xyz(path, nm[seen], values[:, seen])
    return np.vstack([nm, values])[:, seen]


def _in_order_of_headings(spectra: list[Spectrum]) -> list[Spectrum]:
    """The spectra in the order x, y, z, if their names are such as xbar, ȳ or Z10."""
    by_letter = {unicodedata.normalize("NFD", each.name)[:1].lower(): each for each in spectra}
    return [by_letter[letter] for letter in "xyz"] if set(by_letter) == set("xyz") else spectra


def _require_xyz(path: Path, nm: Floats, values: Floats) -> None:
    """Refuse an observer's `values`, of shape (3, n), unless they look like x̄, ȳ and z̄.

    Cone fundamentals, or another order, would give wrong results in silence.
    """
    x, y, z = values
    areas = np.trapezoid(values, nm)
    if areas.max() > 1.25 * areas.min():
        raise fault(path, None, "x̄, ȳ and z̄ must have about equal areas. Are they L, M and S?")
    has_blue_lobe = x[nm < 480].max() > 0.1 * x.max()
    if not (nm[x.argmax()] > nm[y.argmax()] > nm[z.argmax()] and has_blue_lobe):
        raise fault(path, None, "these do not look like x̄, ȳ and z̄, in that order.")
