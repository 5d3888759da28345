"""A progress bar for long work."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator


def _in_notebook() -> bool:
    """Whether this runs in Jupyter, whose kernel puts its own stream in as standard error."""
    return type(sys.stderr).__module__.startswith("ipykernel")


@contextlib.contextmanager
def progress_bar(
    wanted: bool, total: int, unit: str, done: int = 0
) -> Iterator[Callable[[float], object]]:
    """Show a progress bar within this context, and yield a function that adds an amount to it.

    The bar runs from `done` to `total`. It shows after a moment, and only if it is `wanted` and
    standard error is a terminal or a notebook. Otherwise the function does nothing.
    """
    if not (wanted and sys.stderr and (sys.stderr.isatty() or _in_notebook())):
        yield lambda _: None
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")  # without ipywidgets, it is text
        from tqdm.auto import tqdm

    shape = "{l_bar}{bar}| {n:,.0f}/{total:,} {unit} [{elapsed}<{remaining}]"
    with tqdm(
        total=total, initial=done, unit=unit, delay=0.5, leave=False, bar_format=shape
    ) as bar:
        yield lambda amount: bar.update(min(amount, total - bar.n))
