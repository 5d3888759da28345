"""Warm runs beside a parallel Numba loop and NumPy, with the counts compared."""

import statistics
import sys
import time
from functools import partial
from pathlib import Path

from numpy.testing import assert_array_equal

import baseline
import numba_loop
import rivals
import workloads
from measuring import cost_of, table, timed

TURN_SECONDS = 0.5
# The lights that NumPy gets where all would take minutes.
ALL, THREE, ONE = slice(None), slice(13, None, 27), slice(40, 41)
_by_name, D65 = baseline.paper_lights()
LIGHTS = list(_by_name.values())


def race(works, rounds):
    """The median seconds and the result of each work. They take turns, so a slow spell hits all."""
    times, results = [[] for _ in works], [None] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            until = time.perf_counter() + TURN_SECONDS
            while time.perf_counter() < until:
                seconds, results[index] = timed(work)
                times[index].append(seconds)
    return list(map(statistics.median, times)), results


def cells(workload, checks, seconds, numpy_rate, loop_seconds=None):
    """`workload` is a name in `workloads`, which a new process calls to find the peak memory."""
    code = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import workloads"
    cost = cost_of([sys.executable, "-c", f"{code}; workloads.{workload}()"])
    return (
        f"{checks / 1e6:,.0f}",
        f"{1000 * seconds:,.0f}",
        f"{loop_seconds / seconds:.1f}" if loop_seconds else "",
        f"{checks / seconds / numpy_rate:,.0f}",
        f"{cost.peak_megabytes:.0f}",
    )


def counts(results):
    """The colours tested under each light, and the failures summed over checks and planes."""
    arrays = results.arrays
    return arrays["optimal_tested"].sum(axis=1), arrays["optimal_failed"].sum(axis=(-2, -1))


def one_reference(workload, rounds, lights, some_matrices=ALL):
    """NumPy gets only `lights` and `some_matrices`. The loop gets the whole job."""
    ours = getattr(workloads, workload)
    matrices, step = ours.keywords["matrices"], ours.keywords["step"]
    tested, failed = counts(ours())
    loop = partial(numba_loop.count, matrices, LIGHTS, D65, step)
    numpy = partial(baseline.count, matrices[some_matrices], LIGHTS[lights], [D65], step)
    (seconds, loop_seconds, numpy_seconds), (_, by_loop, by_numpy) = race(
        [ours, loop, numpy], rounds
    )
    assert_array_equal(by_loop[0], tested)
    assert_array_equal(by_loop[1], failed)
    assert_array_equal(by_numpy[0], tested[lights])
    assert_array_equal(by_numpy[1][:, 0], failed[lights, some_matrices])
    numpy_rate = tested[lights].sum() * len(matrices[some_matrices]) / numpy_seconds
    return cells(workload, tested.sum() * len(matrices), seconds, numpy_rate, loop_seconds)


def all_pairs():
    """NumPy gets one light, and every sixth reference."""
    ours, names = workloads.ALL_PAIRS, list(_by_name)
    matrices, references = ours.keywords["matrices"], [white for _, white in LIGHTS[::6]]
    results = ours()
    light = results.axes["illuminant"].index(names[ONE.start])
    targets = [results.axes["reference"].index(name) for name in names[::6]]
    tested, failed = counts(results)
    failed = failed.reshape(len(tested), -1, len(matrices))
    numpy = partial(baseline.count, matrices, LIGHTS[ONE], references, ours.keywords["step"])
    (seconds, numpy_seconds), (_, by_numpy) = race([ours, numpy], 2)
    assert_array_equal(by_numpy[0], [tested[light]])
    assert_array_equal(by_numpy[1], [failed[light, targets]])
    numpy_rate = tested[light] * by_numpy[1].size / numpy_seconds
    return cells("ALL_PAIRS", tested.sum() * failed[0].size, seconds, numpy_rate)


def model(workload, rival):
    ours = getattr(workloads, workload)
    tested, failed = counts(ours())
    (seconds, numpy_seconds), (_, by_numpy) = race([ours, partial(rival, LIGHTS[THREE])], 3)
    assert by_numpy == (tested[THREE].sum(), failed[THREE].sum())
    return cells(workload, tested.sum(), seconds, by_numpy[0] / numpy_seconds)


def array():
    xyz, white = workloads.random_colours(), _by_name["A"][1]
    (total,) = workloads.on_array()
    numpy = partial(rivals.array, xyz, 100 * white, 100 * D65)
    (seconds, numpy_seconds), (_, by_numpy) = race([workloads.on_array, numpy], 3)
    assert by_numpy == (total["tested"], total["failed"])
    return cells("on_array", len(xyz), seconds, len(xyz) / numpy_seconds)


def rows():
    numba_loop.count(baseline.PAPER_MATRICES, LIGHTS[:9], D65, 0.1)  # both warm, like ours
    baseline.count(baseline.PAPER_MATRICES, LIGHTS[:9], [D65], 0.1)
    yield "the paper's 4 matrices", *one_reference("PAPER", 3, ALL)
    yield "256 scattered matrices", *one_reference("SCATTERED_256", 3, ONE)
    yield "4,096 scattered matrices", *one_reference("SCATTERED_4096", 1, ONE, slice(0, None, 17))
    yield "4 matrices at 0.01 nm", *one_reference("FINE", 1, ONE)
    yield "all pairs", *all_pairs()
    yield "`cat02` with the check `ciecam02`", *model("CIECAM02", rivals.ciecam02)
    yield "`safe:cat16`", *model("SAFE", partial(rivals.safe_cat16, reference=D65))
    yield "an array of colours", *array()


def main():
    columns = ["workload", "million checks", "ms", "times the Numba loop", "times NumPy", "peak MB"]
    table("The main job", columns, rows())


def function():
    """A run with colour-science's von Kries as a user's function."""
    inside = []

    def watched(*arguments):
        seconds, adapted = timed(partial(rivals.von_kries, *arguments))
        inside.append(seconds)
        return adapted

    def ratio():
        inside.clear()
        seconds, _ = timed(workloads.workload(watched))
        return seconds / sum(inside)

    failed = [workloads.workload(each)().totals[0]["failed"] for each in (watched, "cat02")]
    assert failed[0] == failed[1]
    median = statistics.median(ratio() for _ in range(5))
    table("Your own function", ["the run's time over that inside it"], [[f"{median:.2f}"]])
