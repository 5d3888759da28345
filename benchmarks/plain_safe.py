"""`safe:` at degree 1 in plain NumPy: a rival to time, and a reference for the tests."""

import numpy as np
from scipy.spatial import ConvexHull


def safe(s, w, r, M, locus, k=0.95):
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
