"""The questions that `catcheck limits` puts to a light's solid: what is inside, and how vivid."""

from dataclasses import dataclass
from typing import Any

from catcheck.analysis.limits.solid import (
    InsideCounts,
    LargestChroma,
    Solid,
    chroma_table,
    count_inside,
    limits,
)
from catcheck.analysis.limits.spectrum_locus import SpectrumLocus, spectrum_locus
from catcheck.arguments.colours import stated_white, warn_of_unused_options
from catcheck.arguments.sampling import DEFAULT_LIGHTNESS, DEFAULT_SOLID_STEP
from catcheck.arguments.values import number_range
from catcheck.text.summary import Summarised
from catcheck.text.tables import Table
from catcheck_datasets.errors import InputError

MAXIMUM_HUES = 3601


@dataclass(frozen=True, eq=False)
class SolidAnswers(Summarised):
    """A solid, with the answers to `--inside` and `--hue` if those were asked."""

    solid: Solid
    inside: InsideCounts | None
    chroma: list[LargestChroma] | None
    output: str | None
    light: str  # as a LIGHT argument
    observer: str

    def to_dict(self) -> dict[str, Any]:
        answer = (
            {"volume": self.solid.volume, **self.inside} if self.inside else self.solid.to_dict()
        )
        return {**answer, "max_chroma": self.chroma} if self.chroma else answer

    def _answer(self) -> str:
        return self.solid._answer()

    def _tidy(self) -> Table:
        return self.solid._tidy()

    def _drawable(self) -> Solid:
        return self.solid


def ask_limits(
    illuminant: str | None = None,
    *,
    lightness: str = DEFAULT_LIGHTNESS,
    step: float = DEFAULT_SOLID_STEP,
    observer: str | None = None,
    space: str = "XYZ",
    output: str | None = None,
    inside: str | None = None,
    rgb_space: str | None = None,
    scale: float | None = None,
    hue: str | None = None,
    locus: bool = False,
) -> SolidAnswers | SpectrumLocus:
    """Give the exact MacAdam limits, the object-colour solid, of a light.

    This is the command. From Python, `limits` gives the solid, whose methods answer the same
    questions. The set named by `inside` brings its own light and observer, if it states them.
    """
    white = stated_white(inside, rgb_space) if inside else None
    if not inside:
        warn_of_unused_options([], rgb_space=rgb_space, scale=scale)
    if illuminant is None:
        illuminant = white.light if white and white.light else "D65"
    if observer is None:
        observer = white.observer if white else "1931"
    if locus:
        sampling = lightness, step, space
        if output or inside or hue or sampling != (DEFAULT_LIGHTNESS, DEFAULT_SOLID_STEP, "XYZ"):
            raise InputError("--locus takes a light, an observer, --plot and --json, and no more.")
        return spectrum_locus(illuminant, observer=observer)
    if inside and output:
        raise InputError("--output writes the solid. For the answer of --inside, use --json.")
    hues = number_range(hue, "hue", -360, 360, MAXIMUM_HUES) if hue else []
    solid = limits(
        illuminant, lightness=lightness, step=step, observer=observer, space=space, output=output
    )
    counts = count_inside(solid, inside, rgb_space, scale) if inside else None
    chroma = chroma_table(solid, hues) if hues else None
    return SolidAnswers(solid, counts, chroma, output, illuminant, observer)
