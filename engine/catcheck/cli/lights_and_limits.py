"""The commands about lights alone: `lights` and `limits`."""

from typing import Annotated

import typer

from catcheck.analysis.lights import lights as find_lights
from catcheck.analysis.limits.solid import chroma_table, count_inside
from catcheck.analysis.limits.solid import limits as find_limits
from catcheck.analysis.limits.spectrum_locus import spectrum_locus
from catcheck.arguments.colours import stated_white, warn_of_unused_options
from catcheck.arguments.sampling import DEFAULT_LIGHTNESS, DEFAULT_SOLID_STEP
from catcheck.arguments.values import number_range
from catcheck.cli import next_steps, options
from catcheck.cli.options import Study, option, present, study_options
from catcheck.cli.process import print_json, tell
from catcheck.display.terminal.limits import (
    show_chroma,
    show_inside,
    show_lights,
    show_locus,
    show_solid,
)
from catcheck.display.terminal.printing import suggest
from catcheck.study.options import LIGHT_FORMS
from catcheck_datasets.errors import InputError


def lights(
    illuminants: Annotated[
        list[str] | None, typer.Argument(metavar="[LIGHT]...", help=f"Each {LIGHT_FORMS}.")
    ] = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """List the named lights, or describe the given ones."""
    found = find_lights(illuminants or None)
    if json:
        print_json({"lights": found})
    else:
        show_lights(found, details)
        purpose = "see which matrices turn colours negative"
        suggest(*next_steps.step(purpose, "run", matrices="all", illuminants=illuminants or "A"))


Light = Annotated[
    str | None,
    option(
        "-i",
        "--illuminant",
        metavar="LIGHT",
        help="A light with a spectrum. [default: that of the --inside set, or else D65]",
    ),
]
Step = Annotated[
    float | None,
    option(
        "--step",
        metavar="NM",
        help=f"Spacing of the wavelength nodes. [default: {DEFAULT_SOLID_STEP}]",
    ),
]
Space = Annotated[str, option("--space", metavar="NAME", help="XYZ, xyY, uv, Lab, LCh or Luv.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="Write .csv, .json or a .ply mesh.")
]
Inside = Annotated[
    str | None, option("--inside", metavar="SET", help="Which of these colours can be a surface?")
]
Hue = Annotated[
    str | None,
    option("--hue", metavar="RANGE", help="Give the largest chroma at an angle, or 0:350:10."),
]
Locus = Annotated[
    bool, option("--locus", help="Give the spectrum locus and its mixtures instead, for any white.")
]


@study_options("lightness", "observer", "rgb_space", "scale")
def limits(
    study: Study,
    illuminant: Light = None,
    step: Step = None,
    space: Space = "XYZ",
    output: Output = None,
    inside: Inside = None,
    hue: Hue = None,
    locus: Locus = False,
    plot: options.Plot = None,
    details: options.Details = False,
    json: options.Json = False,
) -> None:
    """Give the exact MacAdam limits, the object-colour solid, of a light."""
    rgb_space, scale = study.pop("rgb_space", None), study.pop("scale", None)
    if not inside:
        warn_of_unused_options([], rgb_space=rgb_space, scale=scale)
    if inside and (white := stated_white(inside, rgb_space)):
        if white.observer != "1931":
            study.setdefault("observer", white.observer)
        if illuminant is None and white.light:
            illuminant = white.light
    illuminant = "D65" if illuminant is None else illuminant
    if locus:
        lightness = study.pop("lightness", DEFAULT_LIGHTNESS)
        if (
            output
            or inside
            or hue
            or step not in (None, 1)
            or (lightness, space) != (DEFAULT_LIGHTNESS, "XYZ")
        ):
            raise InputError("--locus takes a light, an observer, --plot and --json, and no more.")
        found = spectrum_locus(illuminant, **study)
        then = next_steps.step(
            "see which wavelengths turn negative",
            "run",
            illuminants=illuminant,
            colours="locus",
            **study,
        )
        present(found, lambda found: show_locus(found, details), json, plot, then)
        return
    if inside and output:
        raise InputError("--output writes the solid. For the answer of --inside, use --json.")
    hues = number_range(hue, "hue", -360, 360, 3601) if hue else []
    solid = find_limits(
        illuminant,
        **study,
        step=DEFAULT_SOLID_STEP if step is None else step,
        space=space,
        output=output,
    )
    if output:
        tell(f"Wrote {output}")
    counts = count_inside(solid, inside, rgb_space, scale) if inside else None
    chroma = chroma_table(solid, hues) if hues else None
    if plot:
        from catcheck.display.figures.plot import save_figure  # it imports every analysis

        save_figure(solid, plot)
    if json:
        answer = {"volume": solid.volume, **counts} if counts else solid.to_dict()
        print_json({**answer, "max_chroma": chroma} if chroma else answer)
        return
    if counts:
        show_inside(solid.name, counts)
    if chroma:
        show_chroma(solid, chroma, details)
    if not counts and (details or not chroma):
        show_solid(solid, details)
    asked = {"illuminants": illuminant, **study}
    if inside or plot:
        asked |= {"colours": inside, "rgb_space": rgb_space, "scale": scale}
        suggest(*next_steps.step("see which of them turn negative", "run", **asked))
    else:
        picture = next_steps.unused_name("limits", ".png")
        suggest(*next_steps.step("draw the solid", "limits", **asked, step=step, plot=picture))
