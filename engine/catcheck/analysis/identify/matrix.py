"""Identify nine numbers: a finished matrix, one between RGB spaces, or a cone matrix."""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck.analysis.identify import whites
from catcheck.analysis.identify.answer import Identification, Status, WrongEntry
from catcheck.geometry.finished import GainsFit, fit_gains
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING, find_space
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.readers import PROFILE_UNIT

UNITS_ALLOWED = 5  # of the last digit
NEAR_IDENTITY = 1e-3
COMMON_SPACES = (
    "srgb",
    "display-p3",
    "dci-p3",
    "rec2020",
    "adobe-rgb",
    "prophoto",
    "acescg",
    "aces2065-1",
)


class End(NamedTuple):
    """What is known of the colours that go into the matrix, or come out of it."""

    to_xyz: Floats = np.eye(3)
    white: Floats | None = None  # Y = 1
    space: str | None = None


def rgb_end(text: str) -> End:
    space = find_space(text)
    return End(space.to_xyz, space.to_xyz.sum(axis=1), f"rgb:{space.name}")


def last_digit(matrix: Floats) -> float:
    """The unit that the numbers were rounded to, which may have been before they were printed."""
    unit = next((10.0**-n for n in range(2, 10) if (matrix.round(n) == matrix).all()), 1e-10)
    for binary in (PROFILE_UNIT, 2.0**-24):  # an ICC profile's numbers, and single precision
        on_its_grid = np.abs(matrix / binary - (matrix / binary).round()).max() * binary
        if unit < binary / 10 and on_its_grid <= unit:
            return binary
    single = (matrix.astype(np.float32) == matrix).all()
    return max(unit, 2.0**-23) if single else unit


def identify_matrix(given: Floats, source: End, target: End) -> Identification:
    unit = last_digit(given)
    tolerance = UNITS_ALLOWED * unit
    found = identify_finished(given, source, target, tolerance)
    if source.space or target.space or found.residual is None or found.residual <= tolerance:
        return found
    if cone := _as_cone_matrix(given, unit):
        return cone
    if found.transposed or found.wrong_entries:
        return found
    return _between_common_spaces(given, tolerance) or found


def identify_finished(given: Floats, source: End, target: End, tolerance: float) -> Identification:
    factors = source.to_xyz, inverse(target.to_xyz)
    best, *others = fit_gains(given, *factors)
    kind = "RGB matrix" if source.space or target.space else "finished matrix"
    no_white = source.white is None and target.white is None
    found = Identification(kind, [], None, best.name, best.residual, tolerance, transform=given)
    if best.residual <= tolerance:
        fits = [fit.name for fit in (best, *others) if fit.residual <= tolerance]
        found = dataclasses.replace(found, fits=fits)
        if reason := _why_ambiguous(best, others, tolerance):
            status = _status_of_several_fits(best.adapting, source, target, tolerance)
            found = dataclasses.replace(found, findings=[f"Cannot tell: {reason}."], status=status)
            if no_white:
                return found
        else:
            sentence = (
                f"It is von Kries in {best.name}: the residual is {best.residual:.1e}, and "
                f"the next best, {others[0].name}, is off by {others[0].residual:.2g}."
            )
            found = dataclasses.replace(
                found, findings=[sentence], matrix=best.name, status="identified"
            )
    elif mended := _with_one_slip(found, given, factors, tolerance):
        found, best = mended
    else:
        sentence = (
            f"It is no known transform. The nearest, {best.name}, is off by {best.residual:.2g}, "
            f"where its digits allow {tolerance:.2g}."
        )
        found = dataclasses.replace(found, findings=[sentence])
        if no_white:
            return found
        best = best._replace(adapting=target.to_xyz @ given @ inverse(source.to_xyz))
    if no_white:
        return whites.from_standard_pairs(found, best, tolerance)
    return whites.from_one_white(found, best.adapting, source.white, target.white, tolerance)


def _why_ambiguous(best: GainsFit, others: list[GainsFit], tolerance: float) -> str | None:
    if np.abs(best.adapting - best.adapting[1, 1] * np.eye(3)).max() < NEAR_IDENTITY:
        return "the adaptation is nearly the identity, which every transform gives"
    if rivals := [fit.name for fit in others if fit.residual <= tolerance]:
        return f"to its last digit it fits {best.name} and also {', '.join(rivals[:4])}"
    return None


def _status_of_several_fits(adapting: Floats, source: End, target: End, tolerance: float) -> Status:
    change = np.abs(adapting - np.eye(3)).max()
    if source.white is not None and target.white is not None and change < NEAR_IDENTITY:
        gap = np.abs(source.white - target.white).max()
        if gap > WHITE_ROUNDING + 3 * tolerance:
            return "inconsistent"
    return "no-adaptation" if change <= min(tolerance, NEAR_IDENTITY) else "ambiguous"


def _with_one_slip(
    found: Identification, given: Floats, factors: tuple[Floats, Floats], tolerance: float
) -> tuple[Identification, GainsFit] | None:
    """If it would match but for being transposed, or for one entry; and in one way only."""
    best, *others = fit_gains(given.T, *factors)
    if best.residual <= tolerance and not _why_ambiguous(best, others, tolerance):
        sentence = (
            f"It is TRANSPOSED. With rows and columns swapped, it is von Kries in {best.name}."
        )
        swapped = dataclasses.replace(
            found, nearest=best.name, transposed=True, findings=[sentence], status="inconsistent"
        )
        return swapped, best
    repairs = [
        (entry, fit)
        for entry in range(9)
        for fit in fit_gains(given, *factors, ignoring=entry)
        if fit.residual <= tolerance
    ]
    if len(repairs) != 1:
        return None
    ((entry, fit),) = repairs
    digits = round(-np.log10(tolerance / UNITS_ALLOWED))
    wrong = _wrong_entry(entry, given, fit.fitted.round(digits))
    sentence = f"It is von Kries in {fit.name} but for ONE ENTRY. {_describe(wrong)}"
    mended = dataclasses.replace(
        found, nearest=fit.name, wrong_entries=[wrong], findings=[sentence], status="inconsistent"
    )
    return mended, fit


def _wrong_entry(entry: int, given: Floats, right: Floats) -> WrongEntry:
    row, column = divmod(entry, 3)
    return {
        "row": row + 1,
        "column": column + 1,
        "given": float(given.flat[entry]),
        "right": float(right.flat[entry]),
    }


def _describe(entry: WrongEntry) -> str:
    place = f"Row {entry['row']}, column {entry['column']}"
    return f"{place} is {entry['given']:.10g}, and should be {entry['right']:.10g}."


def _as_cone_matrix(given: Floats, unit: float) -> Identification | None:
    """If it is a known cone matrix, perhaps transposed, with no more than two entries off."""

    def readings() -> Iterator[tuple[list[int], bool, str, Floats]]:
        for (name, known), transposed in itertools.product(MATRICES.items(), (False, True)):
            right = known.array.T if transposed else known.array
            wrong = np.flatnonzero(np.abs(given - right) > 0.51 * unit).tolist()
            if name != "xyz":  # any finished matrix is nearly that one
                yield wrong, transposed, name, right

    wrong, transposed, name, right = min(readings(), key=lambda each: (len(each[0]), each[1]))
    if len(wrong) > 2:
        return None
    entries = [_wrong_entry(entry, given, right) for entry in wrong]
    state = (", TRANSPOSED" if transposed else "") + (", MISTYPED" if wrong else "")
    return Identification(
        "cone matrix",
        [f"It is the cone matrix {name}{state}, and no finished matrix.", *map(_describe, entries)],
        matrix=None if state else name,
        nearest=name,
        residual=float(np.abs(given - right).max()),
        tolerance=unit / 2,
        transposed=transposed,
        wrong_entries=entries,
        status="inconsistent" if state else "cone-matrix",
        transform=given,
    )


def _between_common_spaces(given: Floats, tolerance: float) -> Identification | None:
    """If it takes one well-known RGB space to another, or to or from XYZ; and in one way only."""
    matches = []
    for source, target in itertools.permutations([End(), *map(rgb_end, COMMON_SPACES)], 2):
        best = fit_gains(given, source.to_xyz, inverse(target.to_xyz))[0]
        keeps_white = (
            source.white is None
            or target.white is None
            or (np.abs(given.sum(axis=1) - 1).max() < NEAR_IDENTITY + 3 * tolerance)
        )
        if best.residual <= tolerance and keeps_white:
            matches.append((source, target))
    if len(matches) != 1:
        return None
    ((source, target),) = matches
    found = identify_finished(given, source, target, tolerance)
    sentence = f"It takes {source.space or 'XYZ'} to {target.space or 'XYZ'}."
    return dataclasses.replace(found, findings=[sentence, *found.findings])
