"""A file's rows and their checksums, as the writer and the reader of each format see them."""

import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from catcheck.study.measures import DONE, Arrays, blank_arrays, bytes_per_light, put
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.arrays import Flags, Integers

H5File: TypeAlias = Any  # an open `h5py.File`; h5py has no annotations
Identity: TypeAlias = dict[str, object]  # equal for two plans exactly when their results are

_BYTES_AT_ONCE = 2**20  # so few stay in the processor's cache between checksum and copy


class Contents(NamedTuple):
    """A result file as it was read."""

    plan: Plan
    record: RunRecord
    arrays: Arrays  # with every axis, and blank for the lights that are not done
    done: Flags
    damaged: Integers  # the lights whose rows fail their checksum, and so are not done
    faults: tuple[str, ...] = ()  # why its counts are not to be trusted


def attribute(file: H5File, name: str) -> Any:
    """An attribute of the file, or None. netCDF's tools rewrite one as an array, or as bytes."""
    value = file.attrs.get(name)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]
    return value.decode() if isinstance(value, bytes) else value


def read_rows(file: H5File, plan: Plan, record: RunRecord, datasets: Mapping[str, str]) -> Contents:
    """Read the measures of an open file, and verify the checksum of each finished light.

    `datasets` maps each measure's name to its dataset's, in the order that the checksum runs over
    them.
    """
    finished = np.flatnonzero(file[DONE.name][()])  # a writer sets it last, so it is read first
    stored, checksums = {name: file[each] for name, each in datasets.items()}, file["crc"][()]
    measures = [measure for measure in plan.measures if measure.name in datasets]
    arrays, done = blank_arrays(measures, plan.sizes), np.zeros(plan.sizes["illuminant"], bool)
    for rows in stretches_of(finished, plan):
        block = {name: dataset[rows] for name, dataset in stored.items()}
        done[rows] = row_checksums(block, rows) == checksums[rows]
        for measure in measures:
            values = block[measure.name].reshape(arrays[measure.name][rows].shape)
            values[~done[rows]] = measure.blank
            put(arrays, measure.name, rows, values)
    return Contents(plan, record, arrays, done, finished[~done[finished]])


def stretches_of(lights: Integers, plan: Plan) -> list[slice]:
    """Some lights' rising indices as slices of neighbours, each few enough to handle at once."""
    at_once = max(1, _BYTES_AT_ONCE // bytes_per_light(plan.measures, plan.sizes))
    breaks = (np.diff(lights) > 1) | (lights[1:] % at_once == 0)
    stretches = np.split(lights, np.flatnonzero(breaks) + 1)
    return [slice(int(each[0]), int(each[-1]) + 1) for each in stretches if len(each)]


def row_checksums(block: Arrays, rows: slice) -> NDArray[np.uint32]:
    """For each light, a CRC-32 of its stored rows, seeded with its index + 1.

    `block` holds the arrays of the lights `rows` alone.
    """
    sums = []
    for row in range(rows.stop - rows.start):
        crc = rows.start + row + 1
        for array in block.values():
            crc = zlib.crc32(array[row].data, crc)
        sums.append(crc)
    return np.array(sums, np.uint32)
