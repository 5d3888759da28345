"""What a user would write for the other jobs, with NumPy and colour-science alone.

Each job returns the number of colours that it tested, and how many of them fail.
"""

import warnings

import colour
import numpy as np
from scipy.spatial import ConvexHull

import baseline

SAFE_BATCH = 5_000  # colours; the fastest size on the benchmark machine


def von_kries(xyz, white, reference):
    return colour.adaptation.chromatic_adaptation_VonKries(xyz, white, reference, "CAT02")


def _on_optimum_colours(lights, count):
    tested = failed = 0
    for light, white in lights:
        for colours in baseline.optimum_colours(baseline.prefix_sums(light, 0.1)):
            tested, failed = tested + len(colours), failed + count(colours, white)
    return tested, failed


def ciecam02(lights):
    def count(colours, white):
        with warnings.catch_warnings(action="ignore"):
            model = colour.XYZ_to_CIECAM02(
                100 * colours, 100 * white, 64, 20, discount_illuminant=True, compute_H=False
            )
        return np.count_nonzero(~((model.J >= 0) & (model.C >= 0)))

    return _on_optimum_colours(lights, count)


def safe(s, w, r, M, locus, k=0.95):
    """`safe:` at degree 1. The tests use it as a reference too."""
    unit = locus / locus.sum(axis=1, keepdims=True)
    corners = unit[ConvexHull(unit[:, :2]).vertices]  # anticlockwise
    H = np.cross(corners, np.roll(corners, -1, axis=0) - corners)
    t = s @ (np.linalg.inv(M) @ np.diag((M @ r) / (M @ w)) @ M).T
    m = (s @ M.T / (M @ w)).mean(axis=1)
    with np.errstate(all="ignore"):  # `where` discards what is not finite
        before = 1 - (s @ H.T / (H @ w)).min(axis=1) / m
        after = 1 - (t @ H.T / (H @ r)).min(axis=1) / m
        stretched = np.where(before <= k, before, (1 - k) ** 2 / (1 - before) + 2 * k - 1)
        scaled = stretched * after / before
        bent = np.where(scaled <= k, scaled, 1 - (1 - k) ** 2 / (scaled - 2 * k + 1))
        bent = np.where(before >= 1, before, bent)
        grey = m[:, None] * r
        moved = grey + (bent / after)[:, None] * (t - grey)
    result = np.where(((m > 0) & (np.maximum(before, after) > k))[:, None], moved, t)
    rounding = 1e-10 * result.sum(axis=1, keepdims=True)
    return np.where((result < 0) & (result >= -rounding), 0, result)


def safe_cat16(lights, reference):
    observers = ("CIE 1931 2 Degree Standard Observer", "CIE 1964 10 Degree Standard Observer")
    locus = np.vstack([colour.MSDS_CMFS[name].values for name in observers])

    def count(colours, white):
        parts = np.array_split(colours, len(colours) // SAFE_BATCH + 1)
        matrix = colour.adaptation.CAT_CAT16
        return sum(baseline.count_negative(safe(s, white, reference, matrix, locus)) for s in parts)

    return _on_optimum_colours(lights, count)


def array(xyz, white, reference):
    """In batches that fit the cache, which is faster than the whole array at once."""
    parts = np.array_split(xyz, len(xyz) // baseline.BATCH + 1)
    return len(xyz), sum(
        baseline.count_negative(von_kries(part, white, reference)) for part in parts
    )
