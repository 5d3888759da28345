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
    b"".join(path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
).digest()

_lock = threading.Lock()  # so that two threads do not compile the same kernel
_expected: dict[str, Callable[[], bytes]] = {}


def entry_for(function: Callable[..., Any], kind: Kind) -> Callable[[bytes], int]:
    """A kernel's machine code, ready to call: from the disk, or else compiled and saved there."""
    with _lock:
        return _loaded(function, kind)


def holds(function: Callable[..., Any], kind: Kind) -> bool:
    return _read(_file_name(function, kind)) is not None


def expect(function: Callable[..., Any], kind: Kind, wait: Callable[[], bytes]) -> None:
    """Another process is at work on a kernel. `wait` gives what `compiled` gave there."""
    _expected[_file_name(function, kind)] = wait


def compiled(function: Callable[..., Any], kind: Kind) -> bytes:
    """The contents of a kernel's file: a checksum, and then the code."""
    from catcheck_kernels.compiler import object_code  # Numba takes a while to import

    code = object_code(function, kind)
    return _checksum(_file_name(function, kind), code) + code


@functools.cache
def _loaded(function: Callable[..., Any], kind: Kind) -> Callable[[bytes], int]:
    from catcheck_kernels import machine

    name = _file_name(function, kind)
    contents = _read(name)
    if contents is None:
        _announce_compilation()
        contents = _expected.pop(name, bytes)()
        if not _is_intact(name, contents):
            contents = compiled(function, kind)
        _write(name, contents)
    return machine.load(contents[_CHECKSUM_BYTES:])


def _file_name(function: Callable[..., Any], kind: Kind) -> str:
    """Two kinds of CPU, or two installations, may share a folder."""
    from catcheck_kernels import machine  # LLVM takes a moment to import

    key = repr((function.__code__.co_filename, kind, machine.description()))
    return f"{function.__name__.strip('_')}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel"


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


def _is_intact(name: str, contents: bytes) -> bool:
    return contents[:_CHECKSUM_BYTES] == _checksum(name, contents[_CHECKSUM_BYTES:])


def _read(name: str) -> bytes | None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            if _is_intact(name, contents := (folder / name).read_bytes()):
                return contents
    return None


def _write(name: str, contents: bytes) -> None:
    """A reader that meets a half-written file sees a wrong checksum, and compiles for itself."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(contents)
            return
