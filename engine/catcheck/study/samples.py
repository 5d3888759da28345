"""What a report shows beyond the counts, worked out again from the inputs in the result file."""

import dataclasses
from typing import Any

import numpy as np

from catcheck.adaptation import achromatic_response, apply, check_matrix
from catcheck.analysis.inspect.certificates import worst_reflectance
from catcheck.geometry.grid import DEFAULT_STEP
from catcheck.study.plan import Plan
from catcheck.study.results import Results
from catcheck_datasets.arrays import Floats

FEATURED = 8  # matrices that get figures of their own
MOST_LIGHTS = 12
MOST_COLOURS = 20_000  # of one set, under one light


def ranking(results: Results) -> list[int]:
    """The matrices, from the fewest failures to the most."""
    return np.argsort(
        results._failed_in_all_sets().sum(axis=(0, 2), dtype=float), kind="stable"
    ).tolist()


def featured_matrices(results: Results) -> list[int]:
    """All of a few; of many, those with the fewest and the most failures."""
    ranked = ranking(results)
    return sorted(
        ranked if len(ranked) <= FEATURED else ranked[: FEATURED // 2] + ranked[-FEATURED // 2 :]
    )


def _rows(plan: Plan, light: int, matrix: int, check: str) -> Floats:
    white, reference = plan.lighting.whites[light], plan.lighting.reference
    return check_matrix(check, plan.matrices.values[matrix], white, reference, plan.degree)


def _optimum_sample(plan: Plan, light: int) -> Floats:
    """A seeded sample of the optimum colours that the run tested under a light."""
    weights = plan.grid.weights(plan.lighting.lights[light])
    sums = np.vstack([np.zeros(3), np.cumsum(weights[weights[:, 1] > 0], axis=0)])
    random, levels = np.random.default_rng(light), sums[:, 1].copy()
    complement = random.random(MOST_COLOURS * 2)[:, None] < 0.5
    edges = plan.planes[random.integers(len(plan.lightness), size=len(complement))]
    low, high = np.where(complement, 1 - edges[:, ::-1], edges).T
    start = np.sort(random.integers(len(sums) - 1, size=len(complement)))
    first = np.maximum(np.searchsorted(levels, levels[start] + low), start + 1)
    stop = np.searchsorted(levels, levels[start] + high, "right")
    found = first < stop
    runs = sums[random.integers(first[found], stop[found])] - sums[start[found]]
    return np.where(complement[found], sums[-1] - runs, runs)


def failing_colours(results: Results, matrix: int, check: str) -> Floats:
    """Some of the colours that fail, under a spread of the lights that have failures."""
    plan, column, found = results._plan, results._plan.checks.index(check), [np.empty((0, 3))]
    for colours in plan.colours:
        counts = results._failed(colours)[:, matrix, column]
        lights = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        for light in lights[:: len(lights) // MOST_LIGHTS + 1].tolist():
            if colours.xyz is None:
                xyz = _optimum_sample(plan, light)
            else:
                xyz = colours.xyz[~plan.already_negative[colours.name][column]]
            responses = apply(_rows(plan, light, matrix, check), xyz)
            if check == "achromatic":
                responses = achromatic_response(responses, plan.adapting_luminance)[:, None]
            failing = xyz[responses.min(axis=1) < 0]
            found.append(failing[:: len(failing) // 2000 + 1])
    return np.vstack(found)


def worst_surfaces(results: Results) -> list[dict[str, Any]]:
    """The rows of `worst` that are below zero, each with its reflectance's `bands` and `XYZ`."""
    plan, found = results._plan, []
    grid = dataclasses.replace(plan.grid, step=max(plan.grid.step, DEFAULT_STEP))
    lights = {name: index for index, name in enumerate(plan.lighting.names)}
    for index, row in enumerate(results.worst):
        if row["illuminant"] is not None:
            light, matrix = lights[row["illuminant"]], index % len(plan.matrices)
            rows = _rows(plan, light, matrix, row["check"])
            if surface := worst_reflectance(row["check"], rows, plan.lighting.lights[light], grid):
                found.append(surface | row | {"index": matrix})
    return found
