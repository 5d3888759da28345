"""`catcheck.compare`: joins the errors of `accuracy` to the failures of `run`, row by row."""

import dataclasses
import functools
import itertools
import operator
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from catcheck.analysis.accuracy import MAXIMUM_RANKED, accuracy, tuning_notes
from catcheck.analysis.compare.leads import EACH_WAY, Errors
from catcheck.analysis.compare.result import Comparison, Row, write_comparison
from catcheck.analysis.compare.robustness import Robustness, least_failing, robustness
from catcheck.analysis.compare.statistics import MINIMUM_SETS, holm, pareto_front, wilcoxon_p_values
from catcheck.analysis.record import json_ready
from catcheck.analysis.run import run
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike, MatrixLike, resolve_matrices, resolve_matrix
from catcheck.arguments.values import as_list, whole_number
from catcheck.model.transforms.base import Transform
from catcheck.study.descriptions import departures
from catcheck.study.findings import Findings
from catcheck.study.options import StudyOptions, takes_study_options
from catcheck.study.planning import NoVolumeError, require_one_cell
from catcheck.study.rerun import rerun
from catcheck.text.table_views import TABLE_FORMATS
from catcheck.text.wording import abridged, plural
from catcheck_datasets.errors import warn
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.visual import DataLike

_PICKED = "The best was picked on these same data, which flatters its lead."
_NOT_INDEPENDENT = (
    "Sets from one study are not independent, so the p-values and intervals are optimistic."
)


@protecting_inputs
@takes_study_options(without=["volume"])
def compare(
    matrices: MatricesLike = "paper",
    illuminants: LightsLike | None = None,
    *,
    data: DataLike = None,
    formula: str = "cielab",
    direction: str = "forward",
    weighting: str = "sets",
    sets: str | Iterable[str] | None = None,
    against: MatrixLike | None = None,
    only_safe: bool = False,
    top: int | None = None,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **plan: Any,
) -> Comparison:
    """Rank transforms by accuracy, with statistics, beside how much each turns negative.

    Parameters
    ----------
    matrices, illuminants
        As for `run`.
    data, formula, direction, weighting, sets
        As for `accuracy`. Each set keeps its own degree of adaptation. Both directions are
        reported, and `direction` is the one that ranks.
    against
        The matrix that the others are tested against; by default the first. One that is not among
        them gets a row too.
    only_safe
        Keep only the rows that pass every check. The p-values and the Pareto front are still those
        of all the transforms.
    top
        Keep only this many of the most accurate rows.
    seed
        The seed for the bootstrap's resamples. The same seed gives the same intervals.
    output
        A table to write: .tex (booktabs), .md, .csv or .html.
    progress
        Show a bar, on a terminal or in a notebook.
    reference, degree, surround, colours, rgb_space, scale, checks, threshold
        As for `run`. These arguments and those below affect the failures, never the error. Failures
        are reported for every check, on the "optimal" colours or else on the first set, and the
        first check ranks them. The default checks are "xyz" and "hpe", with a volume for "xyz"
        alone.
    accept_clipping, observer, step, lightness, tolerance, whites, adapting_luminance
        As for `run`.

    Returns
    -------
    Comparison
        A row for each transform, with its error in the units of `formula`, its statistics and its
        failures.

    Examples
    --------
    >>> rows = catcheck.compare(["new", "cat02"], "A").rows
    >>> [(row["matrix"], row["illuminants_failed"], row["pareto"]) for row in rows]
    [('cat02', 1, True), ('new', 0, True)]
    """
    path = None if output is None else output_path(output, TABLE_FORMATS)
    seed = whole_number(seed, "seed", 0, 2**32)
    top = None if top is None else whole_number(top, "number of rows", 1, 10**9)
    given = plan | {"matrices": matrices, "illuminants": illuminants}
    require_one_cell(StudyOptions.among(given), "compare")
    transforms, baseline = _with_baseline(matrices, against)
    scores = accuracy(
        transforms, data, formula=formula, direction=direction, weighting=weighting, sets=sets
    )
    if len(scores.sets) < MINIMUM_SETS:
        warn(
            f"With {plural(len(scores.sets), 'set')} no p-value can fall below 0.05, and the "
            f"intervals mean little. That takes at least {MINIMUM_SETS}."
        )
    findings, with_volumes = _failures(transforms, illuminants, progress, plan)
    cell = findings.only_cell
    colours = cell.plan.set_with_planes or cell.plan.colour_sets[0]
    failing = robustness(findings, colours, with_volumes)
    errors = Errors.each_way(scores, cell.plan.transforms, seed)
    means = errors.means(scores.direction)
    ranked = np.argsort(means, kind="stable").tolist()
    passing = [index for index in ranked if findings.verdicts.outcomes[index] == "passes"]
    kept = passing if only_safe else ranked
    found = Comparison(
        rows=_rows(errors, failing, baseline, kept[:top]),
        against=errors.names[baseline],
        data=scores.data,
        sets=len(scores.sets),
        check=cell.plan.checks[0].name,
        colours=colours.name,
        reference=cell.reference.name,
        illuminants=max(row["illuminants"] for row in cell.totals_of(colours)),
        notes=[
            _NOT_INDEPENDENT,
            *([_PICKED] if len(kept) > 2 else []),
            *tuning_notes(scores.tuned),
            *_unscored(errors),
            *failing.notes,
        ],
        formula=scores.formula,
        ranked_by=failing.ranked_by,
        tuned=scores.tuned,
        conditions=departures(cell.plan),
        direction=scores.direction,
        weighting=scores.weighting,
        checks=[check.name for check in cell.plan.checks],
        only_safe=bool(only_safe),
        compared=len(ranked),
        passing=len(passing),
        leads=errors.leads_of_the_best(kept),
        least_failing=None if passing else least_failing(findings, failing),
        _passing_names=[errors.names[index] for index in passing],
        _means={errors.names[index]: float(means[index]) for index in kept[:2]},
        _best=cell.plan.transforms[kept[0]] if kept else None,
        _screen_rows=top or MAXIMUM_RANKED,
    )
    if path:
        write_comparison(path, found)
    return found


def _failures(
    transforms: Any, illuminants: LightsLike | None, progress: bool, plan: dict[str, Any]
) -> tuple[Findings, Findings]:
    """Run the study. Return its findings, and those that hold its volumes, if it has any.

    Volumes are slow, so of the default checks only the one that ranks gets them.
    """
    study = functools.partial(run, transforms, illuminants, progress=progress)
    if "checks" not in plan:
        findings = study(**plan)._findings
        first = findings.plan.checks[:1]
        volumes = dataclasses.replace(findings.plan, checks=first, colour_sets=(), volume=True)
        return findings, rerun(volumes, findings, progress=progress)
    plan = plan | {"checks": as_list(plan["checks"], "checks")}  # it may be read twice
    try:
        findings = study(volume=True, **plan)._findings
    except NoVolumeError:
        findings = study(**plan)._findings
    return findings, findings


def _unscored(errors: Errors) -> list[str]:
    """A note for each direction in which some transforms cannot be scored."""
    notes = []
    for way in EACH_WAY:
        if names := list(itertools.compress(errors.names, np.isnan(errors.means(way)))):
            notes.append(f"Cannot be scored in the {way} direction: {abridged(names)}.")
    return notes


def _with_baseline(matrices: MatricesLike, against: MatrixLike | None) -> tuple[Any, int]:
    """The transforms, and the index of the one that the others are tested against.

    That one is appended if it is not already among them.
    """
    transforms: list[Transform] = list(resolve_matrices(matrices))
    names = [transform.name for transform in transforms]
    if against is None or (isinstance(against, str) and against in names):
        return transforms, 0 if against is None else names.index(against)
    (baseline,) = resolve_matrix(against)
    key = operator.attrgetter("fingerprint" if baseline.is_users_code else "argument")
    for index, transform in enumerate(transforms):
        if key(transform) == key(baseline):
            return transforms, index
    return [*transforms, baseline], len(transforms)


def _rows(errors: Errors, failing: Robustness, baseline: int, kept: list[int]) -> list[Row]:
    """A `Row` for each of the transforms with the indices `kept`.

    `baseline` is the index of the one that the others are tested against. Holm's correction and the
    Pareto front take every transform, so that leaving some out flatters none.
    """
    by_set, means = errors.by_set[errors.direction], errors.means(errors.direction)
    forward, inverse = map(errors.means, EACH_WAY)
    p_values = wilcoxon_p_values(by_set, baseline)
    corrected = holm(p_values)
    on_front = pareto_front(means, failing.shares)
    leads = errors.leads(kept, baseline)
    if errors.direction == "both":
        differences = errors.differences("both", kept, baseline)
    else:
        differences = [
            each["forward"] if errors.direction == "forward" else each["inverse"] for each in leads
        ]
    intervals = errors.intervals(by_set[kept])
    return [
        {
            "matrix": errors.names[index],
            "error": float(means[index]),
            "error_forward": json_ready(forward[index]),
            "error_inverse": json_ready(inverse[index]),
            "interval": interval,
            **difference,
            "clear_in": lead["clear_in"],
            "p_value": json_ready(p_values[index]),
            "p_holm": json_ready(corrected[index]),
            "illuminants_failed": failing.checks[index][0]["illuminants_failed"],
            "lowest": failing.checks[index][0]["lowest"],
            "volume_percent": failing.checks[index][0]["volume_percent"],
            "pareto": None if np.isnan(failing.shares[index]) else bool(on_front[index]),
            "failed_percent": failing.failed_percent[index],
            "checks": failing.checks[index],
        }
        for index, interval, difference, lead in zip(
            kept, intervals, differences, leads, strict=True
        )
    ]
