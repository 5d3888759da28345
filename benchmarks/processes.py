"""Whole processes of `catcheck run`, beside one of the NumPy script."""

import json
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

import baseline
from measuring import CATCHECK, child, medians, peak_megabytes_with_children, table, timed

SCRIPT = [sys.executable, baseline.__file__]


def caches_in(folder):
    return dict.fromkeys(["NUMBA_CACHE_DIR", "CATCHECK_CACHE_DIR"], str(folder))


def rows(folder):
    command = [*CATCHECK, "run", "--overwrite", "-o", str(folder / "run.h5")]
    volume = [*command, "-m", "all", "--volume"]
    caches, rounds = caches_in(folder / "warm"), []
    child(volume, **caches)
    for attempt in range(3):
        first, _ = timed(partial(child, command, **caches_in(folder / str(attempt))))
        theirs, printed = timed(partial(child, SCRIPT))
        warm = medians([partial(child, each, **caches) for each in (command, volume)], 2)
        rounds.append([theirs, first, *warm])
    totals = json.loads(child([*command, "--json"], **caches))["totals"]
    ours = [row["failed"] for row in totals if row["colours"] == "optimal"]
    assert ours[:4] == json.loads(printed)["failed"]
    theirs, *seconds = map(statistics.median, zip(*rounds, strict=True))
    yield "the baseline script", f"{theirs:.2f}", "", ""
    empty = caches_in(folder / "empty")
    for name, time, words, environment in zip(
        (
            "the first `catcheck run`, with empty caches",
            "the same, warm",
            "`run -m all --volume`, warm",
        ),
        seconds,
        (command, command, volume),
        (empty, caches, caches),
        strict=True,
    ):
        memory = peak_megabytes_with_children(words, **environment)
        yield name, f"{time:.2f}", f"**{theirs / time:.1f}×**", f"{memory:.0f}"


def main():
    with tempfile.TemporaryDirectory() as folder:
        table("Whole processes", ["process", "seconds", "ratio", "peak MB"], rows(Path(folder)))


if __name__ == "__main__":
    main()
