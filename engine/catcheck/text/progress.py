"""A progress bar for long work."""

import contextlib
import sys
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def progress_bar(
    wanted: bool, total: int, unit: str, done: int = 0
) -> Iterator[Callable[[float], object]]:
    """A function that advances the bar. It shows on a terminal only, and only after a moment."""
    if not (wanted and sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return
    from tqdm import tqdm

    shape = "{l_bar}{bar}| {n:,.0f}/{total:,} {unit} [{elapsed}<{remaining}]"
    with tqdm(
        total=total, initial=done, unit=unit, delay=0.5, leave=False, bar_format=shape
    ) as bar:
        yield lambda amount: bar.update(min(amount, total - bar.n))
