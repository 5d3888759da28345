"""Locks, reserved space, and messages for a disk that fails."""

import contextlib
import errno
import io
import os
from collections.abc import Iterator
from pathlib import Path

from catcheck_datasets.errors import ResourceError


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other runs from writing this file."""
    import filelock

    lock = filelock.FileLock(path.with_name(f"{path.name}.lock"))
    with disk_errors(path, "Nothing was changed."):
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
def disk_errors(path: Path | None, state: str) -> Iterator[None]:
    """Turn an `OSError` into a message. `state` tells the user what has become of the file."""
    try:
        yield
    except OSError as error:
        raise ResourceError(
            f"Cannot write {path}: {error.strerror or error}. {state} "
            "Once the disk has room and allows writing, run the same command again."
        ) from None


def reserve(file: io.BufferedWriter, length: int) -> None:
    """Claim all the space now, so that a disk that fills up later does not matter."""
    file.flush()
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
