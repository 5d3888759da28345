"""What a matrix's nesting means, in plain words."""

from catcheck.geometry.triangle import NegativeStretch, Nesting, StrayPrimary
from catcheck.text.wording import format_bands

_CUT_OFF = {
    "R": "The triangle cuts off real colours on its blue-green side",
    "G": "The purple problem: the triangle cuts off real colours on its violet and purple side",
    "B": "The triangle cuts off real colours on its yellow and red side",
}


def diagnose(nesting: Nesting) -> list[str]:
    texts = [*_outside_hpe(nesting["primaries_outside"]), *_cut_off(nesting["wavelengths_outside"])]
    return texts or [
        "Nested: every real colour lies inside the matrix's triangle, and that inside HPE's. No "
        "white and no degree of adaptation can make a cone response negative."
    ]


def _outside_hpe(outside: list[StrayPrimary]) -> list[str]:
    texts = []
    for channel in "BRG":
        names = [each["primary"] for each in outside if each["channel"] == channel]
        if not names:
            continue
        subject = f"{' and '.join(names)} {'primaries have' if len(names) > 1 else 'primary has'}"
        if channel == "B":
            texts.append(
                f"The yellow-blue problem: the {subject} a negative blue cone response, and so a "
                "negative Z. Adapting from a bluish light can push yellows and reds out of the HPE "
                "triangle. A third row of (0, 0, 1) cures it."
            )
        else:
            texts.append(
                f"The {subject} a negative {channel} cone response, so adaptation can carry "
                "colours out of the HPE triangle even from inside the matrix's own."
            )
    return texts


def _cut_off(stretches: list[NegativeStretch]) -> list[str]:
    texts = []
    for channel, opening in _CUT_OFF.items():
        if found := [each for each in stretches if each["channel"] == channel]:
            spans = ", ".join(
                f"{format_bands([each['range']])} nm ({each['observer']})" for each in found
            )
            lowest = min(each["lowest"] for each in found)
            texts.append(
                f"{opening}. {channel} is negative, down to {lowest:.2g}, at {spans}. A white with "
                f"a weak {channel} response magnifies that, and drives such colours further out."
            )
    return texts
