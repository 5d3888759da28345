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


def flatten(values: tuple[Any, ...], words: list[int]) -> Kind:
    """Append a word for each value, or for each member of a tuple, and return their kind.

    An array's word is the address of the object itself. The kernel looks up its data and shape.
    """
    kind: list[Kind] = [type(values)]
    for value in values:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError("A kernel's arrays must be C-ordered.")
            words.append(id(value))
            kind.append((value.dtype, value.ndim))
        elif isinstance(value, tuple):
            kind.append(flatten(value, words))
        elif isinstance(value, float):
            words += _AS_WORD.unpack(_AS_FLOAT.pack(value))
            kind.append(float)
        elif value is None:
            kind.append(None)
        else:
            words.append(value)
            kind.append(bool if isinstance(value, bool) else int)
    return tuple(kind)


def pack(words: list[int]) -> bytes:
    return struct.pack(f"{len(words)}q", *words)
