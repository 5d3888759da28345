"""How much a failure matters, for a report.

It measures the share of the object-colour solid and of real surfaces that fail, and how far
clipping or a cure moves the user's own colours, in CIEDE2000. What a study did not store is
computed again from its inputs, on a sample of the cases if all would take too long. A case is one
light, reference and degree. Transforms go by their indices in the study's plan.
"""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck.arguments.colours import resolve_colours
from catcheck.geometry.spaces import ciede2000
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME
from catcheck.study.plan import Plan
from catcheck.study.rerun import rerun, sampled, with_transforms
from catcheck_datasets.arrays import Floats, Integers

SECONDS = 60  # of estimated work for each measure, which is enough for some 1,000 lights
SURFACES = "ces"  # for a study that has no real surfaces of its own
# The work that a report spends on one CIEDE2000 figure, in colours. Each case counts as some more.
MAXIMUM_WORK = 60_000_000
_WORK_PER_CASE = 5_000


class Share(NamedTuple):
    """The largest share that fails, in percent, with the check, case and set that it is for.

    `lowest` is the lowest response there (white Y = 100), or NaN if that is not known.
    """

    percent: float
    check: str
    light: str
    reference: str
    degree: float
    colours: str = ""
    lowest: float = np.nan


class Measured(NamedTuple):
    """The largest share of the solid, or of real surfaces, that fails with each transform."""

    shares: dict[int, Share | str]  # by the transform's index; a text says why there is no share
    sample: Plan | None = None  # what was run, if that was not every case that has a spectrum

    def covers(self, plan: Plan) -> bool:
        """Whether it has a share for every transform of the study, over all of its cases."""
        known = [share for share in self.shares.values() if isinstance(share, Share)]
        return self.sample is None and len(known) == len(plan.transforms)


def solid_shares(stored: Findings, matrices: list[int]) -> Measured:
    """For each transform, the largest share of the object-colour solid that fails.

    `matrices` are indices in the plan. Shares are by volume in CIELAB. They are the study's own if
    it measured them, and otherwise come from running it again. A transform that has no share gets a
    clause that says why.
    """
    plan = stored.plan
    checks = [k for k in plan.checks_that_real_colours_pass if plan.checks[k].is_linear]
    shares: dict[int, Share | str] = {}
    for matrix in matrices:
        if not checks:
            shares[matrix] = "these checks have no volume"
        elif plan.transforms[matrix].is_users_code:
            shares[matrix] = "a function has no volume"
        elif not isinstance(plan.transforms[matrix], LinearTransform):
            shares[matrix] = "a non-linear transform has no volume"
    indices = {matrix: matrix for matrix in matrices if matrix not in shares}
    found, sample = stored, None
    if indices and VOLUME.name not in stored.arrays:
        if reason := _why_unlit(stored):
            return Measured(dict.fromkeys(matrices, reason))
        found, sample = _with_surfaces(stored, list(indices), volume=True)
        indices = {matrix: index for index, matrix in enumerate(indices)}
    for matrix, index in indices.items():
        volumes = found.arrays[VOLUME.name][..., index, :]
        percents = np.where(np.isin(range(len(plan.checks)), checks), volumes, np.nan)
        shares[matrix] = _largest(found.plan, percents) or "the solid is flat, or it is undefined"
    return Measured(shares, sample)


def surface_shares(stored: Findings, matrices: list[int]) -> Measured:
    """For each transform, the largest share of real surfaces that fails in one case.

    `matrices` are indices in the plan. The surfaces are the study's own, or else the set
    `SURFACES`, which is then run under its lights. A transform that has no share gets a clause that
    says why.
    """
    plan = stored.plan
    if any(each.are_surfaces and stored.tested(each).any() for each in plan.colour_sets):
        return Measured({matrix: _worst_surfaces(stored, matrix) for matrix in matrices})
    if reason := _why_unlit(stored):
        return Measured(dict.fromkeys(matrices, reason))
    shares: dict[int, Share | str] = dict.fromkeys(matrices, "a report never runs a function")
    runnable = [matrix for matrix in matrices if not plan.transforms[matrix].is_users_code]
    if not runnable:
        return Measured(shares)
    found, sample = _with_surfaces(stored, runnable, volume=False)
    shares |= {matrix: _worst_surfaces(found, index) for index, matrix in enumerate(runnable)}
    return Measured(shares, sample)


def counted_share(findings: Findings, matrix: int) -> Share | None:
    """The largest share of any of the study's sets that fails with one transform.

    It is summed over the lights, as in `run`'s totals. None if nothing was tested.
    """
    shares = []
    for colours in findings.plan.colour_sets:
        failed, tested = failed_and_tested(findings, colours, matrix)
        percents = percent_of(*(each.sum(axis=0, keepdims=True) for each in (failed, tested)))
        if share := _largest(findings.plan, percents):
            shares.append(share._replace(colours=colours.name, light=""))
    return max(shares, key=lambda share: share.percent, default=None)


def _why_unlit(stored: Findings) -> str | None:
    """Why no surface can be lit, as a clause. None if a finished light has a spectrum."""
    has_spectrum = stored.plan.lighting.has_spectrum
    if not has_spectrum.any():
        return "a white alone has no spectrum"
    return None if (has_spectrum & stored.done).any() else "no light with a spectrum is done"


def _with_surfaces(
    stored: Findings, matrices: list[int], volume: bool
) -> tuple[Findings, Plan | None]:
    """Run the study again on `SURFACES`, with these transforms only and in this order.

    Returns the findings, and the plan that was run if it is only a sample of the cases.
    """
    whole = stored.plan
    sets = tuple(each.for_grid(whole.sampling.grid) for each in resolve_colours(SURFACES))
    plan = with_transforms(whole, [whole.transforms[matrix] for matrix in matrices])
    plan = dataclasses.replace(plan, colour_sets=sets, volume=volume)
    lights = np.flatnonzero(whole.lighting.has_spectrum & stored.done)
    plan = sampled(plan, stored, lights, SECONDS)
    is_whole = (len(plan.lighting.lights), plan.cell_count) == (len(lights), whole.cell_count)
    return rerun(plan, stored), None if is_whole else plan


def _worst_surfaces(found: Findings, matrix: int) -> Share | str:
    """A transform's largest share over the sets of real surfaces, or why it has none."""
    shares = []
    for colours in (each for each in found.plan.colour_sets if each.are_surfaces):
        percents = percent_of(*failed_and_tested(found, colours, matrix))
        if share := _largest(found.plan, percents):
            if (lowest := found.lowest(colours)) is not None:
                there = lowest[..., matrix, :].flat[np.nanargmax(percents)]
                share = share._replace(lowest=float(there))
            shares.append(share._replace(colours=colours.name))
    return max(shares, key=lambda share: share.percent, default="it is undefined")


def failed_and_tested(found: Findings, colours: ColourSet, matrix: int) -> tuple[Floats, Floats]:
    """A transform's counts of failing and of tested colours in one set.

    Both broadcast to (lights, references, degrees, checks). Nothing is tested where the transform
    is undefined.
    """
    tested = found.tested(colours)[:, None, None] * ~found.undefined[..., matrix]
    return found.failed(colours)[..., matrix, :].astype(float), tested[..., None].astype(float)


def percent_of(failed: Floats | Integers, tested: Floats | Integers) -> Floats:
    """`failed` as a percentage of `tested`, element by element. NaN where nothing was tested."""
    return 100 * failed / np.where(tested > 0, tested, np.nan)


def _largest(plan: Plan, percents: Floats) -> Share | None:
    """The largest percentage by light, reference, degree and check. None if all are NaN."""
    if np.isnan(percents).all():
        return None
    light, reference, degree, check = np.unravel_index(np.nanargmax(percents), percents.shape)
    return Share(
        float(np.nanmax(percents)),
        plan.checks[check].name,
        plan.lighting.lights[light].name,
        plan.lighting.references[reference].name,
        plan.degrees[degree],
    )


class Clipped(NamedTuple):
    """How far the failing colours move, in CIEDE2000, if negative values are set to zero."""

    largest: float
    colours: str  # the set and the check of the colour that moves furthest
    check: str
    is_whole: bool  # if not, some cases were left out, and the true figure may be larger


class Moved(NamedTuple):
    """The CIEDE2000 between a cure's results and those of the transform that it replaces.

    `is_whole` is False if only a sample of the cases was measured.
    """

    mean: float
    largest: float
    is_whole: bool


def _sets_with_scale(plan: Plan) -> list[ColourSet]:
    """The user's own sets, but for those whose scale is not known, as CIEDE2000 depends on it."""
    return [colours for colours in plan.own_sets if colours.is_scale_known]


def clipping_difference(stored: Findings, matrix: int, work: float) -> Clipped | None:
    """How far clipping moves those of the user's own colours that fail with a transform.

    The transform must not be a user's function. The cases with the lowest values come first, and as
    many follow as `work`, a number of colours, allows. None if no such colour fails.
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
    """Yield the largest CIEDE2000 by which clipping moves a failing colour, chunk by chunk.

    `case` holds the indices of a light, a reference and a degree, and `matrix` that of a transform.
    A chunk with no failure yields nothing.
    """
    transform, check = plan.transforms[matrix], plan.checks[check_index]
    conditions = plan.conditions(*case)
    for chunk in colours.chunks(plan.lighting.lights[case[0]], plan.sampling):
        negative = check.negative(check.responses(transform, conditions, chunk.xyz), conditions)
        if len(xyz := chunk.xyz[check.passed_unadapted(negative, chunk.xyz, conditions)]):
            yield float(ciede2000(*check.clipping(transform, conditions, xyz)).max())


def movement(plan: Plan, replaced: Transform, cure: Transform) -> Moved | None:
    """How far a cure moves the user's own colours, in every case or an even spread of them.

    None if the study has no such colours, or the transform that is replaced cannot be run.
    """
    if replaced.is_users_code or not _sets_with_scale(plan):
        return None
    cases = np.argwhere(~plan.undefined[..., plan.transforms.members.index(replaced)])
    per_case = sum(
        colours.size(plan.sampling) + _WORK_PER_CASE for colours in _sets_with_scale(plan)
    )
    stride = min(len(cases) * per_case // MAXIMUM_WORK + 1, len(cases) or 1)
    total, count, largest = 0.0, 0, 0.0
    for light, reference, degree in cases[::stride].tolist():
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
    return Moved(total / count, largest, stride == 1) if count else None
