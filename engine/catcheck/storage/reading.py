"""Open a result file of any format version: finished, unfinished or still being written."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from catcheck.storage import format_1, format_2
from catcheck.storage.contents import H5File, attribute
from catcheck.study.findings import Findings
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.files import record_input

READERS = {1: format_1.read, 2: format_2.read}

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_hdf5(path: Path) -> bool:
    """Whether a file starts as HDF5 does. A pipe is left unread, since that can be done once."""
    with contextlib.suppress(OSError):  # whatever reads it next names the fault
        if path.is_file():
            with path.open("rb") as stream:
                return _SIGNATURE.startswith(stream.read(len(_SIGNATURE)))
    return False


def read_findings(path: Path, is_output: bool = False) -> Findings:
    """The findings in a result file. A light whose rows are damaged counts as not done.

    That gives a warning. Any other damage is an `InputError`. `is_output` is as for `opened`.
    """
    with opened(path, is_output) as file:
        contents = READERS[format_version(path, file)](file)
    if len(contents.damaged):
        first = contents.plan.lighting.names[contents.damaged[0]]
        warn(
            f"{path}: the counts of {len(contents.damaged)} light(s), first '{first}', fail their "
            "checksum. They count as not done, and a run computes them again."
        )
    return Findings(
        contents.plan, contents.arrays, contents.done, contents.record, path, contents.faults
    )


@contextlib.contextmanager
def opened(path: Path, is_output: bool = False) -> Iterator[H5File]:
    """A result file of a known version. Whatever is wrong with it becomes an `InputError`.

    It is recorded as an input, unless a run is looking at its own output.
    """
    import h5py

    if not is_output:
        record_input(path)
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    with stream:
        start = stream.read(len(_SIGNATURE))
        if not start or not _SIGNATURE.startswith(start):
            raise InputError(f"{path} is {'not an HDF5 file' if start else 'empty'}.")
        try:
            # Through a stream HDF5 takes no lock, and shares nothing with other open handles.
            with h5py.File(stream, "r") as file:
                format_version(path, file)
                yield file
        except InputError:
            raise
        except (
            OSError,
            LookupError,
            ValueError,
            TypeError,
            RuntimeError,
            OverflowError,
            AttributeError,
        ) as error:
            raise InputError(f"{path} is truncated or damaged ({error}).") from None


def format_version(path: Path, file: H5File) -> int:
    """The format version of an open file. An `InputError` if it is no result file, or too new."""
    version = attribute(file, "format_version")
    if isinstance(version, np.integer) and version > max(READERS):
        raise InputError(
            f"{path} has format version {version}, which is newer than this catcheck reads "
            f"(version {max(READERS)}). Upgrade catcheck."
        )
    if not isinstance(version, np.integer) or version < 1 or "plan" not in file.attrs:
        raise InputError(f"{path} is an HDF5 file, but not a catcheck result file.")
    return int(version)
