"""A user's own code as a transform: `py:module:function`, or a Python callable.

When it is loaded, the function is run on a fixed probe of colours and whites. A digest of the
outputs identifies it in result files.
"""

import contextlib
import dataclasses
import hashlib
import importlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.locus import locus_samples
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Transform
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import record_input
from catcheck_datasets.names import storable

AT_ZERO = 1e-12  # an output this small counts as zero, with white at Y = 1
MINIMUM_PILE = 3  # this many outputs at zero are taken as a sign of clipping
_MINIMUM_FOR_KERNEL = 10_000  # colours

# The probe never changes: its results are part of the identity of plans in result files.
_A, _D65, _SKY = np.array([[1.0985, 1, 0.3558], [0.9504, 1, 1.0887], [1.0187, 1, 2.18]])
_PROBE_WHITES = ((_A, _D65), (_SKY, _D65), (_D65, _A))
_ORDINARY = np.array(
    [[0.2, 0.3, 0.1], [0.5, 0.5, 0.5], [0.9, 1, 1.1], [1e-3, 1e-3, 2e-3], [4, 3, 2]]
)
_IMAGINARY = 0.3 - np.vstack([0.8 * np.eye(3), 1.6 * np.eye(3)])

_loaded_from: dict[str, bytes] = {}  # by path, the source of each module that `py:` has named


class FunctionError(InputError):
    """The user's function raised an exception, or did not return an array of colours."""


@contextlib.contextmanager
def naming_the_light(light: str) -> Iterator[None]:
    """Add the light's name to any `FunctionError` raised inside, as a function sees only whites."""
    try:
        yield
    except FunctionError as error:
        raise FunctionError(f"Under the light '{light}', {error}") from error.__cause__


@dataclass(frozen=True, eq=False)
class Function(Transform):
    """A transform that calls `function(xyz, white, reference)`.

    The function gets XYZ of shape (colours, 3) and two whites, all with white at Y = 100, and
    returns the same shape on that scale. It also gets the keyword `degree`, if it has one.
    """

    prefix = "py:"
    description = "a function of the user's own"
    has_sensors = False
    is_users_code = True

    probe: str = ""  # a digest of its outputs on the probe
    function: Callable[..., Any] | None = None  # None once it is read back from a result file
    takes_degree: bool = False
    clips: bool = False  # whether its outputs on the probe pile up at zero
    written_as: str = ""  # as "py:module:function"

    @property
    def argument(self) -> str:
        return self.written_as or self.name

    @property
    def spelling(self) -> str:
        return self.prefix  # its fields are no parameters: the probe stands for them

    @property
    def fingerprint(self) -> str:
        return self.probe

    @property
    def follows_degree(self) -> bool:
        return self.takes_degree

    def require_applicable(self, lights: int, degree: float) -> None:
        if degree != 1 and not self.takes_degree:
            raise InputError(
                f"'{self.name}' has no keyword `degree`, so the degree must be 1. Give --degree 1."
            )

    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        """Call the function, converting from white at Y = 1 to Y = 100 and back.

        A colour with any output that is not finite comes back as three NaN. An exception, or a
        result of the wrong shape, raises `FunctionError`.
        """
        assert self.function is not None
        colours = xyz.reshape(-1, 3)
        given = np.empty(colours.shape)
        for axis in range(3):  # NumPy is slow to reorder an array whose last axis is so short
            np.multiply(colours[:, axis], 100, out=given[:, axis])
        keywords = {"degree": conditions.degree} if self.takes_degree else {}
        try:
            result = self.function(
                given, 100 * conditions.white, 100 * conditions.reference, **keywords
            )
            adapted = np.asarray(result).astype(float, casting="same_kind", copy=False)
        except (Exception, SystemExit) as error:
            raise FunctionError(
                f"'{self.name}' failed with {type(error).__name__}: {error}"
            ) from error
        if adapted.shape != given.shape:
            shapes = f"the shape {adapted.shape} for colours of the shape {given.shape}"
            raise FunctionError(f"'{self.name}' returned {shapes}")
        return _scaled_back(adapted).reshape(xyz.shape)

    def try_adapting(self, xyz: Floats, conditions: Conditions) -> Floats:
        """Adapt XYZ (white Y = 1) with the user's function, giving all NaN if it fails.

        Unlike `adapt` it raises no `FunctionError`, since a probe must not stop a run.
        """
        with contextlib.suppress(FunctionError), np.errstate(all="ignore"):
            return self.adapt(xyz, conditions)
        return np.full(xyz.shape, np.nan)


def pale_colours(white: Floats) -> Floats:
    """The XYZ of six colours around a mid grey under this white, with shape (6, 3).

    They are too pale to be clipped or bent, so a function's results for them reveal its matrix.
    """
    return (0.5 + 0.05 * np.vstack([np.eye(3), -np.eye(3)])) * white


def _scaled_back(adapted: Floats) -> Floats:
    """A function's results divided by 100, with all of a colour NaN if any part is not finite."""
    if len(adapted) >= _MINIMUM_FOR_KERNEL:
        columns = kernels.room_for_colours(len(adapted))
        if kernels.take_in(adapted, range(len(adapted)), 100, 0, np.inf, columns):
            return columns[:, : len(adapted)].T
    adapted = adapted / 100
    if not np.isfinite(adapted).all():
        adapted[~np.isfinite(adapted).all(axis=1)] = np.nan
    return adapted


def from_callable(function: Callable[..., Any], written_as: str = "") -> Function:
    """Make a transform of a callable, and probe it.

    `written_as` is the argument that named it, if any. Its source file is recorded as an input, so
    that no output overwrites it.
    """
    try:
        takes_degree = "degree" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # some compiled functions have no signature
        takes_degree = False
    _record_source(function)
    module, name = (getattr(function, key, "") for key in ("__module__", "__name__"))
    name = name or type(function).__name__
    bare = Function(
        storable(written_as or name),
        function=function,
        takes_degree=takes_degree,
        written_as=written_as or f"py:{module}:{name}",
    )
    return _probed(bare)


def from_words(text: str) -> Function:
    """Import `module:function` as a transform. The module may lie in the current folder.

    That folder is added to `sys.path`. What cannot be loaded, or called, is an `InputError`.
    """
    module_name, _, function_name = text.strip().rpartition(":")
    if not module_name or not function_name:
        raise InputError(f"Write a function as py:module:function, not py:{text}.")
    folder = os.path.abspath(".")  # noqa: PTH100  (sys.path holds strings)
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that no file there can stand in for a library
    try:
        importlib.invalidate_caches()
        module = _import_current(module_name.removesuffix(".py"))
        found: Any = module
        for part in function_name.split("."):
            found = getattr(found, part)
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load py:{text}: {type(error).__name__}: {error}") from error
    _record_source(module)
    if not callable(found):
        raise InputError(f"py:{text} is not a function.")
    return from_callable(found, f"py:{text.strip()}")


def _import_current(name: str) -> ModuleType:
    """Import a module, and reload it if its file has changed since the last call."""
    module = importlib.import_module(name)
    if (file := getattr(module, "__file__", None)) and Path(file).is_file():
        content = Path(file).read_bytes()
        if _loaded_from.setdefault(file, content) != content:
            # Python's bytecode cache would miss an edit within one second that keeps the length.
            Path(importlib.util.cache_from_source(file)).unlink(missing_ok=True)
            module = importlib.reload(module)
            _loaded_from[file] = content
    return module


def _record_source(code: Any) -> None:
    """Record the file that defines a function or module as an input, if there is one."""
    with contextlib.suppress(TypeError, OSError):  # what is built in has no file
        record_input(Path(inspect.getfile(code)))


def piled_at_zero(given: Floats, adapted: Floats) -> Flags:
    """Flags for the components that were not near zero in `given`, but are zero in `adapted`.

    Many of them are a sign of clipping. Both arrays are XYZ of one shape, with white at Y = 1.
    """
    return (np.abs(adapted) <= AT_ZERO) & (np.abs(given) > 1e-6)


def _probed(transform: Function) -> Function:
    """A copy of the transform with `probe` and `clips` set from its outputs on the fixed probe."""
    digest, goes_negative = hashlib.sha256(), False
    piles = {"real": 0, "imaginary": 0}
    real = np.vstack([_ORDINARY, locus_samples().xyz[20:421:5]])
    for white, reference in _PROBE_WHITES:
        for kind, colours in (("real", real), ("imaginary", _IMAGINARY)):
            for degree in (1, 0.5) if transform.takes_degree else (1,):
                try:
                    with np.errstate(all="ignore"):
                        adapted = transform.adapt(colours, Conditions(white, reference, degree))
                except FunctionError:  # the run will report it, if it happens there too
                    digest.update(b"failed")
                    continue
                # Rounded, as the last bits may differ by CPU.
                digest.update(repr((adapted.round(9) + 0.0).tolist()).encode())
                piles[kind] += int(piled_at_zero(colours, adapted).sum())
                goes_negative |= bool((adapted < -AT_ZERO).any())
    # A transform that keeps the locus on the locus also gives zeros, but it lets the rest through.
    piled = piles["imaginary"] + (0 if goes_negative else piles["real"])
    return dataclasses.replace(transform, probe=digest.hexdigest(), clips=piled >= MINIMUM_PILE)
