"""The figure of a comparison: each transform's error against its failures, and the Pareto front."""

import itertools
import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.compare.result import Comparison, Row
from catcheck.display.figures import style
from catcheck.geometry.spaces import FORMULA_NAMES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAXIMUM_NAMED = 24
# Where a name may stand, in points from its dot, nearest first.
_OFFSETS = sorted(
    itertools.product((9, -9, 18, -18, 30, -30, 50, 80), range(-36, 37, 6)),
    key=lambda offset: math.hypot(*offset),
)


def plot_front(axes: "Axes", found: Comparison) -> None:
    """Draw each ranked transform's error against its failing share, with the Pareto front."""
    ranked = [row for row in found.rows if row["pareto"] is not None]
    front = [row for row in ranked if row["pareto"]]
    others = [row for row in ranked if not row["pareto"]]
    axes.step(*_points(front, found), "o-", where="post", color=style.BLUE, label="Pareto front")
    if others:
        label = "beaten in one, no better in the other"
        axes.plot(*_points(others, found), "o", color=style.GREY, fillstyle="none", label=label)
    _scale_shares(axes, _points(ranked, found)[1])
    axes.margins(x=0.16)  # room for the names
    formula = FORMULA_NAMES[found.formula].replace("ΔE*ab", r"$\Delta E^*_{ab}$")
    scored = "both ways" if found.direction == "both" else found.direction
    axes.set_xlabel(f"mean {formula} on corresponding colours, scored {scored}")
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
    remarks = [f"{unranked} unranked, not shown"] if unranked else []
    if len(found.rows) < found.compared:
        remarks.append(f"only {len(found.rows):,} of the {found.compared:,} compared")
    axes.legend(frameon=False, title="\n".join(remarks) or None)
    named = front[:: len(front) // MAXIMUM_NAMED + 1]
    if len(ranked) <= MAXIMUM_NAMED:
        named += others
    _label_points(axes, named, found)


def _scale_shares(axes: "Axes", shares: list[float]) -> None:
    """Make the y axis logarithmic over the positive shares, with zero a short step below them."""
    from matplotlib import ticker

    positive = [share for share in shares if share > 0] or [1.0]
    least, top = max(min(positive), 1e-4 * max(positive)), 1.6 * max(positive)
    axes.set_yscale("symlog", linthresh=least, linscale=0.25)
    axes.set_ylim(-0.3 * least if min(shares, default=0) < least else 0.6 * least, top)
    steps = ticker.LogLocator(subs=(1, 2, 5) if top < 1000 * least else (1,), numticks=20)
    ticks = [0, *(tick for tick in steps.tick_values(least, top) if 0.8 * least <= tick <= top)]
    axes.yaxis.set_major_locator(ticker.FixedLocator(ticks))
    axes.yaxis.set_minor_locator(ticker.NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(axis="y", color="#eeeeee")


def _points(rows: list[Row], found: Comparison) -> tuple[list[float], list[float]]:
    """The rows' errors, and their failing percentages by the measure that ranks them."""
    by_volume = found.ranked_by == "volume_percent"
    # A ranked row lacks a volume only if it is proved to be 0.
    shares = [(row["volume_percent"] if by_volume else row["failed_percent"]) or 0 for row in rows]
    return [row["error"] for row in rows], shares


def _label_points(axes: "Axes", rows: list[Row], found: Comparison) -> None:
    """Put each row's name near its point, with a line to it, where they overlap the least."""
    from matplotlib.path import Path
    from matplotlib.transforms import Bbox

    if not rows:
        return
    figure: Any = axes.figure
    figure.figure.draw_without_rendering()  # of the whole figure, if this is a part of one
    points = list(zip(*_points(rows, found), strict=True))
    dots = axes.transData.transform(points)
    pixels = figure.dpi / 72  # in a point
    xs, ys = np.repeat(axes.transData.transform(axes.lines[0].get_xydata()), 2, axis=0).T
    steps = Path(np.column_stack([xs[1:], ys[:-1]]))
    marks = [Bbox([dot, dot]).padded(3 * pixels) for dot in dots]
    boxes = [legend.get_window_extent()] if (legend := axes.get_legend()) else []
    lines: list[Path] = []

    def crossings(box: Bbox, line: Path, own: int) -> int:
        """A penalty for what a label's box and line would overlap. `own` indexes its point."""
        others = [*boxes, *marks[:own], *marks[own + 1 :]]
        return (
            2 * box.count_overlaps(others)
            + sum(each.intersects_bbox(box, filled=False) for each in [steps, *lines])
            + sum(line.intersects_bbox(each, filled=False) for each in others)
            + sum(line.intersects_path(each, filled=False) for each in [steps, *lines])
            + 4 * (axes.bbox.count_contains(box.get_points()) < 2)
        )

    # The most crowded points choose first.
    gaps = np.sort(np.linalg.norm(dots[:, None] - dots, axis=-1), axis=1)[:, :3].sum(axis=1)
    for index in np.argsort(gaps, kind="stable").tolist():
        name = style.label(rows[index]["matrix"], 20)
        trial = axes.annotate(name, points[index], fontsize="small")
        width, height = trial.get_window_extent().size
        trial.remove()
        candidates = []
        for offset in _OFFSETS:
            x, y = end = dots[index] + pixels * np.array(offset)
            box = Bbox.from_bounds(x - width * (offset[0] < 0), y - height / 2, width, height)
            line = Path([end + (dots[index] - end) * (1 - 4 / math.hypot(*offset)), end])
            candidates.append((crossings(box.padded(pixels), line, index), offset, box, line))
            if not candidates[-1][0]:
                break
        _, offset, box, line = min(candidates, key=lambda candidate: candidate[0])
        boxes.append(box)
        lines.append(line)
        leader: Any = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
        axes.annotate(
            name,
            points[index],
            offset,
            textcoords="offset points",
            ha="left" if offset[0] > 0 else "right",
            va="center",
            fontsize="small",
            arrowprops=leader | {"relpos": (offset[0] < 0, 0.5), "patchA": None},
        )
