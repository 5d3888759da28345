"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from catcheck_kernels.cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "fastmath": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    if numba.config.DISABLE_JIT:  # compiled code never warns of an overflow, so nor should this
        return np.errstate(all="ignore")(function)
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = cache_for(function)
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
