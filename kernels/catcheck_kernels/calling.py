"""How arguments reach a compiled kernel: as a row of eight-byte words."""

import struct
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

ENTRY = "catcheck_entry"  # the one function that a kernel's object file exports
FAILED = -(2**63)  # what it returns if the kernel raised an exception

# What a kernel is compiled for. It is int, float, bool or None; for an array, its dtype and number
# of axes; and for a tuple, its class and the kinds of its members.
Kind: TypeAlias = Any

# The functions that kernels may call, and whether each is copied into its callers.
CALLEES: dict[Callable[..., Any], bool] = {}

_AS_FLOAT, _AS_WORD = struct.Struct("d"), struct.Struct("q")


def flatten(value: Any, words: list[int]) -> Kind:
    """Append a value's words, and return its kind. An array gives its address and its shape."""
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("A kernel's arrays must be C-ordered.")
        words += value.ctypes.data, *value.shape
        return value.dtype, value.ndim
    if isinstance(value, tuple):
        return type(value), *[flatten(member, words) for member in value]
    if isinstance(value, float):
        words += _AS_WORD.unpack(_AS_FLOAT.pack(value))
        return float
    if value is None:
        return None
    words.append(value)
    return bool if isinstance(value, bool) else int


def pack(words: list[int]) -> bytes:
    return struct.pack(f"{len(words)}q", *words)
