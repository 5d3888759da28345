"""Hand the marked functions to `numba.njit`. jit.py imports this when a kernel is first called."""

import functools
from collections.abc import Callable
from typing import Any

import numba

from catcheck_kernels.cache import CheckedCache
from catcheck_kernels.lanes.llvm import twin_of

_OPTIONS = {
    "fastmath": False,
    "error_model": "numpy",  # a division by zero gives infinity, and raises nothing
    "_nrt": False,  # nothing allocates, so the references to arrays need no counting
    "no_cfunc_wrapper": True,
}


def dispatcher_for(function: Callable[..., Any], source_digest: bytes) -> Any:
    """Wrap a kernel for Python to call: Numba compiles it for each signature, with a disk cache."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = CheckedCache(function, source_digest)
    return dispatcher


@functools.cache
def _callee_dispatcher(function: Callable[..., Any], is_inlined: bool) -> Any:
    """The one Numba dispatcher of a function that only compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, forceinline=is_inlined, **_OPTIONS)(function)


def register_callee(function: Callable[..., Any], is_inlined: bool) -> None:
    """Let compiled code call a plain function, which is compiled once for each signature.

    Called directly, a dispatcher would compile again for each constant that it is passed, such as
    a row's number. With `register_jitable` it would do so for each set of its callers' options.
    """

    @twin_of(function)
    def twin(*arguments: Any) -> Any:
        dispatcher = _callee_dispatcher(function, is_inlined)
        dispatcher.compile(arguments)
        signature = dispatcher.overloads[arguments].signature

        def emit(context: Any, builder: Any, values: Any) -> Any:
            return context.get_function(numba.typeof(dispatcher), signature)(builder, values)

        return signature, emit
