"""A spectrum as a file gives it, and what must hold before it becomes a light."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.chromaticity import chromaticity
from catcheck_datasets.errors import warn
from catcheck_datasets.light import Light
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.observers import observer_table
from catcheck_datasets.readers.text import fault

MISSED_SHARE = 0.01  # of x̄ + ȳ + z̄
NEGATIVE_AREA, NEGATIVE_PEAK = 0.01, 0.05  # of the positive ones; less is noise
LONG_GAP = 50  # nm
XY_MISMATCH = 0.002


@dataclass
class Spectrum:
    name: str  # empty where the file gives none
    wavelengths: Floats  # nm, in the file's order
    values: Floats
    source: str
    lines: Sequence[int | None]  # where each value stands
    photons: bool | None = None  # None where the file does not say
    stated_xy: tuple[float, float] | None = None

    def energy(self) -> tuple[Floats, Floats]:
        """Rising, distinct wavelengths, and relative power."""
        order = np.argsort(self.wavelengths, kind="stable")
        nm, values = self.wavelengths[order], self.values[order]
        repeats = np.flatnonzero(np.diff(nm) == 0) + 1
        for index in repeats[values[repeats] != values[repeats - 1]][:1]:
            cause = f"{nm[index]:g} nm stands twice, with different values. Keep one of them."
            raise fault(self.source, self.lines[order[index]], cause)
        nm, values = np.delete(nm, repeats), np.delete(values, repeats)
        _, exponent = np.frexp(np.abs(values).max())
        if abs(exponent) > 200:  # sums of these would overflow or vanish
            values = np.ldexp(values, -exponent)
        return nm, values / nm if self.photons else values


def spectrum_xy(nm: Floats, power: Floats) -> Floats:
    nodes, *functions = observer_table("1931")[:, 20:421]
    xyz = np.dot(functions, np.interp(nodes, nm, np.maximum(power, 0), left=0, right=0))
    return np.nan_to_num(chromaticity(xyz))


def to_lights(spectra: Sequence[Spectrum], fallback_name: str, origin: str) -> list[Light]:
    """Check the spectra of one file. Each kind of doubt is reported once."""
    numbered = [f"{fallback_name} {k + 1}" for k in range(len(spectra))]
    defaults = numbered if len(spectra) > 1 else [fallback_name]
    names = distinct(storable(s.name or name) for s, name in zip(spectra, defaults, strict=True))
    lights, doubts = [], dict[str, list[str]]()
    for spectrum, name in zip(spectra, names, strict=True):
        nm, power = spectrum.energy()
        _require_light(spectrum, name, nm, power)
        for kind, doubt in _doubts(spectrum, nm, power).items():
            doubts.setdefault(kind, []).append(f"{spectrum.source}: '{name}' {doubt}")
        source = f"{origin}, converted from photons" if spectrum.photons else origin
        lights.append(Light(name, nm, np.maximum(power, 0) + 0.0, source=source))
    if any(spectrum.photons for spectrum in spectra):
        logging.getLogger("catcheck").info(f"{origin}: photon units were converted to energy.")
    for first, *others in doubts.values():
        warn(first + (f" So do {len(others):,} more of its spectra." if others else ""))
    return lights


def _visible(nm: Floats, power: Floats) -> Floats:
    """The samples that bear on 380–780 nm."""
    return power[max(np.searchsorted(nm, 380, "right") - 1, 0) : np.searchsorted(nm, 780) + 1]


def _require_light(spectrum: Spectrum, name: str, nm: Floats, power: Floats) -> None:
    line = spectrum.lines[0]
    if len(nm) < 2 or nm[0] <= 0 or nm[0] >= 780 or nm[-1] <= 380:
        cause = f"'{name}' needs two or more wavelengths in nm or µm, reaching into 380–780 nm."
        raise fault(spectrum.source, line, cause)
    if not (_visible(nm, power) > 0).any():
        cause = f"'{name}' is all zero, or below zero, from 380 to 780 nm. Remove that spectrum."
        raise fault(spectrum.source, line, cause)


def _doubts(spectrum: Spectrum, nm: Floats, power: Floats) -> dict[str, str]:
    doubts = {}
    table = observer_table("1931")
    seen, inside = table[1:].sum(axis=0), (table[0] >= nm[0]) & (table[0] <= nm[-1])
    if seen[~inside].sum() > MISSED_SHARE * seen.sum():
        doubts["range"] = (
            f"covers only {nm[0]:g}–{nm[-1]:g} nm, which misses part of the visible range; "
            "it counts as dark outside."
        )
    steps = np.diff(np.clip(nm, 380, 780))
    if steps.max() > max(LONG_GAP, 5 * np.median(np.diff(nm))):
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
