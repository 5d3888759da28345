"""Figures of the locus in CIELAB, and of errors on visual data."""

from typing import TYPE_CHECKING, Any

from catcheck.analysis.accuracy import Accuracy
from catcheck.analysis.limits.spectrum_locus import SpectrumLocus
from catcheck.display.figures import style
from catcheck.display.figures.style import label
from catcheck.geometry.spaces import FORMULA_NAMES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAXIMUM_SETS = 30


def plot_locus(axes: "Axes", locus: SpectrumLocus) -> None:
    """Draw single wavelengths, and the means of pairs of them, in the a*b* plane."""
    dots: Any = {"color": style.PURPLE, "markersize": 1.5, "label": "means of two wavelengths"}
    axes.plot(*locus.mixtures_Lab[:, 1:].T, ".", **dots)
    axes.plot(*locus.Lab[:, 1:].T, color="black", label="single wavelengths")
    title = f"{locus.observer} observer under {label(locus.name)}"
    axes.set(xlabel="a*", ylabel="b*", aspect="equal", title=title)
    style.legend_below(axes, 2)


def plot_accuracy(axes: "Axes", found: Accuracy) -> None:
    """Draw each matrix's mean error on each set of corresponding colours, and on all of them.

    Only the first `MAXIMUM_SETS` sets get a row. If there are more matrices than colours to draw
    them in, the least accurate are grey.
    """
    rows = [(each["name"], each["means"]) for each in found.sets[:MAXIMUM_SETS]]
    rows.append((f"mean of all {len(found.sets)}", found.means))
    ranked = list(found.means)  # in their order, so that each looks as it does in a run's figures
    if len(ranked) > len(style.SERIES):
        ranked.sort(key=found.means.__getitem__)
    for index, name in enumerate(ranked):
        named = {"label": label(name), "fillstyle": "none", **style.series(index)}
        others = {"color": style.GREY, "marker": ".", "markersize": 2, "zorder": 1}
        others["label"] = "the others" if index == len(style.SERIES) else None
        options = named if index < len(style.SERIES) else others
        axes.plot([means[name] for _, means in rows], range(len(rows)), linestyle="", **options)
    axes.set_yticks(range(len(rows)), [label(name, 20) for name, _ in rows], fontsize="small")
    axes.axhline(len(rows) - 1.5, color="black", linewidth=0.6)
    axes.grid(axis="y", color="#eeeeee")
    axes.set(
        xlabel=f"mean {FORMULA_NAMES[found.formula]}", ylim=(len(rows) - 0.4, -0.6), xlim=(0, None)
    )
    axes.set_title(label(found.data[0].upper() + found.data[1:], 56), fontsize="medium")
    style.legend_below(axes, 4)
