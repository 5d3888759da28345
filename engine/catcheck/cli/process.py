"""What belongs to the whole process: its streams, its messages, and the exit status."""

import atexit
import contextlib
import errno
import gc
import io
import json
import logging
import os
import stat
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TextIO

from catcheck.cli.signals import INTERRUPTED, raising_keyboard_interrupt
from catcheck.text.shell import with_wildcards_expanded
from catcheck.text.wording import printable
from catcheck_datasets.errors import CatcheckError, InputError, InputWarning

NEGATIVE_VERDICT, BAD_INPUT, ENVIRONMENT = 1, 2, 3
TRACEBACK_VARIABLE = "CATCHECK_TRACEBACK"


def tell(message: object) -> None:
    """Print a line on standard error, in place of any progress bar."""
    clear_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear_bar + printable(str(message)), file=sys.stderr, flush=True)


def print_json(value: Mapping[str, object]) -> None:
    """Print a result as one line of strict JSON."""
    print(json.dumps(value, allow_nan=False))


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        """Print a logged notice as a plain line on standard error."""
        tell(record.getMessage())


def _route_messages() -> None:
    """Show notices and warnings as plain lines."""
    logger = logging.getLogger("catcheck")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Notices())
    logger.propagate = False
    logging.getLogger("distributed.client").disabled = True  # its tracebacks repeat our error
    warnings.simplefilter("default", InputWarning)
    warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")


def describe(error: BaseException) -> str:
    """An error as one line for the user. An unexpected one says how to see its traceback."""
    if isinstance(error, MemoryError):
        return str(error) or "out of memory. Split the study."
    if isinstance(error, CatcheckError | OSError) and str(error):
        return str(error)
    summary = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":.")
    return f"Unexpected {summary}. Set {TRACEBACK_VARIABLE}=1 to see where it arose."


def _report(error: BaseException) -> None:
    """Print an error on standard error, after its traceback if `TRACEBACK_VARIABLE` is set."""
    with contextlib.suppress(OSError):  # standard error itself may be what failed
        if os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0"):
            traceback.print_exception(error)
        tell(f"Error: {describe(error)}")


def _status(load_app: Callable[[], Callable[..., object]]) -> int:
    """Load and run the application, report any error, and return the exit status."""
    try:
        try:
            app = load_app()
            with raising_keyboard_interrupt():
                app(with_wildcards_expanded(sys.argv[1:]), prog_name="catcheck")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BaseException as error:
        _report(error)
        return BAD_INPUT if isinstance(error, InputError) else ENVIRONMENT
    return 0


def execute(load_app: Callable[[], Callable[..., object]]) -> None:
    """Load the application, run it and exit. A fault in either step never gives status 1."""
    gc.set_threshold(1_000_000, 100)  # imports and compilation make many objects that last
    atexit.register(_mute_leak_report)  # first, so that it runs last
    prepare_streams()
    _route_messages()
    status = _status(load_app)
    if status == INTERRUPTED:
        with contextlib.suppress(OSError):
            tell("Interrupted.")
    if status in (INTERRUPTED, ENVIRONMENT):
        os._exit(status)  # files are closed; do not wait for a thread that is still compiling
    gc.freeze()  # collecting the libraries' objects at exit would take a tenth of a short run
    sys.exit(status)


def _mute_leak_report() -> None:
    """Keep OpenImageIO, which colour-science imports too, from listing its objects as "leaked"."""
    if "OpenImageIO" in sys.modules:
        with contextlib.suppress(OSError):
            sys.stderr.flush()
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


class _Redirected(io.FileIO):
    """A file or a pipe. A reader that stops early, as `head` does, changes no exit status."""

    def write(self, data: Any) -> int:
        """Write bytes, and return how many. If the pipe's reader has left, all count as written."""
        try:
            return os.write(self.fileno(), data)
        except OSError as error:
            if self._reader_has_left(error):
                return len(data)
            raise

    def _reader_has_left(self, error: OSError) -> bool:
        """Whether an error in writing means that the other end of a pipe was closed."""
        if error.errno == errno.EINVAL:  # how Windows reports it
            return stat.S_ISFIFO(os.fstat(self.fileno()).st_mode)
        return isinstance(error, BrokenPipeError)


def _reopened(stream: TextIO) -> TextIO:
    """A redirected standard stream, opened afresh in UTF-8 and proof against a closed pipe.

    An encoding in PYTHONIOENCODING wins. Windows' own default has no Δ or ′.
    """
    chosen_encoding = os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    file = io.BufferedWriter(_Redirected(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(file, chosen_encoding or "utf-8", line_buffering=True)


def prepare_streams() -> None:
    """Make standard output and error safe to write any text to, on any system."""
    if sys.platform == "win32":  # whose console shows escape codes as text until it is asked
        import colorama

        colorama.just_fix_windows_console()
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # it was closed before we started
            stream = io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8")
        elif stream is getattr(sys, f"__{name}__") and not stream.isatty():
            stream = _reopened(stream)
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # spell out what the encoding lacks
        setattr(sys, name, stream)
