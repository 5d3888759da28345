"""Find a transform that passes a stored study, by running candidates on its plan."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck.analysis.accuracy.scoring import accuracy
from catcheck.analysis.answers.outcomes import Outcome, outcomes
from catcheck.model.transforms import split_prefixes, with_prefixes
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.nearest import PRICE, Nearest
from catcheck.model.transforms.von_kries import VonKries
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck.study.rerun import rerun, sampled, seconds_per_light, with_transforms
from catcheck.study.samples import ranking
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import MATRICES

# Tried beside the study's own passing transforms. OWN is the cone matrix of the one to replace.
CANDIDATES = (
    "safe:OWN",
    "safe:two-step:OWN",
    "safe:cat16",
    "fit-lamps",
    "fit-nested",
    "fit-hpe",
    "fit-xyz",
    "nearest:OWN",
    "nearest:two-step:OWN",
)
MOST_OWN = 16
SCREENING_SECONDS = 0.1  # of estimated work; most candidates that fail do so in the worst cases
MOST_SECONDS = 10  # for one candidate


class Cure(NamedTuple):
    transform: Transform
    error: float | None  # mean ΔE*ab on Breneman's corresponding colours
    sample: Plan | None  # the cases that it passed, if the study was too large to run whole

    @property
    def is_linear(self) -> bool:
        return isinstance(self.transform, LinearTransform)

    @property
    def matrix_price(self) -> str | None:
        """What a matrix gives up, if it is made anew for each pair of whites."""
        return PRICE if isinstance(self.transform, Nearest) else None


class Cures(NamedTuple):
    replaced: Transform  # the best of those that do not pass
    error: float | None  # its own
    found: list[Cure]  # the most accurate linear one and non-linear one, whichever there are
    failed: list[str]
    too_slow: list[str]


def find_cures(stored: Findings, verdicts: list[Outcome]) -> Cures:
    """For a finished study in which some transform does not pass."""
    plan, order = stored.plan, ranking(stored)
    replaced = next(plan.transforms[k] for k in order if verdicts[k] != "passes")
    own = [plan.transforms[k] for k in order if verdicts[k] == "passes"][:MOST_OWN]
    errors = {each: _error(each) for each in (*own, *_candidates(plan, replaced))}
    cures = Cures(replaced, _error(replaced), [], [], [])
    # Errors that agree to one decimal are a tie, which the order of the candidates breaks.
    for transform in sorted(errors, key=lambda each: round(errors[each] or np.inf, 1)):
        is_linear = isinstance(transform, LinearTransform)
        if any(each.is_linear == is_linear for each in cures.found):
            continue
        trial = with_transforms(plan, [transform])
        if transform in own:
            cures.found.append(Cure(transform, errors[transform], None))
        elif seconds_per_light(trial) / plan.cell_count > MOST_SECONDS:
            cures.too_slow.append(transform.name)
        elif passed := _passed_cases(trial, stored):
            sample = None if _cases(passed) == _cases(plan) else passed
            cures.found.append(Cure(transform, errors[transform], sample))
        else:
            cures.failed.append(transform.name)
    cures.found.sort(key=lambda cure: cure.sample is not None)
    return cures


def _candidates(plan: Plan, replaced: Transform) -> Iterator[Transform]:
    """Those that the study's checks take, and that it has not judged already."""
    cores = {name: VonKries(name, matrix.array) for name, matrix in MATRICES.items()}
    if replaced.has_sensors and replaced.coefficients is not None:
        cores["OWN"] = VonKries(replaced.name.removeprefix(replaced.spelling), replaced.cone_matrix)
    seen = {each.argument for each in plan.transforms}
    for prefixes, core in map(split_prefixes, CANDIDATES):
        if core not in cores:
            continue
        with contextlib.suppress(InputError):
            candidate = with_prefixes(prefixes, cores[core])
            candidate.require_applicable(len(plan.lighting.lights), plan.degrees[0])
            for check in plan.checks:
                check.require_applicable(candidate, plan.conditions(0))
            if candidate.argument not in seen:
                seen.add(candidate.argument)
                yield candidate


def _passed_cases(trial: Plan, stored: Findings) -> Plan | None:
    """The whole plan, or as much as there is time for, if its one transform passes there."""
    lights = np.arange(len(stored.done))
    screening = sampled(trial, stored, lights, SCREENING_SECONDS)
    found = rerun(screening, stored)
    if outcomes(found) == ["fails"]:
        return None
    if _cases(screening) < _cases(trial):
        found = rerun(sampled(trial, stored, lights, MOST_SECONDS), stored)
    return found.plan if outcomes(found) == ["passes"] else None


def _cases(plan: Plan) -> int:
    return len(plan.lighting.lights) * plan.cell_count


def _error(transform: Transform) -> float | None:
    """As `accuracy` gives it by default. None for what cannot be scored."""
    if transform.is_users_code:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # the run gave those about its matrices
            (mean,) = accuracy(transform.argument).means.values()
    except InputError:
        return None
    return mean
