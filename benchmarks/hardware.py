"""The kernels against one core's floating-point peak, and the instructions that they compile to."""

import platform
import re
import sys
import tempfile
from functools import partial
from unittest import mock

import numba
import numpy as np

import catcheck_kernels as kernels
from catcheck.study.compute.counters.base import KernelTests, Task
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import WIDTH, splat, total
from catcheck_kernels.optimal import boxed, pool, pooled
from measuring import child, table, timed
from workloads import ALL_PAIRS

FLOPS_PER_CHECK = 15  # nine multiplications and six additions
CHAINS = 16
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


def fastest(work):
    return min(timed(work)[0] for _ in range(7))


class AllPairs:
    """The inputs of the all-pairs study, as its kernels get them."""

    def __init__(self, rows=slice(None), planes=slice(None)):
        plan = ALL_PAIRS()._plan
        lights, grid = plan.lighting.lights[rows], plan.sampling.grid
        undefined = plan.undefined[rows].reshape(len(lights), -1)
        task = Task(np.arange(len(lights)), lights, plan.lighting.whites[rows], undefined)
        self.tests = np.ascontiguousarray(KernelTests(plan).matrices(task)[:, :, 0])
        self.lights = kernels.weigh_lights(np.array(list(map(grid.power, lights))), grid.matching)
        self.planes = plan.sampling.planes[planes]
        self.ceilings = self.survey()

    def survey(self):
        return kernels.survey_rows(self.lights, self.tests, 0).ceilings

    def count(self, tests=None, ceiling=None):
        """With only so many tests, and with one ceiling for all their rows."""
        chosen = self.tests[:, :tests]
        ceilings = self.ceilings if ceiling is None else np.full(chosen.shape[:3], ceiling)
        failed, go_on = (
            np.zeros((*chosen.shape[:2], len(self.planes)), np.int64),
            np.zeros(1, np.int64),
        )
        return kernels.count_pooled(self.lights, self.planes, chosen, ceilings, go_on, 0, failed)


def flops_on_tests(study):
    """Run the kernel as plain Python, and count. A box's corner takes four, and a colour five."""
    with (
        mock.patch.object(pooled, "_fill_pooled", pooled._fill_pooled.function),
        mock.patch.object(pool, "bits_below", wraps=pool.bits_below) as compared,
        mock.patch.object(pool, "vector_at", wraps=pool.vector_at) as of_colours,
    ):
        tested = study.count()
    return WIDTH * (
        4 * compared.call_count + of_colours.call_count
    ), tested.sum() * study.tests.shape[1]


def peak_rows():
    rounds, random = 10**7, np.random.default_rng(0)
    peak = rounds * CHAINS * WIDTH / fastest(partial(multiply_and_add, rounds, 1.0))
    colours, tests = random.random((3, 50_000)), random.normal(size=(1024, 3, 3))
    listed = colours.shape[1] * len(tests)
    sample = AllPairs(slice(13, None, 27), slice(9, None, 20))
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


def all_pairs_rows():
    study = AllPairs()
    works = [study.survey, study.count]
    works += [partial(study.count, 1, ceiling) for ceiling in (-np.inf, np.inf)]
    rounds = [[timed(work)[0] for work in works] for _ in range(7)]
    survey, whole, finding, pooling = np.min(rounds, axis=0)
    for name, seconds in {
        "worst cases and ceilings": survey,
        "finding the runs": finding,
        "writing out the colours, and their boxes": pooling - finding,
        "putting the tests to them, and storing the counts": whole - pooling,
    }.items():
        yield name, f"{seconds / (survey + whole):.0%}"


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
    table(
        "Where the all-pairs study's kernels spend their time", ["step", "share"], all_pairs_rows()
    )
    if platform.machine() in ("x86_64", "AMD64"):
        columns = ["target", "512-bit", "256-bit", "fused"]
        table("Vector multiplications and additions in the main kernel", columns, assembly_rows())


if __name__ == "__main__":
    if "--assembly" in sys.argv:
        print_assembly()
    else:
        main()
