"""Read XYZ colours from a NumPy array or a `.npy` file."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catcheck_datasets.errors import fault
from catcheck_datasets.files import record_input
from catcheck_datasets.given_colours import GivenColours
from catcheck_datasets.readers.opening import read_bytes, refusing_damage

MAXIMUM_ARRAY_COLOURS = 40_000_000  # in a file. A frame of 8K has 33 million


def is_array_file(path: Path) -> bool:
    """Whether a path is a regular file that starts as NumPy's `.npy` files do."""
    magic = np.lib.format.MAGIC_PREFIX
    return path.is_file() and read_bytes(path, only=len(magic)) == magic  # a pipe is read only once


def read_array(given: Path | NDArray[Any]) -> GivenColours:
    """The XYZ colours in an array of shape (..., 3), or in a `.npy` file of one.

    A file is memory-mapped, so one of the wrong type, shape or size is refused by its header alone.
    """
    source = str(given) if isinstance(given, Path) else "The array of colours"
    if isinstance(given, Path):
        record_input(given)
        with refusing_damage(given, "it is damaged or a pickle, which is refused"):
            array = np.load(given, mmap_mode="r", allow_pickle=False)
    else:
        array = given
    if array.dtype.kind not in "fiub":
        raise fault(source, None, f"X, Y, Z must be real numbers, not of the type {array.dtype}.")
    if array.shape[-1:] != (3,):
        raise fault(source, None, f"X, Y, Z must have the shape (..., 3), not {array.shape}.")
    if isinstance(given, Path) and array.size // 3 > MAXIMUM_ARRAY_COLOURS:
        count = f"{array.size // 3:,} colours"
        cause = f"its {count} are over the limit of {MAXIMUM_ARRAY_COLOURS:,}. Split it."
        raise fault(source, None, cause)
    values = functools.cache(lambda: np.asarray(array).reshape(-1, 3))
    return GivenColours(source, "array", "XYZ", array.shape[:-1], values)
