"""Brill and Süsstrunk (2008), "Repairing Gamut Problems in CIECAM02: A Progress Report".

This recomputes their Figure 1 and their purple example, and illustrates the brightness problem and
their repair, which sets negative cone responses to zero.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from catcheck.analysis.adapt.adaptation import adapt
from catcheck.analysis.adapt.result import Adaptation
from catcheck.arguments.lights import resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.display.figures import style
from catcheck.display.figures.diagrams import draw_locus, draw_region, frame, mark, plot_nesting
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE
from catcheck.papers.chapter import QUANTITY, Chapter, drawn, side_by_side
from catcheck.text.tables import Column, Table
from catcheck.text.wording import format_numbers
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import FIRST_NM, LAST_NM
from catcheck_datasets.matrices import HPE, MATRICES

BS = MATRICES["bs"].array
WHITE, PURPLE = (0.4, 0.2), (0.4, 0.12)  # the xy of their purple example
_CONES = ("R′", "G′", "B′")

# A violet surface under a very blue light. It reflects all up to a wavelength, and nothing beyond.
BLUE_LIGHT, VIOLET_EDGE = "P1000", 450
EDGES = np.arange(400, 501, 2)  # nm
LIGHTNESS_EXPONENT = 0.69 * (1.48 + 0.2**0.5)  # c·z, for an average surround and a background of 20


def chapter() -> Chapter:
    """Reproduce the examples of Brill and Süsstrunk's "Repairing Gamut Problems in CIECAM02"."""
    colour = 100 * np.array([*PURPLE, 1 - sum(PURPLE)])
    purple = adapt(colour, WHITE, (100, 100, 100), "bs", repair=True)
    adapted_xy = zip("xy", _before_repair(purple, "xy"), published.PURPLE_EXAMPLE, strict=True)
    tables = {
        "purple-example": side_by_side(
            f"The purple example: {PURPLE} adapted from the white {WHITE} to equal energy",
            {axis: (computed, printed) for axis, computed, printed in adapted_xy},
        ),
        "repair": _repair_table(purple),
        "brightness-problem": _brightness_table(),
    }
    drawings = {
        "figure-1": drawn(
            "Figure 1. Their matrix nests within HPE, but does not contain the locus.",
            plot_nesting,
            BS,
            "bs",
        ),
        "purple-example": drawn("The purple example, and its repair.", _purple_figure, purple),
        "brightness-problem": drawn(
            f"The brightness problem, for surfaces under {BLUE_LIGHT} that reflect the short "
            "wavelengths only. Where A is below zero, J is undefined.",
            _brightness_figure,
        ),
    }
    title = (
        "Repairing Gamut Problems in CIECAM02: A Progress Report. Color Res. Appl. 33, 424 (2008)"
    )
    return Chapter("brill-susstrunk", "Brill and Süsstrunk", title, tables, drawings)


def _before_repair(found: Adaptation, stage: str) -> Floats:
    """The values of one stage of an adaptation, such as "hpe" or "xy", before it was repaired."""
    assert found.repair is not None
    return found.repair["before"][stage]


def _stage_rows(found: Adaptation, stage: str, names: Iterable[str]) -> list[list[object]]:
    """A row of (name, before the repair, after it) for each component of a stage."""
    before, after = np.atleast_1d(_before_repair(found, stage), getattr(found, stage))
    return [list(row) for row in zip(names, before, after, strict=True)]


def _repair_table(found: Adaptation) -> Table:
    """The cone responses, XYZ and xy of a colour before and after the repair."""
    assert found.repair is not None
    rows = _stage_rows(found, "hpe", _CONES)
    rows += _stage_rows(found, "XYZ", "XYZ") + _stage_rows(found, "xy", "xy")
    note = (
        f"The colour moves by ΔE*ab {found.repair['delta_E']['cielab']:.1f}, and the step cannot "
        "be inverted. The text prints no numbers for it."
    )
    title = "The repair: negative cone responses set to zero"
    columns = [QUANTITY, Column("before", "z.4f"), Column("after", "z.4f")]
    return Table.from_rows(columns, rows, title, notes=[note])


def _adapt_edge_surfaces(edge: ArrayLike) -> Adaptation:
    """Adapt surfaces from `BLUE_LIGHT` to equal energy, by Brill and Süsstrunk's matrix and repair.

    Each surface reflects all light up to one wavelength of `edge`, in nm, and none beyond.
    """
    grid = make_grid()
    weights = 100 * grid.weights(resolve_light(BLUE_LIGHT, "light"))
    xyz = np.cumsum(weights, axis=0)[np.searchsorted(grid.nodes.round(6), edge)]
    return adapt(xyz, BLUE_LIGHT, (100, 100, 100), "bs", repair=True)


def _brightness_table() -> Table:
    """A table of a real violet whose achromatic response A is negative, and of its repair."""
    violet, white = _adapt_edge_surfaces(VIOLET_EDGE), _adapt_edge_surfaces(LAST_NM)
    lightness = [
        100 * (value / white.achromatic) ** LIGHTNESS_EXPONENT if value >= 0 else "undefined"
        for value in (_before_repair(violet, "achromatic"), violet.achromatic)
    ]
    rows = _stage_rows(violet, "hpe", _CONES) + _stage_rows(violet, "achromatic", "A")
    caption = (
        f"A real colour: the surface that reflects {FIRST_NM}–{VIOLET_EDGE} nm, under a black body "
        f"at 100,000 K. Its XYZ is {format_numbers(violet.input, 2)}. J is a power of A, so a "
        "negative A leaves it undefined."
    )
    note = (
        f"With their matrix, full adaptation, L_A = {DEFAULT_ADAPTING_LUMINANCE:g} cd/m², a "
        "background of Y = 20 and an average surround. The text prints no numbers for it."
    )
    columns = [QUANTITY, Column("before the repair", "z.4f"), Column("after", "z.4f")]
    rows.append(["J", *lightness])
    return Table.from_rows(columns, rows, "The brightness problem", caption, [note])


def _brightness_figure(axes: Any) -> None:
    """Draw the achromatic response A against the longest wavelength that a surface reflects.

    There is a curve for before Brill and Süsstrunk's repair, and one for after it.
    """
    found = _adapt_edge_surfaces(EDGES)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.plot(
        EDGES, _before_repair(found, "achromatic"), color=style.VERMILION, label="before the repair"
    )
    axes.plot(EDGES, found.achromatic, "--", color=style.BLUE, label="after")
    axes.set(xlabel="longest wavelength reflected (nm)", ylabel="achromatic response A")


def _purple_figure(axes: Any, found: Adaptation) -> None:
    """Draw in xy the path of the purple colour as it is adapted and then repaired."""
    draw_locus(axes, "xy")
    draw_region(axes, "xy", BS, edgecolor=style.BLUE, label="bs")
    draw_region(axes, "xy", HPE, edgecolor=style.GREY, linestyle="--", label="HPE")
    adapted = _before_repair(found, "xy")
    for start, end in ((PURPLE, adapted), (adapted, found.xy)):
        axes.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": style.VERMILION})
    mark(axes, WHITE, "white")
    mark(axes, PURPLE, "colour", (-6, 0))
    mark(axes, adapted, "adapted")
    mark(axes, found.xy, "repaired", (-6, -16))
    frame(axes, "xy", (0.1, 0.8, -0.12, 0.42))
