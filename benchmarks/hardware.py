"""The check kernel against one core's floating-point peak, and the instructions it compiles to."""

import json
import re
import sys
import tempfile

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features

import catcheck_kernels as kernels
from catcheck_kernels.lanes import WIDTH, splat, total
from measuring import child, table, timed

FLOPS_PER_CHECK = 15  # nine multiplications and six additions
CHAINS = 16
TARGETS = {
    "avx512f": ("AVX-512", {}),
    "avx2": ("AVX2 only", {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}),
}


@numba.njit
def multiply_and_add(rounds, k):
    """Sixteen independent chains, half of each kind: all that a core can do without FMA."""
    a, b, c, d = splat(k + 1), splat(k + 2), splat(k + 3), splat(k + 4)
    e, f, g, h = splat(k + 5), splat(k + 6), splat(k + 7), splat(k + 8)
    s, t, u, v, w, x, y, z = a, b, c, d, e, f, g, h
    for _ in range(rounds):
        a, b, c, d, e, f, g, h = a * k, b * k, c * k, d * k, e * k, f * k, g * k, h * k
        s, t, u, v, w, x, y, z = s + k, t + k, u + k, v + k, w + k, x + k, y + k, z + k
    return total(a + b + c + d + e + f + g + h + s + t + u + v + w + x + y + z)


def peak_row():
    random, rounds = np.random.default_rng(0), 10**7
    colours, tests = random.random((3, 50_000)), random.normal(size=(1024, 3, 3))
    works = [
        lambda: multiply_and_add(rounds, 1.0),
        lambda: kernels.count_colours(colours, tests, False, 0.0),
    ]
    chains, check = np.min([[timed(work)[0] for work in works] for _ in range(15)], axis=0)
    peak, rate = rounds * CHAINS * WIDTH / chains, colours.shape[1] * len(tests) / check
    flops = rate * FLOPS_PER_CHECK
    return f"{rate / 1e9:.1f}", f"{flops / 1e9:.0f}", f"{peak / 1e9:.0f}", f"{flops / peak:.0%}"


def instructions():
    """Count the arithmetic in the main kernel. It must compile afresh for Numba to show it."""
    halt = np.zeros(1, np.int64)
    kernels.count_optimal(
        np.full((3, 4), 0.25),
        np.array([[0.2, 0.6]]),
        np.eye(3)[None],
        np.zeros(1, bool),
        True,
        halt,
        0.0,
    )
    (assembly,) = kernels.count_optimal.inspect_asm().values()
    patterns = [r"v(mul|add)pd.*zmm", r"v(mul|add)pd.*ymm", r"vfn?m(add|sub)"]
    return [len(re.findall(pattern, assembly)) for pattern in patterns]


def assembly_rows():
    for feature, (name, environment) in TARGETS.items():
        if get_host_cpu_features().get(feature):
            with tempfile.TemporaryDirectory() as cache:
                command = [sys.executable, __file__, "instructions"]
                yield name, *json.loads(child(command, NUMBA_CACHE_DIR=cache, **environment))


def main():
    columns = ["billion checks a second", "GFLOP/s", "peak without FMA", "share"]
    table("The check kernel on one core, every colour evaluated", columns, [peak_row()])
    columns = ["target", "512-bit", "256-bit", "fused"]
    table("Vector multiplications and additions in the assembly", columns, assembly_rows())


if __name__ == "__main__":
    if sys.argv[1:] == ["instructions"]:
        print(json.dumps(instructions()))
    else:
        main()
