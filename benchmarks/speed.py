"""catcheck beside the NumPy way, in one run, with the counts compared."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import baseline
import catcheck
import hardware
import parallel
from measuring import CATCHECK, child, machine, medians, peak_megabytes, table, timed
from workloads import WORKLOADS, blends

# The NumPy way would take minutes on two of the workloads, so it gets every n-th light of those.
EVERY = dict(zip(WORKLOADS, (1, 27, 27), strict=True))


def throughput():
    lights, reference = baseline.paper_lights()
    lights = list(lights.values())
    baseline.count(baseline.PAPER_MATRICES, lights[:9], reference, 0.1)  # warm, like ours
    for name, work in WORKLOADS.items():
        arrays, subset = work().arrays, slice(EVERY[name] // 2, None, EVERY[name])
        matrices, step = work.keywords["matrices"], work.keywords["step"]
        theirs = partial(baseline.count, matrices, lights[subset], reference, step)
        seconds, (tested, failed) = min((timed(theirs) for _ in range(2)), key=lambda run: run[0])
        for found in (arrays, work(prune=False).arrays):
            np.testing.assert_array_equal(found["optimal_tested"][subset].sum(axis=1), tested)
            np.testing.assert_array_equal(found["optimal_failed"][subset].sum(axis=(2, 3)), failed)
        their_rate = tested.sum() * len(matrices) / seconds
        checks = arrays["optimal_tested"].sum() * len(matrices)
        pruned, whole = medians([work, partial(work, prune=False)], 5)
        yield (
            name,
            f"{checks / 1e9:.3g}",
            f"{their_rate / 1e9:.3f} ({len(tested)} lights)",
            f"{checks / pruned / 1e9:.1f}",
            f"**{checks / pruned / their_rate:,.0f}×**",
            f"{checks / whole / 1e9:.1f}",
            f"{checks / whole / their_rate:,.0f}×",
        )


def processes():
    script = [sys.executable, baseline.__file__]
    with tempfile.TemporaryDirectory() as folder:
        caches = {"NUMBA_CACHE_DIR": f"{folder}/kernels", "CATCHECK_CACHE_DIR": f"{folder}/tables"}
        command = [*CATCHECK, "run", "--overwrite", "-o", Path(folder, "run.h5")]
        cold, printed = timed(partial(child, [*command, "--json"], **caches))
        ours = [r["failed"] for r in json.loads(printed)["totals"] if r["colours"] == "optimal"]
        assert ours[:4] == json.loads(child(script))["failed"]
        theirs, warm = medians([partial(child, script), partial(child, command, **caches)], 3)
    for name, seconds in (
        ("the NumPy script", theirs),
        ("`catcheck run`, warm", warm),
        ("`catcheck run`, first ever", cold),
    ):
        yield name, f"{seconds:.2f}", f"{seconds / theirs:.2f}"


def memory():
    for name in WORKLOADS:
        yield name, f"{peak_megabytes(f'import workloads; workloads.WORKLOADS[{name!r}]()'):.0f}"


def growth():
    def run(lights, matrices):
        planck = f"planck:2000:{2000 + (lights - 1) * 8000 / lights}:{8000 / lights}"
        return catcheck.run(blends(matrices), planck, colours="optimal", checks="xyz")

    sizes = [(100, 25), (1000, 25), (100, 250)]
    seconds = medians([partial(run, *size) for size in sizes], 5)
    for size, time in zip(sizes, seconds, strict=True):
        yield *size, f"{time / seconds[0]:.1f}×"


def checks():
    hpe, achromatic = medians([partial(catcheck.run, checks=c) for c in ("hpe", "achromatic")], 15)
    return [[f"{achromatic / hpe:.1f}×"]]


def main():
    print(machine())
    columns = [
        "workload",
        "checks",
        "NumPy rate",
        "catcheck rate",
        "ratio",
        "`--no-prune` rate",
        "ratio",
    ]
    table("Colour-checks, and rates a second, in billions", columns, throughput())
    table("Whole processes", ["process", "seconds", "share of the script's"], processes())
    table("Peak memory", ["workload", "MB"], memory())
    table("Growth", ["lights", "matrices", "time"], growth())
    table("The paper's plan", ["time of `achromatic` over `hpe`"], checks())
    parallel.main()
    hardware.main()


if __name__ == "__main__":
    main()
