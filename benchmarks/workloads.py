"""The workloads that speed is judged on. Each call computes afresh and writes nothing."""

import warnings
from functools import cache, partial

import numpy as np

import catcheck
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS

BATCH_SIZE = 5_000  # matrices


def named(names):
    return np.array([MATRICES[name].array for name in names])


def scattered(count):
    """Six well-known matrices in turn, with noise on each entry, as a search would try them."""
    centres = named(["cat02", "cat16", "bradford", "hpe", "bs", "new"])
    noise = np.random.default_rng(0).normal(0, 0.02, (count, 3, 3))
    return centres[np.arange(count) % len(centres)] + noise


def quiet_run(**options):
    """Without the warning that some scattered matrices look like mistyped known ones."""
    with warnings.catch_warnings(action="ignore", category=catcheck.InputWarning):
        return catcheck.run(**options)


def workload(matrices, **options):
    defaults = {"step": 0.1, "colours": "optimal", "checks": "xyz"}
    return partial(quiet_run, matrices=matrices, **defaults | options)


TABLE_1 = ["paper", "D65"]  # all 82 lights
PAPER = workload(named(MATRIX_SETS["paper"]))
SCATTERED_256 = workload(scattered(256))
SCATTERED_4096 = workload(scattered(4096))
FINE = partial(PAPER, step=0.01)
ALL_PAIRS = workload(named(MATRIX_SETS["all"]), illuminants=TABLE_1, reference=TABLE_1)
CIECAM02 = workload("cat02", checks="ciecam02")
SAFE = workload("safe:cat16")


@cache
def random_colours():
    """A fifth of them lie outside the locus, which is more work than an image gives."""
    return np.random.default_rng(0).uniform(0, 100, (10**7, 3))


def on_array():
    """With the totals, some of which are worked out only when they are asked for."""
    xyz = random_colours()
    return catcheck.run("cat02", "A", whites="printed", colours=xyz, checks="xyz").totals
