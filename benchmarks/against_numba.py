"""Warm runs beside a parallel Numba loop on the same cores, with the counts compared."""

from functools import partial

import numpy as np

import baseline
import numba_loop
from measuring import medians, table
from workloads import WORKLOADS


def rows():
    lights, reference = baseline.paper_lights()
    for (name, ours), repeats in zip(WORKLOADS.items(), (31, 7, 3), strict=True):
        given, step = ours.keywords["matrices"], ours.keywords["step"]
        theirs = partial(numba_loop.count, given, list(lights.values()), reference, step)
        (tested, failed), found = theirs(), ours().arrays
        np.testing.assert_array_equal(found["optimal_tested"].sum(axis=1), tested)
        np.testing.assert_array_equal(found["optimal_failed"].sum(axis=(2, 3)), failed)
        their_seconds, seconds = medians([theirs, ours], repeats)
        times = (f"{1000 * each:,.0f}" for each in (their_seconds, seconds))
        yield name, *times, f"**{their_seconds / seconds:.1f}×**"


def main():
    table("Against a Numba loop, in ms", ["workload", "the loop", "catcheck", "ratio"], rows())


if __name__ == "__main__":
    main()
