"""`catcheck limits`"""

from typing import Annotated, Any

import numpy as np

from catcheck.analysis.limits import solid
from catcheck.analysis.spectrum_locus import spectrum_locus
from catcheck.arguments.values import number_range
from catcheck.cli import options
from catcheck.cli.options import option
from catcheck.cli.process import print_json, tell
from catcheck.display.figures.plot import save_figure
from catcheck.display.terminal import limits as limits_text
from catcheck.geometry.grid import DEFAULT_LIGHTNESS
from catcheck_datasets.errors import InputError

Light = Annotated[
    str, option("-i", "--illuminant", metavar="LIGHT", help="A light with a spectrum.")
]
Space = Annotated[str, option("--space", metavar="NAME", help="XYZ, xyY, uv, Lab, LCh or Luv.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="Write .csv, .json or a .ply mesh.")
]
Inside = Annotated[
    str | None, option("--inside", metavar="FILE", help="Which of these colours can be a surface?")
]
Hue = Annotated[
    str | None,
    option("--hue", metavar="RANGE", help="Give the largest chroma at an angle, or 0:350:10."),
]
Locus = Annotated[
    bool, option("--locus", help="Give the spectrum locus and its mixtures instead, for any white.")
]


def limits(
    illuminant: Light = "D65",
    lightness: options.Lightness = DEFAULT_LIGHTNESS,
    step: options.Step = 1.0,
    observer: options.Observer = "1931",
    space: Space = "XYZ",
    output: Output = None,
    inside: Inside = None,
    hue: Hue = None,
    locus: Locus = False,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Give the exact MacAdam limits, the object-colour solid, of a light."""
    if locus:
        if output or inside or hue or (lightness, step, space) != (DEFAULT_LIGHTNESS, 1, "XYZ"):
            raise InputError("--locus takes a light, an observer, --plot and --json, and no more.")
        curve = spectrum_locus(illuminant, observer=observer)
        if plot:
            save_figure(curve, plot)
        return print_json(curve.to_dict()) if json else limits_text.show_locus(curve)
    if inside and output:
        raise InputError("--output writes the solid. For the answer of --inside, use --json.")
    hues = number_range(hue, "hue", -360, 360, 3601) if hue else []
    found = solid.limits(
        illuminant, lightness=lightness, step=step, observer=observer, space=space, output=output
    )
    if output:
        tell(f"Wrote {output}")
    answers = (_inside(found, inside) if inside else {}) | (_chroma(found, hues) if hues else {})
    if plot:
        save_figure(found, plot)
    if json:
        return print_json(({"volume": found.volume} if inside else found.to_dict()) | answers)
    if inside:
        limits_text.show_inside(found.name, answers)
    else:
        limits_text.show_solid(found)
    return limits_text.show_chroma(answers["max_chroma"]) if hues else None


def _inside(found: solid.Solid, file: str) -> dict[str, Any]:
    inside = found.contains(file)
    outside = np.flatnonzero(~inside).tolist()
    return {"inside": int(inside.sum()), "outside": len(outside), "outside_indices": outside}


def _chroma(found: solid.Solid, hues: list[float]) -> dict[str, Any]:
    levels = [plane["lightness"] for plane in found.planes]
    chroma = found.max_chroma(np.array(levels)[:, None], hues).tolist()
    rows = [
        {"lightness": level, "hue": hue, "chroma": value}
        for level, values in zip(levels, chroma, strict=True)
        for hue, value in zip(hues, values, strict=True)
    ]
    return {"max_chroma": rows}
