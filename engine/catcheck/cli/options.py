"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from catcheck.arguments.sampling import DEFAULT_STEP
from catcheck.display.figures.style import FORMATS
from catcheck.model.checks import CHECKS, DEFAULT_CHECKS
from catcheck.model.colour_sets import SET_FORMS
from catcheck_datasets.colorimetry import SURROUNDS
from catcheck_datasets.files import output_path


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


LIGHT_FORMS = (
    "a name (A, D65, F2, LED-B3), a set (paper, cie, led), planck:2700, daylight:6000, a range "
    "(planck:2000:6500:50), a white alone (xy:0.4,0.2), or a file or folder of spectra "
    "(FILE::NAME for one of its spectra; photons:FILE if it is in photon units and does not say "
    "so; energy:FILE to take its values as they stand)"
)
MATRIX_FORMS = (
    "a name (cat02, cat16, bradford ...), a set (paper, all), a file, or nine numbers in quotes; "
    "two-step: or safe: before one of those; fixed: before a finished XYZ to XYZ matrix; "
    "or py:module:function"
)

Matrices = Annotated[
    list[str] | None,
    option(
        "-m", "--matrix", metavar="MATRIX", help=f"Repeatable: {MATRIX_FORMS}. [default: paper]"
    ),
]
Lights = Annotated[
    list[str] | None,
    option(
        "-i", "--illuminant", metavar="LIGHT", help=f"Repeatable: {LIGHT_FORMS}. [default: paper]"
    ),
]
Reference = Annotated[str, option("--reference", metavar="LIGHT", help="The light to adapt to.")]
Degree = Annotated[
    str,
    option(
        "--degree",
        metavar="D|auto",
        help="Degree of adaptation, 0 to 1; auto takes CIECAM02's, from --adapting-luminance and "
        "--surround.",
    ),
]
Surround = Annotated[
    str, option("--surround", metavar="|".join(SURROUNDS), help="For --degree auto.")
]
Whites = Annotated[
    str | None,
    option(
        "--whites",
        metavar="printed|computed",
        help="Take whites from the paper's Table 1, or from the spectra. "
        "[default: printed for exactly the paper's lights, else computed]",
    ),
]
Observer = Annotated[
    str, option("--observer", metavar="NAME|FILE", help="1931, 1964, 2015-2, 2015-10, or your own.")
]
Lightness = Annotated[
    str, option("--lightness", metavar="RANGE", help="L* planes: start:end:step, or a list: 20,50.")
]
AdaptingLuminance = Annotated[
    float, option("--adapting-luminance", metavar="LA", help="CIECAM02's L_A, in cd/m2.")
]
Json = Annotated[bool, option("--json", help="Print one JSON object and nothing else.")]
Data = Annotated[
    str | None,
    option(
        "--data",
        metavar="DIR|FILE",
        help="A folder of Luo and Rhodes' files, luo-rhodes to fetch them, or your own table of "
        "pairs. [default: Breneman's experiments]",
    ),
]
TableFile = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="Write .tex, .md, .csv or .html.")
]
Plot = Annotated[
    Path | None,
    typer.Option(
        "--plot",
        metavar="FILE",
        help="Draw the result, as .png, .svg or .pdf.",
        callback=lambda path: path and output_path(path, FORMATS),  # refused before any work
    ),
]


def step_option(default: float) -> Any:
    """It is None unless it is given, so that a step that the user chose can be told apart."""
    return option(
        "--step", metavar="NM", help=f"Spacing of the wavelength nodes. [default: {default}]"
    )


# The options that say what is tested, which `run` and `failures` share.
_SETS = ", ".join(f"{f.spelling} ({f.hint})" if f.hint else f.spelling for f in SET_FORMS)
_CHECKS = ", ".join([*(check.name for check in CHECKS), "rgb:NAME"])

Colours = Annotated[
    list[str] | None,
    option(
        "--colours",
        metavar="SET",
        help=f"Repeatable: {_SETS}, a file of colours, or reflectances:FILE. "
        "[default: locus, optimal]",
    ),
]
Checks = Annotated[
    list[str] | None,
    option(
        "--check",
        metavar="CHECK",
        help=f"Repeatable: {_CHECKS}. [default: {', '.join(DEFAULT_CHECKS)}]",
    ),
]
Step = Annotated[float | None, step_option(DEFAULT_STEP)]
Tolerance = Annotated[
    float, option("--tolerance", metavar="DL", help="How far a colour's L* may lie from its plane.")
]
Threshold = Annotated[
    float,
    option("--threshold", metavar="T", help="A linear check fails only below -T (white Y = 100)."),
]
