"""Search for the ends, the transform and the typo, if any, that best explain a matrix.

Every explanation gets a score: its residual, but no less than rounding leaves, times a penalty for
each typo that it needs. The lowest score wins, and any other that comes near it is a rival. See
"Identifying a transform" in docs/method.md.
"""

import functools
from typing import NamedTuple

import numpy as np

from catcheck.analysis.identify.ends import End, likely_pairs, on_each_rounding
from catcheck.analysis.identify.precision import Precision
from catcheck.geometry.finished import GainsModels, gains_models, misfits
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES

GAP = 4  # a rival's score is within this factor of the best
WIDE_GAP = 12  # the same, where the residual is more than the digits explain
TYPO_PENALTY = 8  # each typo multiplies the score by this
ROUNDING_PENALTY = 1.5  # likewise, for building a space on another rounding of its white
NEAR_IDENTITY = 1e-3  # in any entry. So near the identity, every transform fits
UNADAPTED = ""  # in place of a transform's name

_NAMES = (*MATRICES, UNADAPTED)
_CONES = np.array([each.array for each in MATRICES.values()])


class Reading(NamedTuple):
    """An order in which to read a matrix: as given, transposed, or with two rows swapped."""

    transposed: bool = False
    swapped: tuple[int, int] | None = None  # two rows, from 1

    def of(self, matrix: Floats) -> Floats:
        """Rearrange a 3 × 3 matrix in this way. Doing so twice gives the matrix back."""
        rows = [0, 1, 2]
        if self.swapped:
            first, second = self.swapped
            rows[first - 1], rows[second - 1] = second - 1, first - 1
        return matrix.T if self.transposed else matrix[rows]


def describe_reading(reading: Reading) -> list[str]:
    """A phrase for the typo that a reading undoes, in a list that is empty if there is none."""
    if reading.swapped:
        return ["with rows {} and {} SWAPPED".format(*reading.swapped)]
    return ["TRANSPOSED"] if reading.transposed else []


AS_GIVEN = Reading()
READINGS = (AS_GIVEN, Reading(True), *(Reading(False, rows) for rows in ((1, 2), (1, 3), (2, 3))))


class Explanation(NamedTuple):
    """One account of a matrix: a transform between two ends, perhaps copied with a typo."""

    name: str  # of the cone matrix, or UNADAPTED
    source: End  # a space is built on the rounding of its white that fits
    target: End
    reading: Reading
    wrong_entry: int | None  # its flat index, once the entries are back in order
    fitted: Floats  # the right matrix, in the right order
    residual: float
    score: float

    @property
    def adapting(self) -> Floats:
        """The XYZ → XYZ part of the fitted matrix, without the RGB spaces at its ends."""
        return self.target.to_xyz @ self.fitted @ inverse(self.source.to_xyz)

    @property
    def typo(self) -> tuple[Reading, int | None]:
        """The reading and the mistyped entry together, so that explanations can be compared."""
        return self.reading, self.wrong_entry

    @property
    def has_typo(self) -> bool:
        """Whether it needs the matrix transposed, two rows swapped or one entry corrected."""
        return self.typo != (AS_GIVEN, None)


class Ranking(NamedTuple):
    """The outcome of a search: the best explanation, and how the others compare with it."""

    best: Explanation
    fits: bool  # whether the best is near enough, and no rival casts doubt on it
    rivals: list[Explanation]  # they differ from the best in the transform, or only in the spaces
    allowed: list[str]  # the transforms within the tolerance, however far behind the best
    runner_up: Explanation | None  # the next best transform, with no typo
    residual: float  # the least residual of any explanation that needs no typo


def explain(given: Floats, source: End, target: End, precision: Precision, guess: bool) -> Ranking:
    """Fit every known transform, and no adaptation, to a 3 × 3 matrix, and rank the fits.

    With `guess`, an end that names no space may be any known one. Typos are tried only if the
    matrix does not fit closely as given, and the best explanation has one only if it then fits.
    """
    reach = precision.limit + WHITE_ROUNDING * max(1.0, float(np.abs(given).max()))

    def ranked(readings: tuple[Reading, ...], wrong_entries: int) -> list[Explanation]:
        """The explanations for these readings, best first, with 0 or 1 `wrong_entries`."""
        pairs = [(source, target)]
        if guess:
            matrices = np.array([reading.of(given) for reading in readings])
            pairs = likely_pairs(matrices, source, target, reach, wrong_entries)
        found = (
            each
            for index, pair in enumerate(pairs)
            for each in _explanations(
                given, *pair, readings, bool(wrong_entries), precision, reach if index else np.inf
            )
        )
        return sorted(found, key=lambda each: each.score)

    ranking = _ranking(ranked(READINGS[:1], 0), precision)
    if ranking.fits and ranking.residual <= 2 * precision.unit:  # no typo could score better
        return ranking
    everything = ranked(READINGS, 1)
    ranking = _ranking(everything, precision)
    if ranking.best.has_typo and not ranking.fits:
        return _ranking([each for each in everything if not each.has_typo], precision)
    return ranking


def _ranking(ranked: list[Explanation], precision: Precision) -> Ranking:
    """Pick the winner and its rivals from explanations that are sorted by score."""
    best, *others = ranked
    is_within_digits = best.residual <= precision.tolerance
    bound = best.score * (GAP if is_within_digits else WIDE_GAP)
    # One more typo always fits a little better, so only an explanation with no more is a rival.
    rivals = [
        each
        for each in others
        if each.score <= bound and _count_typos(*each.typo) <= _count_typos(*best.typo)
    ]
    if best.name == UNADAPTED:  # any transform can be made to adapt a little
        rivals = [each for each in rivals if each.name == UNADAPTED or each.typo != best.typo]
    fits = (
        best.residual <= precision.limit
        and all(each.typo == best.typo for each in rivals)
        and (is_within_digits or all(each.name == best.name for each in rivals))
    )
    sound = [each for each in ranked if not each.has_typo]
    runner_up = next((each for each in sound if each.name != best.name), None)
    allowed = [
        each.name
        for each in ranked
        if each.typo == best.typo and each.residual <= precision.tolerance
    ]
    return Ranking(best, fits, rivals, allowed, runner_up, sound[0].residual)


def _count_typos(reading: Reading, wrong_entry: int | None) -> int:
    """How many typos an explanation assumes, from 0 to 2: a rearrangement and a wrong entry."""
    return (reading != AS_GIVEN) + (wrong_entry is not None)


def _explanations(
    given: Floats,
    source: End,
    target: End,
    readings: tuple[Reading, ...],
    may_ignore_entry: bool,
    precision: Precision,
    reach: float,
) -> list[Explanation]:
    """The explanations between one pair of ends, for each transform and typo that comes near.

    Each uses the roundings of the spaces' whites that score best. With `may_ignore_entry`, any one
    entry may be mistyped. Between two RGB spaces, a fit that adapts is dropped unless it keeps
    white to within `reach`. That is infinite for the ends as given, whose fits with no typo are
    always kept.
    """
    into, out_of = on_each_rounding(source), on_each_rounding(target)
    models = _models(into.tobytes(), out_of.tobytes())
    changed = (np.arange(len(into)) > 0)[:, None].astype(int) + (np.arange(len(out_of)) > 0)
    penalties = np.tile(ROUNDING_PENALTY ** changed.reshape(-1, 1), len(_NAMES))
    penalties[:, -1] /= 2  # favour no adaptation: it has no gains to fit, so it is simpler
    white_in, white_out = source.rgb_of_white, target.rgb_of_white
    found = []
    for reading in readings:
        matrix = reading.of(given)
        entries = may_ignore_entry and not reading.swapped
        misfit = misfits(models, matrix, entries)  # ignored entry, entry, roundings, transform
        gaps = np.abs(misfit)
        gaps[np.arange(1, len(gaps)), np.arange(len(gaps) - 1)] = 0
        residuals = np.nan_to_num(gaps.max(axis=1), nan=np.inf)
        scores = np.maximum(residuals, precision.unit / 2) * penalties
        is_wanted = residuals.min(axis=1) <= WIDE_GAP * precision.limit
        is_wanted[0] |= reading == AS_GIVEN and reach == np.inf  # to say how far off it is
        for ignored, name in np.argwhere(is_wanted).tolist():
            rounding = int(scores[ignored, :, name].argmin())
            fitted = matrix - misfit[ignored, :, rounding, name].reshape(3, 3)
            must_keep_white = source.space and target.space and _NAMES[name] != UNADAPTED
            if must_keep_white and np.abs(fitted @ white_in - white_out).max() > reach:
                continue
            first, second = divmod(rounding, len(out_of))
            entry = ignored - 1 if ignored else None
            found.append(
                Explanation(
                    _NAMES[name],
                    _built_on(source, into[first]),
                    _built_on(target, out_of[second]),
                    reading,
                    entry,
                    fitted,
                    float(residuals[ignored, rounding, name]),
                    float(scores[ignored, rounding, name])
                    * TYPO_PENALTY ** _count_typos(reading, entry),
                )
            )
    return found


def _built_on(end: End, to_xyz: Floats) -> End:
    """A copy of an RGB end with another matrix to XYZ, and so another white of its own.

    An end that is no RGB space is returned as it is.
    """
    if end.is_relit:
        return end._replace(to_xyz=to_xyz)
    return End(to_xyz, to_xyz.sum(axis=1), end.space) if end.space else end


@functools.lru_cache(maxsize=64)
def _models(into_xyz: bytes, target_to_xyz: bytes) -> GainsModels:
    """The least-squares models for each pair of a source's and a target's matrices to XYZ.

    Each argument holds the bytes of an array of shape (n, 3, 3), since an array cannot be a cache
    key.
    """
    into, target = (np.frombuffer(each).reshape(-1, 3, 3) for each in (into_xyz, target_to_xyz))
    out_of = np.tile(inverse(target), (len(into), 1, 1))
    return gains_models(_CONES, into.repeat(len(target), axis=0), out_of)
