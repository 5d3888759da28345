"""`catcheck.prove`, and what it returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypedDict

import numpy as np

from catcheck.analysis.prove.claims import Claim, Colours
from catcheck.analysis.prove.search import Found
from catcheck.analysis.record import Record
from catcheck.arguments import bounds
from catcheck.arguments.colours import ColoursLike, resolve_colours
from catcheck.arguments.ends import SpaceLike
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.regions import resolve_region
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import as_list, luminance_level, resolve_degree
from catcheck.geometry.grid import Grid
from catcheck.geometry.regions import Region
from catcheck.model.advice import cure_for
from catcheck.model.checks import check_argument
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.colour_sets.locus import Locus
from catcheck.model.transforms.base import Wrapper
from catcheck.model.transforms.nearest import PRICE_NOTE, Nearest
from catcheck.model.transforms.von_kries import VonKries
from catcheck.study.options import StudyOptions
from catcheck.study.planning import resolve_checks
from catcheck.text.shell import command_line
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import format_observers, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError


class Witness(TypedDict):
    """A colour that fails. One of the locus has X + Y + Z = 1; any other has white at Y = 100."""

    source_xy: list[float]
    target_xy: list[float]
    XYZ: list[float]
    name: str
    channel: str
    value: float
    command: str  # it follows the colour through the transform


class Decision(TypedDict):
    check: str
    verdict: str  # "proved", "refuted", "undecided" or "undefined"
    witness: Witness | None
    already_negative: int  # colours that fail with no adaptation, and were left out
    reason: str | None  # why it is undecided or undefined


@dataclass(frozen=True, eq=False)
class Proof(Record):
    """What `prove` returns. `source` and `target` are the regions' corners or whites, in xy."""

    proved: bool
    checks: list[Decision]
    matrix: str
    source: Floats
    target: Floats
    degree: float
    colours: str
    observers: list[str]
    _claims: list[Claim]

    def _answer(self) -> str:
        claim = self._claims[0]
        ends = f"from {_spoken(claim.source)} to {_spoken(claim.target)}"
        ends += f" at degree {self.degree:.4g}" * (self.degree != 1)
        colours = "real colour" if self.colours == "locus" else f"colour of {self.colours}"
        verdicts = ", ".join(f"{each['check']} is {each['verdict']}" for each in self.checks)
        if self.proved:
            checks = " or ".join(each["check"] for each in self.checks)
            return f"Proved: with {self.matrix}, no {colours} fails {checks}, {ends}."
        if any(each["verdict"] == "refuted" for each in self.checks):
            return (
                f"{self.matrix} is not safe {ends.replace('any white', 'some whites')}: {verdicts}."
            )
        return f"Not proved for {self.matrix}, {ends}: {verdicts}."

    def _cautions(self) -> list[str]:
        notes = [
            f"{c['check']} is {c['verdict']}: {c['reason']}." for c in self.checks if c["reason"]
        ]
        notes += [
            f"Left out of {each['check']}: {plural(each['already_negative'], 'colour')} that "
            "would fail with no adaptation."
            for each in self.checks
            if each["already_negative"]
        ]
        claim = self._claims[0]
        if not claim.whites_matter:
            notes.append(f"{self.matrix} is applied as it stands, so no white makes a difference.")
        notes += self._cure()
        return notes + [PRICE_NOTE] * isinstance(claim.transform, Nearest)

    def _cure(self) -> list[str]:
        verdicts = zip(self._claims, self.checks, strict=True)
        refuted = [claim for claim, each in verdicts if each["verdict"] == "refuted"]
        if not refuted:
            return []
        advice = cure_for(refuted[0].transform, [claim.check for claim in refuted])
        if refuted[0].source.is_polygon and isinstance(refuted[0].transform, VonKries):
            advice += " For one cone matrix for all lamps, try fit-lamps, or `fit` on this region."
        return [advice]

    def _tidy(self) -> Table:
        columns = [
            Column("check"),
            Column("verdict"),
            Column("name", heading="worst colour"),
            Column("channel", heading="response"),
            Column("value", ".4g", joined=" = {}"),
            *coordinates(["source_x", "source_y"], ".4f", "from white (x, y)"),
            *coordinates(["target_x", "target_y"], ".4f", "to white (x, y)"),
        ]
        rows = []
        for each in self.checks:
            found: list[object] = [None] * 7
            if witness := each["witness"]:
                found = [witness["name"], witness["channel"], witness["value"]]
                found += [*witness["source_xy"], *witness["target_xy"]]
            rows.append([each["check"], each["verdict"], *found])
        scale = "X + Y + Z = 1" if self.colours == "locus" else "white at Y = 100"
        notes = [
            f"Colours have {scale}. Verdicts are exact, for the {format_observers(self.observers)}."
        ]
        claim = self._claims[0]
        ranges = [
            r for r in (claim.source, claim.target) if r.is_polygon and "cct:" in r.name.lower()
        ]
        if ranges and not self.proved:
            notes.append("A range is padded by up to 0.0001 in x, y, and a witness may lie there.")
        return Table.from_rows(columns, rows, notes=notes)


def _spoken(region: Region) -> str:
    if region.name.lower().startswith("polygon:"):
        return f"any white in a polygon of {len(region.whites)} corners"
    return f"any white in {region.name}" if region.is_polygon else region.name


def claims_of(proof: Proof) -> list[Claim]:
    """What the display needs beyond the public attributes."""
    return proof._claims


def prove(
    matrix: MatrixLike,
    source: LightsLike,
    target: LightsLike = "D65",
    *,
    degree: float | str = 1.0,
    surround: str = StudyOptions.surround,
    adapting_luminance: float = StudyOptions.adapting_luminance,
    checks: str | Iterable[str] = StudyOptions.checks,
    colours: ColoursLike = "locus",
    rgb_space: SpaceLike | None = None,
    observer: str | int = StudyOptions.observer,
) -> Proof:
    """Decide exactly whether any colour fails, for every pair of whites in two regions.

    Parameters
    ----------
    matrix
        One linear transform, in any form that `run` takes.
    source, target
        The whites to adapt from, and to: a range of CCT and Duv ("cct:2700:6500,-0.02:0.02"), a
        polygon in xy ("polygon:x,y,x,y,x,y"), or any lights, for just their computed whites.
    degree, surround, adapting_luminance, observer
        As for `run`, with one degree.
    checks
        Linear ones: "xyz", "hpe", "sensor" or "rgb:NAME".
    colours
        One set that needs no spectrum. "locus" stands for every real colour. A proof also holds
        for every mixture of the set's colours, and so for the whole of an RGB gamut.
    rgb_space
        As for `run`.

    Returns
    -------
    Proof
        For each check its `verdict`, and if that is "refuted" the worst `witness` found.

    Examples
    --------
    >>> proof = catcheck.prove("hpe", "cct:2700:6500,-0.02:0.02")
    >>> [(each["check"], each["verdict"]) for each in proof.checks]
    [('xyz', 'refuted'), ('hpe', 'proved')]
    """
    degree = resolve_degree(degree, surround, luminance_level(adapting_luminance))
    checks = as_list(checks, "checks")
    chosen = resolve_checks(checks)
    for check in (check for check in chosen if not check.is_linear):
        raise InputError(
            f"A proof needs a linear check, and {check.name} is not one. "
            "`catcheck run` tests it under a grid of whites."
        )
    (transform,) = resolve_matrix(matrix)
    transform.require_applicable(1, degree)
    grid = make_grid(observer)
    regions = resolve_region(source, grid), resolve_region(target, grid)
    listed = _listed(colours, rgb_space, grid)
    pairs = len(regions[0].whites) * len(regions[1].whites)
    remedy = "Give fewer lights or corners, or fewer colours."
    bounds.require_at_most(pairs, bounds.MOST_PROVED_PAIRS, "pairs of whites", remedy)
    bounds.require_at_most(len(listed.xyz), bounds.MOST_PROVED_COLOURS, "colours", remedy)
    scaled = Colours(listed.xyz, np.full(len(listed.xyz), 100.0))
    if isinstance(listed, Locus):
        scaled = Colours.of_locus(grid.observer)
    claims = [Claim(transform, each, scaled, *regions, degree, grid.observer) for each in chosen]
    for claim in claims:
        claim.check.require_applicable(transform, claim.conditions(np.ones(3), np.ones(3)))
        claim.require_decidable()
    if listed.outlines_gamut:
        claims = [
            replace(each, colours=scaled.with_cuts_by(each.check)) if each.left_out.any() else each
            for each in claims
        ]
    decisions = [_decision(claim, listed, checks) for claim in claims]
    return Proof(
        proved=all(each["verdict"] == "proved" for each in decisions),
        checks=decisions,
        matrix=transform.name,
        source=regions[0].xy,
        target=regions[1].xy,
        degree=degree,
        colours=listed.name,
        observers=list(listed.observers(grid)),
        _claims=claims,
    )


def _listed(given: ColoursLike, rgb_space: SpaceLike | None, grid: Grid) -> ListedColours:
    sets = resolve_colours(given, rgb_space=rgb_space)
    if len(sets) > 1:
        raise InputError(f"A proof takes one set of colours, not {len(sets)}.")
    colours = sets[0].for_grid(grid)
    if not isinstance(colours, ListedColours):
        raise InputError(
            f"The {colours.name} colours need a light's spectrum, and a region has only whites. "
            "The set locus covers every real colour, these too."
        )
    return colours


def _decision(claim: Claim, colours: ListedColours, checks: list[str]) -> Decision:
    decision: Decision = {
        "check": claim.check.name,
        "verdict": "undecided",
        "witness": None,
        "already_negative": int(claim.left_out.sum()),
        "reason": None,
    }
    if (white := claim.undefined_white()) is not None:
        x, y = chromaticity(white.astype(float))
        decision["verdict"] = "undefined"
        decision["reason"] = (
            f"the white ({x:.4g}, {y:.4g}) has a cone response of 0 or less"
            + ", or no matrix keeps it" * isinstance(claim.transform, Wrapper)
        )
    elif claim.left_out.all():
        decision["reason"] = "every colour fails before adaptation, so none is left to test"
    else:
        decision["verdict"], found = claim.decide()
        if found:
            decision["witness"] = _witness(claim, found, colours.colour_names(), checks)
        elif decision["verdict"] == "undecided":
            decision["reason"] = "no failure was found, but none could be ruled out"
    return decision


def _witness(claim: Claim, found: Found, names: Sequence[str], checks: list[str]) -> Witness:
    source, target = (
        (w[:2] / w.sum()).astype(float).tolist() for w in (found.source, found.target)
    )
    xyz = (claim.colours.xyz[found.colour] * claim.colours.weights[found.colour]).tolist()
    value = claim.value_of(found)
    digits = int(np.clip(4 - np.log10(-value / np.abs(xyz).sum()), 6, 17))  # enough to show it

    def numbers(values: list[float]) -> list[str]:
        return [f"{each:.{digits}g}" for each in values]

    words = ["catcheck", "adapt", *numbers(xyz), "-m", claim.transform.argument]
    for flag, xy in (("--from", source), ("--to", target)):
        words += [flag, f"xy:{','.join(numbers(xy))}"]
    words += ["--check", check_argument(claim.check, checks)] * bool(claim.check.prefix)
    words += ["--degree", repr(claim.degree)] * (claim.degree != 1)
    return {
        "source_xy": source,
        "target_xy": target,
        "XYZ": xyz,
        "name": names[found.colour] if found.colour < len(names) else "a mixture on the edge",
        "channel": claim.check.channels[found.channel],
        "value": value,
        "command": command_line(words),
    }
