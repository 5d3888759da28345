"""A disk cache of compiled kernels, whose faults only cost a compilation.

Numba's own cache would not do. It runs damaged machine code, which can give a wrong count, and it
misses a change in a function that a kernel calls from another file.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import caching, compiler, serialize

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CheckedCache(caching.NullCache):
    """Stands in for the cache of one kernel's dispatcher, with a file for each signature.

    `_reduce` and `_rebuild` are what Numba's own cache calls, but are private to Numba. If a
    release changes them, the kernels still run, and each process compiles them.
    """

    def __init__(self, function: Callable[..., Any], source_digest: bytes) -> None:
        self.function = function
        self.source_digest = source_digest

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel from the disk cache, or None if it is missing, outdated or damaged.

        Numba's compiler is slow to set up, and is left alone.
        """
        with contextlib.suppress(Exception):
            if contents := self._read(self._file_name(signature, context)):
                return compiler.CompileResult._rebuild(context, *pickle.loads(contents))
        _announce_compilation()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a compiled kernel if possible. Any failure is ignored."""
        with contextlib.suppress(Exception):
            if not compiled.library.has_dynamic_globals:  # addresses that hold in this process only
                name = self._file_name(signature, compiled.target_context)
                self._write(name, serialize.dumps(compiled._reduce()))

    def _file_name(self, signature: Any, context: Any) -> str:
        """A file name that depends on the source's path, the signature, the versions and the CPU.

        Two kinds of CPU, or two installations, may share a folder.
        """
        versions = sys.version, numba.__version__, llvmlite.__version__
        cpu = context.codegen().magic_tuple()
        key = repr((self.function.__code__.co_filename, str(signature), versions, cpu))
        digest = hashlib.sha256(key.encode()).hexdigest()
        return f"{self.function.__name__.strip('_')}-{digest[:16]}.kernel"

    def _checksum(self, name: str, contents: bytes) -> bytes:
        """A SHA-256 that changes with the contents, the file's name and the kernels' source."""
        return hashlib.sha256(self.source_digest + name.encode() + contents).digest()

    def _read(self, name: str) -> bytes | None:
        """The contents of the first file of this name whose checksum is right, or None."""
        for folder in _folders():
            with contextlib.suppress(OSError):
                stored = (folder / name).read_bytes()
                checksum, contents = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == self._checksum(name, contents):
                    return contents
        return None

    def _write(self, name: str, contents: bytes) -> None:
        """Write the file, with its checksum, to the first folder that takes it.

        A reader that meets a half-written file sees a wrong checksum, and compiles its own.
        """
        for folder in _folders():
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(self._checksum(name, contents) + contents)
                return


@functools.cache
def _announce_compilation() -> None:
    """Log, once in each process, that the kernels are being compiled."""
    logging.getLogger("catcheck").info("Compiling the kernels for this CPU; it takes some seconds.")


def _folders() -> Iterator[Path]:
    """The folders for cached kernels, in order of preference: those that Numba would choose."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "catcheck")
    else:
        yield Path(__file__).parent / "__pycache__"
        yield platformdirs.user_cache_path("catcheck") / "kernels"
