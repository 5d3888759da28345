"""Compile a kernel in another process, while this one gets on with something else.

A thread would not do, as Numba holds the GIL. If the process fails, the kernel compiles as usual.
"""

import atexit
import contextlib
import gc
import importlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from catcheck_kernels import cache
from catcheck_kernels.calling import Kind


def compile_ahead(function: Callable[..., Any], kind: Kind) -> None:
    """Start on a kernel, unless it is in the cache."""
    if cache.holds(function, kind):
        return
    request = pickle.dumps((function.__module__, function.__name__, kind)).hex()
    # With -P, no file in the user's folder can stand in for a library.
    command = [sys.executable, "-P", "-c", f"import {__name__} as ahead; ahead.serve()", request]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # idle threads would spin at first
    with contextlib.suppress(OSError):
        nowhere = subprocess.DEVNULL
        process = subprocess.Popen(
            command, stdin=nowhere, stdout=subprocess.PIPE, stderr=nowhere, env=environment
        )
        atexit.register(process.kill)
        cache.expect(function, kind, lambda: process.communicate()[0])


def serve() -> None:
    """What the other process does. If the first is killed, it still ends in a few seconds."""
    gc.disable()
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would import it, and not use it
    module, name, kind = pickle.loads(bytes.fromhex(sys.argv[1]))
    kernel = getattr(importlib.import_module(module), name)
    sys.stdout.buffer.write(cache.compiled(kernel.function, kind))
    sys.stdout.flush()
    os._exit(0)  # tidying Numba's objects away would keep the first process waiting
