"""Kill runs with SIGKILL at random moments, and check that nothing is lost (POSIX).

python benchmarks/kills.py [KILLS]
"""

import collections
import random
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import h5py
import numpy as np

import catcheck
from measuring import table

PLAN = {"matrices": "all", "illuminants": "planck:2000:7000:5"}
# The victim saves after every task, so that many kills land in the middle of a write.
VICTIM = f"""
import sys, catcheck, catcheck.study.compute.scheduling
catcheck.study.compute.scheduling.SAVE_SECONDS = 0
catcheck.run(**{PLAN!r}, output=sys.argv[1])
"""


def done_flags(path):
    with h5py.File(path, locking=False) as file:
        return file["done"][()] != 0


def kill_one(path, chance):
    """Start a run, kill it, and return the lights that it had marked done."""
    lock = path.with_name(f"{path.name}.lock")
    lock.unlink(missing_ok=True)  # that of the last victim; a new one shows that writing starts
    creating = not path.exists()
    victim = subprocess.Popen([sys.executable, "-c", VICTIM, path])
    while not lock.exists() and victim.poll() is None:
        time.sleep(0.0005)
    time.sleep(chance.uniform(0, 0.12) if creating else chance.uniform(0.2, 0.9))
    seen = done_flags(path) if path.exists() else False
    victim.kill()
    return seen, victim.wait() != 0


def require_right_rows(results, unbroken):
    for name, array in results.arrays.items():
        np.testing.assert_array_equal(array[results.done], unbroken.arrays[name][results.done])


def campaign(kills, folder, seed=0):
    """What the kills left behind. It raises if a file is unreadable, wrong or has lost a light."""
    chance, unbroken, path = random.Random(seed), catcheck.run(**PLAN), Path(folder, "run.h5")
    outcomes = collections.Counter()
    while outcomes.total() < kills:
        seen, killed = kill_one(path, chance)
        if not path.exists():
            outcomes["no file yet"] += killed
            continue
        with warnings.catch_warnings(action="error"):  # a failed checksum is a warning
            results = catcheck.load(path)
        assert not (seen & ~results.done).any(), "a finished light was lost"
        require_right_rows(results, unbroken)
        outcomes["some lights done" if results.done.any() else "a file, no light done"] += killed
        if not results.partial or outcomes.total() == kills or chance.random() < 0.2:
            resumed = catcheck.run(**PLAN, output=path)
            assert not resumed.partial
            require_right_rows(catcheck.load(path), unbroken)
            path.unlink()
    return outcomes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        outcomes = campaign(int(sys.argv[1]) if sys.argv[1:] else 200, folder)
    table("Every file opened, lost nothing and resumed right", ["left", "kills"], outcomes.items())
