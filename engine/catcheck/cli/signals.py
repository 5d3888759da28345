"""Ctrl-C, SIGTERM and Windows' Ctrl-Break, which all end a command with status 130."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterator

INTERRUPTED = 130
_REPEAT_SECONDS = 0.5


def _handle_signals(handler: Callable[..., None]) -> None:
    """Make this the handler of SIGINT and SIGTERM, and on Windows of SIGBREAK too."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, handler)


def _exit_at_once(*_: object) -> None:
    """Print "Interrupted." and end the process with status 130, without cleaning up."""
    with contextlib.suppress(OSError):
        os.write(2, b"Interrupted.\n")
    os._exit(INTERRUPTED)


def exit_at_once_on_signals() -> None:
    """Make an interrupt end the process at once. It is for the start, with nothing to save."""
    _handle_signals(_exit_at_once)


def _is_stopping() -> bool:
    """Whether the code that is running cleans up after a `KeyboardInterrupt`."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _repeat_soon() -> None:
    """Interrupt again soon, as an import, a finaliser or a C callback may swallow the first."""
    import threading

    timer = threading.Timer(_REPEAT_SECONDS, signal.raise_signal, [signal.SIGINT])
    timer.daemon = True
    timer.start()


def _report_unless_interrupt(unraisable: "sys.UnraisableHookArgs") -> None:
    """Print an exception that Python could not raise, unless it is a `KeyboardInterrupt`."""
    if not isinstance(unraisable.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(unraisable)


@contextlib.contextmanager
def raising_keyboard_interrupt() -> Iterator[None]:
    """Within this context an interrupt raises `KeyboardInterrupt`, so that results get saved."""
    was_interrupted = False

    def interrupt(*_: object) -> None:
        """Handle a signal by raising `KeyboardInterrupt`, unless one is being handled already."""
        nonlocal was_interrupted
        was_interrupted = True
        _repeat_soon()
        if not _is_stopping():  # a second signal must not cut short the saving
            raise KeyboardInterrupt

    sys.unraisablehook = _report_unless_interrupt
    _handle_signals(interrupt)
    try:
        yield
    finally:
        _handle_signals(lambda *_: None)  # all that is left is to exit
        if was_interrupted:  # a library may have turned it into another error, such as ImportError
            raise KeyboardInterrupt
