"""The two formats that have a specification: IES TM-27-14 (XML) and CGATS, as Argyll writes it.

colour-science's TM-27-14 reader is not used, because it expands XML entities and knows no lines.
"""

import re
from pathlib import Path
from typing import Any
from xml.sax import ContentHandler, SAXParseException

import numpy as np

from catcheck_datasets.errors import warn
from catcheck_datasets.readers.finder.notes import states_photons
from catcheck_datasets.readers.numbers import parse_table, to_number
from catcheck_datasets.readers.spectrum import Spectrum
from catcheck_datasets.readers.text import NothingFound, fault, split_lines
from catcheck_datasets.readers.wavelengths import wavelength_value


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|(\w+:)?IESTM2714)", text[:1000], re.IGNORECASE))


def is_cgats(text: str) -> bool:
    return "BEGIN_DATA_FORMAT" in text


class _Elements(ContentHandler):
    """Collects the name, line, wavelength and text of each element."""

    def __init__(self) -> None:
        self.found: list[tuple[str, int, str, list[str]]] = []
        self._text: list[str] = []

    def setDocumentLocator(self, locator: Any) -> None:
        self._place = locator

    def startElement(self, name: str, attrs: Any) -> None:
        self._text = []
        line, wavelength = self._place.getLineNumber(), attrs.get("wavelength", "").strip()
        self.found.append((name.rpartition(":")[2], line, wavelength, self._text))

    def endElement(self, name: str) -> None:
        self._text = []

    def characters(self, content: str) -> None:
        self._text.append(content)


def tm2714_spectra(text: str, path: Path) -> list[Spectrum]:
    import defusedxml.sax

    elements = _Elements()
    try:  # the text is decoded already, whatever its declaration says
        defusedxml.sax.parseString(re.sub(r"^\s*<\?xml [^>]*>", "", text).encode(), elements)
    except defusedxml.DefusedXmlException:
        raise fault(
            path, None, "it declares XML entities or refers to other files; both are refused."
        ) from None
    except SAXParseException as error:
        raise fault(path, error.getLineNumber(), f"bad XML: {error.getMessage()}.") from None
    found = [(name, line, nm, "".join(parts).strip()) for name, line, nm, parts in elements.found]
    if found[0][0].upper() != "IESTM2714":
        raise NothingFound(f"{path}: it is XML, but not IES TM-27-14.")
    texts = {name: content for name, _, _, content in found}
    quantity = texts.get("SpectralQuantity", "").lower()
    if re.search("reflect|transmit|absorp|factor", quantity):
        raise fault(path, None, f"it holds a material's {quantity}, not a light.")
    samples = [sample for name, *sample in found if name == "SpectralData"]
    if not samples:
        raise fault(path, None, "the spectrum is empty: there is no SpectralData.")
    lines, *columns = zip(*samples, strict=True)
    nm, values = parse_table(columns, [lines, lines], str(path), ";")
    photons = True if "photon" in quantity else None
    return [Spectrum(texts.get("Description", ""), nm, values, str(path), lines, photons)]


def cgats_spectra(text: str, path: Path) -> list[Spectrum]:
    keywords: dict[str, str] = {}
    sections: dict[str, list[tuple[int, str]]] = {"DATA_FORMAT": [], "DATA": []}
    spectra, section = [], None
    for number, line in enumerate(split_lines(text), start=1):
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|#.*|\S+', line) if word[0] != "#"]
        edge, _, name = words[0].partition("_") if words else ("", "", "")
        if edge in ("BEGIN", "END") and name in sections:
            section = name if edge == "BEGIN" else None
            if section:
                sections[section] = []
            elif name == "DATA":
                spectra += _cgats_table(keywords, sections["DATA_FORMAT"], sections["DATA"], path)
        elif section:
            sections[section] += [(number, word) for word in words]
        elif len(words) > 1:
            keywords[words[0]] = words[1]
    if section:
        raise fault(path, number, f"the file is cut short: END_{section} is missing.")
    return spectra


def _cgats_table(
    keywords: dict[str, str], fields: list[tuple[int, str]], data: list[tuple[int, str]], path: Path
) -> list[Spectrum]:
    names = [name for _, name in fields]
    bands = [
        k for k, name in enumerate(names) if re.match("SPEC|nm", name) and wavelength_value(name)
    ]
    if not bands:
        return []
    sets = [data[begin : begin + len(names)] for begin in range(0, len(data), len(names))]
    stated = to_number(keywords.get("NUMBER_OF_SETS", ""))
    if not sets or len(sets[-1]) < len(names) or stated not in (None, len(sets)):
        cause = f"{len(data)} values do not fill the stated sets of {len(names)} fields each."
        raise fault(path, (data or fields)[-1][0], cause)
    if re.search("REFLECT|TRANSMIS", keywords.get("MEAS_TYPE", "")):
        raise fault(path, None, "it holds a material's spectrum, not a light.")
    nm = _cgats_wavelengths(keywords, np.array([wavelength_value(names[k]) for k in bands]), path)
    lines = [[each[k][0] for k in bands] for each in sets]
    values = parse_table([[each[k][1] for k in bands] for each in sets], lines, str(path), ";")
    photons = states_photons([value for key, value in keywords.items() if "UNIT" in key])
    label = names.index("SAMPLE_NAME") if "SAMPLE_NAME" in names else None
    return [
        Spectrum("" if label is None else each[label][1], nm, row, str(path), places, photons)
        for each, row, places in zip(sets, values, lines, strict=True)
    ]


def _cgats_wavelengths(keywords: dict[str, str], named: Any, path: Path) -> Any:
    """Field names are rounded to whole nm, so the header's range is better where the two agree."""
    start, end = (to_number(keywords.get(f"SPECTRAL_{edge}_NM", "")) for edge in ("START", "END"))
    if start is None or end is None or max(abs(start), abs(end)) > 1e6:
        return named
    stated = np.linspace(start, end, len(named))
    if np.abs(stated - named).max() <= 0.51:
        return stated
    warn(
        f"{path}: the header says {start:g}–{end:g} nm, but the fields run {named[0]:g}–"
        f"{named[-1]:g} nm. The fields are used."
    )
    return named
