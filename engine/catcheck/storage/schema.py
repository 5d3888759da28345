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
from catcheck.study.measures import AXES, CCT, DONE, SWEPT, Meaning, Measure, already_negative_in
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.light import Light

FORMAT_VERSION = 2

CRC = Measure("crc", ("illuminant",), Meaning("CRC-32 of the light's rows", None), "<u4")

_ARRAYS_OF_SETS = {
    "XYZ": Meaning("tristimulus values, white Y = 1"),
    "reflectance": Meaning("reflectance factor"),
    "nm": Meaning("wavelength", "nm"),
}

# netCDF's mark for an axis without labels, whose scale takes no space.
_BARE_AXIS = "This is a netCDF dimension but not a netCDF variable."


class _Input(NamedTuple):
    """A dataset that describes the plan. XYZ has white at Y = 1."""

    name: str
    axes: tuple[str, ...]
    values: Any
    meaning: Meaning


class EmptyFile(NamedTuple):
    """The bytes of a result file with no light done. `length` is its whole size."""

    pieces: list[tuple[int, bytes]]  # to write at their offsets, in order; the rest is zeros
    length: int
    offsets: list[int]  # where each of `row_datasets` starts


class _SparseFile(io.RawIOBase):
    """A file in memory that holds only what is written to it, and not the gaps between."""

    def __init__(self) -> None:
        self.pieces: list[tuple[int, bytes]] = []
        self.length = self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self.length)[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self.length = self._position if size is None else size
        return self.length

    def write(self, data: Any) -> int:
        self.pieces.append((self._position, bytes(data)))
        self.length = max(self.length, self.seek(len(data), io.SEEK_CUR))
        return len(data)

    def readinto(self, buffer: Any) -> int:
        view, begin = memoryview(buffer), self._position
        end = self.seek(len(view), io.SEEK_CUR)
        view[:] = bytes(len(view))
        for offset, piece in self.pieces:
            first, last = max(begin, offset), min(end, offset + len(piece))
            if first < last:
                view[first - begin : last - begin] = piece[first - offset : last - offset]
        return len(view)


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
            **({"cuts": plan.lighting.cuts} if plan.lighting.cuts else {}),
        },
    }
    image = _SparseFile()
    with h5py.File(image, "w", track_order=True) as file:  # netCDF appends only to such a file
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["plan"] = json.dumps(described)
        for axis, values in labels.items():
            kind = h5py.string_dtype() if isinstance(values[0], str) else "<f8"
            scale = file.create_dataset(axis, data=values, dtype=kind, track_order=True)
            scale.make_scale(axis)
            scale.attrs.update(AXES[axis].attributes)
        for name, axes, values, meaning in inputs:
            _describe(file, _store(file, name, np.asarray(values)), axes, meaning)
        file.attrs["inputs_sha256"] = format_2.inputs_checksum(file, input_names)
        offsets = [_allocate(file, measure, plan) for measure in row_datasets(plan)]
    return EmptyFile(image.pieces, image.length, offsets)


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
    lighting = plan.lighting
    inputs = [
        _Input(
            "matrices",
            ("matrix", "channel", "component"),
            plan.transforms.values,
            Meaning("coefficients of the transform's matrix"),
        ),
        _Input(
            "whites",
            ("illuminant", "component"),
            lighting.whites,
            Meaning("white of the light, Y = 1"),
        ),
        _Input(
            "reference_white",
            *_shown(plan, ("reference", "component"), lighting.reference_whites),
            Meaning("white of the reference, Y = 1"),
        ),
        _Input(
            "undefined",
            *_shown(plan, ("illuminant", *SWEPT, "matrix"), plan.undefined.astype("u1")),
            Meaning("whether the transform is undefined there, and so not tested", None),
        ),
        _Input("cct", ("illuminant",), lighting.temperatures, CCT),
        _Input(
            "observer",
            ("observer_wavelength", "component"),
            plan.sampling.grid.table[1:].T,
            Meaning("colour-matching functions"),
        ),
        *_spectra(lighting.lights),
    ]
    legal_sets = format_2.with_legal_names(plan).colour_sets
    for colours, legal in zip(plan.colour_sets, legal_sets, strict=True):
        inputs += _arrays_of(legal)
        if (outside_locus := plan.outside_locus.get(colours.name)) is not None:
            name, already = legal.name, plan.already_negative[colours.name].sum(axis=1)
            unreal = Meaning(f"{name}: colours that no light can make")
            inputs += [
                _Input(f"{name}_outside_locus", (), outside_locus, unreal),
                _Input(f"{name}_already_negative", ("check",), already, already_negative_in(name)),
            ]
    return inputs


def _shown(
    plan: Plan, axes: tuple[str, ...], values: NDArray[Any]
) -> tuple[tuple[str, ...], NDArray[Any]]:
    """The axes and the values of an input dataset, without the axes that the plan hides."""
    hidden = tuple(k for k, axis in enumerate(axes) if axis in plan.hidden_axes)
    return tuple(axis for axis in axes if axis not in plan.hidden_axes), values.squeeze(hidden)


def _arrays_of(colours: ColourSet) -> Iterator[_Input]:
    """A set's own datasets. Their names and axes, except `component`, start with the set's name."""
    for key, values in colours.stored().arrays.items():
        axes = colours.axes_of.get(key) or [f"{key}_axis{k}" for k in range(values.ndim)]
        own = tuple(axis if axis == "component" else f"{colours.name}_{axis}" for axis in axes)
        long_name, units = _ARRAYS_OF_SETS.get(key, Meaning(key, None))
        meaning = Meaning(f"{colours.name}: {long_name}", units)
        yield _Input(f"{colours.name}_{key}", own, values, meaning)


def _spectra(lights: tuple[Light, ...]) -> list[_Input]:
    """The lights' datasets: all powers end to end, and each distinct list of wavelengths once."""
    start_of: dict[bytes, int] = {}
    starts, stored = [], 0
    for light in lights:
        starts.append(start_of.setdefault(light.wavelengths.tobytes(), stored))
        stored = max(stored, starts[-1] + len(light.wavelengths))
    lengths = [len(light.power) for light in lights]
    inputs = [
        _Input("spectrum_length", ("illuminant",), lengths, Meaning("samples in the spectrum")),
        _Input(
            "spectrum_wavelength_start",
            ("illuminant",),
            starts,
            Meaning("index of the light's first wavelength in spectrum_wavelength", None),
        ),
    ]
    if stored:
        inputs += [
            _Input(
                "spectrum_power",
                ("power_sample",),
                np.concatenate([light.power for light in lights]),
                Meaning("relative spectral power of all lights, end to end"),
            ),
            _Input(
                "spectrum_wavelength",
                ("wavelength_sample",),
                np.frombuffer(b"".join(start_of)),
                Meaning("wavelengths of the spectra, each distinct list once", "nm"),
            ),
        ]
    return inputs


def _store(file: H5File, name: str, values: NDArray[Any]) -> Any:
    """Write an array as a new dataset, and return that."""
    if values.flags.c_contiguous:
        return file.create_dataset(name, data=values, track_order=True)
    dataset = file.create_dataset(name, values.shape, values.dtype, track_order=True)
    for rows in format_1.row_blocks(values):  # h5py would copy the whole array first
        dataset[rows] = values[rows]
    return dataset


def _allocate(file: H5File, measure: Measure, plan: Plan) -> int:
    """Give a dataset that a run writes to a fixed place in the file, and return its offset."""
    from h5py import h5d, h5p

    at_once = h5p.create(h5p.DATASET_CREATE)
    at_once.set_alloc_time(h5d.ALLOC_TIME_EARLY)
    shape, dtype = measure.shape(plan.sizes), measure.stored_as
    dataset = file.create_dataset(
        measure.name, shape, dtype, dcpl=at_once, fill_time="never", track_order=True
    )
    _describe(file, dataset, measure.axes, measure.meaning)
    return int(dataset.id.get_offset())


def _describe(file: H5File, dataset: Any, axes: tuple[str, ...], meaning: Meaning) -> None:
    """Give a dataset its meaning and its axes as netCDF does. An axis without labels is bare."""
    dataset.attrs.update(meaning.attributes)
    for dimension, axis, size in zip(dataset.dims, axes, dataset.shape, strict=True):
        if axis not in file:
            file.create_dataset(axis, (size,), "u1", track_order=True).make_scale(
                f"{_BARE_AXIS}{size:10}"
            )
        dimension.attach_scale(file[axis])
