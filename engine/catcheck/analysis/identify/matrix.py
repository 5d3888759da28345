"""Identify nine numbers: a finished matrix, one between RGB spaces, or a cone matrix."""

import dataclasses

import numpy as np

from catcheck.analysis.identify import whites
from catcheck.analysis.identify.answer import (
    Identification,
    Kind,
    Status,
    as_sentence,
    describe_entry,
    wrong_entry,
)
from catcheck.analysis.identify.cones import as_cone_matrix, as_scaled_cone_matrix
from catcheck.analysis.identify.ends import End
from catcheck.analysis.identify.evidence import has_standard_end, keeps_luminance, white_evidence
from catcheck.analysis.identify.precision import UNITS_ALLOWED, Precision, last_digit, precision_of
from catcheck.analysis.identify.primaries import with_implied_space
from catcheck.analysis.identify.search import (
    NEAR_IDENTITY,
    UNADAPTED,
    Explanation,
    Ranking,
    describe_reading,
    explain,
)
from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING
from catcheck.text.wording import abridged
from catcheck_datasets.arrays import Floats

FAR_OFF = 0.01  # a transform with a larger residual is not called the nearest
FAR_OFF_SHARE = 0.1  # nor one that misses by this share of what the matrix changes
_OTHER_WAY = "it goes THE OTHER WAY from the ends that you named, so you need its inverse"


def identify_matrix(
    given: Floats, source: End, target: End, other_way: str = _OTHER_WAY
) -> Identification:
    """Identify a 3 × 3 matrix, to within the rounding that its own digits show.

    An end that names no space may be XYZ, or any known space. `other_way` is the fault to report if
    the matrix leads from the target to the source. The result has no verdict yet.
    """
    found = _search(given, source, target, other_way)
    named = [end for end in (source, target) if end.white is not None]
    if found.status == "cone-matrix" and named:
        gap = "it is a cone matrix, and no transform between the ends that you named"
        return dataclasses.replace(found, _gaps=(gap,))
    is_trivial = found.status in ("no-adaptation", "ambiguous") and _is_nearly_identity(given)
    return dataclasses.replace(found, _is_trivial=is_trivial and len(named) < 2)


def _search(given: Floats, source: End, target: End, other_way: str) -> Identification:
    """Try each account of the matrix in turn, and return the result of the first that holds.

    They are: a right cone matrix; a transform the other way, if it does not suit the named ends; a
    known transform; a cone matrix with a typo or scaled rows; and lastly an unknown matrix.
    """
    precision = precision_of(given)
    cone = as_cone_matrix(given, precision)
    if cone and cone.matrix and not (source.space or target.space):
        return cone
    ranking = explain(given, source, target, precision, guess=True)
    if not _suits_ends(ranking, precision) and not (source.white is None and target.white is None):
        backward = explain(given, target, source, precision, guess=True)
        if _suits_ends(backward, precision):
            found = _with_spaces(_from_ranking(given, backward, precision), backward)
            return dataclasses.replace(found._with_fault(other_way), matrix=None, inverted=True)
    if ranking.fits and not (cone and ranking.best.has_typo):
        return _with_spaces(_from_ranking(given, ranking, precision), ranking)
    if cone := cone or as_scaled_cone_matrix(given, precision):
        return cone
    found = _unknown(given, ranking, source, target, precision)
    if found.nearest and not (ranking.best.source.space or ranking.best.target.space):
        return found  # nearly a finished matrix, which has no primaries
    if found.nearest:
        found = _with_spaces(found, ranking._replace(rivals=[]))
    return with_implied_space(found, given, source, target)


def identify_finished(given: Floats, source: End, target: End, tolerance: float) -> Identification:
    """Identify a 3 × 3 matrix whose ends and precision are known, as a profile's are.

    Unlike `identify_matrix`, it tries no other RGB spaces and no cone matrices, and it allows
    `tolerance` in each entry whatever the digits are.
    """
    precision = Precision.within(tolerance)
    ranking = explain(given, source, target, precision, guess=False)
    if ranking.fits:
        return _from_ranking(given, ranking, precision)
    return _unknown(given, ranking, source, target, precision)


def _allowed_residual(best: Explanation, precision: Precision) -> float:
    """The error to allow in each entry of a matrix, given its best explanation.

    That is the tolerance of its digits if the fit is within it, and otherwise the wider limit.
    """
    return precision.tolerance if best.residual <= precision.tolerance else precision.limit


def _suits_ends(ranking: Ranking, precision: Precision) -> bool:
    """Whether the best explanation fits, and also agrees with any whites that were named."""
    best = ranking.best
    if not ranking.fits:
        return False
    # A fit between spaces shows its direction, but a white balance fits both ways.
    is_balance = best.source.is_relit or best.target.is_relit
    if best.name == UNADAPTED or ((best.source.space or best.target.space) and not is_balance):
        return True
    ends = best.source.white, best.target.white
    return whites.joins_known_whites(best.adapting, *ends, _allowed_residual(best, precision))


def _kind(source: End, target: End) -> Kind:
    """The kind of a matrix: "RGB matrix" if an end is an RGB space, or else "finished matrix"."""
    return "RGB matrix" if source.space or target.space else "finished matrix"


def _from_ranking(given: Floats, ranking: Ranking, precision: Precision) -> Identification:
    """Build the result for a matrix whose best explanation fits, with its typo and its whites."""
    best = ranking.best
    source, target, tolerance = best.source, best.target, _allowed_residual(best, precision)
    names = list(dict.fromkeys(each.name for each in (best, *ranking.rivals)))
    if _is_nearly_identity(best.adapting):
        names = list(dict.fromkeys(names + ranking.allowed))
    status, clause = _status_and_clause(ranking, names, tolerance)
    fits = [name for name in names if name] if status in ("identified", "ambiguous") else []
    found = Identification(
        _kind(source, target),
        [as_sentence(clause), *_residual_remarks(given, best, precision)],
        matrix=best.name if status == "identified" else None,
        nearest=best.name or None,
        residual=ranking.residual,
        tolerance=tolerance,
        transform=given,
        status=status,
        fits=fits,
        source_space=source.space,
        target_space=target.space,
    )
    if status == "inconsistent":
        found = dataclasses.replace(found, _faults=(clause,), _remark=as_sentence(clause))
    elif gap := _white_gap(best, precision):
        found = dataclasses.replace(
            found, findings=[*found.findings, as_sentence(gap)], _gaps=(gap,)
        )
    elif status == "ambiguous":
        remark = f"It fits {abridged(fits)}." if fits else as_sentence(clause)
        found = dataclasses.replace(found, _remark=remark)
    if best.has_typo:
        found = _with_typo(found, given, best, precision)
    if source.white is not None or target.white is not None:
        return whites.from_known_whites(found, best.adapting, source, target, tolerance)
    if status == "identified":
        return whites.from_standard_pairs(found, best.name, best.adapting, tolerance)
    return found


def _white_gap(best: Explanation, precision: Precision) -> str | None:
    """A clause if nothing shows that a von Kries matrix's gains came from two whites, or None."""
    if not keeps_luminance(
        best.adapting, best.source, best.target, _allowed_residual(best, precision)
    ):
        return "it does not keep white at Y = 1, so it is scaled or is for other whites"
    if best.source.white is not None or best.target.white is not None:
        return None
    if has_standard_end(best.adapting, max(best.residual, precision.unit / 2)):
        return None
    return (
        "no standard white at either end gives a white with Y = 1 at the other, so its gains may "
        "be wrong. Name an end with --from or --to, or better both"
    )


def _with_spaces(found: Identification, ranking: Ranking) -> Identification:
    """If either end is an RGB space, open the findings with the ends and their rivals."""
    best = ranking.best
    if not (best.source.space or best.target.space):
        return found
    first, *others = dict.fromkeys(
        f"{each.source.space or 'XYZ'} to {each.target.space or 'XYZ'}"
        for each in (best, *ranking.rivals)
    )
    doubt = f" Its digits also allow {', or '.join(others[:3])}." if others else ""
    opening = "It takes" if ranking.fits and not best.has_typo else "It seems meant to take"
    return dataclasses.replace(found, findings=[f"{opening} {first}.{doubt}", *found.findings])


def _is_nearly_identity(adapting: Floats) -> bool:
    """Whether a matrix is within `NEAR_IDENTITY` of a positive multiple of the identity."""
    scale = adapting[1, 1]
    return bool(np.abs(adapting - scale * np.eye(3)).max() < NEAR_IDENTITY * scale)


def _status_and_clause(ranking: Ranking, names: list[str], tolerance: float) -> tuple[Status, str]:
    """The status of a matrix that fits, apart from typos, and a clause that explains it.

    `names` are the transforms that fit, best first.
    """
    best = ranking.best
    adapting, source, target = best.adapting, best.source.white, best.target.white
    if _is_nearly_identity(adapting):
        change = np.abs(adapting - np.eye(3)).max()
        gap = 0 if source is None or target is None else np.abs(source - target).max()
        if change < NEAR_IDENTITY and gap > WHITE_ROUNDING + 3 * tolerance:
            return "inconsistent", f"its ends' whites differ by {gap:.2g}, but NOTHING IS ADAPTED"
        if change <= min(tolerance, NEAR_IDENTITY):
            return "no-adaptation", "it adapts nothing: both ends have the same white"
        reason = "the adaptation is nearly the identity, which every transform gives"
        if change > 2 * NEAR_IDENTITY:
            reason += f", and all is scaled by {adapting[1, 1]:.4g}"
        return "ambiguous", f"cannot tell: {reason}"
    if len(names) > 1:
        others = ", ".join(name or "no adaptation" for name in names[1:5])
        return "ambiguous", f"cannot tell: to its last digit it fits {best.name} and also {others}"
    clause = f"it is von Kries in {best.name}: the residual is {best.residual:.1e}"
    if (second := ranking.runner_up) and not best.has_typo:
        name = second.name or "no adaptation"
        clause += f", and the next best, {name}, is off by {second.residual:.2g}"
    return "identified", clause


def _residual_remarks(given: Floats, best: Explanation, precision: Precision) -> list[str]:
    """A sentence, if one is needed, on why the residual is more than the digits suggest."""
    if best.residual > precision.tolerance:
        return [
            "The residual is more than its digits show, as after working with rounded numbers, "
            "but nothing else comes near."
        ]
    if precision.cause and best.residual > UNITS_ALLOWED * last_digit(given):
        return [f"It is less exact than its digits: {precision.cause}."]
    return []


def _with_typo(
    found: Identification, given: Floats, best: Explanation, precision: Precision
) -> Identification:
    """Mark a result as inconsistent, and open its findings with the typo that `best` needs."""
    states, entries = describe_reading(best.reading), []
    if best.wrong_entry is not None:
        decimals = round(-np.log10(max(precision.unit, best.residual)))
        right = best.reading.of(best.fitted).round(decimals)
        index = best.reading.of(np.arange(9.0).reshape(3, 3)).flat[best.wrong_entry]
        entries = [wrong_entry(int(index), given, right)]
        states.append("wrong in ONE ENTRY")
    opening = "it is written" if best.reading.swapped else "it is"
    fault = f"{opening} {', and '.join(states)}"
    sentences = [as_sentence(fault), *map(describe_entry, entries)]
    mended = found.findings[0]
    return dataclasses.replace(
        found,
        findings=[*sentences, f"Once mended, {mended[0].lower()}{mended[1:]}", *found.findings[1:]],
        matrix=None,
        transposed=best.reading.transposed,
        swapped_rows=list(best.reading.swapped or ()),
        wrong_entries=entries,
        status="inconsistent",
        _faults=(fault, *found._faults),
        _remark=" ".join(sentences),
    )


def _unknown(
    given: Floats, ranking: Ranking, source: End, target: End, precision: Precision
) -> Identification:
    """Build the result for a matrix that no known transform fits.

    It names the nearest transform, if one is near, and gives any evidence from what the matrix does
    to whites.
    """
    best = ranking.best
    change = np.abs(best.adapting - np.eye(3)).max()
    is_near = best.name and best.residual <= min(FAR_OFF, FAR_OFF_SHARE * change)
    sentence = "It is no known transform, and none is near."
    if is_near:
        sentence = (
            f"It is no known transform. The nearest, {best.name}, is off by {best.residual:.2g}, "
            f"where its digits allow {precision.tolerance:.2g}."
        )
    evidence = white_evidence(given, source, target, precision.tolerance)
    gap = "it is no known transform, nor seen to adapt one standard or named white to another"
    found = Identification(
        _kind(source, target),
        [sentence],
        nearest=best.name if is_near else None,
        residual=best.residual,
        tolerance=precision.tolerance,
        transform=given,
        _remark=sentence,
        _gaps=() if evidence else (gap,),
        _evidence=evidence,
    )
    if source.white is None and target.white is None:
        return found
    adapting = target.to_xyz @ given @ inverse(source.to_xyz)
    return whites.from_known_whites(found, adapting, source, target, precision.tolerance)
