"""HDF5 format version 1: what a result file holds. `docs/file-format.md` describes it."""

import io
import json
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catcheck.arguments.lighting import temperatures
from catcheck.storage.identity import identity
from catcheck.study.plan import Plan
from catcheck.study.results import Arrays
from catcheck_datasets.light import Light

FORMAT_VERSION = 1

# netCDF's mark for an axis without labels, whose scale takes no space.
_BARE_AXIS = "This is a netCDF dimension but not a netCDF variable."


def row_types(plan: Plan) -> dict[str, str]:
    """The stored type of each dataset that a run writes to."""
    types = {name: "<f8" if name == "worst" else "<i8" for name in plan.layout}
    # A plane cannot hold more colours than all runs and their complements.
    if plan.has_optimal and plan.grid.size * (plan.grid.size + 1) < 2**31:
        types["optimal_failed"] = "<i4"
    return {"done": "u1", "crc": "<u4", **types}


def checksums(stored: Arrays, rows: Iterable[int], first: int = 0) -> NDArray[np.uint32]:
    """For each light, a CRC-32 of its stored rows, seeded with its position + 1.

    `stored` holds the arrays from light number `first` on.
    """
    sums = []
    for row in rows:
        crc = int(row) + 1
        for array in stored.values():
            crc = zlib.crc32(array[row - first].data, crc)
        sums.append(crc)
    return np.array(sums, np.uint32)


def inputs(plan: Plan) -> dict[str, tuple[tuple[str, ...], Any]]:
    """The axes and values of the datasets that describe the plan. XYZ has white at Y = 1."""
    lights = plan.lighting.lights
    described: dict[str, tuple[tuple[str, ...], Any]] = {
        "matrices": (("matrix", "channel", "component"), plan.matrices.values),
        "whites": (("illuminant", "component"), plan.lighting.whites),
        "reference_white": (("component",), plan.lighting.reference),
        "cct": (("illuminant",), temperatures(lights)),
        "observer": (("observer_wavelength", "component"), plan.grid.table[1:].T),
        **_spectra(lights),
    }
    for colours in plan.colours:
        if colours.xyz is not None:
            described[f"{colours.name}_XYZ"] = (
                (f"{colours.name}_colour", "component"),
                colours.xyz,
            )
    for name, count in plan.outside_locus.items():
        described[f"{name}_outside_locus"] = ((), count)
        described[f"{name}_already_negative"] = (
            ("check",),
            plan.already_negative[name].sum(axis=1),
        )
    return described


def _spectra(lights: tuple[Light, ...]) -> dict[str, tuple[tuple[str, ...], Any]]:
    """All powers end to end, and each distinct list of wavelengths once."""
    places: dict[bytes, int] = {}
    starts, stored = [], 0
    for light in lights:
        starts.append(places.setdefault(light.wavelengths.tobytes(), stored))
        stored = max(stored, starts[-1] + len(light.wavelengths))
    described: dict[str, tuple[tuple[str, ...], Any]] = {
        "spectrum_length": (("illuminant",), np.array([len(light.power) for light in lights])),
        "spectrum_wavelength_start": (("illuminant",), np.array(starts)),
    }
    if stored:
        powers = np.concatenate([light.power for light in lights])
        described["spectrum_power"] = (("power_sample",), powers)
        described["spectrum_wavelength"] = (("wavelength_sample",), np.frombuffer(b"".join(places)))
    return described


def labels(plan: Plan) -> dict[str, Any]:
    """The labels of the axes that have some."""
    return {**plan.axes, "component": ["X", "Y", "Z"], "observer_wavelength": plan.grid.table[0]}


def empty_file(plan: Plan, record: dict[str, Any]) -> tuple[memoryview, int]:
    """The start of a file with no light done, and its length. The rest of it is zeros.

    It is built in memory, because HDF5 does not survive a full disk.
    """
    import h5py

    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["plan"] = json.dumps(record | {"identity": identity(plan)})
        for axis, values in labels(plan).items():
            kind = h5py.string_dtype() if isinstance(values[0], str) else "<f8"
            file.create_dataset(axis, data=values, dtype=kind).make_scale(axis)
        for name, (axes, values) in inputs(plan).items():
            _attach_scales(file, file.create_dataset(name, data=values), axes)
        layout, shapes, types = plan.layout, plan.shapes, row_types(plan)
        for name, kind in types.items():
            shape = shapes.get(name, (len(plan.lighting.lights),))
            dataset = file.create_dataset(name, shape, kind, fill_time="never")
            _attach_scales(file, dataset, layout.get(name, ("illuminant",)))
        file["worst"][...] = np.full(shapes["worst"], np.nan)
        # A first write gives a dataset its place. The largest goes last, and stays out of memory.
        end = 0
        for dataset in sorted((file[name] for name in types), key=lambda each: each.nbytes):
            corner = (0,) * dataset.ndim
            dataset[corner] = np.nan if dataset.dtype.kind == "f" else 0
            end = max(end, dataset.id.get_offset() + dataset.nbytes)
        file.flush()
        end = max(end, file.id.get_filesize())
    return image.getbuffer(), end


def _attach_scales(file: Any, dataset: Any, axes: tuple[str, ...]) -> None:
    for dimension, axis, size in zip(dataset.dims, axes, dataset.shape, strict=True):
        if axis not in file:
            file.create_dataset(axis, (size,), "u1").make_scale(f"{_BARE_AXIS}{size:10}")
        dimension.attach_scale(file[axis])
