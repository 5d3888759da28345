"""Kang, chapter 5: Figures 5.1 to 5.5, and the CIELAB and CIELUV panels of 5.6 and 5.7."""

import itertools
from typing import Any

import numpy as np

from catcheck.analysis.spectrum_locus import SpectrumLocus, spectrum_locus
from catcheck.arguments.lights import resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.display.figures import lab, style
from catcheck.display.figures.diagrams import draw_locus, frame
from catcheck.geometry.spaces import convert
from catcheck.papers.chapter import Chapter, drawn
from catcheck_datasets.colour_science import colour_science

OBSERVERS = {"1931": "-", "1964": "--"}
ELLIPSE_SCALE = 10


def chapter() -> Chapter:
    loci = [
        spectrum_locus(light, observer=o)
        for light, o in itertools.product(("D50", "D65"), OBSERVERS)
    ]
    pictures = [
        drawn("Figure 5.1. The two observers' gamuts in xy.", _gamuts, "xy"),
        drawn("Figure 5.2. The same in u′v′.", _gamuts, "uv"),
        drawn(
            "Figure 5.3. Single wavelengths in CIELAB leave a hollow at magenta.",
            _in_lab,
            loci,
            False,
            columns=2,
        ),
        drawn("Figure 5.4. Mixtures of two wavelengths fill it.", lab.plot_locus, loci[2]),
        drawn(
            "Figure 5.5. The convex boundaries of the wavelengths and their mixtures.",
            _in_lab,
            loci,
            True,
            columns=2,
        ),
    ]
    for space in ("Lab", "Luv"):
        caption = f"Figure 5.6. The real Munsell colours of value 5 under C, in CIE{space.upper()}."
        pictures.append(drawn(caption, _munsell, space))
    for space in ("Lab", "Luv"):
        caption = (
            f"Figure 5.7. MacAdam's ellipses at Y = 20, ten times enlarged, in CIE{space.upper()}."
        )
        pictures.append(drawn(caption, _ellipses, space))
    title = (
        "Computational Color Technology, chapter 5: CIE Color Spaces. It has no numbers to compare."
    )
    return Chapter("Kang", title, [], pictures)


def _gamuts(axes: Any, diagram: str) -> None:
    for (observer, line), colour in zip(OBSERVERS.items(), ("black", style.BLUE), strict=True):
        draw_locus(axes, diagram, observer, linestyle=line, color=colour, label=observer)
    frame(axes, diagram, None if diagram == "xy" else (-0.03, 0.66, -0.03, 0.64))


def _in_lab(axes: Any, loci: list[SpectrumLocus], filled: bool) -> None:
    from scipy.spatial import ConvexHull

    for locus in loci:
        points = locus.Lab[:, 1:]
        if filled:
            points = np.vstack([points, locus.mixtures_Lab[:, 1:]])
            corners = ConvexHull(points).vertices
            points = points[[*corners, corners[0]]]
        colour = style.ORANGE if locus.name == "D50" else style.BLUE
        axes.plot(
            *points.T,
            OBSERVERS[locus.observer],
            color=colour,
            label=f"{locus.observer}, {locus.name}",
        )
    axes.set(xlabel="a*", ylabel="b*", aspect="equal")


def _opponent(axes: Any, xyy: Any, space: str) -> Any:
    """The two opponent coordinates under C, on axes labelled for them."""
    axes.set(xlabel=f"{space[1]}*", ylabel=f"{space[2]}*", aspect="equal")
    with colour_science() as colour:
        xyz = colour.xyY_to_XYZ(xyy)
    return convert(xyz, make_grid().white(resolve_light("C", "white")), space)[..., 1:]


def _munsell(axes: Any, space: str) -> None:
    with colour_science() as colour:
        chips = [
            (hue, chroma, xyy)
            for (hue, value, chroma), xyy in colour.MUNSELL_COLOURS["real"]
            if value == 5
        ]
    hues, chromas, xyy = (np.array(column) for column in zip(*chips, strict=True))
    points = _opponent(axes, xyy, space)
    for hue in np.unique(hues):
        axes.plot(*points[hues == hue].T, ".-", color=style.BLUE, linewidth=0.6, markersize=3)
    for chroma in np.unique(chromas):
        ring = points[chromas == chroma]
        if len(ring) == len(np.unique(hues)):
            axes.fill(*ring[np.argsort(np.arctan2(*ring.T))].T, fill=False, edgecolor=style.GREY)


def _ellipses(axes: Any, space: str) -> None:
    with colour_science() as colour:
        x, y, major, minor, degrees = colour.DATA_MACADAM_1942_ELLIPSES[:, :5, None].swapaxes(0, 1)
    turn = np.linspace(0, 2 * np.pi, 90)
    offsets = (
        (major * np.cos(turn) + 1j * minor * np.sin(turn)) * np.exp(1j * np.radians(degrees)) / 1000
    )
    centres, rims = (
        _opponent(
            axes, np.stack(np.broadcast_arrays(x + each.real, y + each.imag, 20.0), -1), space
        )
        for each in (0 * offsets, offsets)
    )
    for ellipse in centres + ELLIPSE_SCALE * (rims - centres):
        axes.plot(*ellipse.T, color=style.BLUE, linewidth=1)
