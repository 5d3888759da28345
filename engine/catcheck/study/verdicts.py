"""The verdict on each transform and check of a study, over all its lights, cells and colours."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catcheck.model.transforms.cautions import disqualifications
from catcheck.model.verdict import Outcome, Verdict, VerdictKeys, judge, overall
from catcheck.study.cell import Counts
from catcheck.text.wording import abridged, plural
from catcheck_datasets.arrays import Flags, Floats

ROUNDING = 1e-9  # with white at Y = 100; floats' own errors lie well within it
NOTHING_ADAPTED = "nothing is adapted, since no light's white moves by more than a rounding"

# In the order in which a sentence gives them, so that it never opens with a pass if one fails.
_VERBS = {"fails": "fails", "not-shown": "is not shown to pass", "passes": "passes"}
_ONLY_ROUNDING = "only where a white is adapted to a rounding of itself"
_RESERVATIONS_SHOWN = 3
_CASES = (0, 1, 2)  # the axes light, reference and degree


class CheckVerdict(VerdictKeys):
    """The verdict on one transform in one check, as a row of the JSON."""

    matrix: str
    check: str


class _Tally(NamedTuple):
    """What one transform did in one check. Values have white at Y = 100."""

    failed: int
    blamed: int  # those of them that are not in the plan's `harmless_cases`
    lights_failed: int
    references_failed: int
    stay_negative: int  # colours that were negative before adaptation too
    lowest: float  # NaN if there is none; minus infinity if an output is not finite
    lowest_surface: float  # of the surfaces that passed before adaptation, sampled or not; or NaN


class StudyVerdicts:
    """Judges a study. Transforms and checks go by their indices in its plan.

    `counts` must have the axes of a whole study, and not of one cell. `faults` say why the counts
    of an older file cannot be trusted.
    """

    def __init__(self, counts: Counts, faults: Sequence[str] = ()) -> None:
        self._counts, self._plan, self._faults = counts, counts.plan, faults
        self._failed = counts.failed_in_all_sets()

    @functools.cached_property
    def by_test(self) -> list[list[Verdict]]:
        """For each transform, its verdict in each check."""
        return [
            [self._judge(matrix, check, tally) for check, tally in enumerate(tallies)]
            for matrix, tallies in enumerate(self._tallies)
        ]

    @functools.cached_property
    def outcomes(self) -> list[Outcome]:
        """For each transform, its outcome over all the checks."""
        return [overall(each.outcome for each in verdicts) for verdicts in self.by_test]

    @functools.cached_property
    def of_study(self) -> Verdict:
        """The verdict of `--strict`, which passes only if every transform passes every check."""
        checks = " and ".join(check.name for check in self._plan.checks)
        failing, not_shown = self.named("fails"), self.named("not-shown")
        failures = [f"colours fail with {abridged(failing)}"] if failing else []
        reasons = (v.reason for row in self.by_test for v in row if v.outcome == "not-shown")
        gaps = [f"for {not_shown[0]}, {next(reasons)}"] if not_shown else []
        if len(not_shown) > 1:
            gaps.append(f"nor is a pass shown for {abridged(not_shown[1:])}")
        evidence = f"no colour fails {checks} with {abridged(self.named('passes'))}"
        verdict = judge(failures=failures, gaps=gaps, evidence=evidence)
        return verdict.covering(self._plan.lighting.cuts)

    def named(self, outcome: Outcome) -> list[str]:
        """The names of the transforms with this outcome."""
        pairs = zip(self._plan.transforms.names, self.outcomes, strict=True)
        return [name for name, own in pairs if own == outcome]

    def rows(self) -> list[CheckVerdict]:
        """A row for each transform and check, the check varying fastest."""
        cuts = self._plan.lighting.cuts
        return [
            {"matrix": name, "check": check.name, **verdict.covering(cuts).to_dict()}
            for name, verdicts in zip(self._plan.transforms.names, self.by_test, strict=True)
            for check, verdict in zip(self._plan.checks, verdicts, strict=True)
        ]

    def sentence(self, matrix: int) -> str:
        """A transform's verdicts in words that follow its name, as in "fails xyz: … It passes hpe."

        A pass that leaves nothing negative goes without its reason.
        """
        transform, groups = self._plan.transforms[matrix], dict[tuple[Outcome, str], list[str]]()
        for index, check in enumerate(self._plan.checks):
            verdict = self.by_test[matrix][index]
            reason = "" if self._is_clean_pass(matrix, index) else f": {verdict.reason}"
            is_standard = check.is_standard_with(transform) is not False
            name = check.name if is_standard else f"non-standard {check.name}"
            groups.setdefault((verdict.outcome, reason), []).append(name)
        return " It ".join(
            f"{verb} {' and '.join(names)}{reason}."
            for wanted, verb in _VERBS.items()
            for (outcome, reason), names in groups.items()
            if outcome == wanted
        )

    def reservations(self) -> list[str]:
        """Sentences on the verdicts that a table of the counts would not explain."""
        matrices = [
            matrix
            for matrix, verdicts in enumerate(self.by_test)
            if not all(self._is_explained_by_counts(matrix, c) for c in range(len(verdicts)))
        ]
        names, rest = self._plan.transforms.names, matrices[_RESERVATIONS_SHOWN:]
        sentences = [f"{names[m]} {self.sentence(m)}" for m in matrices[:_RESERVATIONS_SHOWN]]
        if rest:
            others = abridged([names[m] for m in rest])
            sentences.append(f"The `verdicts` in the JSON have such reasons for {others} too.")
        return sentences

    def fails_between_samples(self, matrix: int, check: int) -> bool:
        """Whether some surface is known to turn negative, whether or not a sampled one does."""
        return self._tallies[matrix][check].lowest_surface < -self._thresholds[check]

    def gaps(self, matrix: int, check: int) -> list[str]:
        """Why a test is incomplete, or says nothing about its transform. No gate passes it then."""
        gaps = list(self.gaps_of_study)
        if self._plan.idle[matrix, check]:
            gaps.append(NOTHING_ADAPTED)
        if lights := self._undefined_lights[matrix]:
            gaps.append(f"it is undefined under {lights:,} of {plural(len(self._failed), 'light')}")
        return gaps + self._disqualifications.get(self._plan.transforms.names[matrix], [])

    @functools.cached_property
    def gaps_of_study(self) -> list[str]:
        """The gaps that every test of the study has, whatever its transform."""
        counts, gaps = self._counts, []
        if self._faults:
            gaps.append("the file's counts cannot be trusted")
        if counts.partial:
            gaps.append(f"only {counts.done.sum():,} of {len(counts.done):,} lights are done")
        if untested := counts.untested_lights:
            gaps.append(f"there are no colours to test under {abridged(untested)}")
        empty = [each.name for each in self._plan.colour_sets if not counts.tested(each).any()]
        return gaps or [f"no light has {name} colours" for name in empty]

    def _is_clean_pass(self, matrix: int, check: int) -> bool:
        """Whether the test passes with nothing negative at all, so that it needs no explanation."""
        tally = self._tallies[matrix][check]
        is_negative = tally.failed or tally.stay_negative or tally.lowest < 0
        return self.by_test[matrix][check].passes and not is_negative

    def _is_explained_by_counts(self, matrix: int, check: int) -> bool:
        """Whether the number of failures alone tells a reader why the test has its verdict."""
        tally = self._tallies[matrix][check]
        if self.by_test[matrix][check].outcome != "fails":
            return self._is_clean_pass(matrix, check)
        is_odd = tally.stay_negative or tally.lowest == -np.inf or -ROUNDING < tally.lowest < 0
        return tally.failed > 0 and not is_odd

    def _judge(self, matrix: int, check: int, tally: _Tally) -> Verdict:
        """One test's verdict, from its failures and its gaps."""
        gaps = self.gaps(matrix, check)
        if not gaps and (excused := self._wholly_excused[check]):
            gaps = [f"all of {abridged(excused)} is negative before adaptation, so none can fail"]
        failures = []
        if tally.lowest == -np.inf:
            failures = ["some outputs are not finite"]
        elif not (self._faults or self._plan.idle[matrix, check]):
            failures = self._failures(matrix, check, tally)
        return judge(failures=failures, gaps=gaps, evidence=self._evidence(check, tally))

    def _failures(self, matrix: int, check: int, tally: _Tally) -> list[str]:
        """The reason why the test fails, in a list that is empty if it does not."""
        if tally.blamed:
            if self._plan.checks[check].is_linear:
                reason = plural(tally.failed, "colour turns negative", "colours turn negative")
            else:
                reason = plural(tally.failed, "colour breaks it", "colours break it")
            reason += self._where(matrix, check, tally)
            if -ROUNDING < tally.lowest < 0:
                reason += f" by rounding errors only, which --threshold {ROUNDING:g} allows"
            if tally.stay_negative:
                reason += f", and {_staying(tally)}"
            return [reason + _depth(tally)]
        if self.fails_between_samples(matrix, check):
            return [f"a surface between the sampled ones reaches {tally.lowest_surface:.3g}"]
        return []

    def _where(self, matrix: int, check: int, tally: _Tally) -> str:
        """A phrase such as " under 3 of 81 lights", for where one test has its failures.

        It covers the lights, references and degrees, but only those of which the study has several.
        """
        (lights, references, degrees), parts = self._failed.shape[:3], []
        if lights > 1:
            parts.append(f" under {tally.lights_failed:,} of {lights:,} lights")
        if references > 1:
            parts.append(f" to {tally.references_failed:,} of {references:,} references")
        if degrees > 1:
            has_failures = self._failed[..., matrix, check].any(axis=(0, 1))
            failing = np.compress(has_failures, self._plan.degrees)
            span = "–".join(dict.fromkeys(f"{end:.4g}" for end in (failing.min(), failing.max())))
            parts.append(f" at {len(failing):,} of {degrees:,} degrees ({span})")
        return ",".join(parts)

    def _evidence(self, check: int, tally: _Tally) -> str:
        """The reason to give if the test passes."""
        if tally.failed:
            return f"{plural(tally.failed, 'colour goes', 'colours go')} negative {_ONLY_ROUNDING}"
        if tally.stay_negative:
            return f"it adds no failure, but {_staying(tally)}{_depth(tally)}"
        if tally.lowest < -self._thresholds[check]:
            return f"no sampled colour fails, though some surface goes as low as {tally.lowest:.3g}"
        if tally.lowest < 0:
            return f"no colour goes below the threshold{_depth(tally)}"
        return self._none_fails

    @functools.cached_property
    def _none_fails(self) -> str:
        """The reason for a clean pass: "no colour fails, of 1,234 tested"."""
        tested = sum(self._counts.tested_in_all_sets().tolist()) * self._plan.cell_count
        return f"no colour fails, of {tested:,} tested"

    @functools.cached_property
    def _tallies(self) -> list[list[_Tally]]:
        """For each transform and check, the counts summed over all cases and sets."""
        counts, failed = self._counts, self._failed
        in_all = failed.sum(axis=_CASES, dtype=float)  # floats cannot overflow
        negative = [
            each for each in map(counts.negative, self._plan.colour_sets) if each is not None
        ]
        columns = [
            in_all,
            failed.sum(axis=_CASES, dtype=float, where=self._is_blamed),
            np.count_nonzero(failed.any(axis=(1, 2)), axis=0),
            np.count_nonzero(failed.any(axis=(0, 2)), axis=0),
            sum(each.sum(axis=_CASES, dtype=float) for each in negative or [failed]) - in_all,
            np.fmin.reduce(counts.lowest_in_all_sets(), axis=_CASES),
            self._lowest_surfaces(),
        ]
        return [
            [_Tally(*map(int, values[:5]), *values[5:]) for values in of_matrix]
            for of_matrix in np.stack(columns, axis=-1).tolist()
        ]

    def _lowest_surfaces(self) -> Floats:
        """By transform and check, the least response that any surface is known to give.

        It is NaN unless the study asks for the optimal colours, and no real colour fails the check
        before adaptation. Then a negative value is a failure, though no sampled colour has it.
        """
        plan, counts = self._plan, self._counts
        least = np.full(self._failed.shape[3:], np.nan)
        if colours := plan.set_with_planes:
            lowest = counts.lowest(colours)  # format 1 has only the worst case
            by_case = np.fmin.reduce(counts.worst, axis=-1) if lowest is None else lowest
            by_case = np.where(self._is_blamed, by_case, np.nan)
            samples = plan.sampling.grid.matching.T
            for c, check in enumerate(plan.checks):
                if not (check.from_xyz @ samples.T < 0).any():
                    least[:, c] = np.fmin.reduce(by_case[..., c], axis=_CASES)
        return least

    @functools.cached_property
    def _is_blamed(self) -> Flags:
        """By case, transform and check: whether a failure there is the transform's fault.

        Between two roundings of one white, a colour that lies on zero may cross it with any matrix.
        """
        plan, conditions = self._plan, self._plan.conditions(0)
        adapts_to_reference = np.outer(
            [transform.follows_whites for transform in plan.transforms],
            [
                c.needs_adaptation and c.own_conditions(conditions) is conditions
                for c in plan.checks
            ],
        )
        return ~(plan.harmless_cases[..., None, None] & adapts_to_reference)

    @functools.cached_property
    def _thresholds(self) -> list[float]:
        """For each check, how far below zero a response may go, with white at Y = 100."""
        plan = self._plan
        return [max(plan.threshold, 100 * check.residue) for check in plan.checks]

    @functools.cached_property
    def _undefined_lights(self) -> list[int]:
        """For each transform, the number of lights under which it is undefined in some cell."""
        return np.count_nonzero(self._counts.undefined.any(axis=(1, 2)), axis=0).tolist()

    @functools.cached_property
    def _disqualifications(self) -> dict[str, list[str]]:
        """By a transform's name, the reasons why its cautions rule out a pass."""
        found: dict[str, list[str]] = {}
        for caution in self._plan.cautions:
            found.setdefault(caution["matrix"], []).extend(disqualifications([caution], "it"))
        return found

    @functools.cached_property
    def _wholly_excused(self) -> list[list[str]]:
        """For each check, the sets in which every colour fails it before adaptation."""
        excused: list[list[str]] = [[] for _ in self._plan.checks]
        for colours in self._plan.colour_sets:
            tested = self._counts.tested(colours).sum(dtype=float)
            already = self._counts.already_negative(colours).sum(axis=0, dtype=float)
            for check in np.flatnonzero(already.max(axis=(0, 1, 2)) >= tested):
                excused[check].append(colours.name)
        return excused


def _staying(tally: _Tally) -> str:
    """A clause that counts the colours that are negative both before and after adaptation."""
    return plural(tally.stay_negative, "colour stays negative", "colours stay negative")


def _depth(tally: _Tally) -> str:
    """The end of a reason, such as ", down to -0.12". It is empty if nothing is below zero."""
    return f", down to {tally.lowest:.3g}" if tally.lowest < 0 else ""
