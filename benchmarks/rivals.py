"""What a user would write for the other jobs, with NumPy and colour-science alone.

Each function returns the number of colours that it tested, and how many of them fail.
"""

import warnings

import colour
import numpy as np

import baseline
import plain_safe

SAFE_BATCH = 5_000  # colours; the fastest size on the benchmark machine


def von_kries(xyz, white, reference):
    return colour.adaptation.chromatic_adaptation_VonKries(xyz, white, reference, "CAT02")


def _count_negative(adapted):
    negative = adapted < 0
    return np.count_nonzero(negative[:, 0] | negative[:, 1] | negative[:, 2])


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


def safe_cat16(lights, reference):
    observers = ("CIE 1931 2 Degree Standard Observer", "CIE 1964 10 Degree Standard Observer")
    locus = np.vstack([colour.MSDS_CMFS[name].values for name in observers])

    def count(colours, white):
        parts = np.array_split(colours, len(colours) // SAFE_BATCH + 1)
        matrix = colour.adaptation.CAT_CAT16
        return sum(
            _count_negative(plain_safe.safe(s, white, reference, matrix, locus)) for s in parts
        )

    return _on_optimum_colours(lights, count)


def array(xyz, white, reference):
    """In batches that fit the cache, which is faster than the whole array at once."""
    parts = np.array_split(xyz, len(xyz) // baseline.BATCH + 1)
    return len(xyz), sum(_count_negative(von_kries(part, white, reference)) for part in parts)
