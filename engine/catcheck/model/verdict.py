"""The verdict on a transform: it passes, it fails, or neither is shown.

Every command that judges gathers its findings and calls `judge`. The exit status, the JSON, the
screens and the pages all show what that returns.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias, TypedDict

Outcome: TypeAlias = Literal["passes", "fails", "not-shown"]


class VerdictKeys(TypedDict):
    """The two keys that a verdict adds to a command's JSON."""

    verdict: Outcome
    reason: str


class Verdict(NamedTuple):
    """An outcome and its reason.

    The reason is for people, and no code may branch on it. It is a clause with no capital and no
    full stop, such as "26 colours turn negative".
    """

    outcome: Outcome
    reason: str

    @property
    def passes(self) -> bool:
        """Whether the outcome is a pass. One that is not shown does not pass."""
        return self.outcome == "passes"

    @property
    def gate_line(self) -> str:
        """What a gate prints. CI jobs look for its first word, PASSED or FAILED."""
        opening = {"passes": "PASSED", "fails": "FAILED", "not-shown": "FAILED (not shown)"}
        return f"{opening[self.outcome]}: {self.reason}."

    def covering(self, cuts: Sequence[str]) -> "Verdict":
        """This verdict, with a reason that names any ranges or grids that were cut."""
        unnamed = " and ".join(cut for cut in cuts if cut not in self.reason)
        return self._replace(reason=f"{self.reason}, with {unnamed}") if unnamed else self

    def to_dict(self) -> VerdictKeys:
        """The outcome and the reason, under their keys in JSON."""
        return {"verdict": self.outcome, "reason": self.reason}


def judge(*, failures: Sequence[str], gaps: Sequence[str], evidence: str | None) -> Verdict:
    """Decide a verdict: "fails" on any failure, "not-shown" on a gap or no evidence, or "passes".

    `failures` are what was seen to go wrong. `gaps` are why the test is incomplete or says nothing
    about the transform. `evidence` is what was tested and found sound. Each holds reasons, as
    `Verdict` words them. This is the one rule behind every verdict.
    """
    if failures:
        return Verdict("fails", "; ".join(failures))
    if gaps or not evidence:
        return Verdict("not-shown", "; ".join(gaps) or "nothing was tested")
    return Verdict("passes", evidence)


def overall(outcomes: Iterable[Outcome]) -> Outcome:
    """Combine outcomes: "fails" if any does, "passes" if some exist and all do, or "not-shown"."""
    found = set(outcomes)
    if "fails" in found:
        return "fails"
    return "passes" if found == {"passes"} else "not-shown"
