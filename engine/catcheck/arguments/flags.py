"""The one table of flags: how the command line spells each argument of the public functions.

The commands, their help and `--config` all follow from it, and so do the commands that catcheck
suggests or records. Defaults are not here: they are those of the functions.
"""

from typing import Any, Literal, NamedTuple

from catcheck.model.checks import CHECK_KINDS, CHECKS
from catcheck.model.colour_sets import SET_FORMS
from catcheck_datasets.colorimetry import SURROUNDS


class Flag(NamedTuple):
    """An option of a command, or one of its positional arguments."""

    # Its names and then its placeholder, as in "-m --matrix MATRIX". A switch has no placeholder.
    # A positional argument has one name with no dashes, which is its key in `--config`.
    usage: str
    type: Any  # of its value. With a list, it may be repeated
    help: str
    path: Literal["always", "maybe", "never"] = "never"  # whether the value names a file
    shown_default: str = ""  # for the help, where the function's own default would say too little

    @property
    def names(self) -> list[str]:
        """The flag's spellings, such as -o and --output, or a positional argument's one name."""
        words = self.usage.split()
        return [word for word in words if word.startswith("-")] or words[:1]

    @property
    def placeholder(self) -> str:
        """What stands for the flag's value in the help, such as FILE. Empty for a switch."""
        return " ".join(self.usage.split()[len(self.names) :])

    @property
    def is_positional(self) -> bool:
        return not self.usage.startswith("-")

    @property
    def key(self) -> str:
        """Its name in a `--config` file."""
        return self.names[-1].removeprefix("--")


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
    "fixed: before a finished XYZ to XYZ matrix; or py:module:function"
)
_SETS = ", ".join(f"{f.spelling} ({f.hint})" if f.hint else f.spelling for f in SET_FORMS)
_CHECKS = ", ".join([*(c.name for c in CHECKS), *(f"{kind.prefix}NAME" for kind in CHECK_KINDS)])

# By the headings of `--help`, and then by the arguments' names in Python.
FLAG_GROUPS: dict[str, dict[str, Flag]] = {
    "What to test": {
        "matrices": Flag("-m --matrix MATRIX", list[str], f"{_MATRIX_FORMS}.", "maybe", "paper"),
        "matrix": Flag(
            "matrix MATRIX", str, "A name, a file or nine numbers, with any prefixes.", "maybe"
        ),
        "illuminants": Flag(
            "-i --illuminant LIGHT", list[str], f"{LIGHT_FORMS}.", "maybe", "paper"
        ),
        "illuminant": Flag(
            "-i --illuminant LIGHT",
            list[str],
            "a light with a spectrum, or a set or file of them; up to 100 in all.",
            "maybe",
            "that of the --inside set, or else D65",
        ),
        "source": Flag(
            "--from LIGHT|rgb:NAME",
            str,
            "The light or RGB space it is from. rgb:NAME@LIGHT is that space under that light, as "
            "in rgb:acescg@cct:3200.",
            "maybe",
        ),
        "target": Flag(
            "--to LIGHT|rgb:NAME",
            str,
            "The light or RGB space it goes to, or rgb:NAME@LIGHT.",
            "maybe",
        ),
        "references": Flag(
            "--to LIGHT",
            list[str],
            "references, in place of --reference. Only `run` sweeps several.",
            "maybe",
        ),
        "reference": Flag("--reference LIGHT", str, "The light to adapt to.", "maybe"),
        "colours": Flag(
            "--colours SET",
            list[str],
            f"{_SETS}, a file of colours, or reflectances:FILE.",
            "maybe",
            "locus, optimal",
        ),
        "checks": Flag("--check CHECK", list[str], f"{_CHECKS}.", "maybe"),
        "threshold": Flag(
            "--threshold T", float, "A linear check fails only below -T (white Y = 100)."
        ),
        "rgb_space": Flag(
            "--rgb-space NAME",
            str,
            "The space of a set that holds R, G, B: srgb, acescg ..., eight numbers or an ICC "
            "profile. linear: or encoded: before it says which the values are.",
            "maybe",
            "the one that an image states",
        ),
        "scale": Flag(
            "--scale 1|100",
            float,
            "The Y of white in a file of X, Y, Z.",
            shown_default="100, if some Y is above 1.5",
        ),
        "round_trip": Flag(
            "--round-trip", bool, "In place of SECOND: adapt there and back with FIRST."
        ),
        "any_white": Flag("--any-white", bool, "Write code that takes the whites as arguments."),
        "keep": Flag(
            "--keep SET", str, "Give the nearest matrix that protects these colours.", "maybe"
        ),
        "volume": Flag(
            "--volume", bool, "Also measure the share of the object-colour solid that fails."
        ),
        "require": Flag("--require NAME", list[str], "xyz, hpe, sensor or nested."),
        "repair": Flag("--repair", bool, "Set negative cone responses to zero."),
        "inside": Flag("--inside SET", str, "Which of these colours can be a surface?", "maybe"),
        "hue": Flag("--hue RANGE", str, "Give the largest chroma at an angle, or 0:350:10."),
        "locus": Flag(
            "--locus", bool, "Give the spectrum locus and its mixtures instead, for any white."
        ),
    },
    "Scoring against what people see": {
        "data": Flag(
            "--data DIR|FILE",
            str,
            "A folder of Luo and Rhodes' files, luo-rhodes to fetch them, or your own table of "
            "pairs.",
            "maybe",
            "Breneman's experiments",
        ),
        "sets": Flag("--sets NAME", list[str], "score only this set or group; * is a wildcard."),
        "formula": Flag("--formula NAME", str, "cielab, cie94, ciede2000, cieluv or cam16-ucs."),
        "direction": Flag(
            "--direction NAME",
            str,
            "forward (from each set's first white to its second), inverse, or both.",
        ),
        "weighting": Flag("--weighting NAME", str, "What counts alike: sets or pairs."),
        "against": Flag(
            "--against MATRIX", str, "Test the others against it.", "maybe", "the first"
        ),
    },
    "Viewing conditions": {
        "degree": Flag(
            "--degree D|auto",
            str,
            "Degree of adaptation, 0 to 1; auto takes CIECAM02's, from --adapting-luminance and "
            "--surround. `run` sweeps a range or a list: 0:1:0.25 or 0.5,1.",
        ),
        "surround": Flag(f"--surround {'|'.join(SURROUNDS)}", str, "For --degree auto."),
        "adapting_luminance": Flag("--adapting-luminance LA", float, "CIECAM02's L_A, in cd/m2."),
        "observer": Flag(
            "--observer NAME|FILE",
            str,
            "1931, 1964, 2015-2, 2015-10, or your own.",
            "maybe",
            "1931",
        ),
        "whites": Flag(
            "--whites printed|computed",
            str,
            "Take whites from the paper's Table 1, or from the spectra.",
            shown_default="printed for exactly the paper's lights, else computed",
        ),
    },
    "Sampling": {
        "step": Flag("--step NM", float, "Spacing of the wavelength nodes."),
        "lightness": Flag("--lightness RANGE", str, "L* planes: start:end:step, or a list: 20,50."),
        "tolerance": Flag("--tolerance DL", float, "How far a colour's L* may lie from its plane."),
        "starts": Flag("--starts N", int, "How many matrices to start searching from."),
        "seed": Flag("--seed N", int, "For the random numbers."),
    },
    "Pass or fail, for CI": {
        "strict": Flag("--strict", bool, "Exit 1 unless every verdict is a pass."),
        "expect": Flag(
            "--expect MATRIX", str, "Exit 1 unless some adapt, all by this transform.", "maybe"
        ),
        "max_share": Flag("--max-share PERCENT", float, "Exit 1 if more of a set is negative."),
        "floor": Flag("--floor VALUE", float, "Exit 1 if any value is lower."),
        "max_delta_e": Flag(
            "--max-delta-e X", float, "Exit 1 if a colour differs by more, in CIEDE2000."
        ),
        "baseline": Flag(
            "--baseline FILE",
            str,
            "Exit 1 if any light does worse than in this .h5 or .csv.",
            "always",
        ),
        "accept_clipping": Flag(
            "--accept-clipping", bool, "Let a function pass although it clips on purpose."
        ),
    },
    "Output": {
        "details": Flag("--details", bool, "Print everything, not just one screen."),
        "top": Flag("--top N", int, "How many of the worst colours to show."),
        "space": Flag("--space NAME", str, "XYZ, xyY, uv, Lab, LCh, Luv or CAM16-UCS."),
        "only_safe": Flag("--only-safe", bool, "Keep only the rows that pass every check."),
        "planes": Flag("--planes", bool, "A CSV row for each L* plane."),
        "output": Flag("-o --output FILE", str, "Write .csv, .md, .tex or .html.", "always"),
        "name": Flag("--name NAME", str, "The function's name in the file."),
        "overwrite": Flag(
            "--overwrite", bool, "Replace a finished file, or one with another plan."
        ),
        "mask": Flag("--mask FILE.png", str, "For an image: white where a pixel fails.", "always"),
        "plot": Flag("--plot FILE", str, "Draw the result, as .png, .svg or .pdf.", "always"),
        "json": Flag("--json", bool, "Print one JSON object and nothing else."),
    },
    "Computing": {
        "threads": Flag("--threads N", int, "How many to compute on.", shown_default="all cores"),
        "scheduler": Flag("--scheduler ADDRESS", str, "Compute on this Dask scheduler."),
        "no_prune": Flag("--no-prune", bool, "Evaluate every colour: slower, same counts."),
    },
    "Other options": {
        "config": Flag(
            "--config FILE.toml",
            str,
            "Take options from this command's table in a file. The command line wins.",
        ),
    },
}
FLAGS = {name: flag for group in FLAG_GROUPS.values() for name, flag in group.items()}
