"""What the text around a table says about its spectra: their units and their chromaticity."""

import re
from collections.abc import Sequence

from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.sheets import Row

# A unit or a quantity. A bare word would match lamps' names, such as "Photon Grow at 200 PPFD".
_PHOTONS = (
    r"(?:[µμunm]|micro|\b)(?:mol(?:e?s?\b|m|_)|einstein)|[µμu]E\W*m\W*[2²]|\bph(?:otons?)?\s*/"
    r"|photons?\s*(?:per\b|c?m\W|s\W)|\bquanta\b|(?:photon|quantum|quantal)[ _]?"
    r"(?:flux|(?:ir)?radiance|counts?\b|density|units)|spectral (?:photon|p?pfd)|\(QNTM\)"
)
_PHOTON_TEXT = re.compile(_PHOTONS, re.IGNORECASE)
_PHOTON_WORD = re.compile(
    r"(?:^|[\[(_:] ?|units?\W+)(?:photons?|photonenfluss|[ps]?pfd|[µμu]E|s\.q\.irrad)(?:$|[\])])",
    re.IGNORECASE,
)
_ENERGY = re.compile(r"(?<![A-Za-z])[µμum]?W\W{1,4}(?:sqm|c?m|sr|nm)|^s\.e\.irrad")
_PER_NANOMETRE = re.compile(r"[^\d\s] ?nm\b|\dnm-1|[-^]\d ?nm|/ ?nm|QNTM", re.IGNORECASE)

_DECIMAL = r"(?:0?[.,]\d+|\d[.,]\d+[eE]-0*[12])"
_STATED = re.compile(
    rf"(?:(?<![\w'′*(-])|CIE_?|1931_?)([xy])\s*[\t=:]\s*((?:{_DECIMAL}\t?)+)"
    rf"|\bx\W{{0,2}}y\W+({_DECIMAL})\W+({_DECIMAL})"
)
_OTHER_CHROMATICITY = re.compile(r"(?:delta|[Δ⊿]|1964|10°|10 deg\w*)\W*$", re.IGNORECASE)


def states_photons(headings: Sequence[str]) -> bool | None:
    """Whether a spectrum's headings say photons (True) or energy (False)."""
    for heading in (each[:200] for each in headings):
        if _PHOTON_TEXT.search(heading) or _PHOTON_WORD.search(heading):
            return True
        if _ENERGY.search(heading):
            return False
    return None


def notes_state_photons(rows: Sequence[Row]) -> bool | None:
    """The same from other lines, nearest first. A total's unit, as of PPFD, is not it."""
    for row in rows:
        text = " ".join(row.cells[:12])[:300]
        is_total = any(map(is_number, text.split())) and not _PER_NANOMETRE.search(text)
        stated = states_photons([text, row.cells[-1]] if len(row.cells) <= 3 else [text])
        # A title's "W/m2" may be a lamp's rating, and does not rule out `photons:`.
        if not is_total and (stated or (stated is False and "nm" in text)):
            return stated
    return None


def stated_chromaticities(rows: Sequence[Row], count: int) -> list[tuple[float, float]] | None:
    """The x, y of each of `count` spectra, if the rows state them."""
    found: dict[str, list[float]] = {}
    before = ""
    for row in rows:
        text = "\t".join(row.cells[: count + 6])[:10_000]
        joined = f"{before}\t{text}" if before == "x\ty" else text
        for match in _STATED.finditer(joined):
            stated = (
                {match[1]: match[2].split()} if match[1] else {"x": [match[3]], "y": [match[4]]}
            )
            for axis, cells in stated.items():
                if len(cells) == count and not _OTHER_CHROMATICITY.search(
                    joined[: match.start()][-20:]
                ):
                    found.setdefault(axis, [to_number(cell) or 0.0 for cell in cells])
        before = text
    return list(zip(found["x"], found["y"], strict=True)) if len(found) == 2 else None
