"""Warm runs beside the NumPy way, with the counts compared."""

import time
from functools import partial

import numpy as np

import baseline
import rivals
import workloads
from measuring import peak_megabytes, table, timed

# The lights that a baseline gets where all would take minutes.
SOME, ONE = slice(13, None, 27), slice(40, 41)
_by_name, REFERENCE = baseline.paper_lights()
LIGHTS = list(_by_name.values())


def race(theirs, ours, rounds):
    """The baseline's best seconds and its result, and the median seconds of each of our works.

    They take turns, so that a slow spell hits all.
    """
    their_runs, our_times = [], [[] for _ in ours]
    for _ in range(rounds):
        their_runs.append(timed(theirs))
        for work, times in zip(ours, our_times, strict=True):
            until = time.perf_counter() + 1
            while time.perf_counter() < until:
                times.append(timed(work)[0])
    return *min(their_runs, key=lambda run: run[0]), list(map(np.median, our_times))


def row(name, checks, seconds, their_rate, code, less=0):
    rate = checks / seconds
    rates = f"{their_rate / 1e9:.2g}", f"{rate / 1e9:.3g}", f"**{rate / their_rate:,.0f}×**"
    memory = peak_megabytes(f"import workloads; workloads.{code}") - less
    return name, f"{checks:.2g}", *rates, f"{memory:.0f}"


def matrices():
    baseline.count(baseline.PAPER_MATRICES, LIGHTS[:9], REFERENCE, 0.1)  # warm, like ours
    for (name, work), subset in zip(
        workloads.WORKLOADS.items(), (slice(None), ONE, ONE), strict=True
    ):
        given, step = work.keywords["matrices"], work.keywords["step"]
        results = [work().arrays, work(prune=False).arrays]
        ours = [work, partial(work, prune=False)]
        if len(given) == 256:  # the all-pairs study is held against the same baseline
            pair_checks = checked_all_pairs()
            ours.append(workloads.ALL_PAIRS)
        theirs = partial(baseline.count, given, LIGHTS[subset], REFERENCE, step)
        their_seconds, (tested, failed), seconds = race(theirs, ours, 3 if len(given) == 256 else 2)
        for found in results:
            np.testing.assert_array_equal(found["optimal_tested"][subset].sum(axis=1), tested)
            np.testing.assert_array_equal(found["optimal_failed"][subset].sum(axis=(2, 3)), failed)
        their_rate = tested.sum() * len(given) / their_seconds
        checks, code = results[0]["optimal_tested"].sum() * len(given), f"WORKLOADS[{name!r}]"
        yield row(name, checks, seconds[0], their_rate, f"{code}()")
        yield row("the same, `--no-prune`", checks, seconds[1], their_rate, f"{code}(prune=False)")
        if len(given) == 256:
            yield row(
                "82 × 82 lights × 17 matrices", pair_checks, seconds[2], their_rate, "ALL_PAIRS()"
            )


def checked_all_pairs():
    """Its number of checks, once its counts are seen to be those of evaluating every colour."""
    pruned, whole = (workloads.ALL_PAIRS(prune=prune).arrays for prune in (True, False))
    np.testing.assert_array_equal(pruned["optimal_failed"], whole["optimal_failed"])
    return pruned["optimal_tested"].sum() * pruned["optimal_negative"][0].size


def models():
    for name, ours, theirs in (
        ("CIECAM02", workloads.CIECAM02, partial(rivals.ciecam02, LIGHTS[SOME])),
        ("SAFE", workloads.SAFE, partial(rivals.safe_cat16, LIGHTS[SOME], REFERENCE)),
    ):
        tested, failed = (ours().arrays[f"optimal_{each}"] for each in ("tested", "failed"))
        their_seconds, counts, (seconds,) = race(theirs, [ours], 3)
        assert counts == (tested[SOME].sum(), failed[SOME].sum())
        title = f"`{ours.keywords['matrices']}`, `{ours.keywords['checks']}`"
        yield row(title, tested.sum(), seconds, counts[0] / their_seconds, f"{name}()")


def array():
    xyz, white = workloads.random_colours(), _by_name["A"][1]
    theirs = partial(rivals.array, xyz, 100 * white, 100 * REFERENCE)
    (total,) = workloads.on_array()
    seconds, counts, (ours,) = race(theirs, [workloads.on_array], 3)
    assert counts == (total["tested"], total["failed"])
    yield row(
        "an array, one light", len(xyz), ours, len(xyz) / seconds, "on_array()", xyz.nbytes / 1e6
    )


def function():
    """The run's seconds, against those inside the function, and those of the same calls alone."""
    calls, inside = [], []

    def recorded(*arguments):
        calls.append(arguments)
        return rivals.von_kries(*arguments)

    def watched(*arguments):
        seconds, adapted = timed(partial(rivals.von_kries, *arguments))
        inside.append(seconds)
        return adapted

    def ratios():
        inside.clear()
        run, _ = timed(workloads.workload(watched, 0.1))
        # Each array is copied first, so that it is as fresh in the cache as it is in a run.
        alone = (timed(partial(rivals.von_kries, xyz.copy(), *rest))[0] for xyz, *rest in calls)
        return run / sum(inside), run / sum(alone)

    failed = [workloads.workload(each, 0.1)().totals[0]["failed"] for each in (recorded, "cat02")]
    assert failed[0] == failed[1]
    return [[f"{ratio:.2f}×" for ratio in np.median([ratios() for _ in range(5)], axis=0)]]


def main():
    columns = ["workload", "checks", "baseline", "catcheck", "ratio", "peak MB"]
    rows = (each for part in (matrices, models, array) for each in part())
    table("Colour-checks, and rates in billions a second", columns, rows)
    columns = ["over the time inside it", "over the same calls alone"]
    table("The time of a run with a user's function", columns, function())


if __name__ == "__main__":
    main()
