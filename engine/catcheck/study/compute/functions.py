"""Send users' functions to workers, so that each worker runs the same code as this process.

A function's own modules are pickled by value. On arrival it is tried on a few colours, and must
give the results that it gave here. A function that may not be thread-safe can be confined to one
thread.
"""

import contextlib
import dataclasses
import functools
import importlib
import io
import os
import pickle
import socket
import sys
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from catcheck.geometry.locus import locus_samples
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import Function, FunctionError
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import OUR_PACKAGES

_LIGHTS_TRIED = 8  # at most, to see that a worker's function gives the same results

_lock = threading.Lock()  # for the process's list of modules, and cloudpickle's


class PortableTransforms:
    """A study's transforms, which stay the same when they are sent to another process.

    Plain pickling sends only a function's name. A worker would take it from the module that it
    imported first, however that has been edited since.
    """

    def __init__(self, plan: Plan, confine: bool) -> None:
        self._plan, self._confine = plan, confine
        self.transforms = _on_one_thread(plan.transforms) if confine else list(plan.transforms)

    def __reduce__(self) -> tuple[Any, ...]:
        return _ReceivedTransforms, (self._payload,)

    @functools.cached_property
    def _payload(self) -> "bytes | list[Transform]":
        """What a worker is sent: packed bytes if a user's function is among them, else a list."""
        has_functions = self._plan.transforms.has_users_code
        return _pack(self._plan, self._confine) if has_functions else self.transforms


class _ReceivedTransforms:
    """What `PortableTransforms` becomes on a worker.

    It unpacks on first use, inside a task, where an error does not end the worker.
    """

    def __init__(self, payload: bytes | list[Transform]) -> None:
        self._payload = payload

    @property
    def transforms(self) -> list[Transform]:
        """The transforms, unpacked if need be. A `FunctionError` if a function fails to arrive."""
        with _lock:
            return _unpack(self._payload) if isinstance(self._payload, bytes) else self._payload


def _on_one_thread(transforms: Iterable[Transform]) -> list[Transform]:
    """Copies of the transforms whose functions all run on one dedicated thread."""
    caller = ThreadPoolExecutor(1, "catcheck-function")  # it ends when the last of them is dropped

    def call(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        # A copy, as the function may reuse its array in the next call.
        return caller.submit(lambda: np.array(function(*arguments, **keywords))).result()

    return [
        dataclasses.replace(each, function=functools.partial(call, each.function))
        if isinstance(each, Function) and each.function
        else each
        for each in transforms
    ]


def _users_modules() -> list[str]:
    """The Python modules that were loaded from anywhere but an installation."""
    installed = (Path(os.__file__).parent, *filter(_is_site_packages, map(Path, sys.path)))
    return [
        name
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and file.endswith(".py")
        and name == module.__name__
        and name.partition(".")[0] not in ("__main__", *OUR_PACKAGES)
        and not file.startswith(tuple(f"{folder}{os.sep}" for folder in installed))
    ]


def _is_site_packages(folder: Path) -> bool:
    return folder.name in ("site-packages", "dist-packages")


@contextlib.contextmanager
def _pickling_by_value(names: Sequence[str]) -> Iterator[None]:
    """Within this context, cloudpickle sends these modules' code, and not just their names."""
    import cloudpickle

    with _lock, contextlib.ExitStack() as undo:
        for name in set(names) - set(cloudpickle.list_registry_pickle_by_value()):
            cloudpickle.register_pickle_by_value(sys.modules[name])
            undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield


def _pickle_transforms(transforms: Transforms) -> bytes:
    """The transforms, pickled by cloudpickle."""
    import cloudpickle

    # Some libraries, colour-science among them, put an object of their own in a module's place.
    stand_ins = {id(v): k for k, v in list(sys.modules.items()) if type(v) is not ModuleType and v}

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if id(value) in stand_ins and not isinstance(value, type):
                return importlib.import_module, (stand_ins[id(value)],)
            return super().reducer_override(value)

    content = io.BytesIO()
    Pickler(content).dump(list(transforms))
    return content.getvalue()


def _probe_outputs(transforms: Iterable[Transform], cases: Sequence[Conditions]) -> Floats:
    """The XYZ that the users' functions give for some locus colours, to compare two processes.

    The shape is (functions, cases, colours, 3), with white at Y = 1 and NaN where a function fails.
    """
    colours = locus_samples(cases[0].observer).xyz[::8]
    functions = [each for each in transforms if isinstance(each, Function)]
    return np.array([[each.try_adapting(colours, case) for case in cases] for each in functions])


def _pack(plan: Plan, confine: bool) -> bytes:
    """Pickle the plan's transforms for `_unpack`, with the outputs that they must give.

    With `confine`, a worker calls the functions from one thread only. A function that cannot be
    pickled is a `FunctionError`.
    """
    modules = _users_modules()
    try:
        with _pickling_by_value(modules):
            content = _pickle_transforms(plan.transforms)
    except Exception:  # it uses something like a lock, so workers must import it afresh
        try:
            content = _pickle_transforms(plan.transforms)
        except Exception as error:
            raise FunctionError(
                f"A function cannot be sent to the workers ({error}). Define it in a module that "
                "they can import, or run without a scheduler."
            ) from error
    lights = len(plan.lighting.lights)
    cases = [plan.conditions(k, -1, -1) for k in range(0, lights, lights // _LIGHTS_TRIED + 1)]
    probe = cases, _probe_outputs(plan.transforms, cases)
    # The random bytes make each run's payload its own, so that none finds another's in the cache.
    return pickle.dumps((content, confine, modules, probe, _this_process(), uuid.uuid4().bytes))


def _this_process() -> tuple[str, int]:
    """The host name and the process id, which tell the sender from a worker."""
    return socket.gethostname(), os.getpid()


@functools.lru_cache(maxsize=4)  # all tasks of a run share the functions, and their one thread
def _unpack(payload: bytes) -> list[Transform]:
    """The transforms in a payload. A `FunctionError` if they do not load, or give other outputs."""
    content, confine, modules, (cases, expected), sender, _ = pickle.loads(payload)
    if sender != _this_process():
        for name in modules:  # whatever the function imports is then read as it is now
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
    try:
        transforms = pickle.loads(content)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise FunctionError(
            f"a worker cannot load a function ({cause}). Put its module where workers find it."
        ) from error
    transforms = _on_one_thread(transforms) if confine else transforms
    if not np.allclose(_probe_outputs(transforms, cases), expected, 1e-6, 1e-9, equal_nan=True):
        raise FunctionError(
            "a function gives other results on a worker than here. Install the same code and "
            "libraries on every worker, and restart them."
        )
    return transforms
