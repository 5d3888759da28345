"""`diff` against the same job in colour-science: adapt twice, CIELAB, CIEDE2000, and a summary.

python benchmarks/difference.py [COLOURS]
"""

import statistics
import sys
import time
import warnings

import numpy as np

import catcheck
from measuring import machine, table

with warnings.catch_warnings(action="ignore"):
    import colour

SOURCE, TARGET = (0.3127, 0.329), (0.4476, 0.4074)
BLOCK = 65_536  # colour-science is quicker a block at a time than on the whole array
REPEATS = 5


def with_colour_science(xyz):
    whites = colour.xy_to_XYZ(SOURCE), colour.xy_to_XYZ(TARGET)

    def lab(block, name):
        adapted = colour.adaptation.chromatic_adaptation_VonKries(block, *whites, name)
        return colour.XYZ_to_Lab(adapted, TARGET)

    blocks = (xyz[begin : begin + BLOCK] / 100 for begin in range(0, len(xyz), BLOCK))
    parts = [colour.delta_E(lab(each, "CAT16"), lab(each, "Bradford")) for each in blocks]
    delta_e = np.concatenate(parts)
    return delta_e.mean(), np.percentile(delta_e, 95), delta_e.max(), (delta_e > 1).sum()


def with_catcheck(xyz, threads):
    source, target = ("xy:{},{}".format(*xy) for xy in (SOURCE, TARGET))
    found = catcheck.diff(
        "cat16", "bradford", source, reference=target, colours=xyz, threads=threads
    )
    return [found.rows[0][key] for key in ("mean", "p95", "largest", "over_1")]


def measured(work, repeats):
    """The median seconds on the clock and of CPU, and the answer."""
    times = []
    for _ in range(repeats):
        clock, cpu = time.perf_counter(), time.process_time()
        answer = work()
        times.append((time.perf_counter() - clock, time.process_time() - cpu))
    return *map(statistics.median, zip(*times, strict=True)), answer


def rows(count):
    to_xyz = colour.RGB_COLOURSPACES["sRGB"].matrix_RGB_to_XYZ
    xyz = np.random.default_rng(0).uniform(0, 100, (count, 3)) @ to_xyz.T
    with_catcheck(xyz, None)  # compiles the kernels
    with_colour_science(xyz[:BLOCK])
    slow, slow_cpu, expected = measured(lambda: with_colour_science(xyz), 1)
    yield "colour-science", f"{slow:.2f}", f"{slow_cpu:.2f}", "1"
    for name, threads in (("`diff`, one thread", 1), ("`diff`, all cores", None)):
        seconds, cpu, answer = measured(lambda n=threads: with_catcheck(xyz, n), REPEATS)
        np.testing.assert_allclose(answer, expected, rtol=1e-9)
        yield name, f"{seconds:.2f}", f"{cpu:.2f}", f"{slow / seconds:.1f}"


def main(count=10**7):
    columns = ["by", "seconds", "CPU seconds", "times as fast"]
    table(f"CAT16 against Bradford on {count:,} colours", columns, rows(count))


if __name__ == "__main__":
    print(machine())
    main(*map(int, sys.argv[1:]))
