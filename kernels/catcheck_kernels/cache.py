"""A disk cache of compiled kernels, whose faults only cost a compilation."""

import contextlib
import functools
import hashlib
import logging
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys

_CHECKSUM_BYTES = hashlib.sha256().digest_size


@functools.cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@functools.cache
def _announce_compilation() -> None:
    logging.getLogger("catcheck").info("Compiling the kernels for this CPU; it takes some seconds.")


def _checksum(name: str, content: bytes) -> bytes:
    """It covers the name too, so that one kernel's file cannot pass for another's."""
    return hashlib.sha256(name.encode() + content).digest()


class _CheckedFiles(IndexDataCacheFile):
    """Numba's index and data files, each with a checksum in front.

    Numba itself would run damaged machine code, which can crash or give a wrong count.
    """

    def _load_data(self, name: str) -> Any:
        """The file's object, or None if the file is missing or damaged."""
        try:
            stored = Path(self._data_path(name)).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(content) if checksum == _checksum(name, content) else None

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(_checksum(name, content) + content)

    def _load_index(self) -> Any:
        return self._load_data(self._index_name) or {}

    def _save_index(self, overloads: Any) -> None:
        self._save_data(self._index_name, overloads)


class _ForgivingCache(FunctionCache):
    """Numba's cache, keyed on all kernel sources, where any fault only means compiling afresh."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba watches the kernel's own file only, and would miss a change in a callee. It also
        # numbers its files, so two kinds of CPU that share a folder could race for one name.
        cpu = context.codegen().magic_tuple()
        key = repr((str(signature), cpu, numba.__version__, _source_digest()))
        name = f"{self._impl.filename_base}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        self._cache_file = _CheckedFiles(self.cache_path, name, _source_digest())
        try:
            # Numba would first set up its whole compiler; a cached kernel needs the runtime only.
            rtsys.initialize(context)
            compiled = self._load_overload(signature, context)
        except Exception:  # a whole file may still not load, as after an upgrade of a library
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


def cache_for(function: Callable[..., Any]) -> _ForgivingCache | _NoCache:
    try:
        return _ForgivingCache(function)
    except (RuntimeError, OSError):  # no writable folder
        return _NoCache()
