"""How kernels are compiled, and a disk cache whose faults only cost a compilation."""

import contextlib
import functools
import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "fastmath": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@functools.cache
def _announce_compilation() -> None:
    logging.getLogger("catcheck").info("Compiling the kernels for this CPU; it takes some seconds.")


class _ForgivingCache(FunctionCache):
    """Numba's cache, keyed on all kernel sources, where any fault only means compiling afresh."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba watches the kernel's own file only, and would miss a change in a callee. It also
        # numbers its files, so two kinds of CPU that share a folder could race for one name.
        key = repr((str(signature), context.codegen().magic_tuple(), _source_digest()))
        name = f"{self._impl.filename_base}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, _source_digest())
        try:
            # Numba would first set up its whole compiler; a cached kernel needs the runtime only.
            rtsys.initialize(context)
            compiled = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise nearly anything
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            _announce_compilation()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


class _NoCache(NullCache):
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce_compilation()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    if numba.config.DISABLE_JIT:  # compiled code never warns of an overflow, so nor should this
        return np.errstate(all="ignore")(function)
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    try:
        dispatcher._cache = _ForgivingCache(function)
    except (RuntimeError, OSError):  # no writable folder
        dispatcher._cache = _NoCache()
    return cast(Function, dispatcher)


def _callee(function: Function, **options: bool) -> Function:
    """Compile a function that only kernels call."""
    if numba.config.DISABLE_JIT:
        return function
    dispatcher: Any = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    # Numba would compile it again for each constant that it is passed, such as a row's number.
    # LLVM folds the constants anyway.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates its own arrays."""
    return _callee(function)


def inline(function: Function) -> Function:
    """Compile a function for inner loops: it may not allocate, so it counts no references."""
    return _callee(function, _nrt=False, forceinline=True)


def outlined(function: Function) -> Function:
    """Like `inline`, for a long function that would crowd its callers' loops."""
    return _callee(function, _nrt=False)
