"""What belongs to the whole process: messages on standard error, and the exit status."""

import contextlib
import gc
import json
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping

from catcheck.cli.signals import INTERRUPTED, raising_keyboard_interrupt
from catcheck.cli.streams import prepare_streams
from catcheck.display.terminal.printing import printable
from catcheck_datasets.errors import CatcheckError, InputError, InputWarning

NEGATIVE_VERDICT, BAD_INPUT, ENVIRONMENT = 1, 2, 3
TRACEBACK_VARIABLE = "CATCHECK_TRACEBACK"


def tell(message: object) -> None:
    clear_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear_bar + printable(str(message)), file=sys.stderr, flush=True)


def print_json(value: Mapping[str, object]) -> None:
    print(json.dumps(value, allow_nan=False))


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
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
    """A fault in one line."""
    if isinstance(error, MemoryError):
        return str(error) or "out of memory. Split the study."
    if isinstance(error, CatcheckError | OSError) and str(error):
        return str(error)
    summary = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":.")
    return f"Unexpected {summary}. Set {TRACEBACK_VARIABLE}=1 to see where it arose."


def _report(error: BaseException) -> None:
    with contextlib.suppress(OSError):  # standard error itself may be what failed
        if os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0"):
            traceback.print_exception(error)
        tell(f"Error: {describe(error)}")


def _status(load_app: Callable[[], Callable[..., object]]) -> int:
    try:
        try:
            app = load_app()
            with raising_keyboard_interrupt():
                app(prog_name="catcheck")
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
    gc.set_threshold(100_000)  # imports make many objects and no garbage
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
