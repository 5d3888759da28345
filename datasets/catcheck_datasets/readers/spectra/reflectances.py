"""A file's or folder's spectra as the reflectances of surfaces."""

from collections.abc import Sequence

import numpy as np

from catcheck_datasets.colorimetry import FIRST_NM, LAST_NM
from catcheck_datasets.errors import InputError, fault, notice, warn
from catcheck_datasets.readers.spectra.spectrum import FRACTION, PERCENT, Quantity, Spectrum
from catcheck_datasets.surfaces import NamedReflectances

BRIGHTEST = 2.5  # of a perfect white; a fluorescent surface can pass 1, but not this
NOISE = 0.02  # of a perfect white
USUAL_RANGE = (400, 700)  # nm; many instruments cover no more
MOST_VALUES = 50_000_000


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
    if len(nm) * len(spectra) > MOST_VALUES:
        raise InputError(
            f"{len(spectra):,} reflectances at {len(nm):,} different wavelengths are over the "
            f"limit of {MOST_VALUES:,} values. Resample them, or split the set."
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
    """Percent or fractions, for each file that does not say. Its brightest value decides."""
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
            others = f" and {len(files) - 1:,} more" if files[1:] else ""
            notice(f"{files[0]}{others}: the values are taken as {words}.")
    return scales


def _warn_of_short_ranges(spectra: Sequence[Spectrum]) -> None:
    for spectrum in spectra:
        first, last = spectrum.wavelengths[[0, -1]]
        if first > USUAL_RANGE[0] or last < USUAL_RANGE[1]:
            warn(
                f"{spectrum.source}: '{spectrum.name}' covers only {first:g}–{last:g} nm; it is "
                "held at its end values beyond."
            )
            return
