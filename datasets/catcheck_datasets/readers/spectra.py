"""Lights from a file, a folder or one of colour-science's spectral objects."""

import dataclasses
from pathlib import Path
from typing import Any

import numpy as np

from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.light import Light
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.readers import standards
from catcheck_datasets.readers.finder.tables import sheet_spectra
from catcheck_datasets.readers.sheets import is_workbook, text_sheet, workbook_sheets
from catcheck_datasets.readers.spectrum import Spectrum, to_lights
from catcheck_datasets.readers.text import NothingFound, decode, fault, read_bytes


def read_lights(path: Path, units: str | None = None) -> list[Light]:
    """`units` is "photons" for files that do not say so, or "energy" whatever they say."""
    return _read_folder(path, units) if path.is_dir() else _read_file(path, units)


def _spectra(path: Path) -> list[Spectrum]:
    data = read_bytes(path)
    if is_workbook(data):
        pages = [(sheet.title, sheet_spectra(sheet)) for sheet in workbook_sheets(data, path)]
        pages = [(title, spectra) for title, spectra in pages if spectra]
        for title, spectra in pages if len(pages) > 1 else []:
            spectra[0].name = spectra[0].name or ("" if spectra[1:] else title)
        return [spectrum for _, spectra in pages for spectrum in spectra]
    text = decode(data, path)
    if text.startswith("##TITLE"):  # it packs several samples into a row, which is no table
        raise fault(path, 1, "JCAMP-DX is not read. Export the spectrum as CSV.")
    if standards.is_xml(text):
        return standards.tm2714_spectra(text, path)
    if standards.is_cgats(text):
        return standards.cgats_spectra(text, path)
    return sheet_spectra(text_sheet(text, path))


def _read_file(path: Path, units: str | None) -> list[Light]:
    spectra = _spectra(path)
    if not spectra:
        raise NothingFound(
            f"{path}: no spectrum was found. It needs a column or a row of wavelengths, in nm or "
            "µm and reaching into 380–780 nm, beside the values."
        )
    if units == "photons" and any(spectrum.photons is False for spectrum in spectra):
        warn(f"{path}: it states energy units, so it is not converted from photons.")
    for spectrum in spectra if units else []:
        spectrum.photons = units == "photons" and spectrum.photons is not False
    return to_lights(spectra, path.stem, storable(path.name))


def _read_folder(folder: Path, units: str | None) -> list[Light]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    lights = []
    for path in paths:
        try:
            if not path.is_file():
                raise NothingFound(f"{path}: it is not a file.")
            found = _read_file(path, units)
        except NothingFound as error:
            warn(f"Skipped {error}")
            continue
        # Among many files, the file's name tells lamps apart better than a column's heading.
        lights += found if found[1:] else [dataclasses.replace(found[0], name=storable(path.stem))]
    if not lights:
        raise InputError(f"The folder {folder} holds no spectrum.")
    names = distinct(light.name for light in lights)
    return [dataclasses.replace(each, name=name) for each, name in zip(lights, names, strict=True)]


def object_lights(spectral: Any) -> list[Light]:
    """From a `SpectralDistribution` or `MultiSpectralDistributions`: its samples, as they are."""
    source, nm = f"The spectrum '{spectral.name}'", np.array(spectral.wavelengths, dtype=float)
    values = np.array(spectral.values, dtype=float)
    if not values.size or not (np.isfinite(values).all() and np.isfinite(nm).all()):
        raise fault(source, None, "it is empty, or has values that are not finite.")
    # colour-science's default name holds the object's address, which differs from run to run.
    given = "" if str(id(spectral)) in spectral.name else spectral.name
    names = [str(label) for label in spectral.labels] if values.ndim == 2 else [given]
    columns = zip(names, values.reshape(len(nm), -1).T, strict=True)
    spectra = [Spectrum(name, nm, column, source, [None] * len(nm)) for name, column in columns]
    return to_lights(spectra, "spectrum", "from Python")
