"""The words of a heading: which name a spectrum, and which only describe it."""

import functools
import re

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


def split(text: str) -> list[str]:
    """The words in lower case. `darkSpectrum` and `dark_spectrum` are two words each."""
    return [word.lower() for word in _WORD.findall(text[:300])]


def without_units(heading: str) -> str:
    return _BARE_UNIT.sub("", _BRACKETS.sub("", heading[:300])).strip()


@functools.lru_cache(maxsize=1024)
def stem(heading: str) -> str:
    """What names the spectrum: "lamp a" of "Lamp A irradiance (W/m2/nm)"."""
    return " ".join(w for w in split(without_units(heading)) if not _DESCRIBING.fullmatch(w))


def describes(heading: str) -> bool:
    """Whether a heading says what its values are, as "Lamp A irradiance" does."""
    return any(len(word) > 2 and _DESCRIBING.fullmatch(word) for word in split(heading))


def is_generic(heading: str) -> bool:
    """Whether a heading is no name, as "Relative power (W)". E and D65 (E) are names."""
    return not stem(heading) and without_units(heading).upper() not in ("E", "Q")
