"""The workloads that speed is judged on. Each call computes afresh and writes nothing."""

from functools import cache, partial

import numpy as np

import catcheck
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS

PAPER = np.array([MATRICES[name].array for name in MATRIX_SETS["paper"]])


def blends(count):
    shares = np.random.default_rng(0).dirichlet(np.ones(len(PAPER)), count)
    return np.einsum("nk,kij->nij", shares, PAPER)


def workload(matrices, step):
    return partial(catcheck.run, matrices=matrices, step=step, colours="optimal", checks="xyz")


WORKLOADS = {
    "4 matrices, 0.1 nm (the paper)": workload(PAPER, 0.1),
    "256 matrices, 0.1 nm": workload(blends(256), 0.1),
    "4 matrices, 0.01 nm": workload(PAPER, 0.01),
}

TABLE_1 = ["paper", "D65"]  # all 82 lights
ALL_PAIRS = partial(workload("all", 0.1), illuminants=TABLE_1, reference=TABLE_1)
HEADLINES = {
    "the paper's job": workload(PAPER, 0.1),
    "256 matrices": workload(blends(256), 0.1),
    "all pairs": ALL_PAIRS,
}
CIECAM02 = partial(workload("cat02", 0.1), checks="ciecam02")
SAFE = workload("safe:cat16", 0.1)


@cache
def random_colours(count=10**7):
    """A fifth of them lie outside the locus, which is more work than an image gives."""
    return np.random.default_rng(0).uniform(0, 100, (count, 3))


def on_array(count=10**7):
    """With the totals, some of which are worked out only when they are asked for."""
    xyz = random_colours(count)
    return catcheck.run("cat02", "A", whites="printed", colours=xyz, checks="xyz").totals
