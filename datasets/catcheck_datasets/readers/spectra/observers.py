"""Colour-matching functions of a user's own."""

import unicodedata
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault
from catcheck_datasets.readers.spectra.spectrum import Spectrum

ROUNDING = 1e-12  # of the peak. Published tables have residues this small below zero
LEAST_RANGE = (420, 680)  # nm


def to_observer(spectra: list[Spectrum], path: Path) -> Floats:
    """Four rows: wavelength in nm, x̄, ȳ, z̄. Spectra that cannot be an observer's are refused."""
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
    if len(seen) < 4 or nm[seen[0]] > LEAST_RANGE[0] or nm[seen[-1]] < LEAST_RANGE[1]:
        raise fault(path, None, "an observer must reach from {} to {} nm.".format(*LEAST_RANGE))
    if np.ptp(seen) >= len(seen):
        raise fault(path, None, "x̄, ȳ and z̄ are all zero at a wavelength between others.")
    _require_xyz(path, nm[seen], values[:, seen])
    return np.vstack([nm, values])[:, seen]


def _in_order_of_headings(spectra: list[Spectrum]) -> list[Spectrum]:
    """By names such as xbar, ȳ or Z10. With any others, the order stays."""
    by_letter = {unicodedata.normalize("NFD", each.name)[:1].lower(): each for each in spectra}
    return [by_letter[letter] for letter in "xyz"] if set(by_letter) == set("xyz") else spectra


def _require_xyz(path: Path, nm: Floats, values: Floats) -> None:
    """Refuse cone fundamentals, or another order, which would give wrong results in silence."""
    x, y, z = values
    areas = np.trapezoid(values, nm)
    if areas.max() > 1.25 * areas.min():
        raise fault(path, None, "x̄, ȳ and z̄ must have about equal areas. Are they L, M and S?")
    has_blue_lobe = x[nm < 480].max() > 0.1 * x.max()
    if not (nm[x.argmax()] > nm[y.argmax()] > nm[z.argmax()] and has_blue_lobe):
        raise fault(path, None, "these do not look like x̄, ȳ and z̄, in that order.")
