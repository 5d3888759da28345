"""How the time grows when one thing is made ten times as large."""

from functools import partial

import numpy as np

from measuring import medians, table
from workloads import blends, on_array, workload


def planck(count):
    return [f"planck:{kelvin:.0f}" for kelvin in np.linspace(2000, 10_000, count)]


def rows():
    run = partial(workload(blends(25), 0.1), illuminants=planck(100))
    for name, count, work in (
        ("lights", 100, lambda count: run(illuminants=planck(count))),
        ("matrices", 25, lambda count: run(matrices=blends(count))),
        ("references", 8, lambda count: run(reference=planck(count))),
        ("degrees", 8, lambda count: run(degree=np.linspace(0.1, 1, count))),
        ("colours of an array", 10**6, on_array),
    ):
        few, many = medians([partial(work, count), partial(work, 10 * count)], 5)
        yield name, f"{count:,}", f"{many / few:.1f}×"


def main():
    table("Growth", ["ten times the", "from", "time"], rows())


if __name__ == "__main__":
    main()
