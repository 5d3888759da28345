"""How well the work divides among cores, beside a plain loop that divides perfectly.

The two cores of a virtual machine may be halves of one, or be shared with its neighbours.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from hardware import fewer_chains
from measuring import table, timed
from serial import serial_share
from workloads import HEADLINES

ROUNDS = 21


def two_plain_loops(threads):
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fewer_chains, [3 * 10**7] * 2, [1.0] * 2))


def speed_ups(works):
    """For each work, the median of many pairs of runs. All take turns."""
    seconds = [
        [[timed(partial(work, threads=count))[0] for count in (1, 2)] for work in works]
        for _ in range(ROUNDS)
    ]
    one, two = np.moveaxis(seconds, -1, 0)
    return np.median(one / two, axis=0)


def rows():
    for name, work in HEADLINES.items():
        ratios = (f"{ratio:.2f}×" for ratio in speed_ups([work, two_plain_loops]))
        shares = (f"{serial_share(partial(work, threads=count)):.1%}" for count in (1, 64))
        yield name, *ratios, *shares


def main():
    columns = ["workload", "2 threads over 1", "two plain loops"]
    table("Cores", [*columns, "serial share", "when cut up for 64 threads"], rows())


if __name__ == "__main__":
    main()
