"""Write a result file so that no kill, crash or full disk can spoil it.

The file is made whole under another name and renamed. After that HDF5 never writes to it: rows go
straight to their fixed places, and a light's `done` flag is set only once its rows are on disk.
"""

import contextlib
import errno
import io
import json
import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catcheck.storage import schema
from catcheck.storage.identity import differences, plan_hash
from catcheck.storage.load import load, opened
from catcheck.study.plan import Plan
from catcheck.study.results import Results
from catcheck_datasets.arrays import Integers
from catcheck_datasets.errors import InputError, ResourceError
from catcheck_datasets.files import output_path

DEFAULT_OUTPUT = "catcheck-{plan}.h5"

_log = logging.getLogger("catcheck")


def result_path(output: str | os.PathLike[str], plan: Plan, inputs: Iterable[object]) -> Path:
    name = os.fspath(output)
    path = output_path(
        name.replace("{plan}", plan_hash(plan)) if "{plan}" in name else name, inputs=inputs
    )
    if path.suffix.lower() in (".csv", ".html", ".json", ".xlsx", ".png", ".svg", ".pdf"):
        raise InputError(
            f"A run writes an HDF5 file, so {path} would mislead. End its name in .h5."
        )
    return path


class Store:
    """Saves the finished lights of `results` to their file."""

    def __init__(self, results: Results, file: io.FileIO, offsets: dict[str, int]) -> None:
        self.results, self._file, self._offsets = results, file, offsets
        self._types = schema.row_types(results._plan)
        self._saved = results.done.copy()

    def save(self) -> None:
        rows = np.flatnonzero(self.results.done & ~self._saved)
        if not len(rows):
            return
        with _disk_errors(self.results.output, "The lights saved so far are kept."):
            # Short stretches of consecutive rows, which stay in the processor's cache.
            breaks = (np.diff(rows) > 1) | (rows[1:] % 64 == 0)
            stretches = np.split(rows, np.flatnonzero(breaks) + 1)
            for stretch in stretches:
                block = {
                    name: array[stretch[0] : stretch[-1] + 1].astype(self._types[name])
                    for name, array in self.results.arrays.items()
                }
                block["crc"] = schema.checksums(block, stretch, stretch[0]).astype("<u4")
                for name, values in block.items():
                    self._write(name, stretch, values)
            os.fsync(self._file.fileno())
            for stretch in stretches:
                self._write("done", stretch, np.ones(len(stretch), np.uint8))
            os.fsync(self._file.fileno())
        self._saved[rows] = True

    def _write(self, name: str, rows: Integers, values: NDArray[Any]) -> None:
        self._file.seek(self._offsets[name] + int(rows[0]) * values[0].nbytes)
        _write_all(self._file, values.data)


def finished_before(path: Path, plan: Plan) -> Results | None:
    """The file's results, if it holds this plan, finished. That needs no lock or write access."""
    with contextlib.suppress(InputError), opened(path) as file:
        if file["done"][()].all() and not (results := _continued(path, plan)).partial:
            _log.info(f"{path} already holds this plan, finished. Nothing was computed.")
            return results
    return None


@contextlib.contextmanager
def open_store(path: Path, plan: Plan, record: dict[str, Any], overwrite: bool) -> Iterator[Store]:
    """Lock the file, and continue it or start it."""
    target = path.resolve()  # two links to one file must share one lock
    with _locked(target):
        results = _earlier_results(path, plan, overwrite)
        if results is None:
            with _disk_errors(path, "Nothing was changed."):
                _create(target, *schema.empty_file(plan, record))
            results = Results._blank(plan, path, **record)
        else:
            kept = f"{results.done.sum():,} of {len(results.done):,}"
            _log.info(f"Continuing {path}: {kept} lights were done, and are kept.")
        offsets = _offsets(path, plan)
        with _disk_errors(path, "Nothing was changed."):
            file = io.FileIO(target, "r+")
        with file:
            yield Store(results, file, offsets)


def _earlier_results(path: Path, plan: Plan, overwrite: bool) -> Results | None:
    if not path.exists():
        return None
    try:
        results = _continued(path, plan)
    except InputError as error:
        if overwrite:
            return None
        raise InputError(
            f"{error} Choose another output, or replace it with --overwrite."
        ) from None
    return None if overwrite and not results.partial else results


def _continued(path: Path, plan: Plan) -> Results:
    """The file's counts, under the names of the plan that was asked for."""
    stored = load(path)
    if changes := differences(stored._plan, plan):
        raise InputError(f"{path} holds another plan ({'; '.join(changes)}).")
    if stored._plan.options != plan.options:
        _log.info(f"{path} has the same inputs under other names, and keeps those names.")
    arrays = dict(zip(plan.layout, stored.arrays.values(), strict=True))
    return Results(plan, arrays, stored.done, path, stored._record)


def _offsets(path: Path, plan: Plan) -> dict[str, int]:
    """Where each dataset of the plan starts in the file."""
    with opened(path) as file:
        # The file may know a set of colours by another name.
        renamed = dict(
            zip(plan.options["colours"], json.loads(file.attrs["plan"])["colours"], strict=True)
        )
        stored_names = {f"{new}_failed": f"{old}_failed" for new, old in renamed.items()}
        offsets = {}
        for name, kind in schema.row_types(plan).items():
            dataset = file[stored_names.get(name, name)]
            offsets[name] = dataset.id.get_offset()
            if offsets[name] is None or dataset.dtype != kind:
                raise InputError(
                    f"{path} was rewritten by another program and cannot be continued."
                )
        return offsets


def _create(path: Path, start: memoryview, length: int) -> None:
    draft = path.with_name(f".{path.name}.part")  # ours alone, under the lock
    try:
        with io.FileIO(draft, "w") as file:
            _write_all(file, start)
            _reserve(file, length)
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _reserve(file: io.FileIO, length: int) -> None:
    """Claim all the space now, so that a disk that fills up later does not matter."""
    if hasattr(os, "posix_fallocate"):
        try:
            return os.posix_fallocate(file.fileno(), 0, length)
        except OSError as error:
            if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL):
                raise
    while file.tell() < length:
        file.write(bytes(min(2**22, length - file.tell())))
    return None


def _write_all(file: io.FileIO, data: memoryview) -> None:
    rest = data.cast("B")
    while len(rest):
        rest = rest[file.write(rest) :]


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    import filelock

    lock = filelock.FileLock(path.with_name(f"{path.name}.lock"))
    with _disk_errors(path, "Nothing was changed."):
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            raise ResourceError(
                f"{path.name} is locked: another run is writing it. Wait, or choose another output."
            ) from None
    try:
        yield
    finally:
        # Safe while we hold it: filelock starts again if it finds that it locked a deleted file.
        with contextlib.suppress(OSError):
            Path(lock.lock_file).unlink()
        lock.release()


@contextlib.contextmanager
def _disk_errors(path: Path | None, state: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ResourceError(
            f"Cannot write {path}: {error.strerror or error}. {state} "
            "Once the disk has room and allows writing, run the same command again."
        ) from None
