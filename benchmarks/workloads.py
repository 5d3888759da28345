"""The workloads that speed is judged on. Each call computes afresh and writes nothing."""

from functools import partial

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
