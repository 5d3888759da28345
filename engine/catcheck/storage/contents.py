"""A file's rows and their checksums, as the writer and the reader of each format see them."""

import zlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from catcheck.study.measures import Arrays
from catcheck.study.plan import Plan
from catcheck.study.record import RunRecord
from catcheck_datasets.arrays import Flags, Integers

H5File: TypeAlias = Any  # an open `h5py.File`; h5py has no annotations
Identity: TypeAlias = dict[str, object]  # equal for two plans exactly when their results are


class Contents(NamedTuple):
    """A result file as it stands on disk."""

    plan: Plan
    record: RunRecord
    arrays: Arrays  # the rows of unfinished lights may hold anything
    done: Flags
    damaged: Integers  # the finished lights whose rows fail their checksum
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
    done = file["done"][()] != 0  # a writer sets it last, so it is read first
    arrays = {name: file[dataset][()] for name, dataset in datasets.items()}
    intact = row_checksums(arrays, np.flatnonzero(done)) == file["crc"][()][done]
    return Contents(plan, record, arrays, done, np.flatnonzero(done)[~intact])


def row_checksums(stored: Arrays, rows: Iterable[int], first: int = 0) -> NDArray[np.uint32]:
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
