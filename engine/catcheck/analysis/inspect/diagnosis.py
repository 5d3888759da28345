"""Why a cone matrix can turn colours negative, in words, from how its triangle nests."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck.analysis.inspect.certificates import ROUNDING
from catcheck.geometry.matrices import inverse
from catcheck.geometry.triangle import NegativeStretch, Nesting, StrayPrimary
from catcheck.text.wording import format_bands
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import HPE

# What it means if each of the matrix's responses is negative somewhere on the locus.
_CUT_OFF = {
    "R": "The triangle cuts off real colours on its blue-green side",
    "G": "The purple problem: the triangle cuts off real colours on its violet and purple side",
    "B": "The triangle cuts off real colours on its yellow and red side",
}


class Cause(NamedTuple):
    """One point of a diagnosis: a `summary` that is always shown, and more for `--details`."""

    summary: str
    explanation: str = ""

    @property
    def in_full(self) -> str:
        """The summary and the explanation, as one text."""
        return f"{self.summary} {self.explanation}".strip()


def diagnose(matrix: Floats, nesting: Nesting) -> list[Cause]:
    """Explain each way in which a cone matrix breaks the nesting locus ⊂ matrix ⊂ HPE.

    If it breaks none, the one item says so.
    """
    strays = nesting["primaries_outside"]
    causes = [*_outside_hpe(matrix, strays), *_cut_off(nesting["wavelengths_outside"])]
    nested = Cause(
        "Nested: every real colour lies inside the matrix's triangle, and that inside HPE's. No "
        "white and no degree of adaptation can make a cone response negative."
    )
    return causes or [nested]


def _rounding_error(what: str) -> Cause:
    """A cause for a break of the nesting that is no larger than `ROUNDING`."""
    return Cause(
        f"A rounding error: {what}. Exact arithmetic counts it, but rounding a matrix to six "
        "decimals can do as much."
    )


def _outside_hpe(matrix: Floats, outside: list[StrayPrimary]) -> Iterator[Cause]:
    """A cause for each HPE cone that responds negatively to one of the matrix's primaries."""
    primaries = inverse(matrix)
    responses = HPE @ (primaries / np.abs(primaries).sum(axis=0))
    for channel in "BRG":
        names = [each["primary"] for each in outside if each["channel"] == channel]
        if not names:
            continue
        subject = f"{' and '.join(names)} {'primaries have' if len(names) > 1 else 'primary has'}"
        lowest = responses["RGB".index(channel)].min()
        if lowest >= -ROUNDING:
            yield _rounding_error(f"the {subject} a {channel} cone response just below zero")
        elif channel == "B":
            yield Cause(
                f"The yellow-blue problem: the {subject} a negative blue cone response, and so a "
                "negative Z.",
                "Adapting from a bluish light can push yellows and reds out of the HPE triangle. A "
                "third row of (0, 0, 1) removes this cause.",
            )
        else:
            yield Cause(
                f"The {subject} a negative {channel} cone response, so adaptation can carry "
                "colours out of the HPE triangle even from inside the matrix's own."
            )


def _cut_off(stretches: list[NegativeStretch]) -> Iterator[Cause]:
    """A cause for each of the matrix's responses that is negative somewhere on the locus."""
    for channel, opening in _CUT_OFF.items():
        if found := [each for each in stretches if each["channel"] == channel]:
            spans = ", ".join(
                f"{format_bands([each['range']])} nm ({each['observer']})" for each in found
            )
            lowest = min(each["lowest"] for each in found)
            what = f"{channel} is negative, down to {lowest:.2g}, at {spans}"
            if lowest >= -ROUNDING:
                yield _rounding_error(what)
            else:
                yield Cause(
                    f"{opening}.",
                    f"{what}. A white with a weak {channel} response magnifies that, and drives "
                    "such colours further out.",
                )
