"""What a report shows beyond the counts, worked out again from the inputs in the result file."""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck.arguments.sampling import DEFAULT_STEP
from catcheck.geometry.surfaces import WorstSurface, worst_surface
from catcheck.model.colour_sets.base import CHUNK_SIZE, ColourSet
from catcheck.model.transforms.base import LinearTransform
from catcheck.study.cell import Cell, Counts, WorstCase
from catcheck_datasets.arrays import Flags, Floats

FEATURED = 8  # matrices that get figures of their own
MAXIMUM_TABULATED = 500  # matrices in the tables of a page
TABULATED_AT_EACH_END = 100  # of the ranking, if there are more
MAXIMUM_LIGHTS = 12  # under which failing colours are sampled, for each set
MAXIMUM_EXAMINED = 600_000  # optimum colours for one matrix and check, unless one plane holds more
MAXIMUM_SHOWN = 2_000  # failing colours of one set under one light


class WorstExample(NamedTuple):
    """A worst case that is below zero, with the surface that gives it."""

    matrix: int  # its index in the plan
    case: WorstCase
    surface: WorstSurface


def comparable(counts: Counts) -> Flags:
    """For each matrix, whether it may be ranked: it is defined everywhere, and not disqualified."""
    names = counts.plan.transforms.names
    cautioned = {caution["matrix"] for caution in counts.plan.cautions if caution["disqualifies"]}
    is_defined = ~counts.undefined.reshape(-1, len(names)).any(axis=0)
    return is_defined & np.array([name not in cautioned for name in names])


def ranking(counts: Counts) -> list[int]:
    """The matrices' indices, from the fewest failures to the most; any not `comparable` last."""
    count = len(counts.plan.transforms)
    failures = counts.failed_in_all_sets().reshape(-1, count, len(counts.plan.checks))
    totals = failures.sum(axis=0, dtype=float).sum(axis=-1)
    undefined = counts.undefined.reshape(-1, count)
    return np.lexsort([totals, undefined.sum(axis=0), ~comparable(counts)]).tolist()


def featured_matrices(counts: Counts) -> list[int]:
    """The indices of the matrices that get figures of their own, in the plan's order.

    Of more than `FEATURED` matrices, they are those with the fewest and the most failures.
    """
    ranked = ranking(counts)
    if len(ranked) > FEATURED:
        ranked = ranked[: FEATURED // 2] + ranked[-FEATURED // 2 :]
    return sorted(ranked)


def tabulated_matrices(counts: Counts) -> list[int]:
    """The indices of the matrices that a page's tables show, in the plan's order.

    Of more than `MAXIMUM_TABULATED`, they are those with the fewest and the most failures, and for
    each check the one with the lowest worst case.
    """
    ranked = ranking(counts)
    if len(ranked) <= MAXIMUM_TABULATED:
        return sorted(ranked)
    worst = np.fmin.reduce(counts.worst.reshape(-1, *counts.worst.shape[-3:]), (0, 3), initial=0)
    deepest = worst.argmin(axis=0)[worst.any(axis=0)].tolist()
    return sorted({*ranked[:TABULATED_AT_EACH_END], *ranked[-TABULATED_AT_EACH_END:], *deepest})


def failing_colours(cell: Cell, matrix: int, check: int) -> Floats:
    """A sample of the colours that fail one test, under a spread of the lights with failures.

    Returns their XYZ before adaptation, with white at Y = 1, in shape (colours, 3). It is empty for
    a user's function.
    """
    found = [np.empty((0, 3))]
    if cell.plan.transforms[matrix].is_users_code:  # a report never runs it
        return found[0]
    for colours in cell.plan.colour_sets:
        counts = cell.failed(colours)[:, matrix, check]
        lights = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        lights = lights[:: len(lights) // MAXIMUM_LIGHTS + 1]
        for light in lights.tolist():
            budget = MAXIMUM_EXAMINED // len(lights)
            failing = np.vstack(list(_failing(cell, colours, light, matrix, check, budget)))
            found.append(failing[:: len(failing) // MAXIMUM_SHOWN + 1])
    return np.vstack(found)


def _failing(
    cell: Cell, colours: ColourSet, light: int, matrix: int, check: int, budget: int
) -> Iterator[Floats]:
    """Chunks of one set's failing XYZ under one light, from about `budget` optimum colours."""
    plan = cell.plan
    sampling, most_chunks = plan.sampling, None
    if colours.has_planes:
        # Take every n-th plane of those that have failures, from a start that varies by light.
        planes = np.flatnonzero(cell.failed_by_plane(colours, (light, matrix, check)))
        every = min(cell.tested_by_plane(colours)[light, planes].sum() // budget + 1, len(planes))
        chosen = planes[(light + every // 2) % every :: every]
        sampling = sampling.on_planes([sampling.lightness[plane] for plane in chosen])
        most_chunks = 50 * budget // CHUNK_SIZE  # a single plane can hold billions
    conditions, transform = cell.conditions(light), plan.transforms[matrix]
    judge = plan.checks[check]
    chunks = colours.chunks(plan.lighting.lights[light], sampling)
    for chunk in itertools.islice(chunks, most_chunks):
        negative = judge.negative(judge.responses(transform, conditions, chunk.xyz), conditions)
        failing = chunk.xyz[judge.passed_unadapted(negative, chunk.xyz, conditions)]
        yield failing[:: len(failing) // MAXIMUM_SHOWN + 1]


def worst_examples(cell: Cell, matrices: list[int]) -> list[WorstExample]:
    """These matrices' worst cases that are below zero, each with the surface that gives it."""
    plan, found = cell.plan, []
    grid = dataclasses.replace(plan.sampling.grid, step=max(plan.sampling.grid.step, DEFAULT_STEP))
    light_indices = {name: index for index, name in enumerate(plan.lighting.names)}
    tests = itertools.product(plan.checks, matrices)
    for (check, matrix), case in zip(tests, cell.worst_cases(matrices), strict=True):
        transform = plan.transforms[matrix]
        if case["illuminant"] is not None and isinstance(transform, LinearTransform):
            light = light_indices[case["illuminant"]]
            rows = check.rows(transform, cell.conditions(light))
            spectrum = grid.keeping_white(plan.lighting.lights[light])
            if surface := worst_surface(rows, check.channels, spectrum, grid):
                found.append(WorstExample(matrix, case, surface))
    return found


def excused_depth(
    counts: Counts, colours: ColourSet, check: int, matrix: int | slice
) -> float | None:
    """The lowest response (white Y = 100) in the cases that have excused colours, or None.

    A colour is excused if it was negative before adaptation and stays so. A figure of the failing
    colours alone would hide these. `check` and `matrix` are indices in the plan.
    """
    negative, lowest = counts.negative(colours), counts.lowest(colours)
    if negative is None or lowest is None:
        return None
    stays = (negative > counts.failed(colours))[..., matrix, check]
    return float(lowest[..., matrix, check][stays].min()) if stays.any() else None
