"""A study's counts as one long table, for pandas and CSV."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catcheck.arguments.sampling import make_grid
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.cell import Cell
from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME, Arrays
from catcheck.text.table_views import csv_chunks
from catcheck.text.tables import Table
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.light import Light
from catcheck_datasets.temperature import cct_and_duv

COUNT_COLUMNS = ("tested", "failed", "already_negative", "negative")
IN_ALL_PLANES = "negative_in_all_planes"
DECIMALS_OF_A_WHITE = 8  # further ones may differ between machines, and would clutter a diff
ROWS_AT_ONCE = 200_000

# Each column is first laid out on these four axes, and then spread over the ones that it lacks.
_LIGHT, _MATRIX, _CHECK, _PLANE = range(4)


def tidy_table(
    findings: Findings, planes: bool, hashes: Mapping[str, str], lights: slice = slice(None)
) -> Table:
    """A row for each reference, degree, set, light, matrix and check.

    With `planes`, the optimal colours get a row for each L*. `hashes` has the "plan" and "study"
    hashes that every row carries, and `lights` picks some of the lights. Numbers are floats, which
    hold any one light's counts exactly; NaN stands where there is none.
    """
    plan = findings.plan
    ccts = plan.lighting.temperatures[lights]
    whites = light_coordinates(plan.lighting.lights[lights])
    parts = [
        _columns_of(cell, colours, planes, lights, ccts, whites, hashes)
        for cell in findings.cells
        for colours in plan.colour_sets
    ]
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    if not (planes and _planes_lack_negative(findings)):
        del columns[IN_ALL_PLANES]
    return Table.from_arrays(columns, ".15g", (*COUNT_COLUMNS, IN_ALL_PLANES))


def tidy_csv(findings: Findings, planes: bool, hashes: Mapping[str, str]) -> Iterator[str]:
    """The `tidy_table` as pieces of CSV text, made a few lights at a time to save memory."""
    plan = findings.plan
    names = [*plan.lighting.names, *plan.transforms.names, *plan.options["colours"]]
    names += [*plan.options["checks"], *plan.axes["reference"]]
    rows_per_light = plan.cell_count * len(plan.transforms) * len(plan.checks)
    if planes:
        rows_per_light *= len(plan.sampling.lightness)
    lights_at_once = max(1, ROWS_AT_ONCE // rows_per_light)
    parts = (
        tidy_table(findings, planes, hashes, slice(begin, begin + lights_at_once))
        for begin in range(0, len(findings.done), lights_at_once)
    )
    return csv_chunks(parts, rounded=True, names=names)


def light_coordinates(lights: Sequence[Light]) -> dict[str, Floats]:
    """The lights' `x`, `y` and `duv` as the table has them: rounded, and for the 1931 observer."""
    grid = make_grid()
    whites = grid.true_whites(lights)
    x, y = chromaticity(whites).T
    exact = {"x": x, "y": y, "duv": cct_and_duv(whites)[:, 1]}
    return {key: values.round(DECIMALS_OF_A_WHITE) + 0.0 for key, values in exact.items()}


def _planes_lack_negative(findings: Findings) -> bool:
    """Whether some plane's count of negative colours is unknown.

    A baseline then needs the column `IN_ALL_PLANES`, which has the count for the whole light.
    """
    colours = findings.plan.set_with_planes
    if colours is None or (negative := findings.negative(colours)) is None:
        return False
    return bool((negative != findings.failed(colours)).any())


def _columns_of(
    cell: Cell,
    colours: ColourSet,
    planes: bool,
    lights: slice,
    ccts: Floats,
    whites: dict[str, Floats],
    hashes: Mapping[str, str],
) -> Arrays:
    """The table's columns for one cell and set, as flat arrays of one length.

    `ccts` and `whites` are those of the chosen `lights` only.
    """
    plan = cell.plan
    tested = cell.tested_by_plane(colours)[lights, None, None]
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
        failed = cell.failed_by_plane(colours, lights)
    else:
        failed, tested = cell.failed(colours)[lights, ..., None], tested.sum(_PLANE, keepdims=True)
    is_known = cell.done[lights, None] & ~cell.undefined[lights]
    one_if_known = np.where(is_known, 1, np.nan)[..., None, None]
    columns |= {
        "tested": one_if_known * tested,
        "failed": one_if_known * failed,
        "already_negative": one_if_known * _already_negative(cell, colours, lights, planes),
        "worst": cell.worst[lights].min(axis=-1, keepdims=True),
        "negative": one_if_known * _negative(cell.negative(colours), failed, lights),
        "lowest": _per_test(cell.lowest(colours), lights),
    }
    if plan.volume:
        columns["volume_percent"] = _per_test(cell.arrays.get(VOLUME.name), lights)
    columns["reference"] = _along(_LIGHT, [cell.reference.name])
    columns["degree"] = _along(_LIGHT, [cell.degree], float)
    columns["observer"] = _along(_LIGHT, [str(plan.sampling.grid.observer)])
    columns["plan"] = _along(_LIGHT, [hashes["plan"]])
    columns |= {key: _along(_LIGHT, values, float) for key, values in whites.items()}
    columns["threshold"] = _along(_LIGHT, [plan.threshold], float)
    columns["study"] = _along(_LIGHT, [hashes["study"]])
    columns[IN_ALL_PLANES] = one_if_known * _per_test(cell.negative(colours), lights)
    return {key: np.broadcast_to(values, failed.shape).ravel() for key, values in columns.items()}


def _along(axis: int, values: ArrayLike, kind: type = object) -> NDArray[Any]:
    """The values as an array of four axes, of which all but `axis` have length 1."""
    return np.array(values, dtype=kind).reshape([-1 if k == axis else 1 for k in range(4)])


def _per_test(measure: NDArray[Any] | None, lights: slice) -> NDArray[Any]:
    """A measure by light, matrix and check, with an axis added for the planes. NaN for None."""
    return np.array(np.nan) if measure is None else measure[lights, :, :, None]


def _negative(negative: NDArray[Any] | None, failed: NDArray[Any], lights: slice) -> NDArray[Any]:
    """The count of negative colours, which is stored only for all planes together.

    A plane's count is known only where no colour was negative before: there it equals `failed`.
    """
    in_all = _per_test(negative, lights)
    if failed.shape[_PLANE] == 1:
        return in_all
    return np.where(in_all == failed.sum(_PLANE, keepdims=True), failed, np.nan)


def _already_negative(cell: Cell, colours: ColourSet, lights: slice, planes: bool) -> NDArray[Any]:
    """The count of colours that were negative before adaptation.

    It is stored only for all planes together, so a plane's count is known only where that is 0.
    """
    in_all = _per_test(cell.already_negative(colours), lights)
    return np.where(in_all > 0, np.nan, 0) if planes and colours.has_planes else in_all
