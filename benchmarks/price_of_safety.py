"""The least error against the range of Planckian lights that must be safe.

python benchmarks/price_of_safety.py DATA [FIGURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import catcheck
from measuring import table

RANGES = [(5000, 6500), (4000, 6500), (2700, 6500), (2700, 10_000), (2000, 20_000), (2000, 100_000)]
MIRED_STEP = 2
REQUIREMENTS = {"xyz": "D65", "hpe": "E"}


def lights(low, high):
    count = int(np.ceil((1e6 / low - 1e6 / high) / MIRED_STEP)) + 1
    return [f"planck:{1e6 / mired:.2f}" for mired in np.linspace(1e6 / low, 1e6 / high, count)]


def price(data, check, low, high):
    """The error, and whether a finer scan finds the matrix safe between the grid's lights too."""
    reference = REQUIREMENTS[check]
    found = catcheck.fit(data, check, lights(low, high), reference=reference)
    safe = catcheck.inspect(found.matrix, "A", reference=reference).safe_whites[check]["planck"]
    return found.error, any(start <= low + 1 and high - 1 <= end for start, end in safe)


def draw(labels, prices, free, path):
    figure = Figure((7, 3.6), layout="constrained")
    axes = figure.subplots()
    for (check, reference), column, marker in zip(REQUIREMENTS.items(), prices, "sx", strict=True):
        errors = [error for error, _ in column]
        axes.plot(
            labels,
            errors,
            marker=marker,
            fillstyle="none",
            label=f"safe for {check}, adapting to {reference}",
        )
    axes.axhline(free, color="grey", linestyle="--", label="no requirement")
    axes.set(xlabel="Planckian lights that must be safe (K)", ylabel="least mean ΔE*ab found")
    axes.tick_params(axis="x", labelsize=8)
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    data, labels = sys.argv[1], [f"{low:,}–{high:,}" for low, high in RANGES]
    prices = [[price(data, check, *span) for span in RANGES] for check in REQUIREMENTS]
    cells = [
        [f"{error:.3f}{'' if whole else ' (gaps)'}" for error, whole in each] for each in prices
    ]
    table("Least mean ΔE*ab", ["range (K)", *REQUIREMENTS], zip(labels, *cells, strict=True))
    if sys.argv[2:]:
        draw(labels, prices, catcheck.fit(data).error, sys.argv[2])
