"""Whole processes: a first and a warm `catcheck run`, and a large batch of matrices (Linux)."""

import contextlib
import json
import sys
from functools import partial
from pathlib import Path

import numpy as np

from measuring import CATCHECK, child, cost_of, medians, peak_megabytes_with_children, table, timed
from workloads import BATCH_SIZE, scattered

NUMPY_SCRIPT = [sys.executable, Path(__file__).with_name("baseline.py")]
ROUNDS = 3


def caches_in(folder):
    return dict.fromkeys(["NUMBA_CACHE_DIR", "CATCHECK_CACHE_DIR"], str(folder))


def first_and_warm(folder):
    run = [*CATCHECK, "run", "--overwrite", "-o", folder / "run.h5"]
    volume = [*run, "-m", "all", "--volume"]
    caches, rounds = caches_in(folder / "warm"), []
    first_peak = peak_megabytes_with_children(run, **caches)
    child(volume, **caches)
    for attempt in range(ROUNDS):
        first, _ = timed(partial(child, run, **caches_in(folder / str(attempt))))
        theirs, printed = timed(partial(child, NUMPY_SCRIPT))
        warm = medians([partial(child, each, **caches) for each in (run, volume)], 1)
        rounds.append([theirs, first, *warm])
    totals = json.loads(child([*run, "--json"], **caches))["totals"]
    ours = [row["failed"] for row in totals if row["colours"] == "optimal"]
    assert ours[:4] == json.loads(printed)["failed"]
    theirs, *times = np.median(rounds, axis=0)
    names = "the first `catcheck run`", "the same, warm", "`run -m all --volume`, warm"
    peaks = first_peak, *(peak_megabytes_with_children(each, **caches) for each in (run, volume))
    rows = [("the NumPy script", f"{theirs:.2f}", "", "")]
    for name, seconds, peak in zip(names, times, peaks, strict=True):
        rows.append((name, f"{seconds:.2f}", f"{theirs / seconds:.1f}", f"{peak:.0f}"))
    table("Whole processes", ["process", "seconds", "times as fast", "peak MB"], rows)


def cost_and_size(line, output=None):
    """A command's `Cost`, and the megabytes of its file, which it makes afresh."""
    if output is None:
        return *cost_of([*CATCHECK, *line.split()]), np.nan
    Path(output).unlink(missing_ok=True)
    cost = cost_of([*CATCHECK, *line.split(), "-o", output])
    return *cost, Path(output).stat().st_size / 1e6


def batch_costs(count):
    np.savetxt("matrices.csv", scattered(count).reshape(count, 9), delimiter=",")
    return {
        "`run`, one thread": cost_and_size("run -m matrices.csv --threads 1", "batch.h5"),
        "`run`, all threads": cost_and_size("run -m matrices.csv", "batch.h5"),
        "`compare`": cost_and_size("compare -m matrices.csv"),
        "`report`": cost_and_size("report batch.h5", "batch.html"),
    }


def batch(folder):
    with contextlib.chdir(folder):
        batch_costs(6)  # fills the caches
        plain = np.median([cost_and_size("run", "plain.h5") for _ in range(5)], axis=0)
        costs = batch_costs(BATCH_SIZE)

    def row(name, figures):
        pairs = zip([*figures, figures[0] / plain[0]], (2, 2, 0, 1, 1), strict=True)
        return name, *("" if np.isnan(each) else f"{each:,.{places}f}" for each, places in pairs)

    rows = [row(*each) for each in ({"a plain `run`": plain} | costs).items()]
    columns = ["process", "CPU seconds", "wall seconds", "peak MB", "file MB", "CPU in plain runs"]
    table(f"A batch of {BATCH_SIZE:,} matrices", columns, rows)
