"""Identify nine numbers: a finished matrix, one between RGB spaces, or a cone matrix."""

import dataclasses

import numpy as np

from catcheck.analysis.identify import whites
from catcheck.analysis.identify.answer import Identification, Status
from catcheck.analysis.identify.cones import as_cone_matrix, as_scaled_cone_matrix
from catcheck.analysis.identify.ends import End
from catcheck.analysis.identify.implied import with_implied_space
from catcheck.analysis.identify.precision import UNITS_ALLOWED, Precision, last_digit, precision_of
from catcheck.analysis.identify.search import (
    NEAR_IDENTITY,
    UNADAPTED,
    Explanation,
    Verdict,
    explain,
)
from catcheck.analysis.identify.slips import describe_entry, describe_reading, wrong_entry
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck_datasets.arrays import Floats

FAR_OFF = 0.01  # a transform with a larger residual is not called the nearest
FAR_OFF_SHARE = 0.1  # nor one that misses by this share of what the matrix changes


def identify_matrix(given: Floats, source: End, target: End) -> Identification:
    """By its own digits. An end that names no space may be XYZ, or any known space."""
    precision = precision_of(given)
    cone = as_cone_matrix(given, precision)
    if cone and cone.matrix and not (source.space or target.space):
        return cone
    verdict = explain(given, source, target, precision, guess=True)
    if not _suits_ends(verdict, precision) and not (source.white is None and target.white is None):
        backward = explain(given, target, source, precision, guess=True)
        if _suits_ends(backward, precision):
            return _going_the_other_way(
                _with_spaces(_in_words(given, backward, precision), backward)
            )
    if verdict.fits and not (cone and verdict.best.has_slip):
        return _with_spaces(_in_words(given, verdict, precision), verdict)
    if cone := cone or as_scaled_cone_matrix(given, precision):
        return cone
    found = _unknown(given, verdict, source, target, precision)
    if found.nearest and not (verdict.best.source.space or verdict.best.target.space):
        return found  # nearly a finished matrix, which has no primaries
    if found.nearest:
        found = _with_spaces(found, verdict._replace(rivals=[]))
    return with_implied_space(found, given, source, target)


def identify_finished(given: Floats, source: End, target: End, tolerance: float) -> Identification:
    """Between just these ends, and within just this tolerance."""
    precision = Precision.within(tolerance)
    verdict = explain(given, source, target, precision, guess=False)
    if verdict.fits:
        return _in_words(given, verdict, precision)
    return _unknown(given, verdict, source, target, precision)


def _allowed(best: Explanation, precision: Precision) -> float:
    return precision.tolerance if best.residual <= precision.tolerance else precision.limit


def _suits_ends(verdict: Verdict, precision: Precision) -> bool:
    best = verdict.best
    if not verdict.fits:
        return False
    if best.name == UNADAPTED or best.source.space or best.target.space:
        return True
    ends = best.source.white, best.target.white
    return whites.joins_known_whites(best.adapting, *ends, _allowed(best, precision))


def _going_the_other_way(backward: Identification) -> Identification:
    sentence = "It goes THE OTHER WAY from the ends that you named. You need its inverse."
    return dataclasses.replace(
        backward,
        findings=[sentence, *backward.findings],
        matrix=None,
        inverted=True,
        status="inconsistent",
    )


def _kind(source: End, target: End) -> str:
    return "RGB matrix" if source.space or target.space else "finished matrix"


def _in_words(given: Floats, verdict: Verdict, precision: Precision) -> Identification:
    best = verdict.best
    source, target, tolerance = best.source, best.target, _allowed(best, precision)
    names = list(dict.fromkeys(each.name for each in (best, *verdict.rivals)))
    if _is_nearly_identity(best.adapting):
        names = list(dict.fromkeys(names + verdict.allowed))
    status, sentence = _transform_in_words(verdict, names, tolerance)
    found = Identification(
        _kind(source, target),
        [sentence, *_error_in_words(given, best, precision)],
        matrix=best.name if status == "identified" else None,
        nearest=best.name or None,
        residual=verdict.residual,
        tolerance=tolerance,
        transform=given,
        status=status,
        fits=[name for name in names if name] if status in ("identified", "ambiguous") else [],
        source_space=source.space,
        target_space=target.space,
    )
    if best.has_slip:
        found = _with_slip(found, given, best, precision)
    if source.white is not None or target.white is not None:
        return whites.from_known_whites(found, best.adapting, source, target, tolerance)
    if status == "identified":
        return whites.from_standard_pairs(found, best.name, best.adapting, tolerance)
    return found


def _with_spaces(found: Identification, verdict: Verdict) -> Identification:
    best = verdict.best
    if not (best.source.space or best.target.space):
        return found
    first, *others = dict.fromkeys(
        f"{each.source.space or 'XYZ'} to {each.target.space or 'XYZ'}"
        for each in (best, *verdict.rivals)
    )
    doubt = f" Its digits also allow {', or '.join(others[:3])}." if others else ""
    opening = "It takes" if verdict.fits and not best.has_slip else "It seems meant to take"
    return dataclasses.replace(found, findings=[f"{opening} {first}.{doubt}", *found.findings])


def _is_nearly_identity(adapting: Floats) -> bool:
    scale = adapting[1, 1]
    return bool(np.abs(adapting - scale * np.eye(3)).max() < NEAR_IDENTITY * scale)


def _transform_in_words(verdict: Verdict, names: list[str], tolerance: float) -> tuple[Status, str]:
    best = verdict.best
    adapting, source, target = best.adapting, best.source.white, best.target.white
    if _is_nearly_identity(adapting):
        change = np.abs(adapting - np.eye(3)).max()
        gap = 0 if source is None or target is None else np.abs(source - target).max()
        if change < NEAR_IDENTITY and gap > WHITE_ROUNDING + 3 * tolerance:
            return "inconsistent", "Its ends have different whites, but NOTHING IS ADAPTED."
        if change <= min(tolerance, NEAR_IDENTITY):
            return "no-adaptation", "It adapts nothing: both ends have the same white."
        reason = "the adaptation is nearly the identity, which every transform gives"
        if change > 2 * NEAR_IDENTITY:
            reason += f", and all is scaled by {adapting[1, 1]:.4g}"
        return "ambiguous", f"Cannot tell: {reason}."
    if len(names) > 1:
        others = ", ".join(name or "no adaptation" for name in names[1:5])
        return "ambiguous", f"Cannot tell: to its last digit it fits {best.name} and also {others}."
    sentence = f"It is von Kries in {best.name}: the residual is {best.residual:.1e}"
    if (second := verdict.runner_up) and not best.has_slip:
        name = second.name or "no adaptation"
        sentence += f", and the next best, {name}, is off by {second.residual:.2g}"
    return "identified", f"{sentence}."


def _error_in_words(given: Floats, best: Explanation, precision: Precision) -> list[str]:
    """What explains a residual that its digits do not."""
    if best.residual > precision.tolerance:
        return [
            "The residual is more than its digits show, as after working with rounded numbers, "
            "but nothing else comes near."
        ]
    if precision.cause and best.residual > UNITS_ALLOWED * last_digit(given):
        return [f"It is less exact than its digits: {precision.cause}."]
    return []


def _with_slip(
    found: Identification, given: Floats, best: Explanation, precision: Precision
) -> Identification:
    states, entries = describe_reading(best.reading), []
    if best.wrong_entry is not None:
        decimals = round(-np.log10(max(precision.unit, best.residual)))
        right = best.reading.of(best.fitted).round(decimals)
        place = best.reading.of(np.arange(9.0).reshape(3, 3)).flat[best.wrong_entry]
        entries = [wrong_entry(int(place), given, right)]
        states.append("wrong in ONE ENTRY")
    opening = "It is written" if best.reading.swapped else "It is"
    sentences = [f"{opening} {', and '.join(states)}.", *map(describe_entry, entries)]
    mended = found.findings[0]
    return dataclasses.replace(
        found,
        findings=[*sentences, f"Once mended, {mended[0].lower()}{mended[1:]}", *found.findings[1:]],
        matrix=None,
        transposed=best.reading.transposed,
        swapped_rows=list(best.reading.swapped or ()),
        wrong_entries=entries,
        status="inconsistent",
    )


def _unknown(
    given: Floats, verdict: Verdict, source: End, target: End, precision: Precision
) -> Identification:
    best = verdict.best
    change = np.abs(best.adapting - np.eye(3)).max()
    is_near = best.name and best.residual <= min(FAR_OFF, FAR_OFF_SHARE * change)
    sentence = "It is no known transform, and none is near."
    if is_near:
        sentence = (
            f"It is no known transform. The nearest, {best.name}, is off by {best.residual:.2g}, "
            f"where its digits allow {precision.tolerance:.2g}."
        )
    found = Identification(
        _kind(source, target),
        [sentence],
        nearest=best.name if is_near else None,
        residual=best.residual,
        tolerance=precision.tolerance,
        transform=given,
    )
    if source.white is None and target.white is None:
        return found
    adapting = target.to_xyz @ given @ inverse(source.to_xyz)
    return whites.from_known_whites(found, adapting, source, target, precision.tolerance)
