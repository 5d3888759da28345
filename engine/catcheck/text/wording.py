"""Numbers and lists as they stand in sentences."""

from collections.abc import Iterable, Sequence


def plural(count: int, one: str, many: str = "") -> str:
    """Such as "1 light" or "1,200 lights"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def abridged(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def percentage(part: float, whole: float) -> str:
    """A share that never rounds a failure down to nothing."""
    percent = 100 * part / whole
    return "<0.01%" if 0 < percent < 0.01 else f"{percent:.2f}%"


def format_numbers(values: Iterable[float], digits: int = 4) -> str:
    """With commas between, and never a minus zero."""
    return ", ".join(f"{value:z.{digits}f}".replace("nan", "undefined") for value in values)


def format_bands(bands: Iterable[Sequence[float]]) -> str:
    """Ranges of wavelengths, such as "380–461, 700–780"."""
    return ", ".join(f"{first:g}–{last:g}" for first, last in bands)


def format_option(value: object, most: int = 4) -> str:
    """An option's value, with a long list cut short."""
    if not isinstance(value, list):
        return f"{value:.12g}" if isinstance(value, float) else str(value)
    shown = ", ".join(format_option(item) for item in value[:most])
    return shown if len(value) <= most else f"{shown} … ({len(value):,} in all)"


def format_observers(names: Sequence[str]) -> str:
    """Such as "1931 and 1964 observers"."""
    return " and ".join(names) + (" observers" if len(names) > 1 else " observer")


def deviation(ours: float, published: float) -> str:
    """How far a computed count lies from a published one, such as "+0.06%"."""
    if not published:
        return "-" if ours else "+0.00%"
    return f"{ours / published - 1:+.2%}"


def format_share(percent: float) -> str:
    """A percentage to three figures, however small."""
    return "<0.0001%" if 0 < percent < 1e-4 else f"{percent:.3g}%"


def as_spreadsheet_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. An apostrophe marks it as text."""
    return f"'{name}" if name.lstrip()[:1] in tuple("=+-@") else name


def utf8_mark(text: str) -> str:
    """What a CSV file with this text must start with. Without it, Excel does not read UTF-8."""
    return "" if text.isascii() else "\ufeff"
