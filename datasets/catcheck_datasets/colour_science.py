"""Imports colour-science on demand, and caches its tables on disk."""

import contextlib
import functools
import hashlib
import importlib.metadata
import io
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

import numpy as np
import platformdirs

from catcheck_datasets.arrays import Floats
from catcheck_datasets.files import replacing

_CHECKSUM_BYTES = hashlib.sha256().digest_size

_lock = threading.RLock()


@contextlib.contextmanager
def colour_science() -> Iterator[Any]:
    """The `colour` module, in its reference scale and silent, with no trace left afterwards.

    Importing it changes NumPy's print options and the warning filters.
    """
    with _lock, warnings.catch_warnings(), np.printoptions(), np.errstate(all="ignore"):
        import colour

        warnings.simplefilter("ignore")
        with colour.domain_range_scale("reference"):
            yield colour


@functools.cache
def library_version(name: str) -> str:
    return importlib.metadata.version(name)


def _cache_folder() -> Path:
    return Path(os.environ.get("CATCHECK_CACHE_DIR") or platformdirs.user_cache_dir("catcheck"))


def cached_tables(
    slot: str, key: str, compute: Callable[[Any], dict[str, Floats]]
) -> dict[str, Floats]:
    """The arrays `compute(colour)`, from the cache if its slot holds them under this key.

    The cache outlives upgrades: change the key whenever `compute` changes.
    """
    path = _cache_folder() / f"{slot}.npz"
    key = f"{library_version('colour-science')} {key}"
    if (cached := _read_tables(path, key)) is not None:
        return cached
    with colour_science() as colour:
        arrays = compute(colour)
    with contextlib.suppress(OSError):
        _write_tables(path, key, arrays)
    return arrays


def _checksum(key: str, content: bytes) -> bytes:
    """Zip's own checksums are not enough: NumPy skips them if a damaged shape is too small."""
    return hashlib.sha256(key.encode() + content).digest()


def _read_tables(path: Path, key: str) -> dict[str, Floats] | None:
    """The file's arrays, or None if it is missing, damaged, or was written under another key."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content, checksum = stored[:-_CHECKSUM_BYTES], stored[-_CHECKSUM_BYTES:]
    if checksum != _checksum(key, content):
        return None
    with np.load(io.BytesIO(content)) as archive:
        return dict(archive)


def _write_tables(path: Path, key: str, arrays: dict[str, Floats]) -> None:
    archive = io.BytesIO()
    np.savez(archive, **cast(Any, arrays))
    content = archive.getvalue()
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write(content + _checksum(key, content))
