"""The verdict on each item, and on all of them together. `--strict` and `--expect` act on it."""

import dataclasses
from collections.abc import Sequence

from catcheck.analysis.identify.answer import Identification
from catcheck.model.verdict import Verdict, judge
from catcheck.text.wording import abridged, plural


def with_verdicts(items: Sequence[Identification], expect: str | None) -> list[Identification]:
    """The items, each with its verdict. `expect` names the transform that all must use.

    An inconclusive item, such as the identity, is harmless beside one that decides the matter. If
    there is no such item, nothing has been shown.
    """
    checked = [item for item in items if item.status != "unsupported"]
    is_undecided = all(_why_inconclusive(item, expect) for item in checked)
    judged = []
    for item in items:
        gaps = _gaps(item, expect)
        if is_undecided and (reason := _why_inconclusive(item, expect)):
            gaps.append(reason)
        verdict = judge(failures=_failures(item, expect), gaps=gaps, evidence=_evidence(item))
        judged.append(dataclasses.replace(item, _verdict=verdict))
    return judged


def joint_verdict(items: Sequence[Identification], expect: str | None) -> Verdict:
    """The verdict on items that each have their own. Unsupported ones are skipped."""
    checked = [item for item in items if item.passed is not None]

    def listing(outcome: str, words: str) -> list[str]:
        found = [item for item in checked if item.verdict == outcome]
        if not found:
            return []
        names = abridged([str(item.name) for item in found])
        reasons = {item.reason for item in found}
        shared = f" ({reasons.pop()})" if len(reasons) == 1 else ""
        return [f"{len(found):,} of {len(checked):,} {words}: {names}{shared}"]

    gaps = listing("not-shown", f"not shown to be {expect or 'sound'}")
    if not checked:
        gaps = ["nothing was checked, since there is no matrix to examine"]
    failures = listing("fails", f"faulty or not {expect}" if expect else "faulty")
    claim = f"all that adapt fit {expect}" if expect else "all are sound"
    return judge(
        failures=[*failures, *gaps] if failures else [],
        gaps=gaps,
        evidence=f"{plural(len(checked), 'item')} checked, and {claim}",
    )


def _failures(item: Identification, expect: str | None) -> list[str]:
    if item.status == "unreadable":
        return ["it cannot be read"]
    if item.status == "inconsistent":
        return list(item._faults)
    if expect is None:
        return []
    if item.status in ("identified", "ambiguous") and expect not in item.fits:
        return [f"it fits {abridged(item.fits)}, and not {expect}"]
    if item.status == "unknown" and item.residual is not None:
        return [f"it is neither {expect} nor any other known transform"]
    return []


def _gaps(item: Identification, expect: str | None) -> list[str]:
    if item.status == "unsupported":
        return ["it has no matrix to examine"]
    gaps = list(item._gaps)
    if expect is None:
        return gaps
    if item.status == "cone-matrix":
        gaps.append("it is a cone matrix, and no finished transform")
    elif item.status == "unknown":
        gaps.append(f"nothing shows that it is {expect}")
    elif item.departs:
        gaps.append(f"it departs from its own matrix, as {expect} never does")
    return gaps


def _why_inconclusive(item: Identification, expect: str | None) -> str | None:
    """For an item that neither contradicts what the gate asks nor shows it."""
    if expect is None:
        return "it changes nothing, so no conversion was checked" if item._is_trivial else None
    if item.status == "no-adaptation":
        return f"it adapts nothing, so nothing shows that {expect} is used"
    if item.status == "ambiguous" and expect in item.fits:
        return f"it fits {expect}, but does not single it out"
    return None


def _evidence(item: Identification) -> str | None:
    return {
        "identified": f"it is von Kries in {item.matrix}",
        "ambiguous": f"it fits {abridged(item.fits)}",
        "no-adaptation": "its ends have the same white, and it adapts nothing",
        "cone-matrix": item._evidence,
        "unknown": item._evidence,
    }.get(item.status)
