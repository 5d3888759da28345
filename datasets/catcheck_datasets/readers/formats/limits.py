"""Limits on what a file may unfold into, so that a small one cannot fill the memory."""

from catcheck_datasets.readers.text import fault

LARGEST_UNPACKED = 256 * 2**20
MOST_CELLS = 10_000_000
MOST_NODES = 1_000_000  # objects, lists, elements or arrays
DEEPEST_NESTING = 100


def require_unpacked_size(size: int, source: object) -> None:
    if size > LARGEST_UNPACKED:
        raise fault(source, None, f"it unpacks to over the limit of {LARGEST_UNPACKED >> 20} MiB.")


def require_cells(count: int, source: object) -> None:
    if count > MOST_CELLS:
        raise fault(source, None, f"it has over the limit of {MOST_CELLS:,} cells. Split it.")


def require_nodes(count: int, source: object) -> None:
    if count > MOST_NODES:
        raise fault(source, None, f"it has over the limit of {MOST_NODES:,} elements. Split it.")


def require_depth(depth: int, source: object) -> None:
    if depth > DEEPEST_NESTING:
        raise fault(source, None, f"it is nested over the limit of {DEEPEST_NESTING} levels deep.")
