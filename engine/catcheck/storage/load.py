"""Open a result file: finished, unfinished or still being written."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from catcheck.arguments.colours import OPTIMAL, ColourSet
from catcheck.arguments.lighting import Lighting
from catcheck.arguments.matrices import Matrices
from catcheck.geometry.grid import Grid
from catcheck.storage.identity import identity
from catcheck.storage.schema import FORMAT_VERSION, checksums
from catcheck.study.plan import Plan
from catcheck.study.results import Results, blank_arrays
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.light import Light

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def load(path: str | os.PathLike[str]) -> Results:
    """Read a result file. That of a running or interrupted run gives `partial` results."""
    path = Path(path)
    with opened(path) as file:
        record = json.loads(file.attrs["plan"])
        plan = _read_plan(file, record)
        if identity(plan) != record["identity"]:
            raise ValueError("its inputs do not match their checksums")
        # A writer sets `done` last, so it is read first.
        done = file["done"][()] != 0
        stored = {name: file[name][()].reshape(shape) for name, shape in plan.shapes.items()}
        rows = np.flatnonzero(done)
        damaged = rows[checksums(stored, rows) != file["crc"][()][rows]]
    if len(damaged):
        first = plan.lighting.names[damaged[0]]
        warn(
            f"{path}: the counts of {len(damaged)} light(s), first '{first}', fail their checksum. "
            "They count as not done, and a run computes them again."
        )
        done[damaged] = False
    arrays = blank_arrays(plan.shapes)
    for name, array in arrays.items():
        np.copyto(array, stored[name], where=done.reshape(-1, *[1] * (array.ndim - 1)))
    return Results(plan, arrays, done, path, record)


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Any]:
    """A result file of a known version. Whatever is wrong with it becomes an `InputError`."""
    import h5py

    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    with stream:
        start = stream.read(len(_SIGNATURE))
        if not start or not _SIGNATURE.startswith(start):
            raise InputError(f"{path} is {'not an HDF5 file' if start else 'empty'}.")
        try:
            # Through a stream HDF5 takes no lock, and shares nothing with other open handles.
            with h5py.File(stream, "r") as file:
                _require_ours(path, file.attrs)
                yield file
        except InputError:
            raise
        except (OSError, LookupError, ValueError, TypeError, RuntimeError, OverflowError) as error:
            raise InputError(f"{path} is truncated or damaged ({error}).") from None


def _require_ours(path: Path, attributes: Any) -> None:
    version = attributes.get("format_version")
    if isinstance(version, np.integer) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, which is newer than this catcheck reads "
            f"(version {FORMAT_VERSION}). Upgrade catcheck."
        )
    if not isinstance(version, np.integer) or version < 1 or "plan" not in attributes:
        raise InputError(f"{path} is an HDF5 file, but not a catcheck result file.")


def _read_plan(file: Any, record: dict[str, Any]) -> Plan:
    lighting = Lighting(
        _read_lights(file, record["illuminants"]),
        file["whites"][()],
        record["reference"],
        file["reference_white"][()],
        record["whites"],
    )
    table = np.vstack([file["observer_wavelength"][()], file["observer"][()].T])
    return Plan(
        Matrices(tuple(record["matrices"]), file["matrices"][()]),
        lighting,
        tuple(
            ColourSet(name, None if name == OPTIMAL else file[f"{name}_XYZ"][()])
            for name in record["colours"]
        ),
        tuple(record["checks"]),
        Grid(record["observer"], record["step"], table),
        record["degree"],
        tuple(record["lightness"]),
        record["tolerance"],
        record["adapting_luminance"],
    )


def _read_lights(file: Any, names: list[str]) -> tuple[Light, ...]:
    lengths, starts = file["spectrum_length"][()], file["spectrum_wavelength_start"][()]
    wavelengths, powers = (
        file[name][()] if lengths.any() else np.empty(0)
        for name in ("spectrum_wavelength", "spectrum_power")
    )
    spectra = np.split(powers, np.cumsum(lengths)[:-1])
    columns = zip(names, starts, spectra, file["whites"][()], file["cct"][()], strict=True)
    return tuple(
        Light(
            name,
            wavelengths[start:][: len(power)],
            power,
            None if len(power) else tuple(white),
            cct=float(cct),
        )
        for name, start, power, white, cct in columns
    )
