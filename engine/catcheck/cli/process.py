"""What belongs to the whole process: signals, messages on standard error, the exit status."""

import contextlib
import gc
import io
import json
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from catcheck.display.terminal.printing import printable
from catcheck_datasets.errors import CatcheckError, InputError, InputWarning

NEGATIVE_VERDICT, BAD_INPUT, ENVIRONMENT, INTERRUPTED = 1, 2, 3, 130


def tell(message: object) -> None:
    clear_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear_bar + printable(str(message)), file=sys.stderr, flush=True)


def print_json(value: Mapping[str, object]) -> None:
    print(json.dumps(value, allow_nan=False))


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def _interrupt(*_: object) -> None:
    # A second signal must not cut short the saving that the first one starts.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


class _Pipe(io.FileIO):
    """A reader that stops early, as `head` does, must not change the exit status."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _prepare() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None or (stream is getattr(sys, f"__{name}__") and not stream.isatty()):
            pipe = _Pipe(os.devnull, "w") if stream is None else _Pipe(stream.fileno(), "w", False)
            encoding = getattr(stream, "encoding", None)
            setattr(
                sys, name, io.TextIOWrapper(io.BufferedWriter(pipe), encoding, line_buffering=True)
            )
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    logger = logging.getLogger("catcheck")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Notices())
    logger.propagate = False
    logging.getLogger("distributed.client").disabled = True  # its tracebacks repeat our error
    warnings.simplefilter("default", InputWarning)
    warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")


def _status(app: Callable[..., Any]) -> int:
    try:
        try:
            app(prog_name="catcheck")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except (CatcheckError, OSError, MemoryError) as error:
        tell(f"Error: {str(error) or 'out of memory. Split the study.'}")
        return BAD_INPUT if isinstance(error, InputError) else ENVIRONMENT
    return 0


def execute(app: Callable[..., Any]) -> None:
    _prepare()
    status = _status(app)
    if status == INTERRUPTED:
        tell("Interrupted.")
    if status in (INTERRUPTED, ENVIRONMENT):
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        os._exit(status)  # files are closed; do not wait for a thread that is still compiling
    gc.freeze()  # collecting Numba's objects at exit would take a tenth of a short run
    sys.exit(status)
