"""The statistics of a comparison: intervals, paired tests and the Pareto front."""

import numpy as np

from catcheck_datasets.arrays import Flags, Floats

RESAMPLES = 9_999
ROUNDING = 1e-10  # a difference of errors below this is none
MINIMUM_SETS = 6  # with fewer, no two-sided Wilcoxon p can fall below 0.05


def bootstrap_intervals(errors: Floats, seed: int, weights: Floats | None = None) -> Floats:
    """The 95% percentile bootstrap interval of each row's mean over the sets.

    `errors` has shape (rows, sets), and the result (rows, 2). It is NaN for a single set. A set
    keeps its weight, if there are `weights`, each time it is drawn. A seed always gives the same
    resamples, so an interval does not depend on the other rows.
    """
    sets = errors.shape[1]
    if sets < 2:
        return np.full((len(errors), 2), np.nan)
    drawn = np.random.default_rng(seed).integers(sets, size=(RESAMPLES, sets))
    shares = np.array([np.bincount(each, minlength=sets) for each in drawn], float)
    shares *= 1 if weights is None else weights
    shares /= shares.sum(axis=1, keepdims=True)
    # The means of all resamples are one product, far faster than SciPy's `bootstrap` on many rows.
    blocks = np.array_split(errors, len(errors) // 500 + 1)  # they bound the memory
    return np.vstack([_middle_95_percent(block @ shares.T) for block in blocks])


def _middle_95_percent(values: Floats) -> Floats:
    """The 2.5th and 97.5th percentiles of each row: what `np.percentile` gives, but sooner."""
    rising = np.sort(values, axis=1)
    part, whole = np.modf(np.array([0.025, 0.975]) * (values.shape[1] - 1))
    below, above = rising[:, whole.astype(int)], rising[:, whole.astype(int) + 1]
    return below + part * (above - below)


def wilcoxon_p_values(errors: Floats, against: int) -> Floats:
    """The p of a two-sided Wilcoxon signed-rank test of each matrix against row `against`.

    `errors` has shape (matrices, sets). Sets on which the two agree are dropped first, since a
    zero can make SciPy give up the exact test. If they agree on all, p is 1. It is NaN for row
    `against` itself.
    """
    from scipy.stats import wilcoxon  # slow to import

    differences = errors - errors[against]
    differs = np.abs(differences) >= ROUNDING
    has_ties = (np.diff(np.sort(np.abs(differences))) == 0).any(axis=1)
    # SciPy chooses one method for all the rows of a call, so a row with ties goes alone.
    is_plain = differs.all(axis=1) & ~has_ties
    p_values = np.ones(len(errors))
    if is_plain.any():
        p_values[is_plain] = wilcoxon(differences[is_plain], axis=1).pvalue
    for index in np.flatnonzero(differs.any(axis=1) & ~is_plain):
        p_values[index] = wilcoxon(differences[index, differs[index]]).pvalue
    p_values[against] = np.nan
    return p_values


def holm(p: Floats) -> Floats:
    """Correct p-values for their number by Holm's step-down method, which SciPy lacks.

    A NaN is not counted as a test, and stays NaN.
    """
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = p.copy()
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected


def pareto_front(errors: Floats, shares: Floats) -> Flags:
    """Flag each transform that no other equals or beats in both measures, and beats in one.

    Both arrays have an entry for each transform, and less is better. One whose failing share is NaN
    is not on the front, and pushes no other off it.
    """
    order = np.argsort(errors)
    # For each transform, the least share among those with less error, and with no more error.
    least = np.fmin.accumulate([np.inf, *shares[order]])
    with_less = least[np.searchsorted(errors[order], errors, "left")]
    with_no_more = least[np.searchsorted(errors[order], errors, "right")]
    return (shares < with_less) & (shares <= with_no_more)
