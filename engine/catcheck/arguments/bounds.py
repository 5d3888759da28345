"""Limits on the size of a plan, checked before anything of that size is allocated."""

from catcheck_datasets.errors import InputError

MOST_LIGHTS = 100_000
MOST_MATRICES = 10_000
MOST_THINGS = 100_000  # for `identify`
MOST_CELLS = 10_000  # references × degrees
MOST_ADAPTATIONS = 1_000_000  # those × matrices
MOST_NODES = 400_001
MOST_PLANES = 10_001
MOST_SOLID_NODES = 8_001  # its time grows with their square
MOST_SECTION_NODES = 1_000_000
MOST_CORNERS = 500
MOST_PROVED_PAIRS = 250_000
MOST_PROVED_COLOURS = 200_000
MOST_ADAPTED_COLOURS = 2_500_000  # `adapt` holds every stage of each
MOST_THREADS = 1_024
MOST_SHOWN = 100_000
BYTES_PER_FAILURE = 320  # twenty columns, which are held twice while they are joined
MOST_RESULT_BYTES = 4 * 2**30


def require_at_most(count: float, limit: int, things: str, remedy: str) -> None:
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e15 else f"{count:.3g}"
        raise InputError(f"Too many {things}: {shown}, and the limit is {limit:,}. {remedy}")
