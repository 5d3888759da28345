"""The datasets of a new result file. `docs/file-format.md` describes them."""

import io
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck.model.colour_sets.base import ColourSet
from catcheck.storage import format_1, format_2
from catcheck.storage.contents import H5File
from catcheck.storage.identity import identity
from catcheck.study.measures import SWEPT, Measure
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.light import Light

FORMAT_VERSION = 2

DONE = Measure("done", ("illuminant",), "u1")
CRC = Measure("crc", ("illuminant",), "<u4")

# netCDF's mark for an axis without labels, whose scale takes no space.
_BARE_AXIS = "This is a netCDF dimension but not a netCDF variable."


class _Input(NamedTuple):
    """A dataset that describes the plan. XYZ has white at Y = 1."""

    name: str
    axes: tuple[str, ...]
    values: Any


class EmptyFile(NamedTuple):
    """The bytes of a result file with no light done. `length` is its whole size."""

    start: memoryview  # the rest of the file is zeros
    length: int
    offsets: list[int]  # where each of `row_datasets` starts


def row_datasets(plan: Plan) -> tuple[Measure, ...]:
    """The datasets that a run writes to, each with a row for each light."""
    return (DONE, CRC, *format_2.with_legal_names(plan).shown_measures)


def empty_file(plan: Plan, record: RunRecord) -> EmptyFile:
    """A file with no light done. It is built in memory, as HDF5 does not survive a full disk."""
    import h5py

    labels, inputs = _labels(plan), _inputs(plan)
    input_names = [*labels, *(each.name for each in inputs)]
    sets = format_2.with_legal_names(plan).colour_sets
    described = record.options | {
        "versions": record.versions,
        "command": record.command,
        "identity": identity(plan),
        "layout": {
            "inputs": input_names,
            "sets": list(map(format_2.describe_set, sets)),
            "volume": plan.volume,
            "cautions": plan.cautions,
            "probed_at_every_degree": True,
        },
    }
    image = io.BytesIO()
    with h5py.File(image, "w", track_order=True) as file:  # netCDF appends only to such a file
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["plan"] = json.dumps(described)
        for axis, values in labels.items():
            kind = h5py.string_dtype() if isinstance(values[0], str) else "<f8"
            file.create_dataset(axis, data=values, dtype=kind, track_order=True).make_scale(axis)
        for name, axes, values in inputs:
            _attach_scales(file, _store(file, name, np.asarray(values)), axes)
        file.attrs["inputs_sha256"] = format_2.inputs_checksum(file, input_names)
        datasets = _allocate_rows(file, plan)
        file.flush()
        offsets = [dataset.id.get_offset() for dataset in datasets]
        ends = [offset + dataset.nbytes for offset, dataset in zip(offsets, datasets, strict=True)]
        length = max(file.id.get_filesize(), *ends)
    return EmptyFile(image.getbuffer(), length, offsets)


def foreign_names(file: H5File, plan: Plan) -> list[str]:
    """The datasets and attributes in a file of this plan that catcheck did not put there."""
    ours = {"format_version", "plan", "inputs_sha256", "_NCProperties"}
    ours |= {name for each in _inputs(plan) for name in (each.name, *each.axes)}
    ours |= {measure.name for measure in row_datasets(plan)}
    # Format 1 used the sets' names as they are, legal or not.
    starts = tuple(f"{colours.name}_" for colours in plan.colour_sets)
    names = set(file) | set(file.attrs)
    return sorted(
        name for name in names - ours - set(plan.shown_axes) if not name.startswith(starts)
    )


def _labels(plan: Plan) -> dict[str, list[Any]]:
    """The labels along each axis that has some, by the axis's name."""
    wavelengths = plan.sampling.grid.table[0].tolist()
    return {**plan.shown_axes, "component": ["X", "Y", "Z"], "observer_wavelength": wavelengths}


def _inputs(plan: Plan) -> list[_Input]:
    """The datasets that describe the plan, apart from the axes' labels."""
    inputs = [
        _Input("matrices", ("matrix", "channel", "component"), plan.transforms.values),
        _Input("whites", ("illuminant", "component"), plan.lighting.whites),
        _shown(plan, "reference_white", ("reference", "component"), plan.lighting.reference_whites),
        _shown(plan, "undefined", ("illuminant", *SWEPT, "matrix"), plan.undefined.astype("u1")),
        _Input("cct", ("illuminant",), plan.lighting.temperatures),
        _Input("observer", ("observer_wavelength", "component"), plan.sampling.grid.table[1:].T),
        *_spectra(plan.lighting.lights),
    ]
    legal_sets = format_2.with_legal_names(plan).colour_sets
    for colours, legal in zip(plan.colour_sets, legal_sets, strict=True):
        inputs += _arrays_of(legal)
        if (outside_locus := plan.outside_locus.get(colours.name)) is not None:
            already_negative = plan.already_negative[colours.name].sum(axis=1)
            inputs.append(_Input(f"{legal.name}_outside_locus", (), outside_locus))
            inputs.append(_Input(f"{legal.name}_already_negative", ("check",), already_negative))
    return inputs


def _shown(plan: Plan, name: str, axes: tuple[str, ...], values: NDArray[Any]) -> _Input:
    """An input dataset, without the axes that the plan hides."""
    hidden = tuple(k for k, axis in enumerate(axes) if axis in plan.hidden_axes)
    shown = tuple(axis for axis in axes if axis not in plan.hidden_axes)
    return _Input(name, shown, values.squeeze(hidden))


def _arrays_of(colours: ColourSet) -> Iterator[_Input]:
    """A set's own datasets. Their names and axes, except `component`, start with the set's name."""
    for key, values in colours.stored().arrays.items():
        axes = colours.axes_of.get(key) or [f"{key}_axis{k}" for k in range(values.ndim)]
        own = tuple(axis if axis == "component" else f"{colours.name}_{axis}" for axis in axes)
        yield _Input(f"{colours.name}_{key}", own, values)


def _spectra(lights: tuple[Light, ...]) -> list[_Input]:
    """The lights' datasets: all powers end to end, and each distinct list of wavelengths once."""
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


def _store(file: H5File, name: str, values: NDArray[Any]) -> Any:
    """Write an array as a new dataset, and return that."""
    if values.flags.c_contiguous:
        return file.create_dataset(name, data=values, track_order=True)
    dataset = file.create_dataset(name, values.shape, values.dtype, track_order=True)
    for rows in format_1.row_blocks(values):  # h5py would copy the whole array first
        dataset[rows] = values[rows]
    return dataset


def _allocate_rows(file: H5File, plan: Plan) -> list[Any]:
    """Make the datasets that a run writes to, each with a fixed place in the file."""
    datasets, zero_filled = [], []
    for measure in row_datasets(plan):
        shape = measure.shape(plan.sizes)
        dataset = file.create_dataset(
            measure.name, shape, measure.stored_as, fill_time="never", track_order=True
        )
        datasets.append(dataset)
        _attach_scales(file, dataset, measure.axes)
        if measure.blank == 0:
            zero_filled.append(dataset)
        else:
            dataset[...] = measure.blank_array(plan.sizes)
    # A first write gives a dataset its place. The largest goes last, and so stays out of memory.
    for dataset in sorted(zero_filled, key=lambda each: each.nbytes):
        dataset[(0,) * dataset.ndim] = 0
    return datasets


def _attach_scales(file: H5File, dataset: Any, axes: tuple[str, ...]) -> None:
    """Name a dataset's dimensions as netCDF does. An axis without labels gets a bare scale."""
    for dimension, axis, size in zip(dataset.dims, axes, dataset.shape, strict=True):
        if axis not in file:
            file.create_dataset(axis, (size,), "u1", track_order=True).make_scale(
                f"{_BARE_AXIS}{size:10}"
            )
        dimension.attach_scale(file[axis])
