"""The decorators that mark code for compiling. Numba is imported only when something compiles."""

import functools
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from catcheck_kernels.ahead import compile_ahead
from catcheck_kernels.cache import entry_for
from catcheck_kernels.calling import CALLEES, FAILED, Kind, flatten, pack

Function = TypeVar("Function", bound=Callable[..., Any])

JIT_IS_OFF = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


class Kernel:
    """A function that runs as machine code, without the GIL. Each kind of call is compiled once."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.entries: dict[Kind, Callable[[bytes], int]] = {}

    def __call__(self, *arguments: Any) -> int:
        words: list[int] = []
        kind = flatten(arguments, words)
        entry = self.entries.get(kind)
        if entry is None:
            entry = self.entries[kind] = entry_for(self.function, kind)
        result = entry(pack(words))
        if result == FAILED:
            raise RuntimeError(f"The kernel {self.function.__name__} raised an exception.")
        return result


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It fills the arrays that it gets, and may give an int."""
    if JIT_IS_OFF:  # compiled code never warns of an overflow, so nor should this
        return np.errstate(all="ignore")(function)
    return cast(Function, Kernel(function))


def inline(function: Function) -> Function:
    """Mark a function that kernels call, and that is copied into its callers."""
    CALLEES[function] = True
    return function


def outlined(function: Function) -> Function:
    """Like `inline`, for a long function that would crowd its callers' loops."""
    CALLEES[function] = False
    return function


def start_compiling(marked: Callable[..., Any], *arguments: Any) -> None:
    """Have another process compile a kernel for arguments like these, unless it is in the cache."""
    if isinstance(marked, Kernel):
        compile_ahead(marked.function, flatten(arguments, []))
