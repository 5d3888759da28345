"""The counts as one long table."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME, Arrays
from catcheck_datasets.arrays import Floats

COUNT_COLUMNS = ("tested", "failed", "already_negative", "negative")

# Each column is first laid out on these four axes, and then spread over the ones that it lacks.
_LIGHT, _MATRIX, _CHECK, _PLANE = range(4)


def tidy_columns(
    findings: Findings, planes: bool, plan_hash: str, lights: slice = slice(None)
) -> Arrays:
    """A row for each cell, set, light, matrix and check, and with `planes` each L* of `optimal`.

    Numbers are floats, which hold any one light's counts exactly; NaN stands where there is none.
    """
    ccts = findings.plan.lighting.temperatures[lights]
    parts = [
        _columns_of(cell, colours, planes, lights, ccts)
        for cell in findings.cells
        for colours in findings.plan.colour_sets
    ]
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return columns | {"plan": np.full(len(columns["matrix"]), plan_hash, object)}


def _columns_of(
    findings: Findings, colours: ColourSet, planes: bool, lights: slice, ccts: Floats
) -> Arrays:
    plan = findings.plan
    failed = findings.failed_by_plane(colours)[lights]
    tested = findings.tested_by_plane(colours)[lights, None, None]
    columns = {
        "illuminant": _along(_LIGHT, [light.name for light in plan.lighting.lights[lights]]),
        "cct": _along(_LIGHT, ccts, float),
        "matrix": _along(_MATRIX, plan.transforms.names),
        "check": _along(_CHECK, [check.name for check in plan.checks]),
        "colours": _along(_LIGHT, [colours.name]),
    }
    if planes:
        lightness = plan.sampling.lightness if colours.has_planes else [np.nan]
        columns["lightness"] = _along(_PLANE, lightness, float)
    else:
        failed, tested = failed.sum(_PLANE, keepdims=True), tested.sum(_PLANE, keepdims=True)
    is_known = findings.done[lights, None] & ~plan.undefined[lights]
    one_if_known = np.where(is_known, 1, np.nan)[..., None, None]
    columns |= {
        "tested": one_if_known * tested,
        "failed": one_if_known * failed,
        "already_negative": one_if_known * _already_negative(findings, colours, lights, planes),
        "worst": findings.worst[lights].min(axis=-1, keepdims=True),
        "negative": one_if_known * _negative(findings.negative(colours), failed, lights),
        "lowest": _per_test(findings.lowest(colours), lights),
    }
    if plan.volume:
        columns["volume_percent"] = _per_test(findings.arrays.get(VOLUME.name), lights)
    columns["reference"] = _along(_LIGHT, [plan.lighting.reference_name])
    columns["degree"] = _along(_LIGHT, [plan.degree], float)
    columns["observer"] = _along(_LIGHT, [str(plan.sampling.grid.observer)])
    return {key: np.broadcast_to(values, failed.shape).ravel() for key, values in columns.items()}


def _along(axis: int, values: ArrayLike, kind: type = object) -> NDArray[Any]:
    return np.array(values, dtype=kind).reshape([-1 if k == axis else 1 for k in range(4)])


def _per_test(measure: NDArray[Any] | None, lights: slice) -> NDArray[Any]:
    return np.array(np.nan) if measure is None else measure[lights, :, :, None]


def _negative(negative: NDArray[Any] | None, failed: NDArray[Any], lights: slice) -> NDArray[Any]:
    """It is not kept by plane. But where no colour was negative before, it equals `failed`."""
    in_all = _per_test(negative, lights)
    if failed.shape[_PLANE] == 1:
        return in_all
    return np.where(in_all == failed.sum(_PLANE, keepdims=True), failed, np.nan)


def _already_negative(
    findings: Findings, colours: ColourSet, lights: slice, planes: bool
) -> NDArray[Any]:
    """Nor is this kept by plane, so a plane's share of it is known only where there is none."""
    in_all = _per_test(findings.already_negative(colours), lights)
    return np.where(in_all > 0, np.nan, 0) if planes and colours.has_planes else in_all
