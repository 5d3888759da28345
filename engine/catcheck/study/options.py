"""The options that say what a study tests, as the user gave them.

Each is declared once, here. The command line and its help, the plan, and the command that a result
file records all follow from these declarations.
"""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from catcheck.arguments.colours import ColoursLike
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike
from catcheck.arguments.sampling import (
    DEFAULT_LIGHTNESS,
    DEFAULT_STEP,
    DEFAULT_TOLERANCE,
    LightnessLike,
)
from catcheck.arguments.values import DEFAULT_SURROUND
from catcheck.model.checks import CHECK_KINDS, CHECKS, DEFAULT_CHECKS
from catcheck.model.colour_sets import SET_FORMS
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE
from catcheck_datasets.colorimetry import SURROUNDS

LIGHT_FORMS = (
    "a name (A, D65, F2, LED-B3), a set (paper, cie, led), planck:2700, daylight:6000, a range "
    "(planck:2000:6500:50), a white alone (xy:0.4,0.2), a grid of whites "
    "(cct:2700:6500:100,-0.02:0.02:0.01), or a file or folder of spectra "
    "(FILE::NAME for one of its spectra; photons:FILE if it is in photon units and does not say "
    "so; energy:FILE to take its values as they stand)"
)
_MATRIX_FORMS = (
    "a name (cat02, cat16, bradford ...), a set (paper, all), a file, or nine numbers in quotes; "
    "two-step:, safe: or nearest: before one of those, as in nearest:two-step:cat02; "
    "fixed: before a finished XYZ to XYZ "
    "matrix; or py:module:function"
)
_SETS = ", ".join(f"{f.spelling} ({f.hint})" if f.hint else f.spelling for f in SET_FORMS)
_CHECKS = ", ".join([*(c.name for c in CHECKS), *(f"{kind.prefix}NAME" for kind in CHECK_KINDS)])


class Declaration(NamedTuple):
    """An option as the command line has it."""

    flags: list[str]
    takes: Any  # the type of its value
    placeholder: str | None  # for that value, in the help
    help: str
    default: Any


def _option(default: Any, usage: str, takes: Any, help: str, shown: str = "") -> Any:
    """`usage` is such as "-m --matrix MATRIX". `shown` describes a default that is no one value."""
    flags = [word for word in usage.split() if word.startswith("-")]
    if takes == list[str]:
        help = f"Repeatable: {help}"
    if takes is not bool:
        help += f" [default: {shown or default}]"
    placeholder = None if takes is bool else usage.split()[-1]
    declaration = Declaration(flags, takes, placeholder, help, default)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True, eq=False)
class StudyOptions:
    """`catcheck.run` describes the values that each takes from Python."""

    matrices: MatricesLike | None = _option(
        None, "-m --matrix MATRIX", list[str], f"{_MATRIX_FORMS}.", "paper"
    )
    illuminants: LightsLike | None = _option(
        None, "-i --illuminant LIGHT", list[str], f"{LIGHT_FORMS}.", "paper"
    )
    reference: LightsLike = _option("D65", "--reference LIGHT", str, "The light to adapt to.")
    degree: float | str | Iterable[float | str] = _option(
        1.0,
        "--degree D|auto",
        str,
        "Degree of adaptation, 0 to 1; auto takes CIECAM02's, from --adapting-luminance and "
        "--surround. `run` sweeps a range or a list: 0:1:0.25 or 0.5,1.",
        "1",
    )
    surround: str = _option(
        DEFAULT_SURROUND, f"--surround {'|'.join(SURROUNDS)}", str, "For --degree auto."
    )
    colours: ColoursLike | None = _option(
        None,
        "--colours SET",
        list[str],
        f"{_SETS}, a file of colours, or reflectances:FILE.",
        "locus, optimal",
    )
    rgb_space: SpaceLike | None = _option(
        None,
        "--rgb-space NAME",
        str,
        "The space of a set that holds R, G, B: srgb, acescg ..., eight numbers or an ICC profile. "
        "linear: or encoded: before it says which the values are.",
        "the one that an image states",
    )
    scale: float | None = _option(
        None,
        "--scale 1|100",
        float,
        "The Y of white in a file of X, Y, Z.",
        "100, if some Y is above 1.5",
    )
    checks: str | Iterable[str] = _option(
        DEFAULT_CHECKS, "--check CHECK", list[str], f"{_CHECKS}.", ", ".join(DEFAULT_CHECKS)
    )
    threshold: float = _option(
        0.0, "--threshold T", float, "A linear check fails only below -T (white Y = 100)."
    )
    volume: bool = _option(
        False, "--volume", bool, "Also measure the share of the object-colour solid that fails."
    )
    accept_clipping: bool = _option(
        False, "--accept-clipping", bool, "Let a function pass that clips negative values."
    )
    observer: str | int | None = _option(
        None, "--observer NAME|FILE", str, "1931, 1964, 2015-2, 2015-10, or your own.", "1931"
    )
    step: float = _option(DEFAULT_STEP, "--step NM", float, "Spacing of the wavelength nodes.")
    lightness: LightnessLike = _option(
        DEFAULT_LIGHTNESS, "--lightness RANGE", str, "L* planes: start:end:step, or a list: 20,50."
    )
    tolerance: float = _option(
        DEFAULT_TOLERANCE, "--tolerance DL", float, "How far a colour's L* may lie from its plane."
    )
    whites: str | None = _option(
        None,
        "--whites printed|computed",
        str,
        "Take whites from the paper's Table 1, or from the spectra.",
        "printed for exactly the paper's lights, else computed",
    )
    adapting_luminance: float = _option(
        DEFAULT_ADAPTING_LUMINANCE, "--adapting-luminance LA", float, "CIECAM02's L_A, in cd/m2."
    )

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "StudyOptions":
        """Those of a function's arguments that are options of a study."""
        return cls(**{name: arguments[name] for name in DECLARATIONS if name in arguments})


DECLARATIONS: dict[str, Declaration] = {
    field.name: field.metadata["declaration"] for field in dataclasses.fields(StudyOptions)
}
