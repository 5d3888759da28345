"""Run a variation of a finished study, on all of its cases or on a sample: to try a cure, say."""

import dataclasses

import numpy as np

from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.study.advice import Advice, Demands, advise
from catcheck.study.compute.scheduling import Execution
from catcheck.study.compute.tasks import make_job
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Floats, Integers

QUICK_SECONDS = 0.3  # of estimated work, for trying cures after a run
MAXIMUM_SAMPLED = 6  # references, and degrees, in a sample of a large sweep


def with_transforms(plan: Plan, transforms: list[Transform]) -> Plan:
    """The same cases, colours and checks for other transforms, with no volume."""
    members = Transforms(tuple(transforms))
    return dataclasses.replace(plan, transforms=members, volume=False, cautions=())


def rerun(
    plan: Plan, stored: Findings, threads: int | None = None, progress: bool = False
) -> Findings:
    """Compute a variation of the stored plan. Nothing is written."""
    execution = Execution.choose(plan, threads, scheduler=None, prune=True, progress=progress)
    with execution.ready_for(plan) as fill_in:
        return fill_in(Findings.blank(plan, stored.record))


def seconds_per_light(plan: Plan) -> float:
    """The estimated time to count one light of the plan.

    Nothing is timed, so what is decided from it is the same on every machine.
    """
    return sum(each.seconds_per_light() for each in make_job(plan, prune=True).counters)


def sampled(plan: Plan, stored: Findings, lights: Integers, seconds: float) -> Plan:
    """The plan under as many of these lights as fit the time, and at least one.

    A sample has the cases where most failed in the stored study, and an even spread of the rest.
    """
    failed = stored.failed_in_all_sets().sum(axis=(3, 4), dtype=float)[lights]
    lighting = plan.lighting
    if seconds_per_light(plan) * min(len(lights), MAXIMUM_SAMPLED) > seconds:
        references = _worst_and_spread(failed.sum(axis=(0, 2)), MAXIMUM_SAMPLED)
        degrees = _worst_and_spread(failed.sum(axis=(0, 1)), MAXIMUM_SAMPLED)
        kept = tuple(lighting.references[k] for k in references)
        lighting = dataclasses.replace(lighting, references=kept)
        plan = dataclasses.replace(
            plan, lighting=lighting, degrees=tuple(plan.degrees[k] for k in degrees)
        )
    affordable = max(1, int(seconds / max(seconds_per_light(plan), 1e-3)))
    chosen = lights[_worst_and_spread(failed.sum(axis=(1, 2)), affordable)]
    lighting = dataclasses.replace(
        lighting, lights=tuple(lighting.lights[k] for k in chosen), whites=lighting.whites[chosen]
    )
    return dataclasses.replace(plan, lighting=lighting)


def _worst_and_spread(failures: Floats, most: int) -> Integers:
    """At most `most` sorted indices: half with the most failures, and half evenly spread."""
    if len(failures) <= most:
        return np.arange(len(failures))
    worst = np.argsort(-failures, kind="stable")[: (most + 1) // 2]
    return np.union1d(worst, np.linspace(0, len(failures) - 1, most // 2).astype(int))


def advice_for(
    findings: Findings, seconds: float = QUICK_SECONDS, threads: int | None = 1
) -> Advice | None:
    """Cures for the first transform of a study that does not pass.

    Candidates that no proof covers are run, for about `seconds` of estimated work in all. There is
    no advice if all pass, or if the study itself has a gap, which no transform would close.
    """
    plan, verdicts = findings.plan, findings.verdicts
    outcomes = list(zip(plan.transforms, verdicts.outcomes, strict=True))
    replaced = next((each for each, outcome in outcomes if outcome != "passes"), None)
    if replaced is None or verdicts.gaps_of_study:
        return None
    if plan.idle[plan.transforms.members.index(replaced)].any():  # as it would be for a cure
        return None
    if any(
        each["kind"] == "finished" and each["matrix"] == replaced.name for each in plan.cautions
    ):
        return None  # it is the wrong study, and its caution says what to do
    lights, seconds_left = np.arange(len(findings.done)), seconds

    def trial(candidate: Transform) -> bool | None:
        """Whether a candidate passes the study. None if running it would exceed the time left."""
        nonlocal seconds_left
        whole = with_transforms(plan, [candidate])
        if whole.undefined.any():
            return False
        # Most candidates that fail do so under the light with the most failures.
        parts = [sampled(whole, findings, lights, 0), whole] if len(lights) > 1 else [whole]
        for part in parts:
            cost = seconds_per_light(part) * len(part.lighting.lights)
            if cost > seconds_left:
                return None
            seconds_left -= cost
            (outcome,) = rerun(part, findings, threads).verdicts.outcomes
            if outcome == "fails":
                return False
        return outcome == "passes"

    passing = [each for each, outcome in outcomes if outcome == "passes"]
    return advise(replaced, _demands(plan), trial, passing)


def _demands(plan: Plan) -> Demands:
    """What a replacement transform has to cope with: the plan's whites, degrees and checks.

    The colours themselves are included if they are all the user's own, under a single light.
    """
    lighting, own_colours = plan.lighting, None
    if len(lighting.lights) == 1 and len(plan.own_sets) == len(plan.colour_sets):
        by_set = [
            each.xyz
            if isinstance(each, ListedColours)  # which may be an image, so it is not copied
            else np.vstack([chunk.xyz for chunk in each.chunks(lighting.lights[0], plan.sampling)])
            for each in plan.colour_sets
        ]
        own_colours = by_set[0] if len(by_set) == 1 else np.vstack(by_set)
    are_real = (each.is_real or plan.outside_locus.get(each.name) == 0 for each in plan.colour_sets)
    return Demands(
        lighting.whites,
        lighting.reference_whites,
        plan.degrees,
        plan.checks,
        plan.sampling.grid.observer,
        colours_are_real=all(are_real),
        own_colours=own_colours,
    )
