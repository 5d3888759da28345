"""The kernels against one core's peak, where their time goes, and what they compile to."""

import platform
import re
import sys
import tempfile
from functools import partial
from unittest import mock

import numba
import numpy as np

import catcheck_kernels as kernels
from catcheck.study.compute.counters import KernelTests, Task
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import WIDTH, splat, total
from catcheck_kernels.optimal import boxed, pool, pooled
from measuring import child, stopwatch, table, timed
from workloads import ALL_PAIRS, HEADLINES

FLOPS_PER_CHECK = 15  # nine multiplications and six additions
TARGETS = {"AVX-512": "skylake-avx512", "AVX2 only": "haswell"}


@kernel
def multiply_and_add(rounds, k):
    """Sixteen independent chains, half of each kind: all that a core can do without FMA."""
    a, b, c, d = splat(k + 1), splat(k + 2), splat(k + 3), splat(k + 4)
    e, f, g, h = splat(k + 5), splat(k + 6), splat(k + 7), splat(k + 8)
    s, t, u, v, w, x, y, z = a, b, c, d, e, f, g, h
    for _ in range(rounds):
        a, b, c, d, e, f, g, h = a * k, b * k, c * k, d * k, e * k, f * k, g * k, h * k
        s, t, u, v, w, x, y, z = s + k, t + k, u + k, v + k, w + k, x + k, y + k, z + k
    return np.int64(total(a + b + c + d + e + f + g + h + s + t + u + v + w + x + y + z))


@kernel
def fewer_chains(rounds, k):
    """Six, which is all that fit the registers of a CPU without AVX-512."""
    a, b, c = splat(k + 1), splat(k + 2), splat(k + 3)
    x, y, z = a, b, c
    for _ in range(rounds):
        a, b, c, x, y, z = a * k, b * k, c * k, x + k, y + k, z + k
    return np.int64(total(a + b + c + x + y + z))


def fastest(work):
    return min(timed(work)[0] for _ in range(7))


class Inputs:
    """Those of a workload, as the kernel for many tests gets them."""

    def __init__(self, work, rows=slice(None), planes=slice(None)):
        plan = work()._plan
        lights, grid = plan.lighting.lights[rows], plan.sampling.grid
        undefined = plan.undefined[rows].reshape(len(lights), -1)
        task = Task(np.arange(len(lights)), lights, plan.lighting.whites[rows], undefined)
        self.tests = np.ascontiguousarray(KernelTests(plan).matrices(task)[:, :, 0])
        self.lights = kernels.weigh_lights(np.array(list(map(grid.power, lights))), grid.matching)
        self.planes = plan.sampling.planes[planes]
        self.ceilings = kernels.survey_rows(self.lights, self.tests, 0).ceilings

    def count(self):
        return self._count(self.tests, self.ceilings)

    def only_find_the_runs(self):
        return self._count(self.tests[:, :1], np.full((len(self.tests), 1, 3), -np.inf))

    def _count(self, tests, ceilings):
        failed = np.zeros((*tests.shape[:2], len(self.planes)), np.int64)
        go_on = np.zeros(1, np.int64)
        return kernels.count_pooled(self.lights, self.planes, tests, ceilings, go_on, 0, failed)


def flops_on_tests(study):
    """Run the kernel as plain Python, and count. A box's corner takes four, and a colour five."""
    with (
        mock.patch.object(pooled, "_fill_pooled", pooled._fill_pooled.function),
        mock.patch.object(pool, "bits_below", wraps=pool.bits_below) as compared,
        mock.patch.object(pool, "ones_below", wraps=pool.ones_below) as counted,
        mock.patch.object(pool, "vector_at", wraps=pool.vector_at) as of_colours,
    ):
        tested = study.count()
    vectors = 4 * (compared.call_count + counted.call_count) + of_colours.call_count
    return WIDTH * vectors, tested.sum() * study.tests.shape[1]


def peak_rows():
    rounds, random = 10**7, np.random.default_rng(0)
    peak = max(
        rounds * chains * WIDTH / fastest(partial(loop, rounds, 1.0))
        for chains, loop in ((16, multiply_and_add), (6, fewer_chains))
    )
    colours, tests = random.random((3, 50_000)), random.normal(size=(1024, 3, 3))
    listed = colours.shape[1] * len(tests)
    sample = Inputs(ALL_PAIRS, slice(13, None, 27), slice(9, None, 20))
    for name, work, (flops, checks) in (
        (
            "a list of colours",
            partial(kernels.count_colours, colours, tests, 0),
            (listed * FLOPS_PER_CHECK, listed),
        ),
        ("all pairs: 3 lights, 5 planes", sample.count, flops_on_tests(sample)),
    ):
        rate = flops / fastest(work)
        yield (
            name,
            f"{flops / checks:.2f}",
            f"{rate / 1e9:.0f}",
            f"{peak / 1e9:.0f}",
            f"{rate / peak:.0%}",
        )


def seconds_by_step(work, inputs):
    with (
        stopwatch([(kernels, "lowest_by_light"), (kernels, "survey_rows")]) as surveying,
        stopwatch([(kernels, "count_boxed"), (kernels, "count_pooled")]) as counting,
    ):
        whole, _ = timed(partial(work, threads=1))
    finding, _ = timed(inputs.only_find_the_runs)
    return whole - sum(surveying) - sum(counting), sum(surveying), finding, sum(counting) - finding


def profile_rows():
    for name, work in HEADLINES.items():
        inputs = Inputs(work)
        seconds = np.median([seconds_by_step(work, inputs) for _ in range(9)], axis=0)
        yield name, *(f"{each / seconds.sum():.0%}" for each in seconds)


def print_assembly():
    """Of the main kernel, without running it: this CPU may not be the one it is compiled for."""
    with mock.patch.object(boxed, "_fill_boxed") as called:
        go_on, ones = np.zeros(1, np.int64), np.ones((3, 3))
        kernels.count_optimal(ones, np.ones((1, 2)), ones[None], np.zeros(1), True, go_on)
    signature = tuple(map(numba.typeof, called.call_args.args))
    dispatcher = boxed._fill_boxed.dispatcher
    dispatcher.compile(signature)
    print(dispatcher.inspect_asm(signature))


def assembly_rows():
    for name, cpu in TARGETS.items():
        with tempfile.TemporaryDirectory() as empty:  # Numba cannot show cached code
            settings = {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": empty}
            assembly = child([sys.executable, __file__, "--assembly"], **settings)
        patterns = [r"v(mul|add)pd.*zmm", r"v(mul|add)pd.*ymm", r"vfn?m(add|sub)"]
        yield name, *(len(re.findall(pattern, assembly)) for pattern in patterns)


def main():
    columns = ["kernel", "operations a check", "GFLOP/s", "peak without FMA", "share"]
    table("One core against its peak", columns, peak_rows())
    columns = ["workload", "setting up", "worst cases", "finding the runs", "testing"]
    table("Where a run on one thread spends its time", columns, profile_rows())
    if platform.machine() in ("x86_64", "AMD64"):
        columns = ["target", "512-bit", "256-bit", "fused"]
        table("Vector multiplications and additions in the main kernel", columns, assembly_rows())


if __name__ == "__main__":
    if "--assembly" in sys.argv:
        print_assembly()
    else:
        main()
