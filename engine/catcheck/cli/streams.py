"""Standard output and error, made safe for files, pipes and terminals of any kind."""

import errno
import io
import os
import stat
import sys
from typing import Any, TextIO


class _Redirected(io.FileIO):
    """A file or a pipe. A reader that stops early, as `head` does, changes no exit status."""

    def write(self, data: Any) -> int:
        try:
            return os.write(self.fileno(), data)
        except OSError as error:
            if self._reader_has_left(error):
                return len(data)
            raise

    def _reader_has_left(self, error: OSError) -> bool:
        if error.errno == errno.EINVAL:  # how Windows reports it
            return stat.S_ISFIFO(os.fstat(self.fileno()).st_mode)
        return isinstance(error, BrokenPipeError)


def _reopened(stream: TextIO) -> TextIO:
    """The stream in UTF-8, unless the user chose otherwise. Windows' own default has no Δ or ′."""
    chosen_encoding = os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    file = io.BufferedWriter(_Redirected(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(file, chosen_encoding or "utf-8", line_buffering=True)


def prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # it was closed before we started
            stream = io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8")
        elif stream is getattr(sys, f"__{name}__") and not stream.isatty():
            stream = _reopened(stream)
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # spell out what the encoding lacks
        setattr(sys, name, stream)
