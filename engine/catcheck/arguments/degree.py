"""The degree of adaptation: a number, or one that follows from the viewing conditions."""

from collections.abc import Iterable

from catcheck.arguments import bounds
from catcheck.arguments.values import as_list, degree_of_adaptation, number_range
from catcheck_datasets.degree import SURROUNDS, degree_from
from catcheck_datasets.errors import choose, warn

DEFAULT_SURROUND = "average"


def resolve_degree(degree: float | str, surround: str, adapting_luminance: float) -> float:
    surround = choose("surround", surround, SURROUNDS)
    if isinstance(degree, str) and degree.strip().lower() == "auto":
        return degree_from(SURROUNDS[surround], adapting_luminance)
    result = degree_of_adaptation(degree)
    if surround != DEFAULT_SURROUND:
        warn(
            f"The {surround} surround has no effect at degree {result:g}. It is for --degree auto."
        )
    return result


def resolve_degrees(
    given: float | str | Iterable[float | str], surround: str, adapting_luminance: float
) -> tuple[float, ...]:
    """One degree, a range, or several of those with commas between. Each counts once."""
    degrees: list[float] = []
    for part in given.split(",") if isinstance(given, str) else as_list(given, "degrees"):
        is_range = isinstance(part, str) and ":" in part
        for each in number_range(part, "degree", 0, 1, bounds.MOST_CELLS) if is_range else [part]:
            degrees.append(resolve_degree(each, surround, adapting_luminance))
        bounds.require_at_most(len(degrees), bounds.MOST_CELLS, "degrees", "Give fewer.")
    return tuple(sorted(set(degrees)))
