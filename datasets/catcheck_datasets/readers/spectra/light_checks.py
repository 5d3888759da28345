"""What must hold before a spectrum becomes a light, and the doubts that get a warning."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, fault, notice, warn
from catcheck_datasets.light import Light
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers.sheet import grouped
from catcheck_datasets.readers.spectra.spectrum import Spectrum, Unit, spectrum_xy

MISSED_SHARE = 0.01  # of x̄ + ȳ + z̄
NEGATIVE_AREA, NEGATIVE_PEAK = 0.01, 0.05  # of the positive ones; less is noise
LONG_GAP = 50  # nm
XY_MISMATCH = 0.002


def to_lights(spectra: Sequence[Spectrum], units: str | None = None) -> list[Light]:
    """The spectra as lights in energy units. `read_lights` describes `units`."""
    if units != "energy":
        spectra = _only_lights(spectra)
    files = itertools.groupby(spectra, lambda spectrum: spectrum.origin)
    return [light for _, group in files for light in _file_lights(list(group), units)]


def _only_lights(spectra: Sequence[Spectrum]) -> list[Spectrum]:
    """Leave out, with a warning, the spectra that are said to be reflectances or the like."""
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
    if units == "photons":
        return spectrum.stated.unit is not Unit.ENERGY
    return units is None and spectrum.stated.unit is Unit.PHOTONS


def _visible(nm: Floats, power: Floats) -> Floats:
    """The samples that bear on 380–780 nm."""
    return power[max(nm.searchsorted(380, "right") - 1, 0) : nm.searchsorted(780) + 1]


def _usable_power(spectrum: Spectrum, is_photons: bool) -> Floats:
    """The relative power, if the spectrum has any from 380 to 780 nm."""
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
    nm, *functions = observer_table("1931")
    seen = np.sum(functions, axis=0)
    return float(seen[(nm < first_nm) | (nm > last_nm)].sum() / seen.sum())


def _doubts(spectrum: Spectrum, power: Floats) -> dict[str, str]:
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
