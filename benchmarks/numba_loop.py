"""The same job as one parallel Numba loop, the fastest of several ways that we tried.

It writes the colours of each plane into a tile, and tests every one. Unlike catcheck it uses
fast-math, checks no input, and finds no worst case.
"""

import os

import colour
import numba
import numpy as np

# Or its threads would spin after the loop, and take the cores from whatever is timed next.
os.environ["OMP_WAIT_POLICY"] = "passive"

TILE = 1024  # colours; they fit the first-level cache
OBSERVER = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
PLANES = colour.colorimetry.luminance_CIE1976(np.arange(1, 100)[:, None] + [-0.01, 0.01]) / 100


@numba.njit(fastmath=True, inline="always")
def check_tile(x, y, z, size, transforms, failed):
    for index in range(len(transforms)):
        (a, b, c), (d, e, f), (g, h, i) = transforms[index]
        count = 0
        for k in range(size):
            u, v, w = x[k], y[k], z[k]
            count += min(a * u + b * v + c * w, d * u + e * v + f * w, g * u + h * v + i * w) < 0
        failed[index] += count


@numba.njit(parallel=True, fastmath=True)
def loop(powers, matching, planes, transforms):
    tested, failed = np.zeros(len(powers), np.int64), np.zeros(transforms.shape[:2], np.int64)
    zero, one = numba.uint64(0), numba.uint64(1)  # an unsigned index needs no test of its sign
    for light in numba.prange(len(powers)):
        power, sums, n = powers[light], np.full((3, matching.shape[1] + 2), 9.0), zero
        scale, sums[:, 0] = 1 / (power * matching[1]).sum(), 0
        for node in np.flatnonzero(power > 0):
            for axis in range(3):
                sums[axis, n + one] = sums[axis, n] + scale * power[node] * matching[axis, node]
            n += one
        sx, sy, sz = sums[0], sums[1], sums[2]
        x, y, z, size = np.empty(TILE + n), np.empty(TILE + n), np.empty(TILE + n), zero
        for band in range(2 * len(planes)):
            (low, high), wx, wy, wz, sign, first = planes[band // 2], 0.0, 0.0, 0.0, 1.0, zero
            if band % 2:  # type 2: the white less a run
                low, high, wx, wy, wz, sign = sy[n] - high, sy[n] - low, sx[n], sy[n], sz[n], -1.0
            for start in range(numba.uint64(np.searchsorted(sy, sy[n] - low, "right"))):
                least, most = sy[start] + low, sy[start] + high
                while sy[first] < least:
                    first += one
                end = first
                while sy[end] <= most:
                    x[size] = wx + sign * (sx[end] - sx[start])
                    y[size] = wy + sign * (sy[end] - sy[start])
                    z[size] = wz + sign * (sz[end] - sz[start])
                    size, end = size + one, end + one
                if size >= TILE:
                    check_tile(x, y, z, size, transforms[light], failed[light])
                    tested[light], size = tested[light] + np.int64(size), zero
        check_tile(x, y, z, size, transforms[light], failed[light])
        tested[light] += size
    return tested, failed


def count(matrices, lights, reference, step):
    """As `baseline.count`, but for one reference, which gets no axis."""
    nodes = np.linspace(380, 780, round(400 / step) + 1)
    matching = np.array([np.interp(nodes, OBSERVER.wavelengths, f) for f in OBSERVER.values.T])
    powers = np.array([np.interp(nodes, sd.wavelengths, sd.values, 0, 0) for sd, _ in lights])
    responses = np.einsum("mij,lj->lmi", matrices, np.array([white for _, white in lights]))
    gains = matrices @ reference / responses
    return loop(powers, matching, PLANES, np.linalg.inv(matrices) @ (gains[..., None] * matrices))
