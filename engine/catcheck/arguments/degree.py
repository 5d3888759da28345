"""The degree of adaptation: a number, or one that follows from the viewing conditions."""

from catcheck.arguments.values import degree_of_adaptation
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
