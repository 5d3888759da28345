"""Users' functions on any workers: the same code as here, and called from one thread if need be."""

import contextlib
import dataclasses
import functools
import importlib
import os
import pickle
import socket
import sys
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.function import Function, FunctionError
from catcheck_datasets.errors import OUR_PACKAGES

_lock = threading.Lock()  # for the process's list of modules, and cloudpickle's


class Portable:
    """A study's transforms, which stay the same when they are sent to another process.

    Plain pickling sends only a function's name. A worker would take it from the module that it
    imported first, however that has been edited since.
    """

    def __init__(self, transforms: Iterable[Transform], confine: bool) -> None:
        self._given, self._confine = list(transforms), confine
        self._ready = _on_one_thread(self._given) if confine else self._given
        self._parcel = b""

    @property
    def transforms(self) -> list[Transform]:
        if not self._ready:  # not while unpickling, where a fault would end the worker
            with _lock:
                self._ready = _unpacked(self._parcel)
        return self._ready

    def __getstate__(self) -> dict[str, Any]:
        if not any(each.is_users_code for each in self._given):
            return {"_ready": self._given}
        self._parcel = self._parcel or _packed(self._given, self._confine)
        return {"_ready": [], "_parcel": self._parcel}


def _on_one_thread(transforms: Iterable[Transform]) -> list[Transform]:
    """The same transforms, whose functions run on one thread of their own, whoever uses them."""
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
    installed = (Path(os.__file__).parent, *filter(_is_for_packages, map(Path, sys.path)))
    return [
        name
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and file.endswith(".py")
        and name == module.__name__
        and name.partition(".")[0] not in ("__main__", *OUR_PACKAGES)
        and not file.startswith(tuple(f"{folder}{os.sep}" for folder in installed))
    ]


def _is_for_packages(folder: Path) -> bool:
    return folder.name in ("site-packages", "dist-packages")


@contextlib.contextmanager
def _sending_code_of(names: Sequence[str]) -> Iterator[None]:
    import cloudpickle

    with _lock, contextlib.ExitStack() as undo:
        for name in set(names) - set(cloudpickle.list_registry_pickle_by_value()):
            cloudpickle.register_pickle_by_value(sys.modules[name])
            undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield


def _packed(transforms: Sequence[Transform], confine: bool) -> bytes:
    import cloudpickle

    modules = _users_modules()
    try:
        with _sending_code_of(modules):
            content = cloudpickle.dumps(transforms)
    except Exception:  # it uses something like a lock, so workers must import it afresh
        try:
            content = cloudpickle.dumps(transforms)
        except Exception as error:
            raise FunctionError(
                f"A function cannot be sent to the workers ({error}). Define it in a module that "
                "they can import, or run without a scheduler."
            ) from error
    # The random bytes make each run's parcel its own, so that none finds another's in the cache.
    return pickle.dumps((content, confine, modules, _this_process(), uuid.uuid4().bytes))


def _this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


@functools.lru_cache(maxsize=4)  # all tasks of a run share the functions, and their one thread
def _unpacked(parcel: bytes) -> list[Transform]:
    content, confine, modules, sender, _ = pickle.loads(parcel)
    if sender != _this_process():
        for name in modules:  # whatever the function imports is then read as it is now
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
    try:
        transforms = pickle.loads(content)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise FunctionError(f"a worker cannot load a function: {cause}") from error
    transforms = _on_one_thread(transforms) if confine else transforms
    for each in transforms:
        if isinstance(each, Function) and not each.gives_its_fingerprint():
            raise FunctionError(
                f"'{each.name}' gives other results on a worker than here. Install the same code "
                "and libraries on every worker, and restart them."
            )
    return transforms
