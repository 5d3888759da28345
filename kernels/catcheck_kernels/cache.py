"""A disk cache of compiled kernels, whose faults only cost a compilation."""

import contextlib
import functools
import hashlib
import logging
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import platformdirs

from catcheck_kernels.calling import Kind

_PACKAGE = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size

# Taken now, so that it is of the code that was imported even if a file is edited later.
_SOURCE_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(_PACKAGE.glob("*.py")))
).digest()

_lock = threading.Lock()  # so that two threads do not compile the same kernel


def entry_for(function: Callable[..., Any], kind: Kind) -> Callable[[bytes], int]:
    """A kernel's machine code, ready to call: from the disk, or else compiled and saved there."""
    with _lock:
        return _loaded(function, kind)


@functools.cache
def _loaded(function: Callable[..., Any], kind: Kind) -> Callable[[bytes], int]:
    from catcheck_kernels import machine  # LLVM takes a moment to import

    # Two kinds of CPU, or two installations, may share a folder.
    key = repr((function.__code__.co_filename, kind, machine.description()))
    name = f"{function.__name__.strip('_')}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel"
    code = _read(name)
    if code is None:
        _announce_compilation()
        from catcheck_kernels.compiler import object_code

        code = object_code(function, kind)
        _write(name, code)
    return machine.load(code)


@functools.cache
def _announce_compilation() -> None:
    logging.getLogger("catcheck").info("Compiling the kernels for this CPU; it takes some seconds.")


def _folders() -> Iterator[Path]:
    """Where Numba itself would cache, in order of preference."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "catcheck")
    else:
        yield _PACKAGE / "__pycache__"
        yield platformdirs.user_cache_path("catcheck") / "kernels"


def _checksum(name: str, code: bytes) -> bytes:
    """Damaged machine code can give a wrong count, and so can another kernel's, or an older one."""
    return hashlib.sha256(_SOURCE_DIGEST + name.encode() + code).digest()


def _read(name: str) -> bytes | None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(name, code):
                return code
    return None


def _write(name: str, code: bytes) -> None:
    """A reader that meets a half-written file sees a wrong checksum, and compiles for itself."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(_checksum(name, code) + code)
            return
