"""Arrays of XYZ in NumPy's `.npy` files."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catcheck_datasets.errors import fault
from catcheck_datasets.files import record_input
from catcheck_datasets.readers.opening import read_bytes, refusing_damage

MOST_ARRAY_COLOURS = 40_000_000  # a frame of 8K has 33 million


def is_array_file(path: Path) -> bool:
    magic = np.lib.format.MAGIC_PREFIX
    return (
        path.is_file() and read_bytes(path, only=len(magic)) == magic
    )  # a pipe has no second read


def read_array(path: Path) -> NDArray[Any]:
    """The file is mapped, so only its header has been read when it is refused."""
    record_input(path)
    with refusing_damage(path, "it is damaged or a pickle, which is refused"):
        array: NDArray[Any] = np.load(path, mmap_mode="r", allow_pickle=False)
    if array.dtype.kind not in "fiu":
        raise fault(path, None, f"X, Y, Z must be real numbers, not of the type {array.dtype}.")
    if array.shape[-1:] != (3,):
        raise fault(path, None, f"X, Y, Z must have the shape (..., 3), not {array.shape}.")
    if array.size // 3 > MOST_ARRAY_COLOURS:
        cause = f"its {array.size // 3:,} colours are over the limit of {MOST_ARRAY_COLOURS:,}."
        raise fault(path, None, f"{cause} Split it.")
    return array
