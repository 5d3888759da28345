"""Run a variation of a stored study, on all of its cases or on a sample."""

import dataclasses

import numpy as np

from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.study.compute.scheduling import Execution
from catcheck.study.compute.tasks import make_job
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Floats, Integers

MOST_SAMPLED = 6  # references, and degrees, in a sample of a large sweep


def with_transforms(plan: Plan, transforms: list[Transform]) -> Plan:
    """The same cases, colours and checks for other transforms, with no volume."""
    members = Transforms(tuple(transforms))
    return dataclasses.replace(plan, transforms=members, volume=False, cautions=())


def rerun(plan: Plan, stored: Findings) -> Findings:
    """Compute a variation of the stored plan. Nothing is written."""
    execution = Execution.choose(plan, threads=None, scheduler=None, prune=True, progress=False)
    with execution.ready_for(plan) as fill_in:
        return fill_in(Findings.blank(plan, stored.record))


def seconds_per_light(plan: Plan) -> float:
    """The counters' estimate. It is no timing, so a page is the same on every machine."""
    return sum(each.seconds_per_light() for each in make_job(plan, prune=True).counters)


def sampled(plan: Plan, stored: Findings, lights: Integers, seconds: float) -> Plan:
    """The plan under as many of these lights as fit the time, and at least one.

    A sample has the cases where most failed in the stored study, and an even spread of the rest.
    """
    failed = stored.failed_in_all_sets().sum(axis=(3, 4), dtype=float)[lights]
    lighting = plan.lighting
    if seconds_per_light(plan) * min(len(lights), MOST_SAMPLED) > seconds:
        references = _worst_and_spread(failed.sum(axis=(0, 2)), MOST_SAMPLED)
        degrees = _worst_and_spread(failed.sum(axis=(0, 1)), MOST_SAMPLED)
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
    if len(failures) <= most:
        return np.arange(len(failures))
    worst = np.argsort(-failures, kind="stable")[: (most + 1) // 2]
    return np.union1d(worst, np.linspace(0, len(failures) - 1, most // 2).astype(int))
