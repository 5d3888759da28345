"""Brill and Süsstrunk: Figure 1, the purple example, and the repair."""

from typing import Any

import numpy as np

from catcheck.analysis.adapt import Adaptation, adapt
from catcheck.display.figures import style
from catcheck.display.figures.diagrams import draw_locus, draw_region, frame, mark, plot_nesting
from catcheck.display.tables import Section
from catcheck.papers.chapter import Chapter, drawn, side_by_side
from catcheck.wording import format_numbers
from catcheck_datasets import published
from catcheck_datasets.matrices import HPE, MATRICES

BS = MATRICES["bs"].array
WHITE, PURPLE = (0.4, 0.2), (0.4, 0.12)


def chapter() -> Chapter:
    colour = 100 * np.array([*PURPLE, 1 - sum(PURPLE)])
    found = adapt(colour, "xy:{},{}".format(*WHITE), "xyz:100,100,100", "bs", repair=True)
    repair: Any = found.repair
    before = repair["before"]
    figures = dict(zip("xy", zip(before["xy"], published.PURPLE_EXAMPLE, strict=True), strict=True))
    rows = [
        [name, format_numbers(before[key]), format_numbers(getattr(found, key))]
        for name, key in (("cone responses", "hpe"), ("X, Y, Z", "XYZ"), ("x, y", "xy"))
    ]
    note = (
        f"The colour moves by ΔE*ab {repair['delta_E']['cielab']:.1f}, and the step cannot be "
        "inverted. The text prints no numbers for it."
    )
    sections = [
        side_by_side(
            f"The purple example: {PURPLE} adapted from the white {WHITE} to equal energy", figures
        ),
        Section(
            "The repair: negative cone responses set to zero",
            "",
            ["", "before", "after"],
            rows,
            notes=[note],
        ),
    ]
    pictures = [
        drawn(
            "Figure 1. Their matrix nests within HPE, but does not contain the locus.",
            plot_nesting,
            BS,
            "bs",
        ),
        drawn("The purple example, and its repair.", _example, found),
    ]
    title = (
        "Repairing Gamut Problems in CIECAM02: A Progress Report. Color Res. Appl. 33, 424 (2008)"
    )
    return Chapter("Brill and Süsstrunk", title, sections, pictures)


def _example(axes: Any, found: Adaptation) -> None:
    repair: Any = found.repair
    draw_locus(axes, "xy")
    draw_region(axes, "xy", BS, edgecolor=style.BLUE, label="bs")
    draw_region(axes, "xy", HPE, edgecolor=style.GREY, linestyle="--", label="HPE")
    adapted = repair["before"]["xy"]
    for start, end in ((PURPLE, adapted), (adapted, found.xy)):
        axes.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": style.VERMILION})
    mark(axes, WHITE, "white")
    mark(axes, PURPLE, "colour", (-6, 0))
    mark(axes, adapted, "adapted")
    mark(axes, found.xy, "repaired", (-6, -16))
    frame(axes, "xy", (0.1, 0.8, -0.12, 0.42))
