"""Turns a kernel into machine code, with Numba. Only a kernel that is not in the cache needs this.

`numba.njit` would optimise each function and make machine code for it, and then do so again inside
each of its callers. Here Numba only translates the functions, into one module. LLVM then optimises
that once, and writes an object file that runs without Numba.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import compiler, registry, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager

from catcheck_kernels.calling import CALLEES, ENTRY, FAILED, Kind
from catcheck_kernels.lanes.llvm import twin_of
from catcheck_kernels.machine import target_machine

_TYPING, _TARGET = registry.cpu_target.typing_context, registry.cpu_target.target_context
_WORD = ir.IntType(64)
# In NumPy's C struct for an array, these are the first and third words after Python's own header.
_DATA_FIELD = object.__basicsize__ // 8
_SHAPE_FIELD = _DATA_FIELD + 2
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


class _Translation(JITCodeLibrary):
    """One function in LLVM's language, and those that it calls. Nothing is optimised."""

    def __init__(self) -> None:
        super().__init__(_TARGET.codegen(), "catcheck")
        self.modules: list[Any] = []

    def add_llvm_module(self, module: Any) -> None:
        self.modules.append(module)

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Translation):
            self.modules += library.modules
        else:  # one of Numba's own functions
            self.modules.append(library._get_module_for_linking())


class _Pipeline(compiler.CompilerBase):
    """Those of Numba's passes that plain loops over arrays need."""

    def define_pipelines(self) -> list[Any]:
        passes = PassManager("catcheck")
        for each in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.DeadBranchPrune,  # drops what an argument of None rules out
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.IRLegalization,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(each)
        passes.finalize()
        return [passes]


@functools.cache
def _translate(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = flags.fastmath = flags.boundscheck = flags.debuginfo = False
    flags.error_model = "numpy"
    flags.forceinline = CALLEES.get(function, False)
    return compiler.compile_extra(
        _TYPING,
        _TARGET,
        function,
        arguments,
        None,
        flags,
        {},
        library=_Translation(),
        pipeline_class=_Pipeline,
    )


@functools.cache
def _make_callable(function: Callable[..., Any]) -> None:
    """Let compiled code call a function."""

    @twin_of(function)
    def twin(*arguments: Any) -> Any:
        callee = _translate(function, arguments)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            context.add_linking_libs([callee.library])
            return context.call_internal(builder, callee.fndesc, callee.signature, values)

        return callee.signature, emit


def _numba_type(kind: Kind) -> Any:
    if kind in _SCALARS:
        return _SCALARS[kind]
    first, *rest = kind
    if isinstance(first, np.dtype):
        return types.Array(from_dtype(first), rest[0], "C")
    return types.BaseTuple.from_types(list(map(_numba_type, rest)), first)


def _word_at(builder: Any, pointer: Any, index: int) -> Any:
    return builder.load(builder.gep(pointer, [_WORD(index)]))


def _unpack(builder: Any, numba_type: Any, words: Iterator[Any]) -> Any:
    """Put an argument together from the words that `calling.flatten` made of it."""
    if numba_type == types.none:
        return _TARGET.get_dummy_value()
    if isinstance(numba_type, types.BaseTuple):
        members = [_unpack(builder, member, words) for member in numba_type]
        return _TARGET.make_tuple(builder, numba_type, members)
    if isinstance(numba_type, types.Array):
        array = _TARGET.make_array(numba_type)(_TARGET, builder)
        fields = builder.inttoptr(next(words), _WORD.as_pointer())
        data = builder.inttoptr(_word_at(builder, fields, _DATA_FIELD), array.data.type)
        lengths = builder.inttoptr(_word_at(builder, fields, _SHAPE_FIELD), _WORD.as_pointer())
        shape = [_word_at(builder, lengths, axis) for axis in range(numba_type.ndim)]
        strides = [_WORD(_TARGET.get_abi_sizeof(_TARGET.get_data_type(numba_type.dtype)))]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(length, strides[0]))
        _TARGET.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
        )
        return array._getvalue()
    if numba_type == types.float64:
        return builder.bitcast(next(words), ir.DoubleType())
    return builder.trunc(next(words), _TARGET.get_value_type(numba_type))


def _entry_module(kernel: Any) -> Any:
    """A C function that takes the address of the words, and calls the kernel."""
    module = kernel.library.create_ir_module(ENTRY)
    entry = ir.Function(module, ir.FunctionType(_WORD, [_WORD.as_pointer()]), ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())
    words = (_word_at(builder, entry.args[0], index) for index in itertools.count())
    values = [_unpack(builder, each, words) for each in kernel.signature.args]
    status, result = _TARGET.call_internal_no_propagate(
        builder, kernel.fndesc, kernel.signature, values
    )
    if kernel.signature.return_type == types.none:
        result = _WORD(0)
    builder.ret(builder.select(status.is_error, _WORD(FAILED), result))
    return llvm.parse_assembly(str(module))


@global_compiler_lock
def optimised_module(function: Callable[..., Any], kind: Kind) -> Any:
    """The kernel in LLVM's language, for arguments of one kind."""
    for callee in CALLEES:
        _make_callable(callee)
    kernel = _translate(function, tuple(_numba_type(kind)))
    module = _entry_module(kernel)
    for part in {id(each): each for each in kernel.library.modules}.values():
        module.link_in(part, preserve=True)
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"  # LLVM may then drop it, once it is copied into its callers
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = False  # the kernels spell out their vectors
    passes = llvm.create_pass_builder(target_machine(), options)
    passes.getModulePassManager().run(module, passes)
    for symbol in module.functions:
        if symbol.is_declaration and not symbol.name.startswith("llvm."):
            raise TypeError(f"{function.__name__} calls {symbol.name}, which it does not hold.")
    return module


@global_compiler_lock
def object_code(function: Callable[..., Any], kind: Kind) -> bytes:
    return target_machine().emit_object(optimised_module(function, kind))
