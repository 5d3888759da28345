"""The decorators that mark code for compiling.

They do not import Numba, which is slow to import: a command that calls no kernel never loads it.
"""

import functools
import hashlib
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

JIT_IS_OFF = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def digest_of_sources(folder: Path) -> bytes:
    """SHA-256 of all the Python files under a folder.

    A kernel holds the code of all that it calls, so a change in any file outdates its cache.
    """
    sources = (path.read_bytes() for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).digest()


# Taken at import, so that it is of the code that runs even if a file is edited later.
_SOURCE_DIGEST = digest_of_sources(Path(__file__).parent)

# The marked functions that Numba has not yet been told of, and whether each is to be inlined.
_new_callees: dict[Callable[..., Any], bool] = {}
_lock = threading.Lock()  # so that no thread compiles while another still tells Numba of callees


class Kernel:
    """A function that `numba.njit` compiles on its first call, or loads from the cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    @functools.cached_property
    def dispatcher(self) -> Any:
        """The kernel's Numba dispatcher. The first use imports Numba and registers the callees."""
        with _lock:
            from catcheck_kernels import compiling

            while _new_callees:
                compiling.register_callee(*_new_callees.popitem())
            dispatcher = compiling.dispatcher_for(self.function, _SOURCE_DIGEST)
            return vars(self).setdefault("dispatcher", dispatcher)  # another thread may have won


def kernel(function: Function) -> Function:
    """Mark a function that Python calls, to be compiled on its first call unless the JIT is off.

    The function must allocate nothing, but fill the arrays that it is given.
    """
    if JIT_IS_OFF:  # compiled code never warns of an overflow, so nor should this
        return np.errstate(all="ignore")(function)
    return cast(Function, Kernel(function))


def inline(function: Function) -> Function:
    """Mark a function that kernels call, and that is copied into its callers."""
    _new_callees[function] = True
    return function


def outlined(function: Function) -> Function:
    """Mark a function that kernels call, and that is too long to be copied into its callers."""
    _new_callees[function] = False
    return function
