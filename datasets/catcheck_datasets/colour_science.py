"""Imports colour-science on demand, and caches its tables on disk."""

import contextlib
import functools
import importlib.metadata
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
    # A missing or damaged file can raise nearly anything; zip checksums catch altered ones.
    with contextlib.suppress(Exception), path.open("rb") as file, np.load(file) as archive:
        if archive["key"] == key:
            return {name: archive[name] for name in archive.files if name != "key"}
    with colour_science() as colour:
        arrays = compute(colour)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            np.savez(draft, key=np.array(key), **cast(Any, arrays))
    return arrays
