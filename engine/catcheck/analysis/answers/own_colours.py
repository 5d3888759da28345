"""What a failure, and each cure for it, does to the user's own colours, in CIEDE2000."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck.geometry.spaces import ciede2000
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.transforms.base import Transform
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Floats

# The work that a report spends on one such figure, in colours. Each case counts as some more.
MAXIMUM_WORK = 60_000_000
_WORK_PER_CASE = 5_000


class Clipped(NamedTuple):
    """How far the failing colours move if their negative values are set to zero."""

    largest: float
    colours: str  # the set and the check of the colour that moves furthest
    check: str
    is_whole: bool  # if not, some cases were left out, and the true figure may be larger


class Moved(NamedTuple):
    """How far a cure puts the colours from where the transform that it replaces puts them."""

    mean: float
    largest: float
    is_whole: bool


def _sets_with_scale(plan: Plan) -> list[ColourSet]:
    """The user's own sets, but for those whose scale is not known, as CIEDE2000 depends on it."""
    return [colours for colours in plan.own_sets if colours.is_scale_known]


def clipping_difference(stored: Findings, matrix: int, work: float) -> Clipped | None:
    """For one transform of a study, which must be no function. None if no own colour fails.

    The cases with the lowest values come first, and as many follow as the `work` allows.
    """
    plan, failing = stored.plan, []
    for colours in _sets_with_scale(plan):
        lowest = stored.lowest(colours)
        for test in np.argwhere(stored.failed(colours)[..., matrix, :]).tolist():
            depth = 0 if lowest is None else np.nan_to_num(lowest[..., matrix, :][*test])
            failing.append((depth, colours, test))
    found = []
    for _, colours, (*case, check) in sorted(failing, key=lambda each: each[0]):
        if work <= 0:
            break
        work -= colours.size(plan.sampling) + _WORK_PER_CASE
        largest = max(_clipping(plan, colours, case, matrix, check), default=0.0)
        found.append(Clipped(largest, colours.name, plan.checks[check].name, True))
    return max(found)._replace(is_whole=len(found) == len(failing)) if found else None


def _clipping(
    plan: Plan, colours: ColourSet, case: list[int], matrix: int, check_index: int
) -> Iterator[float]:
    """For one light, reference and degree: the largest difference in each chunk that fails."""
    transform, check = plan.transforms[matrix], plan.checks[check_index]
    conditions = plan.conditions(*case)
    for chunk in colours.chunks(plan.lighting.lights[case[0]], plan.sampling):
        negative = check.negative(check.responses(transform, conditions, chunk.xyz), conditions)
        if len(xyz := chunk.xyz[check.passed_unadapted(negative, chunk.xyz, conditions)]):
            yield float(ciede2000(*check.clipping(transform, conditions, xyz)).max())


def movement(plan: Plan, replaced: Transform, cure: Transform) -> Moved | None:
    """Over the user's own colours, in every case or an even spread of them.

    None if the study has no such colours, or the transform that is replaced cannot be run.
    """
    if replaced.is_users_code or not _sets_with_scale(plan):
        return None
    cases = np.argwhere(~plan.undefined[..., plan.transforms.members.index(replaced)])
    per_case = sum(
        colours.size(plan.sampling) + _WORK_PER_CASE for colours in _sets_with_scale(plan)
    )
    every = min(len(cases) * per_case // MAXIMUM_WORK + 1, len(cases) or 1)
    total, count, largest = 0.0, 0, 0.0
    for light, reference, degree in cases[::every].tolist():
        conditions = plan.conditions(light, reference, degree)
        white: Floats = conditions.reference
        if not replaced.follows_whites:
            white = replaced.adapt(conditions.white, conditions)
        for colours in _sets_with_scale(plan):
            for chunk in colours.chunks(plan.lighting.lights[light], plan.sampling):
                plain, cured = (each.adapt(chunk.xyz, conditions) for each in (replaced, cure))
                found = ciede2000(plain, cured, white)
                total, count = total + float(found.sum()), count + len(found)
                largest = max(largest, float(found.max()))
    return Moved(total / count, largest, every == 1) if count else None
