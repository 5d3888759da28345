"""Limits on the size of a plan, checked before anything of that size is allocated."""

from catcheck_datasets.errors import InputError

MAXIMUM_LIGHTS = 100_000
MAXIMUM_MATRICES = 10_000
MAXIMUM_THINGS = 100_000  # for `identify`
MAXIMUM_CELLS = 10_000  # references × degrees
MAXIMUM_ADAPTATIONS = 1_000_000  # those × matrices
MAXIMUM_NODES = 400_001
MAXIMUM_PLANES = 10_001
MAXIMUM_SOLID_NODES = 8_001  # its time grows with their square
MAXIMUM_SECTION_NODES = 1_000_000
MAXIMUM_SOLIDS = 100
MAXIMUM_COMPARED_NODES = 5_000_000  # lights × planes × nodes
MAXIMUM_CORNERS = 500
MAXIMUM_PROVED_PAIRS = 250_000
MAXIMUM_PROVED_COLOURS = 200_000
MAXIMUM_ADAPTED_COLOURS = 2_500_000  # `adapt` holds every stage of each
MAXIMUM_THREADS = 1_024
MAXIMUM_SHOWN = 100_000
BYTES_PER_FAILURE = 320  # twenty columns, which are held twice while they are joined
MAXIMUM_RESULT_BYTES = 4 * 2**30


def require_at_most(count: float, limit: int, things: str, remedy: str) -> None:
    """Raise an `InputError` if there are more `things` than the limit. It ends with `remedy`."""
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e15 else f"{count:.3g}"
        raise InputError(f"Too many {things}: {shown}, and the limit is {limit:,}. {remedy}")
