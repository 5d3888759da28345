"""How well the work divides among cores."""

from functools import partial

import numpy as np

from measuring import table, timed
from serial import serial_share
from workloads import ALL_PAIRS, WORKLOADS


def speed_up(work):
    """The best of many alternating runs: on a shared machine, neighbours only ever add time."""
    rounds = [[timed(partial(work, threads=count))[0] for count in (1, 2)] for _ in range(7)]
    one, two = np.min(rounds, axis=0)
    return one / two


def rows():
    for name, work in {**WORKLOADS, "82 × 82 lights × 16 matrices": ALL_PAIRS}.items():
        shares = (f"{serial_share(partial(work, threads=count)):.1%}" for count in (1, 64))
        yield name, f"{speed_up(work):.2f}×", *shares


def main():
    columns = ["workload", "2 threads over 1", "serial share", "when cut up for 64 threads"]
    table("Cores", columns, rows())


if __name__ == "__main__":
    main()
