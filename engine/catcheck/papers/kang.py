"""Kang, "Computational Color Technology", chapter 5: Figures 5.1 to 5.7, drawn afresh."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from catcheck.analysis.limits.spectrum_locus import SpectrumLocus, spectrum_locus
from catcheck.arguments.lights import resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.display.figures import lab, style
from catcheck.display.figures.diagrams import draw_locus, frame
from catcheck.geometry.spaces import convert
from catcheck.papers.chapter import Chapter, drawn
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import colour_science

OBSERVERS = {"1931": "-", "1964": "--"}  # with the line style of each
ELLIPSE_SCALE = 10  # MacAdam's ellipses are drawn this many times their size


class Space(NamedTuple):
    """A colour space or appearance model, seen in its plane of chroma and hue."""

    description: str
    axes: tuple[str, str]
    opponent: Callable[[Floats, Floats], Floats]  # from XYZ and the white, both on a scale of 100


def _hunt(xyz: Floats, white: Floats) -> Floats:
    """(C cos h, C sin h) in Hunt's model, for XYZ and a white with Y = 100."""
    with colour_science() as colour:
        surround = colour.VIEWING_CONDITIONS_HUNT["Normal Scenes"]
        seen = colour.XYZ_to_Hunt(xyz, white, 0.2 * white, 318.31, surround, CCT_w=6774)
    return _cartesian(seen.C, seen.h)


def _nayatani(xyz: Floats, white: Floats) -> Floats:
    """(C cos h, C sin h) in Nayatani's 1995 model, for XYZ and a white with Y = 100."""
    with colour_science() as colour:
        seen = colour.XYZ_to_Nayatani95(xyz, white, Y_o=20, E_o=5000, E_or=1000)
    return _cartesian(seen.C, seen.h)


def _cartesian(chroma: Floats, hue: Floats) -> Floats:
    """(C cos h, C sin h) along a new last axis, for a hue in degrees."""
    return np.stack([chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))], axis=-1)


SPACES = (
    Space("CIELAB", ("a*", "b*"), lambda xyz, white: convert(xyz, white / 100, "Lab")[..., 1:]),
    Space("CIELUV", ("u*", "v*"), lambda xyz, white: convert(xyz, white / 100, "Luv")[..., 1:]),
    Space(
        "Hunt's model (L_A = 318 cd/m², a grey background of Y = 20, normal scenes, the "
        "illuminant discounted)",
        ("C cos h", "C sin h"),
        _hunt,
    ),
    Space(
        "Nayatani's 1995 model (5,000 lx, normalised to 1,000 lx, a grey background of Y = 20)",
        ("C cos h", "C sin h"),
        _nayatani,
    ),
)


def chapter() -> Chapter:
    """Redraw the figures of chapter 5 of Kang's "Computational Color Technology"."""
    loci = [
        spectrum_locus(light, observer=o)
        for light, o in itertools.product(("D50", "D65"), OBSERVERS)
    ]
    drawings = {
        "figure-5.1": drawn("Figure 5.1. The two observers' gamuts in xy.", _gamuts, "xy"),
        "figure-5.2": drawn("Figure 5.2. The same in u′v′.", _gamuts, "uv"),
        "figure-5.3": drawn(
            "Figure 5.3. Single wavelengths in CIELAB leave a hollow at magenta.",
            partial(_in_lab, loci=loci, filled=False),
            columns=2,
        ),
        "figure-5.4": drawn(
            "Figure 5.4. Mixtures of two wavelengths fill it.",
            lab.plot_locus,
            spectrum_locus("D65"),
        ),
        "figure-5.5": drawn(
            "Figure 5.5. The convex boundaries of the wavelengths and their mixtures.",
            partial(_in_lab, loci=loci, filled=True),
            columns=2,
        ),
    }
    for number, subject, draw in (
        ("5.6", "The real Munsell colours of value 5", _munsell),
        ("5.7", "MacAdam's ellipses at Y = 20, ten times enlarged,", _ellipses),
    ):
        for letter, space in zip("abcd", SPACES, strict=True):
            caption = f"Figure {number}{letter}. {subject} under C, in {space.description}."
            drawings[f"figure-{number}{letter}"] = drawn(caption, draw, space)
    title = (
        "Computational Color Technology, chapter 5: CIE Color Spaces. It has no numbers to "
        "compare. It states no viewing conditions for Hunt and Nayatani, so those are our choice."
    )
    return Chapter("kang", "Kang", title, {}, drawings)


def _gamuts(axes: Any, diagram: str) -> None:
    """Draw both observers' spectrum loci in the "xy" or the "uv" diagram."""
    for (observer, line), colour in zip(OBSERVERS.items(), ("black", style.BLUE), strict=True):
        draw_locus(axes, diagram, observer, linestyle=line, color=colour, label=observer)
    frame(axes, diagram, None if diagram == "xy" else (-0.03, 0.66, -0.03, 0.64))


def _in_lab(axes: Any, loci: list[SpectrumLocus], filled: bool) -> None:
    """Draw loci in the a*b* plane, or if `filled` the convex hull of each with its mixtures."""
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


def _opponent(axes: Any, xyy: Any, space: Space) -> Any:
    """Label the axes for a space, and return its two opponent coordinates for xyY under C."""
    axes.set(xlabel=space.axes[0], ylabel=space.axes[1], aspect="equal")
    with colour_science() as colour:
        xyz = colour.xyY_to_XYZ(xyy)
    return space.opponent(xyz, 100 * make_grid().white(resolve_light("C", "white")))


def _munsell(axes: Any, space: Space) -> None:
    """Draw the real Munsell colours of value 5: lines of equal hue, and whole rings of chroma."""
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


def _ellipses(axes: Any, space: Space) -> None:
    """Draw MacAdam's 1942 ellipses at Y = 20, each enlarged about its centre after conversion."""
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
