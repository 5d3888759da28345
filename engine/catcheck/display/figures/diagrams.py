"""Chromaticity diagrams of the locus, a matrix's region and its safe whites; and fitted sensors.

A `diagram` is "xy" or "uv", which is u′v′. Extra keyword arguments go to Matplotlib.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from catcheck.analysis.fit.fitting import Fit
from catcheck.analysis.inspect.inspection import Inspection, degrees_phrase
from catcheck.display.figures import style
from catcheck.display.figures.style import label
from catcheck.geometry import triangle
from catcheck.geometry.spaces import project
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import HPE, MATRICES
from catcheck_datasets.observers import observer_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

View = tuple[float, float, float, float]  # left, right, bottom, top
VIEWS: dict[str, View] = {"xy": (-0.05, 0.85, -0.05, 0.9), "uv": (-0.48, 1.08, -0.08, 0.74)}


def frame(axes: "Axes", diagram: str, view: View | None = None) -> None:
    """Label the axes of the "xy" or "uv" diagram, and give them equal scales and their limits.

    `view` is (left, right, bottom, top), or None for the diagram's usual one.
    """
    left, right, bottom, top = view or VIEWS[diagram]
    names = ("x", "y") if diagram == "xy" else ("u′", "v′")
    axes.set(
        xlim=(left, right), ylim=(bottom, top), xlabel=names[0], ylabel=names[1], aspect="equal"
    )


def frame_around(axes: "Axes", points: Floats) -> None:
    """Frame a u′v′ diagram around the locus and some points, of shape (2, n).

    Imaginary colours can lie anywhere, so the view grows only to about -0.5 and 1.2.
    """
    left, bottom = np.fmin.reduce(points, axis=1, initial=0).clip(-0.5) - 0.03
    right, top = np.fmax.reduce(points, axis=1, initial=0.62).clip(None, 1.2) + 0.03
    frame(axes, "uv", (left, right, bottom, top))


def draw_locus(axes: "Axes", diagram: str, observer: str = "1931", **line: Any) -> None:
    """Draw an observer's spectrum locus, closed by the line of purples."""
    samples = observer_table(observer)[1:].T
    points = project(np.vstack([samples, samples[:1]]), diagram)
    line = {"color": "black", "linewidth": 1, "label": "spectrum locus", **line}
    axes.plot(*points, **line)


def draw_region(axes: "Axes", diagram: str, matrix: Floats, **patch: Any) -> None:
    """Outline where none of a matrix's responses is negative.

    Corners at infinity are put far off the page.
    """
    corners = triangle.region(matrix, diagram)
    points = [
        each["point"] if "point" in each else [1e4 * part for part in each["direction"]]
        for each in corners
    ]
    if points:
        patch = {"fill": False, "linewidth": 1.2, **patch}
        axes.fill(*np.transpose(points), **patch)


def draw_zero_lines(
    axes: "Axes", diagram: str, matrix: Floats, name: str = "", **line: Any
) -> None:
    """Draw the line on which each of a matrix's responses is zero. `name` starts their labels."""
    for channel, (a, b, c) in triangle.zero_lines(matrix, diagram).items():
        if a or b:
            foot = -c * np.array([a, b]) / (a * a + b * b)
            options: Any = {"color": style.CHANNEL_COLOURS[channel], "linewidth": 1} | line
            axes.axline(
                tuple(foot),
                (foot[0] - b, foot[1] + a),
                label=f"{name} {channel} = 0".strip(),
                **options,
            )


def mark(axes: "Axes", point: Any, text: str, offset: tuple[int, int] = (5, 5)) -> None:
    """Draw a dot with a text, which is `offset` from it in points."""
    axes.plot(*point, "o", color="black", markersize=4)
    side = "right" if offset[0] < 0 else "left"
    axes.annotate(text, point, offset, textcoords="offset points", fontsize="small", ha=side)


def plot_nesting(
    axes: "Axes", matrix: Floats | None, name: str, observer: str = "1931", colour: str = style.BLUE
) -> None:
    """Draw in u′v′ the locus, HPE's region and, unless it is None, the region of `matrix`."""
    frame(axes, "uv")
    draw_locus(axes, "uv", observer)
    if matrix is not None:
        draw_region(axes, "uv", matrix, edgecolor=colour, label=label(name, 18))
    draw_region(axes, "uv", HPE, edgecolor=style.GREY, linestyle="--", label="HPE")
    axes.set_title("Where no response is negative")


def plot_safe_whites(axes: "Axes", found: Inspection, check: str) -> None:
    """Draw in xy the area of whites that are safe for a check, and the inspected lights."""
    frame(axes, "xy")
    draw_locus(axes, "xy", found.observers[0], label=None)
    outline = np.transpose(found.safe_whites[check]["outline"])
    axes.fill(
        *outline,
        facecolor="#cde6f5",
        edgecolor=style.BLUE,
        linewidth=0.8,
        label=f"safe whites,\n{degrees_phrase(found)}",
    )
    for safe, marker, colour in ((True, "o", style.BLUE), (False, "x", style.VERMILION)):
        points = [row["xy"] for row in found.lights if (row["check"], row["safe"]) == (check, safe)]
        if points:
            name = "safe lights" if safe else "unsafe lights"
            axes.plot(*np.transpose(points), marker, color=colour, markersize=3, label=name)
    axes.plot(*found.reference_xy, "*", color="black", markersize=8, label="reference")
    axes.set_title(f"{label(found.name, 16)} to {label(found.reference, 16)}: {check} check")
    style.legend_below(axes, 2)


def plot_sensors(axes: "Axes", found: Fit) -> None:
    """Draw the spectral sensitivities of a fitted matrix, with CAT02's dotted for comparison."""
    if found.matrix is None:
        raise InputError("The fit found no matrix, so there is nothing to draw.")
    nm, fitted_curves = triangle.sensor_curves(found.matrix)
    _, usual_curves = triangle.sensor_curves(MATRICES["cat02"].array)
    curves = zip(style.CHANNEL_COLOURS.items(), fitted_curves, usual_curves, strict=True)
    for (channel, colour), fitted, usual in curves:
        axes.plot(nm, fitted, color=colour, label=channel)
        axes.plot(nm, usual, ":", color=colour, label="cat02" if channel == "B" else None)
    axes.axhline(0, color="black", linewidth=0.6)
    title = f"Fitted sensors: mean ΔE*ab {found.error:.2f}"
    axes.set(xlim=(380, 720), xlabel="wavelength (nm)", ylabel="response", title=title)
    style.legend_below(axes, 4)
