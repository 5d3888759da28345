"""Hand the marked functions to Numba. jit.py imports this when a kernel is first called."""

import functools
import types
from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler
from numba.core.registry import cpu_target

from catcheck_kernels.cache import CheckedCache
from catcheck_kernels.lanes.llvm import twin_of

_OPTIONS = {
    "fastmath": False,
    "error_model": "numpy",  # a division by zero gives infinity, and raises nothing
    "_nrt": False,  # nothing allocates, so the references to arrays need no counting
    "no_cfunc_wrapper": True,
}

# Numba's passes for what no kernel has: closures, `with`, array expressions, its own inlining and
# `literally`. Several of them analyse the whole function again, even if they change nothing.
_IDLE_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "make_function_op_code_to_jit_function",
    "inline_inlinables",
    "find_literally",
    "literal_unroll",
    "inline_overloads",
    "nopython_rewrites",
}


class _Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        """Numba's usual passes, without the idle ones."""
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


def dispatcher_for(function: Callable[..., Any], source_digest: bytes) -> Any:
    """Wrap a kernel for Python to call: Numba compiles it for each signature, with a disk cache."""
    dispatcher = numba.njit(nogil=True, pipeline_class=_Compiler, **_OPTIONS)(function)
    dispatcher._cache = CheckedCache(function, source_digest)
    return dispatcher


class _CalleeLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds the LLVM code of a function that only kernels call, to be linked into them.

    Numba would also optimise it and make machine code of it, at every level of calls. That is never
    run, and would take a third of a first run's time.
    """

    def _optimize_functions(self, module: Any) -> None:
        """Numba's first passes, but not on the functions that the module only declares."""
        defined = [function for function in module.functions if not function.is_declaration]
        super()._optimize_functions(types.SimpleNamespace(functions=defined))

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@functools.cache
def _compile_callee(function: Callable[..., Any], is_inlined: bool, arguments: Any) -> Any:
    """Numba's result of compiling a function that only kernels call, for these argument types."""
    flags = compiler.Flags()
    options = {"nopython": True, "no_cpython_wrapper": True, "forceinline": is_inlined}
    cpu_target.options.parse_as_flags(flags, options | _OPTIONS)
    flags.no_compile = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _CalleeLibrary(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        typing, target, function, arguments, None, flags, {}, library, _Compiler
    )


def register_callee(function: Callable[..., Any], is_inlined: bool) -> None:
    """Let compiled code call a plain function, which is compiled once for each signature.

    A dispatcher would compile again for each constant that it is passed, such as a row's number.
    With `register_jitable` it would do so for each set of its callers' options.
    """

    @twin_of(function)
    def twin(*arguments: Any) -> Any:
        callee = _compile_callee(function, is_inlined, arguments)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            context.add_linking_libs([callee.library])
            return context.call_internal(builder, callee.fndesc, callee.signature, values)

        return callee.signature, emit
