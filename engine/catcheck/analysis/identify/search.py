"""Search the known transforms, spaces and whites for those that give a matrix."""

import functools
from typing import NamedTuple

import numpy as np

from catcheck.analysis.identify.ends import End, likely_pairs, on_each_rounding
from catcheck.geometry.finished import GainsModels, gains_models, misfits
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.readers import PROFILE_UNIT

# How far a sound matrix may lie from the exact one.

UNITS_ALLOWED = 5  # of the last digit
HIDDEN_ERROR = 5e-4  # of the largest entry: what working with four decimals can leave behind
SINGLE_PRECISION = 2.0**-23
LARGEST_SCALE = 100  # errors grow with the largest entry, up to that of a white at Y = 100


class Precision(NamedTuple):
    unit: float  # what it was rounded to
    tolerance: float  # the residual that this rounding explains
    limit: float  # the residual that errors which its digits do not show may explain
    cause: str = ""  # why the unit is coarser than its digits

    @classmethod
    def within(cls, tolerance: float) -> "Precision":
        return cls(tolerance / UNITS_ALLOWED, tolerance, tolerance)


def precision_of(matrix: Floats) -> Precision:
    size = float(np.clip(np.abs(matrix).max(), 1, LARGEST_SCALE))
    printed = last_digit(matrix)
    unit, cause = max(
        (printed, ""),
        (SINGLE_PRECISION * size, "single precision explains the residual"),
        _from_rounded_inverse(matrix, printed, size),
    )
    tolerance = min(UNITS_ALLOWED * unit, unit + HIDDEN_ERROR * size)
    return Precision(unit, tolerance, max(tolerance, HIDDEN_ERROR * size), cause)


def last_digit(matrix: Floats) -> float:
    """The unit that the numbers were rounded to, which may have been before they were printed."""
    # Printed to so many significant digits, the small entries have more decimals than the rest.
    large = matrix[(np.abs(matrix) >= 0.1) & (matrix != matrix.round())]
    unit = _decimal_unit(large if len(large) > 2 else matrix)
    if unit > 1e-4:  # round numbers, more likely than few digits
        unit = _decimal_unit(matrix)
    from_grid = np.abs(matrix - (matrix / PROFILE_UNIT).round() * PROFILE_UNIT).max()
    return PROFILE_UNIT if from_grid <= unit < PROFILE_UNIT / 10 else unit


def _decimal_unit(values: Floats) -> float:
    """Single precision may have come after the rounding, as in 0.895099998."""
    single = values.astype(np.float32)
    for decimals in range(2, 10):
        rounded = values.round(decimals)
        if (rounded == values).all() or (decimals < 6 and (rounded.astype("f4") == single).all()):
            return 10.0**-decimals
    return 1e-10


def _from_rounded_inverse(matrix: Floats, printed: float, size: float) -> tuple[float, str]:
    """If its inverse has few decimals, the rounding of those is what counts."""
    with np.errstate(all="ignore"):
        inverted = inverse(matrix)
        blur = max(printed, SINGLE_PRECISION / 10) * np.abs(inverted).sum(axis=1).max() ** 2
    for decimals in range(3, 7):
        unit = 10.0**-decimals
        if np.abs(inverted - inverted.round(decimals)).max() <= min(blur, unit / 20):
            if np.count_nonzero(inverted.round(decimals) != inverted.round(decimals - 1)) > 2:
                return unit * size**2, f"it is the inverse of a matrix of {decimals} decimals"
            break
    return 0.0, ""


# Find the ends, the transform and the typo, if any, that explain a matrix best.
#
# Every explanation gets a score: its residual, but no less than rounding leaves, times a price for
# each typo that it needs. The lowest wins, and any other that comes near it is a rival.

GAP = 4  # a rival's score is within this factor of the best
WIDE_GAP = 12  # the same, where the residual is more than the digits explain
TYPO_PRICE = 8
ROUNDING_PRICE = 1.5  # of building a space on another rounding of its white
NEAR_IDENTITY = 1e-3
UNADAPTED = ""  # in place of a transform's name

_NAMES = (*MATRICES, UNADAPTED)
_CONES = np.array([each.array for each in MATRICES.values()])


class Reading(NamedTuple):
    """A way to put a matrix's entries back in order. Doing so twice changes nothing."""

    transposed: bool = False
    swapped: tuple[int, int] | None = None  # two rows, from 1

    def of(self, matrix: Floats) -> Floats:
        rows = [0, 1, 2]
        if self.swapped:
            first, second = self.swapped
            rows[first - 1], rows[second - 1] = second - 1, first - 1
        return matrix.T if self.transposed else matrix[rows]


AS_GIVEN = Reading()
READINGS = (AS_GIVEN, Reading(True), *(Reading(False, rows) for rows in ((1, 2), (1, 3), (2, 3))))


class Explanation(NamedTuple):
    name: str  # of the cone matrix, or UNADAPTED
    source: End  # a space is built on the rounding of its white that fits
    target: End
    reading: Reading
    wrong_entry: int | None  # a flat index, after the reading
    fitted: Floats  # the right matrix, in the right order
    residual: float
    score: float

    @property
    def adapting(self) -> Floats:
        """Its XYZ → XYZ part."""
        return self.target.to_xyz @ self.fitted @ inverse(self.source.to_xyz)

    @property
    def typo(self) -> tuple[Reading, int | None]:
        return self.reading, self.wrong_entry

    @property
    def has_typo(self) -> bool:
        return self.typo != (AS_GIVEN, None)


class Ranking(NamedTuple):
    best: Explanation
    fits: bool
    rivals: list[Explanation]  # they differ from the best in the transform, or only in the spaces
    allowed: list[str]  # the transforms within the tolerance, however far behind the best
    runner_up: Explanation | None  # the next best transform, with no typo
    residual: float  # the least with no typo


def explain(given: Floats, source: End, target: End, precision: Precision, guess: bool) -> Ranking:
    """With `guess`, an end that names no space may be any known one."""
    reach = precision.limit + WHITE_ROUNDING * max(1.0, float(np.abs(given).max()))

    def ranked(readings: tuple[Reading, ...], spare: int) -> list[Explanation]:
        pairs = [(source, target)]
        if guess:
            matrices = np.array([reading.of(given) for reading in readings])
            pairs = likely_pairs(matrices, source, target, reach, spare)
        found = (
            each
            for place, pair in enumerate(pairs)
            for each in _explanations(
                given, *pair, readings, bool(spare), precision, reach if place else np.inf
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
    best, *others = ranked
    is_within_digits = best.residual <= precision.tolerance
    bound = best.score * (GAP if is_within_digits else WIDE_GAP)
    # One more typo always fits a little better, so only an explanation with no more is a rival.
    rivals = [
        each for each in others if each.score <= bound and _typos(*each.typo) <= _typos(*best.typo)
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


def _typos(reading: Reading, wrong_entry: int | None) -> int:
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
    """For each transform and typo, the best roundings. `reach` is infinite for the given ends."""
    into, out_of = on_each_rounding(source), on_each_rounding(target)
    models = _models(into.tobytes(), out_of.tobytes())
    changed = (np.arange(len(into)) > 0)[:, None] * 1 + (np.arange(len(out_of)) > 0)
    prices = np.tile(ROUNDING_PRICE ** changed.reshape(-1, 1), len(_NAMES))
    prices[:, -1] /= 2  # no adaptation has no gains to fit, so it is the simpler account
    found = []
    for reading in readings:
        matrix = reading.of(given)
        entries = may_ignore_entry and not reading.swapped
        misfit = misfits(models, matrix, entries)  # ignored entry, entry, roundings, transform
        gaps = np.abs(misfit)
        gaps[np.arange(1, len(gaps)), np.arange(len(gaps) - 1)] = 0
        residuals = np.nan_to_num(gaps.max(axis=1), nan=np.inf)
        scores = np.maximum(residuals, precision.unit / 2) * prices
        is_wanted = residuals.min(axis=1) <= WIDE_GAP * precision.limit
        is_wanted[0] |= reading == AS_GIVEN and reach == np.inf  # to say how far off it is
        for ignored, name in np.argwhere(is_wanted).tolist():
            rounding = int(scores[ignored, :, name].argmin())
            fitted = matrix - misfit[ignored, :, rounding, name].reshape(3, 3)
            must_keep_white = source.space and target.space and _NAMES[name] != UNADAPTED
            if must_keep_white and np.abs(fitted.sum(axis=1) - 1).max() > reach:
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
                    float(scores[ignored, rounding, name]) * TYPO_PRICE ** _typos(reading, entry),
                )
            )
    return found


def _built_on(end: End, to_xyz: Floats) -> End:
    return End(to_xyz, to_xyz.sum(axis=1), end.space) if end.space else end


@functools.lru_cache(maxsize=64)
def _models(into_xyz: bytes, target_to_xyz: bytes) -> GainsModels:
    """The arrays come as bytes, so that they can be a key."""
    into, target = (np.frombuffer(each).reshape(-1, 3, 3) for each in (into_xyz, target_to_xyz))
    out_of = np.tile(inverse(target), (len(into), 1, 1))
    return gains_models(_CONES, into.repeat(len(target), axis=0), out_of)
