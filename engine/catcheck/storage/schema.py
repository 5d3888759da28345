"""The datasets of a new result file. `docs/file-format.md` describes them."""

import io
import json
from typing import Any, NamedTuple

import numpy as np

from catcheck.storage.contents import H5File
from catcheck.storage.identity import identity
from catcheck.study.measures import Measure
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.light import Light

FORMAT_VERSION = 1

DONE = Measure("done", ("illuminant",), "u1")
CRC = Measure("crc", ("illuminant",), "<u4")

# netCDF's mark for an axis without labels, whose scale takes no space.
_BARE_AXIS = "This is a netCDF dimension but not a netCDF variable."


class _Input(NamedTuple):
    """A dataset that describes the plan. XYZ has white at Y = 1."""

    name: str
    axes: tuple[str, ...]
    values: Any


def row_datasets(plan: Plan) -> tuple[Measure, ...]:
    """The datasets that a run writes to, each with a row for each light."""
    return (DONE, CRC, *plan.measures)


def empty_file(plan: Plan, record: RunRecord) -> tuple[memoryview, int]:
    """The start of a file with no light done, and its length. The rest of it is zeros.

    It is built in memory, because HDF5 does not survive a full disk.
    """
    import h5py

    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["plan"] = json.dumps(
            record.options
            | {"versions": record.versions, "command": record.command, "identity": identity(plan)}
        )
        for axis, labels in _labels(plan).items():
            kind = h5py.string_dtype() if isinstance(labels[0], str) else "<f8"
            file.create_dataset(axis, data=labels, dtype=kind).make_scale(axis)
        for name, axes, values in _inputs(plan):
            _attach_scales(file, file.create_dataset(name, data=values), axes)
        length = _place_rows(file, plan)
        file.flush()
        length = max(length, file.id.get_filesize())
    return image.getbuffer(), length


def _labels(plan: Plan) -> dict[str, list[Any]]:
    wavelengths = plan.sampling.grid.table[0].tolist()
    return {**plan.axes, "component": ["X", "Y", "Z"], "observer_wavelength": wavelengths}


def _inputs(plan: Plan) -> list[_Input]:
    inputs = [
        _Input("matrices", ("matrix", "channel", "component"), plan.transforms.values),
        _Input("whites", ("illuminant", "component"), plan.lighting.whites),
        _Input("reference_white", ("component",), plan.lighting.reference),
        _Input("cct", ("illuminant",), plan.lighting.temperatures),
        _Input("observer", ("observer_wavelength", "component"), plan.sampling.grid.table[1:].T),
        *_spectra(plan.lighting.lights),
    ]
    for colours in plan.listed_sets:
        name = colours.name
        inputs.append(_Input(f"{name}_XYZ", (f"{name}_colour", "component"), colours.xyz))
    for name, count in plan.outside_locus.items():
        already_negative = plan.already_negative[name].sum(axis=1)
        inputs.append(_Input(f"{name}_outside_locus", (), count))
        inputs.append(_Input(f"{name}_already_negative", ("check",), already_negative))
    return inputs


def _spectra(lights: tuple[Light, ...]) -> list[_Input]:
    """All powers end to end, and each distinct list of wavelengths once."""
    start_of: dict[bytes, int] = {}
    starts, stored = [], 0
    for light in lights:
        starts.append(start_of.setdefault(light.wavelengths.tobytes(), stored))
        stored = max(stored, starts[-1] + len(light.wavelengths))
    inputs = [
        _Input("spectrum_length", ("illuminant",), np.array([len(each.power) for each in lights])),
        _Input("spectrum_wavelength_start", ("illuminant",), np.array(starts)),
    ]
    if stored:
        powers = np.concatenate([light.power for light in lights])
        wavelengths = np.frombuffer(b"".join(start_of))
        inputs.append(_Input("spectrum_power", ("power_sample",), powers))
        inputs.append(_Input("spectrum_wavelength", ("wavelength_sample",), wavelengths))
    return inputs


def _place_rows(file: H5File, plan: Plan) -> int:
    """Give each dataset that a run writes to its place in the file, and return where they end."""
    zero_filled = []
    for measure in row_datasets(plan):
        shape = measure.shape(plan.sizes)
        dataset = file.create_dataset(measure.name, shape, measure.stored_as, fill_time="never")
        _attach_scales(file, dataset, measure.axes)
        if measure.blank == 0:
            zero_filled.append(dataset)
        else:
            dataset[...] = measure.blank_array(plan.sizes)
    # A first write gives a dataset its place. The largest goes last, and so stays out of memory.
    for dataset in sorted(zero_filled, key=lambda each: each.nbytes):
        dataset[(0,) * dataset.ndim] = 0
    return max(dataset.id.get_offset() + dataset.nbytes for dataset in zero_filled)


def _attach_scales(file: H5File, dataset: Any, axes: tuple[str, ...]) -> None:
    for dimension, axis, size in zip(dataset.dims, axes, dataset.shape, strict=True):
        if axis not in file:
            file.create_dataset(axis, (size,), "u1").make_scale(f"{_BARE_AXIS}{size:10}")
        dimension.attach_scale(file[axis])
