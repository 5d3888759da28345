"""The Pareto front of error and failing volume."""

import itertools
import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.accuracy import FORMULA_NAMES
from catcheck.analysis.compare.comparison import Comparison, Row
from catcheck.display.figures import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 24
# Where a name may stand, in points from its dot, nearest first.
_OFFSETS = sorted(
    itertools.product((11, -11, 25, -25, 45, 70, 100), range(-36, 37, 4)),
    key=lambda offset: math.hypot(*offset),
)


def plot_front(axes: "Axes", found: Comparison) -> None:
    ranked = [row for row in found.rows if row["pareto"] is not None]
    front = [row for row in ranked if row["pareto"]]
    others = [row for row in ranked if not row["pareto"]]
    axes.step(*_points(front, found), "o-", where="post", color=style.BLUE, label="Pareto front")
    if others:
        axes.plot(
            *_points(others, found), "o", color=style.GREY, fillstyle="none", label="beaten in both"
        )
    axes.set_yscale("symlog", linthresh=0.01)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.margins(0.12)
    left, right = axes.get_xlim()
    axes.set_xlim(left=left - 0.2 * (right - left))  # room for the names along the front
    axes.set_ylim(bottom=-0.003, top=max(axes.get_ylim()[1], 0.02))
    formula = FORMULA_NAMES[found.formula].replace("ΔE*ab", r"$\Delta E^*_{ab}$")
    axes.set_xlabel(f"mean {formula} on corresponding colours")
    check = style.label(found.check)
    axes.set_ylabel(
        f"% of the solid that fails {check}, mean over the lights"
        if found.ranked_by == "volume_percent"
        else f"% of the {style.label(found.colours)} colours that fail {check}"
    )
    if found.conditions:
        conditions = style.label(f"Failures with {', '.join(found.conditions)}", 400)
        axes.set_title(textwrap.fill(conditions, 70), fontsize="small")
    axes.spines[["top", "right"]].set_visible(False)
    unranked = len(found.rows) - len(ranked)
    axes.legend(frameon=False, title=f"{unranked} unranked, not shown" if unranked else None)
    named = front[:: len(front) // MOST_NAMED + 1] + others * (len(ranked) <= MOST_NAMED)
    _name(axes, named, found)


def _points(rows: list[Row], found: Comparison) -> tuple[list[float], list[float]]:
    by_volume = found.ranked_by == "volume_percent"
    # A ranked row lacks a volume only if it is proved to be 0.
    shares = [(row["volume_percent"] if by_volume else row["failed_percent"]) or 0 for row in rows]
    return [row["error"] for row in rows], shares


def _name(axes: "Axes", rows: list[Row], found: Comparison) -> None:
    """Put each name at the nearest place where it covers nothing, with a line to its point."""
    from matplotlib.path import Path

    figure: Any = axes.figure
    figure.figure.draw_without_rendering()  # of the whole figure, if this is a part of one
    points = list(zip(*_points(rows, found), strict=True))
    dots: Any = axes.transData.transform(points) if points else []
    xs, ys = np.repeat(axes.transData.transform(axes.lines[0].get_xydata()), 2, axis=0).T
    steps = Path(np.column_stack([xs[1:], ys[:-1]]))
    taken: list[Any] = []
    for row, point in zip(rows, points, strict=True):
        text = style.label(row["matrix"], 20)
        for offset in _OFFSETS:
            place: Any = {"textcoords": "offset points", "va": "center", "fontsize": "small"}
            place["ha"] = "left" if offset[0] > 0 else "right"
            trial = axes.annotate(text, point, offset, **place)
            box = trial.get_window_extent().padded(1)
            trial.remove()
            is_free = not box.count_overlaps(taken) and not box.padded(5).count_contains(dots)
            is_crossed = steps.intersects_bbox(box.padded(2), filled=False)
            if is_free and not is_crossed and axes.bbox.contains(box.x0, box.y0):
                break
        taken.append(box)
        line = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
        line["relpos"] = (offset[0] < 0, 0.5)
        axes.annotate(text, point, offset, arrowprops=line, **place)
