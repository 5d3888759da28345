"""How CIECAM02's undefined lightness depends on the colour temperature of a Planckian light."""

import numpy as np

import catcheck
from measuring import table

MATRICES = ["paper", "cat16", "fit-hpe", "fit-nested"]
KELVINS = [2000, 2500, 3000, 4000, 5000, 6500, 8000, 10_000, 20_000, 100_000]

if __name__ == "__main__":
    lights = [f"planck:{kelvin}" for kelvin in KELVINS]
    results = catcheck.run(MATRICES, lights, colours="optimal", checks="achromatic")
    failed = results.arrays["optimal_failed"].sum(axis=(2, 3))
    shares = failed / results.arrays["optimal_tested"].sum(axis=1, keepdims=True)
    cells = np.where(failed, np.char.mod("%.2f%%", 100 * shares), "0")
    rows = ([f"{kelvin:,}", *row] for kelvin, row in zip(KELVINS, cells, strict=True))
    table("Optimum colours with A < 0", ["K", *results.axes["matrix"]], rows)
