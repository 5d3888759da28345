"""Li, Luo and Melgosa, "CAT02 and HPE Triangles": Tables 1 and 2, and Figures 1 to 7."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from catcheck.display.figures import style
from catcheck.display.figures.diagrams import (
    View,
    draw_locus,
    draw_region,
    draw_zero_lines,
    frame,
    mark,
)
from catcheck.geometry import triangle
from catcheck.papers.chapter import Chapter, drawn, side_by_side
from catcheck.text.tables import Table
from catcheck_datasets import published
from catcheck_datasets.matrices import HPE, MATRICES

CAT02 = MATRICES["cat02"].array
_SHADED = {"fill": True, "facecolor": "#e8f1f8", "linewidth": 0, "zorder": 0}
_WIDE_UV = (-0.75, 1.2, -0.2, 0.9)


def chapter() -> Chapter:
    """Reproduce the tables and figures of Li, Luo and Melgosa's "CAT02 and HPE Triangles"."""
    limits = {
        f"{name} {axis}": (computed, in_paper)
        for name, printed in published.LIMIT_POINTS.items()
        for axis, computed, in_paper in zip(
            ("u′", "v′"), _limit_points()[name], printed, strict=True
        )
    }
    tables = {
        "table-1": _primaries("Table 1. CAT02's primaries", "cat02"),
        "table-2": _primaries("Table 2. HPE's primaries", "hpe"),
        "limit-points": side_by_side("Equations 13 and 14. The limit points", limits),
    }
    figures: list[tuple[str, Callable[[Any], None]]] = [
        (
            "CAT02 in xy. No response is negative in the shaded region.",
            partial(_lines, matrix=CAT02, diagram="xy", view=(-1.8, 1.3, -0.4, 2.8)),
        ),
        (
            "CAT02 in u′v′.",
            partial(_lines, matrix=CAT02, diagram="uv", view=(-0.35, 0.75, -0.05, 0.75)),
        ),
        ("HPE in xy. The region is unbounded, and in N no response is positive.", _figure_3),
        ("HPE in u′v′.", partial(_lines, matrix=HPE, diagram="uv", view=_WIDE_UV)),
        ("The line from R∞ to B∞ cuts HPE's triangle in two.", _figure_5),
        ("CAT02 and HPE together.", partial(_together, view=_WIDE_UV)),
        (
            "Detail: CAT02's line B = 0 lies outside HPE's, on which the locus runs.",
            partial(_together, view=(0.44, 0.58, 0.51, 0.54)),
        ),
    ]
    drawings = {
        f"figure-{number}": drawn(f"Figure {number}. {caption}", draw, columns=4)
        for number, (caption, draw) in enumerate(figures, start=1)
    }
    return Chapter("li-melgosa", "Li, Luo and Melgosa", "CAT02 and HPE Triangles", tables, drawings)


def _limit_points() -> dict[str, list[float]]:
    """The u′v′ of the corners of HPE's region that lie at infinity in xy, by name."""
    return {c["name"]: c["point"] for c in triangle.region(HPE, "uv") if "∞" in c["name"]}


def _primaries(title: str, name: str) -> Table:
    """A table of the xy and the response of a named matrix's primaries, computed and published."""
    matrix, figures = MATRICES[name].array, {}
    points, responses = triangle.primaries(matrix), triangle.primary_responses(matrix)
    for primary, printed in published.PRIMARIES[name].items():
        computed: Any = [*(points[primary] or []), responses[primary]]
        for quantity, value, in_paper in zip(
            ("x", "y", "response"), computed, printed, strict=True
        ):
            figures[f"{primary} {quantity}"] = (value, in_paper)
    return side_by_side(title, figures)


def _lines(axes: Any, matrix: Any, diagram: str, view: View) -> None:
    """Draw a matrix's zero lines and primaries, and shade where no response is negative."""
    draw_region(axes, diagram, matrix, **_SHADED)
    draw_zero_lines(axes, diagram, matrix)
    draw_locus(axes, diagram, linestyle=":", label="locus")
    offsets = {"red": (6, 8), "green": (6, 7), "blue": (9, -9)}
    for name, point in triangle.primaries(matrix, diagram).items():
        mark(axes, point, name, offsets[name])
    frame(axes, diagram, view)


def _figure_3(axes: Any) -> None:
    """Draw HPE in xy, with the region N in which no response is positive."""
    _lines(axes, HPE, "xy", (-1.2, 4.2, -2.8, 1.8))
    draw_region(axes, "xy", -HPE, **_SHADED | {"facecolor": "#eeeeee"})
    axes.text(3.85, -2.55, "N")


def _figure_5(axes: Any) -> None:
    """Draw HPE in u′v′, with the line between its two limit points."""
    _lines(axes, HPE, "uv", _WIDE_UV)
    points = _limit_points()
    axes.plot(*np.transpose(list(points.values())), color="black", linewidth=1)
    mark(axes, points["R∞"], "R∞", (-6, -10))
    mark(axes, points["B∞"], "B∞")


def _together(axes: Any, view: View) -> None:
    """Draw the zero lines of both CAT02 and HPE in u′v′."""
    draw_zero_lines(axes, "uv", CAT02, "CAT02")
    draw_zero_lines(axes, "uv", HPE, "HPE", linestyle="--")
    draw_locus(axes, "uv", linestyle=":", label="locus", linewidth=1.6)
    frame(axes, "uv", view)
    if view != _WIDE_UV:
        axes.set_aspect("auto")
    style.legend_below(axes)
