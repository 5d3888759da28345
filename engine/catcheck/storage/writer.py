"""Write a result file so that it opens after any kill, crash or full disk.

The file is made whole under another name, with all its space reserved, and then renamed. After that
HDF5 never writes to it: rows go straight to their fixed offsets, and a light's `done` flag is set
only once its rows are on disk. A lock keeps other runs out.
"""

import contextlib
import errno
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from catcheck.storage import schema
from catcheck.storage.contents import row_checksums, stretches_of
from catcheck.study.findings import Findings
from catcheck.study.measures import DONE
from catcheck_datasets.arrays import Flags
from catcheck_datasets.atomic_write import replacing, sync_to_disk
from catcheck_datasets.errors import ResourceError


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other runs from writing this file. A `ResourceError` at once if one is writing it."""
    import filelock

    lock_path = path.with_name(f"{path.name}.lock")
    lock = filelock.FileLock(lock_path)
    if lock_path.is_symlink():  # filelock never follows one
        raise ResourceError(f"Cannot lock {path.name}: {lock_path} is a link. Delete the link.")
    with disk_errors(path, "Nothing was changed."):
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            # Only a soft lock, which filelock uses where there is no flock, records its holder.
            raise _locked_error(path, lock_path, is_soft=hasattr(lock, "pid")) from None
    try:
        yield
    finally:
        # Safe while we hold it: filelock starts again if it finds that it locked a deleted file.
        with contextlib.suppress(OSError):
            lock_path.unlink()
        lock.release()


def _locked_error(path: Path, lock_path: Path, is_soft: bool) -> ResourceError:
    """The error for a file that another run has locked.

    The system frees a flock when its run ends, but a soft lock outlives a run that is killed.
    """
    if is_soft:
        return ResourceError(
            f"{path.name} is locked: another run is writing it, or was killed while it did. "
            f"If no run on any machine is writing it, delete {lock_path} and try again."
        )
    return ResourceError(
        f"{path.name} is locked: another run is writing it. Wait, or choose another output."
    )


def require_writable(path: Path) -> None:
    """Raise `PermissionError` for a read-only file, as its replacement could take no rows."""
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")


@contextlib.contextmanager
def disk_errors(path: Path | None, state: str) -> Iterator[None]:
    """Turn an `OSError` inside into a `ResourceError`, which says that `path` cannot be written.

    `state` is a sentence that tells the user what has become of the file.
    """
    try:
        yield
    except OSError as error:
        raise ResourceError(
            f"Cannot write {path}: {error.strerror or error}. {state} "
            "Once the disk has room and allows writing, run the same command again."
        ) from None


def reserve(file: io.BufferedWriter, length: int) -> None:
    """Claim disk space for `length` bytes of an empty file, in case the disk fills up later."""
    if hasattr(os, "posix_fallocate"):
        try:
            os.posix_fallocate(file.fileno(), 0, length)
        except OSError as error:
            if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL):
                raise
        else:
            return
    while file.tell() < length:
        file.write(bytes(min(2**22, length - file.tell())))


def create(path: Path, findings: Findings) -> list[int]:
    """Put a new file, with the lights done so far, in the place of whatever is there.

    The path must be locked. Returns the offsets that a `Writer` needs.
    """
    require_writable(path)
    pieces, length, offsets = schema.empty_file(findings.plan, findings.record)
    # With one fixed name for the draft, the next run clears away what a killed one left.
    with replacing(path, draft_name=f".{path.name}.part") as file:
        reserve(file, length)
        for offset, piece in pieces:
            file.seek(offset)
            file.write(piece)
        Writer(findings, file, offsets, saved=np.zeros_like(findings.done)).save()
    return offsets


class Writer:
    """Saves the finished lights of some findings to their file."""

    def __init__(
        self, findings: Findings, file: BinaryIO, offsets: list[int], saved: Flags
    ) -> None:
        """`offsets` says where each of `schema.row_datasets` starts in the open `file`.

        `saved` flags the lights that the file holds already.
        """
        self.findings = findings
        self._file = file
        names = [each.name for each in (DONE, schema.CRC, *findings.plan.measures)]
        self._offsets = dict(zip(names, offsets, strict=True))
        self._saved = saved.copy()

    def save(self) -> None:
        """Write the lights that have been finished since the last call."""
        rows = np.flatnonzero(self.findings.done & ~self._saved)
        if not len(rows):
            return
        stretches = stretches_of(rows, self.findings.plan)
        with disk_errors(self.findings.output, "The lights saved so far are kept."):
            for stretch in stretches:
                self._write_measures(stretch)
            self._sync()
            for stretch in stretches:
                self._write(DONE.name, stretch, self.findings.done[stretch].astype(DONE.stored_as))
            self._sync()
        self._saved[rows] = True

    def _write_measures(self, rows: slice) -> None:
        """Write the measures and checksums of some consecutive lights, but not their `done`."""
        block = {
            each.name: self.findings.arrays[each.name][rows].astype(each.stored_as, copy=False)
            for each in self.findings.plan.measures
        }
        block[schema.CRC.name] = row_checksums(block, rows).astype(schema.CRC.stored_as)
        for name, values in block.items():
            self._write(name, rows, values)

    def _write(self, name: str, rows: slice, values: NDArray[Any]) -> None:
        """Write the rows of consecutive lights into one dataset. A raw write may be partial."""
        self._file.seek(self._offsets[name] + rows.start * values[0].nbytes)
        unwritten = values.data.cast("B")
        while len(unwritten):
            unwritten = unwritten[self._file.write(unwritten) :]

    def _sync(self) -> None:
        """Flush the file, and wait until what was written is on the disk."""
        self._file.flush()
        sync_to_disk(self._file.fileno())
