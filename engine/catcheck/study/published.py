"""Notice when a study repeats Table 3 or 4 of the paper, so that both can be shown together.

The paper is Li, Perales, Luo and Martínez-Verdú, The Problem with CAT02 and Its Correction.
"""

from typing import NamedTuple

import numpy as np

from catcheck.arguments.sampling import (
    DEFAULT_LIGHTNESS,
    DEFAULT_STEP,
    DEFAULT_TOLERANCE,
    lightness_planes,
)
from catcheck.arguments.values import DEFAULT_SURROUND
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import XYZ_CHECK
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.real import Locus
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE
from catcheck.study.cell import Cell
from catcheck.study.plan import Plan
from catcheck_datasets import published
from catcheck_datasets.colorimetry import SURROUNDS, degree_from

# The paper states no degree for Table 4. Its counts point to this, that of `--degree auto`.
LIKELY_DEGREE = degree_from(SURROUNDS[DEFAULT_SURROUND], DEFAULT_ADAPTING_LUMINANCE)


class PublishedTable(NamedTuple):
    """A table of the paper, with None for each of the plan's transforms that it does not list."""

    number: int
    figures: list[tuple[int, int] | None]  # for each transform: lights with a failure, and colours


def published_table(cell: Cell, colours: ColourSet, check: Check) -> PublishedTable | None:
    """The figures of Li, Perales et al. for one set and check, or None if they printed none.

    Their Table 3 counts the spectrum locus, and Table 4 the optimum colours. The cell must be
    finished, and have their conditions.
    """
    plan = cell.plan
    if check is not XYZ_CHECK or cell.partial or plan.threshold or not _has_papers_conditions(plan):
        return None
    if isinstance(colours, Locus) and cell.degree == 1:
        number, printed = 3, published.TABLE_3
    elif colours.has_planes and _has_papers_sampling(plan) and cell.degree in (1, LIKELY_DEGREE):
        number, printed = 4, published.TABLE_4
    else:
        return None
    figures = [printed.get(each.name) if each.is_built_in else None for each in plan.transforms]
    return PublishedTable(number, figures) if any(figures) else None


def _has_papers_conditions(plan: Plan) -> bool:
    """Whether the study adapts from the whites of Li, Perales et al.'s Table 1 to their D65."""
    lighting, table = plan.lighting, published.table_1()
    return (
        sorted([*lighting.names, "D65"]) == sorted(table)
        and np.array_equal(lighting.whites, np.divide([table[n][:3] for n in lighting.names], 100))
        and np.array_equal(lighting.reference, np.divide(table["D65"][:3], 100))
    )


def _has_papers_sampling(plan: Plan) -> bool:
    """Whether the step, L* planes and tolerance are the defaults, after Li, Perales et al."""
    return (
        plan.sampling.grid.step == DEFAULT_STEP
        and plan.sampling.lightness == lightness_planes(DEFAULT_LIGHTNESS)
        and plan.sampling.tolerance == DEFAULT_TOLERANCE
    )
