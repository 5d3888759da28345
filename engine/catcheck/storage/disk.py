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
    """The system frees a flock when its run ends, but a soft lock outlives a run that is killed."""
    if is_soft:
        return ResourceError(
            f"{path.name} is locked: another run is writing it, or was killed while it did. "
            f"If no run on any machine is writing it, delete {lock_path} and try again."
        )
    return ResourceError(
        f"{path.name} is locked: another run is writing it. Wait, or choose another output."
    )


def require_writable(path: Path) -> None:
    """Refuse a read-only file. Its replacement would be read-only too, and could take no rows."""
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")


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
