"""Replace a file so that a crash or a full disk leaves either the old one or the whole new one."""

import contextlib
import errno
import io
import os
import shutil
import stat
import sys
import uuid
import zlib
from collections.abc import Iterator
from pathlib import Path

if sys.platform != "win32":
    import fcntl


def file_status(path: Path) -> os.stat_result | None:
    """A file's status, or None if it is not there. A loop of links raises `OSError`."""
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _copy_permissions(old: Path, new: Path) -> None:
    """Give a file another's group, owner, mode and access list, as far as the system allows."""
    if (status := file_status(old)) is None:
        return
    if hasattr(os, "chown"):
        with contextlib.suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)  # apart from the group, since only root may do this
    with contextlib.suppress(OSError):
        shutil.copystat(old, new)


def _put_in_place(draft: Path, target: Path) -> None:
    """Rename a finished draft to the target's name in one step, replacing any file there."""
    try:
        draft.replace(target)
    except PermissionError as error:
        if sys.platform == "win32":  # which only says "Access is denied"
            error.strerror = "it is open in another program, or read-only"
        raise


def _discard(draft: Path) -> None:
    """Delete a draft file if it exists, even one that is read-only on Windows."""
    if sys.platform == "win32" and draft.exists():  # where a read-only file cannot be deleted
        draft.chmod(stat.S_IWRITE)
    draft.unlink(missing_ok=True)


def sync_to_disk(descriptor: int) -> None:
    """Return once what was written would survive a power cut."""
    if sys.platform == "darwin":  # where `fsync` leaves it in the drive's own cache
        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        except OSError as error:  # some file systems, such as network shares, have only `fsync`
            if error.errno not in (errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL, errno.ENOTTY):
                raise
        else:
            return
    os.fsync(descriptor)


def _open_draft(draft: Path) -> io.BufferedWriter:
    """Create a draft that `_discard_if_abandoned` leaves alone for as long as it is open."""
    while True:
        file = draft.open("wb")
        if sys.platform != "win32":  # where an open file cannot be deleted anyway
            with contextlib.suppress(OSError):  # not every file system has locks
                fcntl.flock(file, fcntl.LOCK_EX)
        if draft.exists():  # another writer may have discarded it just before it was locked
            return file
        file.close()


def _discard_if_abandoned(draft: Path) -> None:
    """Delete another writer's draft if that writer was killed, which frees its lock."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            _discard(draft)
        else:
            with draft.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                _discard(draft)


@contextlib.contextmanager
def replacing(path: Path, draft_name: str | None = None) -> Iterator[io.BufferedWriter]:
    """A new file, which takes the place of `path` only once it is whole and on disk.

    So a crash or a full disk never costs the file that was there. Its permissions are kept.
    Each writer has a draft of its own, and deletes those that killed writers of `path` left.
    """
    target = Path(os.path.realpath(path))  # `resolve` raises RuntimeError for a loop of links
    prefix = f".catcheck-{zlib.crc32(os.fsencode(target.name)):08x}-"
    draft = target.with_name(draft_name or f"{prefix}{uuid.uuid4().hex}.part")
    try:
        for other in target.parent.glob(f"{prefix}*.part"):
            _discard_if_abandoned(other)
        _discard(draft)
        with _open_draft(draft) as file:
            _copy_permissions(target, draft)  # first, so that private content is never exposed
            yield file
            file.flush()
            sync_to_disk(file.fileno())
            if sys.platform == "win32":  # where an open file cannot be renamed
                file.close()
            _put_in_place(draft, target)
    finally:
        with contextlib.suppress(OSError):
            _discard(draft)
    with contextlib.suppress(OSError):  # not every system can sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            sync_to_disk(folder)
        finally:
            os.close(folder)
