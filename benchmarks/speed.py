"""catcheck beside the NumPy way, in one run, with the counts compared."""

import numpy as np

import baseline
import catcheck
from measuring import machine, medians, table, timed


def main():
    print(machine())
    lights, reference = baseline.paper_lights()
    theirs, (tested, failed) = timed(
        lambda: baseline.count(baseline.PAPER_MATRICES, list(lights.values()), reference, 0.1)
    )
    arrays = catcheck.run(colours="optimal", checks="xyz").arrays
    np.testing.assert_array_equal(arrays["optimal_tested"].sum(axis=1), tested)
    np.testing.assert_array_equal(arrays["optimal_failed"].sum(axis=(2, 3)), failed)
    (ours,) = medians([lambda: catcheck.run(colours="optimal", checks="xyz")], 9)
    row = [f"{theirs:.2f}", f"{ours:.3f}", f"{theirs / ours:.0f}×"]
    table("The paper's run", ["NumPy (s)", "catcheck (s)", "ratio"], [row])


if __name__ == "__main__":
    main()
