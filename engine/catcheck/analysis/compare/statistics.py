"""Statistics on errors of shape (matrices, sets), and the Pareto front.

They are SciPy's to the last digits. Importing those takes longer than the rest of a comparison.
"""

import numpy as np

from catcheck_datasets.arrays import Flags, Floats

RESAMPLES = 9_999
LEAST_SETS = 6  # with fewer, no two-sided Wilcoxon p can fall below 0.05
_MOST_EXACT = 50  # sets; for more, SciPy's p is the normal approximation


def intervals(errors: Floats, seed: int) -> Floats:
    """The 95% percentile bootstrap interval of each mean, with the same resamples for all."""
    if errors.shape[1] < 2:
        return np.full((len(errors), 2), np.nan)
    blocks = np.array_split(errors, len(errors) // 500 + 1)  # to bound the memory
    return np.vstack([_bootstrap(block, seed) for block in blocks])


def _bootstrap(errors: Floats, seed: int) -> Floats:
    sets, random = errors.shape[1], np.random.default_rng(seed)
    batches = np.array_split(range(RESAMPLES), min(RESAMPLES, errors.size // 100 + 1))
    means = [errors[:, random.integers(sets, size=(len(each), sets))].mean(-1) for each in batches]
    return np.quantile(np.hstack(means), [0.025, 0.975], axis=1).T


def p_values(errors: Floats, against: int) -> Floats:
    """Two-sided Wilcoxon signed-rank tests. NaN for the matrix that they are against."""
    differences = errors - errors[against]
    differences[np.abs(differences) < 1e-10] = 0  # the same transform, but for rounding
    found = np.array([_wilcoxon(row[row != 0]) for row in differences])
    found[against] = np.nan
    return found


def _wilcoxon(differences: Floats) -> float:
    """Exact, for differences none of which is zero. Ties, and many values, are left to SciPy."""
    count, sizes = len(differences), np.abs(differences)
    if count > _MOST_EXACT or len(set(sizes)) < count:
        from scipy.stats import wilcoxon

        return float(wilcoxon(differences).pvalue)
    ranks = sizes.argsort().argsort() + 1
    lesser_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    chances = np.ones(1)  # of each sum of ranks, if each rank is in it by the toss of a coin
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(2 * float(chances[: lesser_sum + 1].sum()), 1.0)


def holm(p: Floats) -> Floats:
    """Holm's step-down correction, which SciPy lacks. NaN is no test, and stays."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = p.copy()
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected


def pareto_front(errors: Floats, shares: Floats) -> Flags:
    """Those that no other matches in both and beats in one. A NaN share takes no part."""
    beaten = [
        (((errors < error) & (shares <= share)) | ((errors <= error) & (shares < share))).any()
        for error, share in zip(errors, shares, strict=True)
    ]
    return ~np.array(beaten) & ~np.isnan(shares)
