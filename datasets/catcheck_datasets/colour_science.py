"""The door to colour-science, whose import takes longer than most commands.

So it is imported on demand, and the tables that come from it are cached on disk.
"""

import ast
import contextlib
import functools
import importlib.metadata
import importlib.util
import operator
import threading
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.cache import cached_arrays

_lock = threading.RLock()


@contextlib.contextmanager
def colour_science() -> Iterator[Any]:
    """The `colour` module, in its reference scale and silent, with no trace left afterwards.

    Importing it changes NumPy's print options and the warning filters.
    """
    with _lock, warnings.catch_warnings(), np.printoptions(), np.errstate(all="ignore"):
        import colour

        warnings.simplefilter("ignore")
        with colour.domain_range_scale("reference"):
            yield colour


@functools.cache
def library_version(name: str) -> str:
    return importlib.metadata.version(name)


def cached_tables(
    slot: str, key: str, compute: Callable[[Any], dict[str, Floats]]
) -> dict[str, Floats]:
    """`cached_arrays` for `compute(colour)`."""

    def with_colour() -> dict[str, Floats]:
        with colour_science() as colour:
            return compute(colour)

    return cached_arrays(slot, versioned(key), with_colour)


def versioned(key: str) -> str:
    """The cache's key for arrays that rest on colour-science."""
    return f"{library_version('colour-science')} {key}"


def spectral_data(module: str, name: str) -> dict[str, Floats]:
    """One of its dicts of spectra, each as a row of wavelengths above the rows of values.

    Every first run needs these, so they are read from its source, which spares the import.
    """
    spectra = _literal_in_source(f"colorimetry.datasets.{module}", name)
    if spectra is None:  # as in an installation that has no source
        with colour_science() as colour:
            spectra = operator.attrgetter(f"colorimetry.datasets.{module}.{name}")(colour)
    return {
        title: np.column_stack([list(spectrum), list(spectrum.values())]).T.astype(float, "C")
        for title, spectrum in spectra.items()
    }


def _literal_in_source(module: str, name: str) -> Any:
    """The value in a statement `name: dict = {...}`, or None."""
    package = importlib.util.find_spec("colour")
    with contextlib.suppress(OSError, ValueError):
        path = Path(str(package and package.origin)).parent / f"{module.replace('.', '/')}.py"
        for statement in ast.parse(path.read_bytes()).body:
            match statement:
                case ast.AnnAssign(ast.Name(target), _, ast.Dict() as value) if target == name:
                    return ast.literal_eval(value)
    return None
