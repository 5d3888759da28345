"""The CPU that kernels are compiled for, and the loading of their machine code."""

import ctypes
import functools
import os
from collections.abc import Callable
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from catcheck_kernels.calling import ENTRY

_engines: list[Any] = []  # each owns the memory of one kernel's code


@functools.cache
def processor() -> tuple[str, str]:
    """Its name and its features. Numba's own variables can name another."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # some systems do not tell
            features = ""
    return name or llvm.get_host_cpu_name(), features


def description() -> tuple[str, ...]:
    """All that decides whether some machine code suits this process."""
    return (
        llvm.get_process_triple(),
        *processor(),
        llvmlite.__version__,
        f"objects of {object.__basicsize__} bytes",
    )


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        *processor(), opt=2, reloc=relocation, codemodel="jitdefault", jit=True
    )


def load(object_code: bytes) -> Callable[[bytes], int]:
    """The entry of a compiled kernel. ctypes releases the GIL while it runs."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    _engines.append(engine)
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p)(engine.get_function_address(ENTRY))
