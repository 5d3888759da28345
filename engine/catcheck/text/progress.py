"""A progress bar for long work."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator


def _in_notebook() -> bool:
    """Jupyter's kernel puts a stream of its own in the place of standard error."""
    return type(sys.stderr).__module__.startswith("ipykernel")


@contextlib.contextmanager
def progress_bar(
    wanted: bool, total: int, unit: str, done: int = 0
) -> Iterator[Callable[[float], object]]:
    """A function that advances the bar. It shows on a terminal or in a notebook, after a moment."""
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
