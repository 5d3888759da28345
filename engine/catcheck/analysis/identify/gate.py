"""The verdict on each item, and on all of them together. `--strict` and `--expect` act on it."""

import dataclasses
from collections.abc import Sequence

from catcheck.analysis.identify.answer import Identification
from catcheck.model.verdict import Verdict, judge
from catcheck.text.wording import abridged, plural


def with_verdicts(items: Sequence[Identification], expect: str | None) -> list[Identification]:
    """Copy the items, giving each its verdict. `expect` names the transform that all must use.

    An item is inconclusive if it neither shows nor contradicts what is asked, as the identity does.
    Such an item may pass beside one that is conclusive. If all are inconclusive, none passes.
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
    """The verdict on a list of items from `with_verdicts`. Unsupported ones are skipped.

    It fails if any item fails, and passes only if some were checked and all of those pass.
    """
    checked = [item for item in items if item.passed is not None]

    def listing(outcome: str, words: str) -> list[str]:
        """A clause that counts and names the items with this outcome, or an empty list."""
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
    """A clause for each reason why the item fails."""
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
    """A clause for each reason why the item cannot pass, even if it does not fail."""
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
    """A clause if the item neither shows nor contradicts what the gate asks, or else None."""
    if expect is None:
        return "it changes nothing, so no conversion was checked" if item._is_trivial else None
    if item.status == "no-adaptation":
        return f"it adapts nothing, so nothing shows that {expect} is used"
    if item.status == "ambiguous" and expect in item.fits:
        return f"it fits {expect}, but does not single it out"
    return None


def _evidence(item: Identification) -> str | None:
    """The clause that is the item's reason if it passes. None if nothing speaks for it."""
    return {
        "identified": f"it is von Kries in {item.matrix}",
        "ambiguous": f"it fits {abridged(item.fits)}",
        "no-adaptation": "its ends have the same white, and it adapts nothing",
        "cone-matrix": item._evidence,
        "unknown": item._evidence,
    }.get(item.status)
