"""Statistics on errors of shape (matrices, sets), and the Pareto front."""

import numpy as np

from catcheck_datasets.arrays import Flags, Floats

RESAMPLES = 9_999
LEAST_SETS = 6  # with fewer, no two-sided Wilcoxon p can fall below 0.05


def intervals(errors: Floats, seed: int) -> Floats:
    """The 95% percentile bootstrap interval of each mean, with the same resamples for all."""
    if errors.shape[1] < 2:
        return np.full((len(errors), 2), np.nan)
    blocks = np.array_split(errors, len(errors) // 500 + 1)  # to bound the memory
    return np.vstack([_bootstrap(block, seed) for block in blocks])


def _bootstrap(errors: Floats, seed: int) -> Floats:
    from scipy.stats import bootstrap

    sets = np.arange(errors.shape[1])

    def means(chosen: Floats, axis: int) -> Floats:
        times_chosen = (chosen[..., None] == sets).sum(axis=-2)
        return errors @ times_chosen.T / len(sets)

    found = bootstrap(
        [sets],
        means,
        n_resamples=RESAMPLES,
        batch=max(1, 10_000_000 // len(sets) ** 2),
        method="percentile",
        random_state=np.random.default_rng(seed),
    )
    return np.column_stack(found.confidence_interval)


def p_values(errors: Floats, against: int) -> Floats:
    """Two-sided Wilcoxon signed-rank tests. NaN for the matrix that they are against."""
    from scipy.stats import wilcoxon

    differences = errors - errors[against]
    differences[np.abs(differences) < 1e-10] = 0  # the same transform, but for rounding
    # With a zero among its values, SciPy would turn from the exact p to an approximation.
    found = np.array([wilcoxon(row[row != 0]).pvalue if row.any() else 1.0 for row in differences])
    found[against] = np.nan
    return found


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
