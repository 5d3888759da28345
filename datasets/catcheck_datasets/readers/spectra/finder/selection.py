"""Which of a file's series of numbers are set aside, because they are no spectra of their own.

A name alone is never enough: the values must agree, or a processed spectrum must stand beside it.
"""

import re
from collections.abc import Sequence

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.sheet import grouped
from catcheck_datasets.readers.spectra.finder import statements
from catcheck_datasets.readers.spectra.spectrum import Quantity, Spectrum, Unit, spectrum_xy

SAME_SPECTRUM = 0.002  # in x and y, between two exports of one measurement

_SIDE_COLUMN = re.compile(
    r"notes?|comments?|remarks?|index|idx|id|no|n|i|number|unnamed 0"
    r"|(?:pixel|channel)(?: no| number)?"
    r"|status|flags?|quality|range|gain|saturated|time|timestamp|temp(?:erature)?|bandwidth|fwhm"
    r"|raman shift"
)
_UNCERTAINTY = re.compile(r"uncertainty|errors?|err|std(?: ?dev)?|sd|sigma|standard deviation")
_DIRECTION = re.compile(r"[hv]|.*angle.*|theta|phi|gamma|azimuth|elevation|horz|vert", re.I)
_RAW_ROLES = ("raw", "dark", "background", "reference", "ref", "sample", "scope")


def names_side_column(heading: str) -> bool:
    """Whether a heading names something other than a spectrum: an index, a note, an uncertainty."""
    stem = statements.stem(heading)
    is_named_so = _SIDE_COLUMN.fullmatch(stem) or _UNCERTAINTY.fullmatch(stem)
    return bool(is_named_so) or wavelengths.names_other_axis(heading)


def set_aside(spectra: Sequence[Spectrum]) -> None:
    """Mark the series that are read only when asked for by name. At least one stays in use.

    These are side columns, raw counts beside a processed spectrum, and repeats of a spectrum. Each
    gets the reason in its `set_aside`.
    """
    for rule in (_mark_side_columns, _mark_raw_counts, _mark_repeats):
        remaining = [spectrum for spectrum in spectra if not spectrum.set_aside]
        if len(remaining) > 1:
            rule(remaining)


def _title(spectrum: Spectrum) -> str:
    """A spectrum's name, or else its two nearest headings."""
    return spectrum.name or " ".join(spectrum.headings[:2])


def _mark_side_columns(spectra: list[Spectrum]) -> None:
    """Set aside the side columns, unless all are. Warn of any left that may be an uncertainty."""
    marked = [spectrum for spectrum in spectra if _is_side_column(spectrum)]
    for spectrum in marked if len(marked) < len(spectra) else []:
        spectrum.set_aside = "the values are no spectrum"
    for spectrum in spectra:
        if not spectrum.set_aside and _UNCERTAINTY.fullmatch(statements.stem(spectrum.name)):
            warn(
                f"{spectrum.source}: '{spectrum.name}' is read as a spectrum, though it may be an "
                "uncertainty. Write FILE::NAME to read only one spectrum."
            )


def _is_side_column(spectrum: Spectrum) -> bool:
    """Whether a series' heading and values show it to be a counter, a status code or the like."""
    values = spectrum.values
    if np.abs(values).max() > 1e100:
        return False
    if not spectrum.headings:  # status codes
        return values.min() < 0 and values.max() <= 0 and not (values % 1).any()
    if _DIRECTION.fullmatch(statements.without_units(spectrum.headings[0])) and not np.ptp(values):
        return True
    if not names_side_column(_title(spectrum)):
        return False
    steps = np.diff(values)
    is_counter = not (values % 1).any() and len(set(steps.tolist())) == 1
    is_code = len(np.unique(values)) <= max(len(values) // 10, 1)
    product = values * spectrum.wavelengths  # constant for a frequency or a photon's energy
    is_reciprocal = np.ptp(product) < 0.02 * abs(product.mean())
    return bool(is_counter or is_code or is_reciprocal or _is_noise(values))


def _is_noise(values: Floats) -> bool:
    """Whether values scatter about one level, as a spectrum's neighbouring samples do not."""
    if len(values) < 11 or np.abs(values).max() > 1e100:
        return False
    deviations = values - values.mean()
    has_peaks = np.abs(deviations).max() > 4 * deviations.std()
    return not has_peaks and deviations[1:] @ deviations[:-1] <= 0.5 * (deviations @ deviations)


def _role(spectrum: Spectrum) -> tuple[str, str]:
    """The lamp that a series of raw counts belongs to, and its role in the measurement.

    "Lamp 1 dark" gives ("lamp 1", "dark"). The role is empty for a series that is not raw counts.
    """
    owner, _, role = statements.stem(_title(spectrum)).rpartition(" ")
    is_calibrated = spectrum.own.unit in (Unit.ENERGY, Unit.PHOTONS)
    is_material = spectrum.own.quantity not in (Quantity.UNSTATED, Quantity.EMISSION)
    if is_calibrated or is_material or _is_corrected(spectrum):
        return "", ""
    if role in _RAW_ROLES:
        return owner, role
    if owner in ("raw", "dark") and role in ("current", "noise", "adc", "reference"):
        return "", owner
    return "", "raw" if not role and spectrum.own.unit is Unit.COUNTS else ""


def _is_corrected(spectrum: Spectrum) -> bool:
    """Whether a spectrum's title says processed, corrected, calibrated or subtracted."""
    return bool(re.search("processed|corrected|calibrated|subtracted", _title(spectrum).lower()))


def _says_processed(spectrum: Spectrum) -> bool:
    """Whether a spectrum's heading gives its quantity or a correction, not only a lamp's name."""
    last_words = statements.split(statements.without_units(_title(spectrum)))[-1:]
    is_described = any(map(statements.describes, last_words))  # "Lamp power", but not "Power LED"
    return spectrum.own.quantity is not Quantity.UNSTATED or is_described or _is_corrected(spectrum)


def _mark_raw_counts(spectra: list[Spectrum]) -> None:
    """Set aside raw, dark and reference counts beside a processed spectrum, and dark noise."""
    roles = {spectrum: _role(spectrum) for spectrum in spectra}
    processed = {
        statements.stem(_title(s)) for s in spectra if not roles[s][1] and _says_processed(s)
    }
    # "Reference" and "Sample" are also names of lamps, unless they stand among raw counts.
    has_raw = any(role in ("raw", "dark") for _, role in roles.values())
    for spectrum, (owner, role) in roles.items():
        is_counts = role and (has_raw or role == "background" or spectrum.own.unit is Unit.COUNTS)
        if is_counts and processed and (not owner or owner in processed):
            spectrum.set_aside = "raw, dark or reference counts beside a processed spectrum"
        elif role == "dark" and not owner and _is_noise(spectrum.values):
            spectrum.set_aside = "the values are no spectrum"
    if all(spectrum.set_aside for spectrum in spectra):
        spectra[0].set_aside = ""
    is_dark_left = any(roles[each] == ("", "dark") and not each.set_aside for each in spectra)
    if is_dark_left and spectra[0].may_be_light:
        warn(
            f"{spectra[0].source}: it has a dark column, so some of its spectra may be raw counts. "
            "Write FILE::NAME to read only one spectrum."
        )


def _mark_repeats(spectra: list[Spectrum]) -> None:
    """Set aside spectra that repeat others of the same name and colour, coarser or in photons."""
    for namesakes in grouped(spectra, lambda s: (statements.stem(s.name), s.may_be_light)).values():
        versions = grouped(namesakes, lambda s: (s.stated.unit is not Unit.PHOTONS, len(s.values)))
        best = versions.pop(max(versions))
        for others in versions.values():
            if len(others) == len(best) and all(map(_have_same_colour, others, best)):
                for spectrum in others:
                    spectrum.set_aside = "a repeat in photon units or with a coarser step"


def _have_same_colour(one: Spectrum, other: Spectrum) -> bool:
    """Whether two spectra, in energy units, differ by less than `SAME_SPECTRUM` in both x and y."""

    def xy(spectrum: Spectrum) -> Floats:
        ordered = spectrum.in_order()
        power = ordered.relative_power(spectrum.stated.unit is Unit.PHOTONS)
        return spectrum_xy(ordered.wavelengths, power)

    return bool(np.abs(xy(one) - xy(other)).max() < SAME_SPECTRUM)
