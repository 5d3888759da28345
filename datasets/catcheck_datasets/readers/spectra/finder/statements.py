"""What headings and notes say about spectra: their names, quantity, unit, scale and colour."""

import functools
import re
from collections.abc import Iterable, Sequence

from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.sheet import Row
from catcheck_datasets.readers.spectra.spectrum import FRACTION, PERCENT, Quantity, Statement, Unit

# Words that say what the values are, and not whose they are.
_DESCRIBING = re.compile(
    r"rel(?:ative)?|abs(?:olute)?|spectr(?:al|um|a)|normali[sz]ed|dataset|data|values?|units?|in"
    r"|power|intensit(?:y|ies)|(?:ir)?radiances?|energy|flux|density|spd|counts?|signal|scan"
    r"|photons?|quant(?:a|um)|p?pfd|processed|corrected|calibrated|[eq]|ee|le|[pvy]"
    r"|reflectance|transmittance|emissi(?:on|ve)"
)
_BRACKETS = re.compile(r"\[.*\]|\(.*\)")
_BARE_UNIT = re.compile(r"(?<![^\s_])(?:[µμumn]?(?:W|Watts?|J|[Mm]ol|E)|photons|ph)[/·*].*|%")
_WORD = re.compile(r"[A-Z]?[a-z]+|[^\W\d_a-z]+(?![a-z])|\d+|[^\W\d_]+")

# A unit or a quantity. A bare word would match lamps' names, such as "Photon Grow at 200 PPFD".
_PHOTONS = re.compile(
    r"(?:[µμunm]|micro|\b)(?:mol(?:e?s?\b|m|_)|einstein)|[µμu]E\W*m\W*[2²]|\bph(?:otons?)?\s*/"
    r"|photons?\s*(?:per\b|c?m\W|s\W)|\bquanta\b|(?:photon|quantum|quantal)[ _]?"
    r"(?:flux|(?:ir)?radiance|counts?\b|density|units)|spectral (?:photon|p?pfd)|\(QNTM\)"
    r"|(?:^|[\[(_:] ?|units?\W+|\bto )(?:photons?|photonenfluss|[ps]?pfd|[µμu]E|s\.q\.irrad)"
    r"(?:$|[\])])",
    re.IGNORECASE,
)
_ENERGY = re.compile(
    r"(?<![A-Za-z])(?:[µμumnk]|micro|milli)?(?:W|J|(?i:watts?))(?:\W{1,4}|_| per )(?:sqm|c?m|sr|nm)"
    r"(?![a-z])|[\[(][µμum]?(?:W|(?i:watts?))[\])]|^s\.e\.irrad"
    r"|(?i:(?:^|[\[(_:] ?|units?\W+|\bto )energy(?: units)?(?:$|[\])]))"
)
_COUNTS = re.compile(r"(?:^|[\[(_ ])(?:counts?|cts|ADU)(?:$|[\])])", re.IGNORECASE)
_PER_NANOMETRE = re.compile(r"[^\d\s] ?nm\b|\dnm-1|[-^]\d ?nm|/ ?nm|QNTM", re.IGNORECASE)
_CONVERTED = re.compile(r"\b(?:converted|transformed|calculated|derived|computed)\b", re.IGNORECASE)
_HEDGED = re.compile(
    r"\b(?:not|no|convert|conversion|multiply|divide|originally|instead|from|see)\b", re.IGNORECASE
)

# These state a quantity wherever they stand; the others may be part of a name, or a setting.
_CLEAR_WORDS = {
    r"(?:ir)?radiances?|emission|emissive|spd|exitance": Quantity.EMISSION,
    r"reflectances?|reflectivity|reflexionsgrad": Quantity.REFLECTANCE,
    r"transmitt?ances?|transmissivity|transmissionsgrad": Quantity.TRANSMITTANCE,
    r"absor[bp]t?ances?": Quantity.ABSORBANCE,
    r"responsivity|sensitivities|cmfs?|[xyz]bar|fundamentals": Quantity.SENSITIVITY,
}
_LAST_WORDS = {
    r"refle(?:ct|x)ion|reflective|reflect|refl": Quantity.REFLECTANCE,
    r"transmission|transmissive": Quantity.TRANSMITTANCE,
    r"absorption": Quantity.ABSORBANCE,
    r"sensitivity|qe": Quantity.SENSITIVITY,
}
_ANY_QUANTITY = re.compile("|".join([*_CLEAR_WORDS, *_LAST_WORDS]))
_PHRASES = {
    r"\bquantum efficiency\b": "qe",
    r"\bcolou?r matching\b": "cmf",
    r"\b([xyz]) bar\b": r"\1bar",
    r"\b(?:radiance|r) factor\b": "reflectance",
    r"\bt factor\b": "transmittance",
    r"\b(?:spectrum|spectra|curves?|data|values?|factor|percent|mode|functions?|file)$": "",
}
_RADIANT_QUANTITY = re.compile(r"quantity\W+(?:flux|intensity|power|relative)", re.IGNORECASE)
_PERCENT_SYMBOLS = {"r": Quantity.REFLECTANCE, "t": Quantity.TRANSMITTANCE}
_PREPOSITION = re.compile(r"\b(?:with|from|through|on|off|by|under|at|using|for|via|against|no)\b")
_EQUIPMENT = re.compile(r"standard|tile|target|panel|plaque|probe|geometry|reference|correction")
_QUANTITY_KEY = re.compile(
    r"(?:y|y axis|ordinate|spectral|spectrum|data|meas\w*|measuring|photometric|display|scan)? ?"
    r"(?:units?|yunits|quantity|type|datatype|mode|label|ylabel|axis|)"
    r"|kind|title|name|descript(?:ion|or)|comments?"
)

_DECIMAL = r"(?:0?[.,]\d+|\d[.,]\d+[eE]-0*[12])"
_STATED_XY = re.compile(
    rf"(?:(?<![\w'′*(-])|CIE_?|1931_?)([xy])\s*[\t=:]\s*((?:{_DECIMAL}\t?)+)"
    rf"|\bx\W{{0,2}}y\W+({_DECIMAL})\W+({_DECIMAL})"
)
_OTHER_CHROMATICITY = re.compile(r"(?:delta|[Δ⊿]|1964|10°|10 deg\w*)\W*$", re.IGNORECASE)


def split(text: str) -> list[str]:
    """A text's words in lower case. `darkSpectrum` and `dark_spectrum` are two words each."""
    return [word.lower() for word in _WORD.findall(text[:300])]


def without_units(heading: str) -> str:
    """A heading without its brackets and its unit: "Lamp A" from "Lamp A (W/m2/nm)"."""
    return _BARE_UNIT.sub("", _BRACKETS.sub("", heading[:300])).strip()


@functools.lru_cache(maxsize=1024)
def stem(heading: str) -> str:
    """The words of a heading that name its spectrum: "lamp a" of "Lamp A irradiance (W/m2/nm)"."""
    return " ".join(w for w in split(without_units(heading)) if not _DESCRIBING.fullmatch(w))


def describes(heading: str) -> bool:
    """Whether a heading says what its values are, as "Lamp A irradiance" does."""
    return any(len(word) > 2 and _DESCRIBING.fullmatch(word) for word in split(heading))


def is_generic(heading: str) -> bool:
    """Whether a heading is no name, as "Relative power (W)". E and D65 (E) are names."""
    return not stem(heading) and without_units(heading).upper() not in ("E", "Q")


def by_headings(headings: Iterable[str]) -> Statement:
    """The quantity, unit and scale that a spectrum's headings state. Earlier ones count more."""
    statements = (_by_heading(heading[:200]) for heading in headings)
    return functools.reduce(Statement.completed_by, statements, Statement())


def by_notes(rows: Iterable[Row]) -> Statement:
    """The quantity, unit and scale that the rows around a table state. Earlier ones count more."""
    statements = (_by_note(tuple(cell[:300] for cell in row.cells[:12])) for row in rows)
    return functools.reduce(Statement.completed_by, statements, Statement())


@functools.lru_cache(maxsize=1024)
def _by_heading(heading: str) -> Statement:
    """The quantity, unit and full scale that one heading states for a spectrum's values."""
    if _PHOTONS.search(heading):
        return Statement(_quantity(heading, Quantity.EMISSION), Unit.PHOTONS)
    if _ENERGY.search(heading):
        return Statement(Quantity.EMISSION, Unit.ENERGY)
    unit = Unit.COUNTS if _COUNTS.search(heading) else Unit.UNSTATED
    return Statement(_quantity(heading), unit, _full_scale(heading))


@functools.lru_cache(maxsize=4096)
def _by_note(cells: tuple[str, ...]) -> Statement:
    """The quantity, unit and full scale that the cells of one note state for the spectra."""
    if cells[:1] == ("full scale",):
        scale = to_number(cells[-1]) or 0
        return Statement(full_scale=scale if 0 < scale < 1e100 else None)
    text = " ".join(cells)[:300].strip()
    unit = _note_unit(text, cells[-1] if 0 < len(cells) <= 3 else "")
    subject = _subject(cells)
    quantity = _quantity(subject)
    is_radiant = unit in (Unit.ENERGY, Unit.PHOTONS) or _RADIANT_QUANTITY.search(text)
    if quantity is Quantity.UNSTATED and is_radiant:
        quantity = Quantity.EMISSION
    is_about_values = quantity is not Quantity.UNSTATED or "unit" in text.lower()
    return Statement(quantity, unit, _full_scale(subject) if is_about_values else None)


def _note_unit(text: str, last_cell: str) -> Unit:
    """The unit that a note gives for the spectra. It is `UNCLEAR` if it hedges about photons."""
    if any(map(is_number, text.split())) and not _PER_NANOMETRE.search(text):
        return Unit.UNSTATED  # it is the unit of a total, such as PPFD
    if _CONVERTED.search(text) and (result := re.search(r"\b(?:in)?to (?:(?! from ).)*", text)):
        after = "to " + result[0].partition(" ")[2].rstrip(". ")
        if (unit := _by_heading(after).unit) is not Unit.UNSTATED and " not " not in f" {text}":
            return unit
    says_photons = _PHOTONS.search(text) or _PHOTONS.search(last_cell)
    # A title's "W/m2" may be a lamp's rating, and does not rule out `photons:`.
    says_energy = _ENERGY.search(text) and ("nm" in text or "unit" in text.lower())
    if says_photons:
        return Unit.UNCLEAR if says_energy or _HEDGED.search(text) else Unit.PHOTONS
    return Unit.ENERGY if says_energy and not _HEDGED.search(text) else Unit.UNSTATED


def _subject(cells: tuple[str, ...]) -> str:
    """The part of a note that may state a quantity. "Sensitivity: high" has none."""
    text = " ".join(cells)
    key, *value = re.split(r"[:=]", text, maxsplit=1)
    if not value and len(cells) > 1 and _is_quantity_key(cells[0]):
        return " ".join(cells[1:])
    if not value and len(cells) > 1 and is_number(cells[-1]):  # a setting, or a total
        return ""
    if not value or not value[0].strip():
        return key
    return value[0] if _is_quantity_key(key) else ""


def _is_quantity_key(key: str) -> bool:
    """Whether a note's key, such as "Y units" or "Mode", may have a quantity as its value."""
    return bool(_QUANTITY_KEY.fullmatch(" ".join(split(key))))


def _quantity(text: str, otherwise: Quantity = Quantity.UNSTATED) -> Quantity:
    """The first quantity, such as reflectance, that a text is about, or else `otherwise`.

    "Lamp on a reflectance tile" is about none.
    """
    symbol = re.fullmatch(r"\W*(?:%\s*([RT])|([RT])\W{0,2}%)\W*", text)
    if symbol:
        return _PERCENT_SYMBOLS[(symbol[1] or symbol[2]).lower()]
    if re.search(r"power/refl|\d ?% (?:refl|trans)", text, re.IGNORECASE):
        return otherwise
    phrase = _PREPOSITION.split(" ".join(split(text)))[0].strip()
    for pattern, replacement in _PHRASES.items():
        phrase = re.sub(pattern, replacement, phrase).strip()
    found = phrase.split()
    if not any(map(_ANY_QUANTITY.fullmatch, found)):
        return otherwise
    outside_brackets = split(without_units(text))
    for word, following in zip(found, [*found[1:], ""], strict=False):
        is_last = following in ("", "of", "in") or outside_brackets[-1:] == [word]
        for pattern, quantity in (_CLEAR_WORDS | (_LAST_WORDS if is_last else {})).items():
            if re.fullmatch(pattern, word) and not _EQUIPMENT.fullmatch(following):
                return quantity
    return otherwise


def _full_scale(text: str) -> float | None:
    """The value of a perfect white: 100 if a text says percent, 1 if fractions, or else None."""
    if re.search(r"(?<!\d)(?<!\d )%|per ?cent|\b0 ?(?:-|–|to|\.\.) ?100\b", text, re.IGNORECASE):
        return PERCENT
    is_fraction = re.search(r"fraction|\b0 ?(?:-|–|to|\.\.) ?1(?![\d.])", text, re.IGNORECASE)
    return FRACTION if is_fraction else None


def stated_chromaticities(rows: Sequence[Row], count: int) -> list[tuple[float, float]] | None:
    """The x, y that rows of notes state for each of `count` spectra, or else None."""
    found: dict[str, list[float]] = {}
    before = ""
    for row in rows:
        text = "\t".join(row.cells[: count + 6])[:10_000]
        joined = f"{before}\t{text}" if before == "x\ty" else text
        for match in _STATED_XY.finditer(joined):
            if _OTHER_CHROMATICITY.search(joined[: match.start()][-20:]):
                continue
            axes = {match[1]: match[2].split()} if match[1] else {"x": [match[3]], "y": [match[4]]}
            for axis, cells in axes.items():
                if len(cells) == count:
                    found.setdefault(axis, [to_number(cell) or 0.0 for cell in cells])
        before = text
    return list(zip(found["x"], found["y"], strict=True)) if len(found) == 2 else None
