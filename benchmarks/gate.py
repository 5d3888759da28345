"""A whole `catcheck run` with a breach for every matrix, against the same with --strict."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from measuring import CATCHECK, child, medians, table
from workloads import blends


def rows(folder):
    for count in (1_000, 10_000):
        matrices = Path(folder, f"{count}.npy")
        np.save(matrices, blends(count))
        run = [*CATCHECK, "run", "-m", matrices, "-i", "A", "--colours", "locus", "--overwrite"]
        run += ["-o", Path(folder, "run.h5")]
        gates = (["--strict"], ["--max-share", "0"])
        strict, limit = medians([partial(child, run + gate, (1,)) for gate in gates], 5)
        yield f"{count:,}", f"{strict:.2f}", f"{limit:.2f}", f"{limit / strict:.2f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        columns = ["matrices", "--strict (s)", "--max-share 0 (s)", "ratio"]
        table("The cost of a gate's breaches", columns, rows(folder))
