"""What the readers of all format versions, and the writer, have in common."""

import zlib
from collections.abc import Iterable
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
