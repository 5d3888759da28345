"""A disk cache of arrays that are slow to get. Its faults only cost time."""

import contextlib
import hashlib
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np
import platformdirs

from catcheck_datasets.arrays import Floats
from catcheck_datasets.atomic_write import replacing

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cached_arrays(slot: str, key: str, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The arrays that `compute()` gives, from the disk cache if it holds them under this key.

    `slot` names the cache's file. The cache outlives upgrades: change the key whenever `compute`
    changes.
    """
    folder = os.environ.get("CATCHECK_CACHE_DIR") or platformdirs.user_cache_dir("catcheck")
    path = Path(folder, f"{slot}.npz")
    if (cached := _read_tables(path, key)) is not None:
        return cached
    arrays = compute()
    with contextlib.suppress(OSError):
        _write_tables(path, key, arrays)
    return arrays


def slot_and_key(kind: str, given: Floats) -> tuple[str, str]:
    """The cache's slot and key for a result that is computed from the array `given`.

    Each `kind` has only 256 slots, so the cache cannot grow for ever.
    """
    key = hashlib.sha256(np.ascontiguousarray(given).tobytes()).hexdigest()
    return f"{kind}-{key[:2]}", key


def _checksum(key: str, content: bytes) -> bytes:
    """The SHA-256 of a cache file's key and content.

    Zip's own checksums are not enough: NumPy skips them if a damaged shape is too small.
    """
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
    """Write arrays to a cache file, whole or not at all, with a checksum that covers the key."""
    archive = io.BytesIO()
    np.savez(archive, **cast(Any, arrays))
    content = archive.getvalue()
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write(content + _checksum(key, content))
