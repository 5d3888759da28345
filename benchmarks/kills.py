"""Kill runs with SIGKILL at random moments, and check that nothing is lost (POSIX)."""

import collections
import random
import subprocess
import sys
import time
import warnings
from pathlib import Path

import h5py
import numpy as np

import catcheck
from measuring import table

KILLS = 200
PLAN = {"matrices": "all", "illuminants": "planck:2000:7000:5"}
# The victim saves after every task, so that some kills land in the middle of a write.
VICTIM = f"""
import sys, catcheck, catcheck.study.compute.scheduling
catcheck.study.compute.scheduling.SAVE_SECONDS = 0
catcheck.run(**{PLAN!r}, output=sys.argv[1])
"""


def done_flags(path):
    with h5py.File(path, locking=False) as file:
        return file["done"][()] != 0


def checksums(path):
    with h5py.File(path, locking=False) as file:
        return file["crc"][()]


def moment_of_kill(path, checksums_before):
    """A light with a new checksum, but not yet marked done, shows a save that was cut short."""
    done = done_flags(path)
    if ((checksums(path) != checksums_before) & ~done).any():
        return "in the middle of a save"
    if done.all():
        return "after the last save"
    return "between saves" if done.any() else "before the first save"


def kill_one(path, chance):
    """Start a run, kill it, and return the lights that it had marked done."""
    lock = path.with_name(f"{path.name}.lock")
    lock.unlink(missing_ok=True)  # that of the last victim; a new one shows that writing starts
    done_before = done_flags(path).sum() if path.exists() else 0
    victim = subprocess.Popen([sys.executable, "-c", VICTIM, path])

    def wait_until(has_happened):
        while victim.poll() is None and not has_happened():
            time.sleep(0.001)

    wait_until(lock.exists)
    if chance.random() < 0.8:  # the others are killed as they create or open the file
        wait_until(lambda: path.exists() and done_flags(path).sum() > done_before)
    time.sleep(chance.uniform(0, 0.15))
    seen = done_flags(path) if path.exists() else False
    victim.kill()
    return seen, victim.wait() != 0


def require_right_rows(results, unbroken):
    for name, array in results.arrays.items():
        np.testing.assert_array_equal(array[results.done], unbroken.arrays[name][results.done])


def campaign(kills, folder, seed=0):
    """When the kills landed. It raises if a file is unreadable, wrong or has lost a light."""
    chance, unbroken, path = random.Random(seed), catcheck.run(**PLAN), Path(folder, "run.h5")
    outcomes = collections.Counter()
    while outcomes.total() < kills:
        checksums_before = checksums(path) if path.exists() else 0
        seen, killed = kill_one(path, chance)
        if not path.exists():
            outcomes["before the file was there"] += killed
            continue
        with warnings.catch_warnings(action="error"):  # a failed checksum is a warning
            results = catcheck.load(path)
        assert not (seen & ~results.done).any(), "a finished light was lost"
        require_right_rows(results, unbroken)
        outcomes[moment_of_kill(path, checksums_before)] += killed
        if not results.partial or outcomes.total() == kills or chance.random() < 0.2:
            resumed = catcheck.run(**PLAN, output=path)
            assert not resumed.partial
            require_right_rows(catcheck.load(path), unbroken)
            path.unlink()
    return outcomes


def main(folder):
    outcomes = campaign(KILLS, folder)
    table(
        "Every file opened, lost nothing and resumed right", ["moment", "kills"], outcomes.items()
    )
