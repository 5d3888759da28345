"""The command `catcheck limits`: solids, the colours inside one, and their largest chroma."""

from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np

from catcheck.analysis.limits.comparison import Solids
from catcheck.analysis.limits.making import limits
from catcheck.analysis.limits.solid import Solid
from catcheck.analysis.limits.spectrum_locus import SpectrumLocus, spectrum_locus
from catcheck.arguments.colours import stated_white, warn_of_unused_options
from catcheck.arguments.lights import count_lights
from catcheck.arguments.sampling import DEFAULT_LIGHTNESS, DEFAULT_SOLID_STEP
from catcheck.arguments.values import number_range
from catcheck.geometry.locus import outside_locus
from catcheck.text.summary import Summarised, Summary
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, plural
from catcheck_datasets.errors import InputError
from catcheck_datasets.observers import observer_table

MAXIMUM_HUES = 3601
_MAXIMUM_LISTED = 20  # colours named as outside, or rows of chroma, before a summary is abridged


class InsideCounts(TypedDict):
    """How many colours of a set lie inside a solid, and which do not. Indices start at 0."""

    inside: int
    outside: int
    outside_indices: list[int]
    outside_names: list[str]  # empty if the set has no names
    imaginary: int  # those of the outside ones that no light can make; the rest are too bright
    imaginary_indices: list[int]


class LargestChroma(TypedDict):
    """The largest C* of any surface at one L* and one hue angle in degrees."""

    lightness: float
    hue: float
    chroma: float


@dataclass(frozen=True, eq=False)
class SolidAnswers(Summarised):
    """A solid, with the answers to `--inside` and `--hue` if those were asked."""

    solid: Solid
    inside: InsideCounts | None
    chroma: list[LargestChroma] | None
    output: str | None  # the file that was written
    light: str  # as a LIGHT argument
    observer: str

    def to_dict(self) -> dict[str, Any]:
        """The object that `catcheck limits --json` prints. With `--inside` it has no sections."""
        answer = (
            {"volume": self.solid.volume, **self.inside} | self.solid._ucs_entry()
            if self.inside
            else self.solid.to_dict()
        )
        return {**answer, "max_chroma": self.chroma} if self.chroma else answer

    def _answer(self) -> str:
        if self.inside:
            inside = plural(self.inside["inside"], "colour is", "colours are")
            return f"Under {self.solid.name}, {inside} inside the solid, and can be a surface."
        return _chroma_sentence(self.solid, self.chroma) if self.chroma else self.solid._answer()

    def _summary(self, details: bool = False) -> Summary:
        findings = _outside_sentences(self.inside) if self.inside else []
        if self.inside and self.chroma:
            findings.append(_chroma_sentence(self.solid, self.chroma))
        tables = [_chroma_table(self.chroma, details)] if self.chroma else []
        notes = [f"Wrote {self.output}"] if self.output else []
        if self.inside or (self.chroma and not details):
            findings += self.solid._ucs_findings()
            return Summary(self._answer(), findings, tables=tables, notes=notes)
        whole = self.solid._summary(details)
        if self.chroma:  # the chroma is the answer, so the solid's own comes second
            findings.append(whole.answer)
        return replace(
            whole,
            answer=self._answer(),
            findings=[*findings, *whole.findings],
            tables=[*tables, *whole.tables],
            notes=notes,
        )

    def _tidy(self) -> Table:
        return self.solid._tidy()

    def _drawable(self) -> Solid:
        return self.solid


@dataclass(frozen=True, eq=False)
class SolidsAnswers(Summarised):
    """Solids side by side, with each one's answer to `--hue` if that was asked."""

    solids: Solids
    chroma: list[list[LargestChroma]]  # for each solid; empty if it was not asked
    output: str | None  # the file that was written

    def to_dict(self) -> dict[str, Any]:
        """The object that `catcheck limits --json` prints."""
        answer = self.solids.to_dict()
        for solid, rows in zip(answer["solids"], self.chroma, strict=False):
            solid["max_chroma"] = rows
        return answer

    def _answer(self) -> str:
        return self.solids._answer()

    def _remarks_beside_json(self) -> list[str]:
        return self.solids._cautions()

    def _summary(self, details: bool = False) -> Summary:
        whole = self.solids._summary(details)
        comparison, *sections = whole.tables
        chroma = [self._chroma_by_light(details)] if self.chroma else []
        notes = [f"Wrote {self.output}"] if self.output else []
        return replace(whole, tables=[comparison, *chroma, *sections], notes=notes)

    def _chroma_by_light(self, details: bool) -> Table:
        """Each solid's table of the largest chroma, one under the other."""
        tables = [_chroma_table(rows, details) for rows in self.chroma]
        rows = [
            (solid.name, *row)
            for solid, table in zip(self.solids.solids, tables, strict=True)
            for row in zip(*table.values, strict=True)
        ]
        rows.sort(key=lambda row: row[2])  # by hue, so that the lights stand together
        return Table.from_rows([Column("light"), *tables[0].columns], rows, tables[0].title)

    def _tidy(self) -> Table:
        return self.solids._tidy()

    def _drawable(self) -> Solids:
        return self.solids


def ask_limits(
    illuminant: list[str] | None = None,
    *,
    reference: str | None = None,
    matrix: str | None = None,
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
) -> SolidAnswers | SolidsAnswers | SpectrumLocus:
    """Give the exact MacAdam limits, the object-colour solid, of a light, or compare several.

    This is the command. From Python, `limits` gives the solid, whose methods answer the same
    questions. The set named by `inside` brings its own light and observer, if it states them.
    """
    white = stated_white(inside, rgb_space) if inside else None
    if not inside:
        warn_of_unused_options([], rgb_space=rgb_space, scale=scale)
    if illuminant is None:
        illuminant = [white.light if white and white.light else "D65"]
    if observer is None:
        observer = white.observer if white else "1931"
    adapts = reference is not None or matrix is not None
    if locus:
        sampling = lightness, step, space
        asks_more = output or inside or hue or adapts or len(illuminant) > 1
        if asks_more or sampling != (DEFAULT_LIGHTNESS, DEFAULT_SOLID_STEP, "XYZ"):
            raise InputError(
                "--locus takes one light, an observer, --plot and --json, and no more."
            )
        return spectrum_locus(illuminant[0], observer=observer)
    if inside and output:
        raise InputError("--output writes the solid. For the answer of --inside, use --json.")
    if inside and (adapts or len(illuminant) > 1 or count_lights(illuminant[0]) > 1):
        raise InputError(
            "--inside judges colours as they stand under one light, so it takes one -i, and "
            "neither --reference nor -m."
        )
    hues = number_range(hue, "hue", -360, 360, MAXIMUM_HUES) if hue else []
    solid = limits(
        illuminant,
        reference=reference,
        matrix=matrix,
        lightness=lightness,
        step=step,
        observer=observer,
        space=space,
        output=output,
    )
    if isinstance(solid, Solids):
        return SolidsAnswers(
            solid, [_largest_chromas(each, hues) for each in solid.solids if hues], output
        )
    counts = _count_inside(solid, inside, rgb_space, scale) if inside else None
    chroma = _largest_chromas(solid, hues) if hues else None
    return SolidAnswers(solid, counts, chroma, output, illuminant[0], observer)


def _count_inside(
    solid: Solid, given: str, rgb_space: str | None, scale: float | None
) -> InsideCounts:
    """Count the colours of a named set or a file that lie inside the solid, and list the rest."""
    xyz, colours = solid._read_colours(given, rgb_space, scale)
    outside = np.flatnonzero(~solid.contains(xyz))
    names = colours.colour_names() if colours and len(outside) else ()
    imaginary = outside[outside_locus(xyz[outside], observer_table(solid.observer)[1:].T)]
    return {
        "inside": len(xyz) - len(outside),
        "outside": len(outside),
        "outside_indices": outside.tolist(),
        "outside_names": [names[index] for index in outside.tolist()] if len(names) else [],
        "imaginary": len(imaginary),
        "imaginary_indices": imaginary.tolist(),
    }


def _largest_chromas(solid: Solid, hues: list[float]) -> list[LargestChroma]:
    """The largest chroma at each of the solid's planes and each hue, plane by plane."""
    levels = solid._sampling.lightness
    chroma = solid.max_chroma(np.array(levels)[:, None], hues).tolist()
    return [
        {"lightness": level, "hue": hue, "chroma": value}
        for level, values in zip(levels, chroma, strict=True)
        for hue, value in zip(hues, values, strict=True)
    ]


def _outside_sentences(counts: InsideCounts) -> list[str]:
    """Which colours lie outside the solid, and how many of them are imaginary or too bright."""
    if not counts["outside"]:
        return ["None is outside."]
    names = counts["outside_names"]
    # The readers name a colour by its line if the file gives it no name.
    if all(name.startswith("line ") for name in names):
        numbers = [str(index + 1) for index in counts["outside_indices"]]
        noun = "numbers" if len(numbers) > 1 else "number"
        which = f"{noun} {abridged(numbers, most=_MAXIMUM_LISTED)}"
    else:
        which = abridged(names, most=_MAXIMUM_LISTED)
    too_bright = counts["outside"] - counts["imaginary"]
    return [
        f"{plural(counts['outside'], 'is', 'are')} outside: {which}.",
        f"Of those, {plural(counts['imaginary'], 'is', 'are')} imaginary: outside the locus.",
        f"The other {plural(too_bright, 'is', 'are')} real, and only too bright for this light.",
    ]


def _chroma_sentence(solid: Solid, rows: list[LargestChroma]) -> str:
    """A sentence that gives the largest chroma among the rows, with its L* and hue."""
    best = max(rows, key=lambda row: row["chroma"])
    return (
        f"Under {solid.name} ({solid.observer} observer), the largest chroma of any surface at "
        f"these hues is {best['chroma']:.2f}, at L* = {best['lightness']:g} and hue "
        f"{best['hue']:g}."
    )


def _chroma_table(rows: list[LargestChroma], details: bool) -> Table:
    """A table of the largest chroma by L* and hue.

    It has every row if they are few or with `details`, and otherwise the best plane of up to 40
    hues.
    """
    title = "Largest chroma"
    if len(rows) > _MAXIMUM_LISTED and not details:
        best_by_hue = {row["hue"]: row for row in sorted(rows, key=lambda row: row["chroma"])}
        hues = sorted(best_by_hue)
        rows = [best_by_hue[hue] for hue in hues[:: len(hues) // 40 + 1]]
        title += " at any L*; --details has every plane and hue"
    columns = [Column("lightness", "g", "L*"), Column("hue", "g"), Column("chroma", ".2f", "C*")]
    return Table.from_rows(columns, rows, title)
