"""Names, numbers and lists as they stand in sentences."""

import math
import unicodedata
from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """The text, with characters that would steer a terminal or reorder a line spelled out."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in text
    )


def printable_lines(text: str) -> str:
    """Make each line of a page `printable`, and keep the line breaks."""
    return "\n".join(map(printable, text.split("\n")))


def plural(count: int, one: str, many: str = "") -> str:
    """A count with its noun, such as "1 light" or "1,200 lights". `many` is an irregular plural."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def abridged(names: Sequence[str], most: int = 5) -> str:
    """The first `most` names as one text, such as "A, B, C and 4 more"."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def percentage(percent: float) -> str:
    """Format a percentage to two decimals. One above zero never reads as 0.00%."""
    return "<0.01%" if 0 < percent < 0.01 else f"{percent:.2f}%"


def format_numbers(values: Iterable[float], digits: int = 4) -> str:
    """Format numbers to so many decimals, with commas between. NaN reads "undefined"."""
    return ", ".join("undefined" if math.isnan(each) else f"{each:z.{digits}f}" for each in values)


def format_signed(value: float, digits: int) -> str:
    """Format a number to so many decimals; a negative one that would read as 0 gives -3e-05."""
    text = f"{value:z.{digits}f}"
    return f"{value:.1g}" if value < 0 and not text.startswith("-") else text


def format_bands(bands: Iterable[Sequence[float]]) -> str:
    """Format pairs of first and last wavelengths in nm, as in "380–461, 700–780"."""
    return ", ".join(f"{first:g}–{last:g}" for first, last in bands)


def format_option(value: object, most: int = 4) -> str:
    """An option's value as text, with a list cut short after `most` items."""
    if not isinstance(value, list):
        return f"{value:.12g}" if isinstance(value, float) else str(value)
    shown = ", ".join(format_option(item) for item in value[:most])
    return shown if len(value) <= most else f"{shown} … ({len(value):,} in all)"


def format_observers(names: Sequence[str]) -> str:
    """Name some observers, as in "1931 and 1964 observers"."""
    return " and ".join(names) + (" observers" if len(names) > 1 else " observer")


def deviation(ours: float, published: float) -> float | None:
    """How far a computed count lies from a published one, as a signed fraction of that one.

    If the published count is 0, it is 0 where ours is too, and otherwise None.
    """
    if not published:
        return None if ours else 0.0
    return ours / published - 1


def format_share(percent: float) -> str:
    """Format a percentage, from 0 to 100, to three figures. A tiny one reads "<0.0001%"."""
    return "<0.0001%" if 0 < percent < 1e-4 else f"{percent:.3g}%"


def format_coverage(loci: Sequence[str], observer: str) -> str:
    """Whose real colours and whose whites a result is for, as a phrase that starts with "for".

    The set `locus` may hold the wavelengths of several observers, but a light has one white.
    """
    if set(loci) <= {observer}:
        return f"for the {observer} observer"
    return f"for the loci of the {format_observers(loci)}, with the {observer} observer's whites"
